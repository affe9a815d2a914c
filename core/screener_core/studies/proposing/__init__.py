"""A short rule from past answers whose truth is known."""

"""The frontier of sensors that are known only from past readings."""

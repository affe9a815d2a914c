"""What-if studies, their settings, and their results in words and as data."""

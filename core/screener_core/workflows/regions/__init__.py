"""The region of readings that clears, and what is shown of it."""

"""A module for each topic, with its `ROWS`."""

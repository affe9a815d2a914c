"""Regions: which combinations of readings clear, for the fewest false alarms under a limit on misses."""

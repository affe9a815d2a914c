"""Studies: plain functions from a Problem to a Solution, with no Qt, files or clock."""

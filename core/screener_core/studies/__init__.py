"""Studies: plain functions from a Problem to a Solution, which know neither Qt nor the user's files."""

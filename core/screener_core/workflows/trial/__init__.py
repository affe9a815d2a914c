"""Testing a policy on a file."""

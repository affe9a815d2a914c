"""Testing a policy on a file: the second tab of Try it."""

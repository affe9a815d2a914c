"""The policy that every study ends in, its evaluator, and the screening of one item."""

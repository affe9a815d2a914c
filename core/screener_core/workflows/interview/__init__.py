"""Interview plans: finding one, comparing the methods, and the paper's experiments."""

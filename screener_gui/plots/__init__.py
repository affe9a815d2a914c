"""The pictures that result panes share: `tree`, `chart`, and `picture` for saving either."""

"""The cost-detection frontier: for every budget, the most threats that can be caught, and how."""

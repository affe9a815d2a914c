"""The parts of the optimal plan: exact methods, and what stands in for them beyond their reach."""

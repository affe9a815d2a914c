"""Plans for a lane of sensors: the frontier, a port's limits, and single alarm levels."""

"""The lane: sensors, what they read of harmless items and of threats, and the site's limits."""

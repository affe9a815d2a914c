"""Reports from the window: what goes into them, and how they become a PDF."""

"""In which order to ask: a file for each method."""

"""From a solved policy to a signed release that a station can run."""

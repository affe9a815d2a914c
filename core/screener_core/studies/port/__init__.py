"""The linear programme of a port of entry: the best mix of trees within all of a site's limits."""

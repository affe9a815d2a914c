"""The analyst's window: a module, or a package, for each pane."""

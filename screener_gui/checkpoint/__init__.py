"""The operator's window. It loads no editor and no solver, so that it starts at once."""

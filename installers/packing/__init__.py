"""Builds the installers. It runs on any Python 3.11 or later, with the standard library alone."""

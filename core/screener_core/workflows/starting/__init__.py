"""From someone else's spreadsheet to a working project."""

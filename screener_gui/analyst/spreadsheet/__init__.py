"""Start from a spreadsheet: three steps from someone else's file to a project."""

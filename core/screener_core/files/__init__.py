"""Project, table and policy files."""

"""The rule: its language, its tables, and the diagram that tells when a verdict is certain."""

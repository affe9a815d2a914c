"""The journal: an append-only chain of events in SQLite, its verification and its summaries."""

"""Journals after the event: looking after them, merging them, and learning from them."""

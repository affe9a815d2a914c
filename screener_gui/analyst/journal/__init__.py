"""The Journal pane: what happened at the stations, and whether it matches the plan."""

from screener_gui.analyst.journal.pane import JournalPane

__all__ = ["JournalPane"]

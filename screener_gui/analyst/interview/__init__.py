"""The Interview plan pane."""

from screener_gui.analyst.interview.pane import InterviewPane

__all__ = ["InterviewPane"]

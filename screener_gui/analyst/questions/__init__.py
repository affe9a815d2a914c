"""The Questions editor."""

from screener_gui.analyst.questions.pane import QuestionsPane

__all__ = ["QuestionsPane"]

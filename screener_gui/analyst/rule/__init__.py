"""The Rule editor."""

from screener_gui.analyst.rule.pane import RulePane

__all__ = ["RulePane"]

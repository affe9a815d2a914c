"""The Publish pane: a policy's version, promise, fallback plans, translations and signature."""

from screener_gui.analyst.publish.pane import PublishPane

__all__ = ["PublishPane"]

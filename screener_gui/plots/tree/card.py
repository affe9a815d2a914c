"""A tree in a card, with buttons for all that its keys do."""

from screener_gui.plots.tree.canvas import ZOOM_STEP
from screener_gui.plots.tree.view import TreeView
from screener_gui.plots.tree.whole import LEGEND
from screener_gui.widgets import Button, Card, ElidedLabel, IconButton


class TreeCard(Card):
    def __init__(self, title: str) -> None:
        view = TreeView(f"{title}, as a tree")
        actions = (
            Button("Expand all", "link", on_click=view.expand_all),
            Button("Overview", "link", on_click=view.overview, tooltip="Fold back to the busiest ways"),
            IconButton("minus", "Zoom out (−)", on_click=lambda: view.zoom(1 / ZOOM_STEP)),
            IconButton("plus", "Zoom in (+)", on_click=lambda: view.zoom(ZOOM_STEP)),
            IconButton("fit", "Fit in view (0)", on_click=view.fit),
        )
        read_out = ElidedLabel(LEGEND, "small")
        read_out.setContentsMargins(10, 0, 10, 2)
        super().__init__((view, 1), read_out, title=title, actions=actions, padding=6)
        self.body.setSpacing(2)
        self.view, self.read_out = view, read_out
        view.said.connect(self._say)

    def _say(self, text: str) -> None:
        self.read_out.setText(text or LEGEND)

"""What the headers of all editors have."""

from PySide6.QtWidgets import QTabBar

from screener_gui.analyst.document import Document
from screener_gui.widgets import IconButton, commit_edits


def history_buttons(document: Document) -> tuple[IconButton, IconButton]:
    history = document.history
    undo, redo = IconButton("undo", "Undo"), IconButton("redo", "Redo")
    for button, possible, now, act in (
        (undo, history.canUndoChanged, history.canUndo(), history.undo),
        (redo, history.canRedoChanged, history.canRedo(), history.redo),
    ):
        button.setEnabled(now)
        possible.connect(button.setEnabled)
        button.pressed.connect(lambda button=button: commit_edits(button.window()))
        button.clicked.connect(act)
    return undo, redo


def tab_bar(name: str) -> QTabBar:
    tabs = QTabBar(drawBase=False, usesScrollButtons=False, expanding=False)
    tabs.setAccessibleName(name)
    return tabs

"""Finishes whatever is still being typed, so that Save and Solve see it."""

from PySide6.QtWidgets import QAbstractItemDelegate, QAbstractItemView, QAbstractSpinBox, QWidget
from shiboken6 import isValid


def commit_edits(root: QWidget) -> None:
    """Commit every open cell and field in `root`, leaving the focus where it is.

    A widget of any other kind takes part by having a `commit_edit()` method.
    """
    for widget in [root, *root.findChildren(QWidget)]:
        if isValid(widget):  # One commit may rebuild the pane and delete later widgets.
            _commit(widget)


def _commit(widget: QWidget) -> None:
    if isinstance(widget, QAbstractItemView):
        _commit_cell(widget)
    elif isinstance(widget, QAbstractSpinBox):
        widget.interpretText()
    elif commit_edit := getattr(widget, "commit_edit", None):
        commit_edit()


def _commit_cell(view: QAbstractItemView) -> None:
    if view.state() != QAbstractItemView.State.EditingState:
        return
    index = view.currentIndex()
    if editor := view.indexWidget(index):
        delegate = view.itemDelegateForIndex(index)
        delegate.commitData.emit(editor)
        # A model that resets itself on an edit has closed the editor already.
        if view.state() == QAbstractItemView.State.EditingState:
            delegate.closeEditor.emit(editor, QAbstractItemDelegate.EndEditHint.NoHint)

"""The line at the foot of the window: whether the work is saved, and whether its results still hold."""

from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QStatusBar

from screener_core.model.faults import counted
from screener_gui.analyst.document import Document
from screener_gui.analyst.pane import Workspace
from screener_gui.analyst.study import State, Study
from screener_gui.widgets import ElidedLabel

_MESSAGE_MS = 8000


class StatusBar(QStatusBar):
    def __init__(self) -> None:
        super().__init__()
        self.state = ElidedLabel(role="small")
        self.news = ElidedLabel(role="small", tone="accent")
        self._expiry = QTimer(self, singleShot=True, interval=_MESSAGE_MS)
        self._expiry.timeout.connect(self.news.clear)
        self.setAccessibleName("Status")
        self.setContentsMargins(12, 0, 12, 0)
        self.addWidget(self.state, 1)
        self.addPermanentWidget(self.news)

    def describe(self, workspace: Workspace | None) -> None:
        parts = [*_about_project(workspace.document), *_about_results(workspace)] if workspace else []
        self.state.setText("  ·  ".join(parts))

    def say(self, message: str) -> None:
        self.news.setText(message)
        self._expiry.start()


def _about_project(document: Document) -> list[str]:
    parts = ["Unsaved changes" if document.modified else "Saved" if document.path else "Not saved yet"]
    if document.modified and (edit := document.history.undoText()):
        parts.append(f"Last edit: {edit}")
    if faults := document.review.faults:
        parts.append(f"{counted(len(faults), 'problem')} to fix")
    return parts


def _about_results(workspace: Workspace) -> list[str]:
    studies = [*([workspace.current] if workspace.current else []), *workspace.studies.values()]
    if any(study.state is State.BUSY for study in studies):
        return ["Solving…"]
    return next((_about_study(study) for study in studies if study.state is not State.EMPTY), [])


def _about_study(study: Study[Any]) -> list[str]:
    if study.state is State.FAILED:
        return ["Not solved"]
    time = f"{study.seconds:.2f} s" if study.seconds >= 0.005 else "under 0.01 s"
    return [f"Solved in {time}", "Up to date" if study.state is State.SOLVED else "Out of date"]

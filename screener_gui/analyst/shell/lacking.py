"""What stands in for a study's pane while the project has nothing for it to work on."""

from functools import partial

from PySide6.QtWidgets import QWidget

from screener_core.model.project import Project
from screener_gui.analyst.pane import Pane, Workspace
from screener_gui.theme import PAGE_MARGIN
from screener_gui.widgets import Button, EmptyState, PaneHeader, clear_layout, column

_NEEDS = {
    "interview": (("questions",), "An interview plan finds which question to ask next, after each answer."),
    "frontier": (("sensors",), "The frontier shows how many threats the sensors catch for each budget."),
    "regions": (("sensors",), "A region tells which readings of the sensors should clear."),
    "whatif": (("questions", "sensors"), "What-if shows how a plan copes with queues and wrong guesses."),
}


def lacks_input(key: str, project: Project) -> bool:
    return key in _NEEDS and not any(getattr(project, part) for part in _NEEDS[key][0])


class Lacking(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._pane = workspace, ""
        self._page = column(on=self)
        self._page.setContentsMargins(PAGE_MARGIN, 16, PAGE_MARGIN, 16)

    def stand_in_for(self, pane: Pane) -> None:
        if pane.key == self._pane:
            return
        self._pane, (parts, purpose) = pane.key, _NEEDS[pane.key]
        buttons = tuple(
            Button(
                f"Open {part.capitalize()}",
                "filled" if len(parts) == 1 else "outlined",
                on_click=partial(self._workspace.pane_wanted.emit, part),
            )
            for part in parts
        )
        title = f"This project has no {' or '.join(parts)} yet"
        clear_layout(self._page)
        self._page.addWidget(PaneHeader(pane.title))
        self._page.addWidget(EmptyState(pane.icon, title, purpose, actions=buttons), 1)

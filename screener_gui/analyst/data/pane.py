"""The project's data files, with a tab for each kind."""

from PySide6.QtWidgets import QStackedWidget

from screener_core.model.faults import Field
from screener_gui.analyst.data.readings import ReadingsSection
from screener_gui.analyst.data.records import RecordsSection
from screener_gui.analyst.data.section import Section
from screener_gui.analyst.editing import history_buttons, tab_bar
from screener_gui.analyst.pane import Pane, Workspace
from screener_gui.analyst.problems import problem_line
from screener_gui.theme import PAGE_MARGIN
from screener_gui.widgets import PaneHeader, column

SECTIONS: tuple[type[Section], ...] = (RecordsSection, ReadingsSection)


class DataPane(Pane):
    key = "data"
    title = "Data"
    icon = "data"
    group = "Describe"
    edits = tuple(kind.edits for kind in SECTIONS)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.tabs = tab_bar("Kind of data")
        self.header = PaneHeader(self.title, actions=(self.tabs, *history_buttons(self.document)))
        self.sections = {kind.edits: kind(workspace) for kind in SECTIONS}
        self._pages = QStackedWidget()
        for section in self.sections.values():
            self.tabs.addTab(section.title)
            self._pages.addWidget(section)
            section.described.connect(self._describe)
        project = self.document.project
        if not project.records and (project.readings or (project.sensors and not project.questions)):
            self.tabs.setCurrentIndex(self.edits.index("readings"))
        column(self.header, (self._pages, 1), on=self).setContentsMargins(PAGE_MARGIN, 16, PAGE_MARGIN, 16)
        self.tabs.currentChanged.connect(self.activate)
        self.document.reviewed.connect(self._describe)
        self._describe()

    @property
    def shown(self) -> Section:
        return list(self.sections.values())[self.tabs.currentIndex()]

    def activate(self) -> None:
        self._pages.setCurrentWidget(self.shown)
        self.shown.activate()
        self._describe()

    def reveal(self, field: Field) -> None:
        self.tabs.setCurrentIndex(self.edits.index(str(field[0])))
        self.shown.reveal(field)

    def _describe(self) -> None:
        faults = [fault for part in self.edits for fault in self.document.faults(part)]
        self.header.set_text(self.title, self.shown.summary())
        self.header.set_problem(problem_line(faults))

"""What the steps share: the file as last read, and what the analyst has said of it."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal

from screener_core.model.faults import InputError
from screener_core.workflows import Progress
from screener_core.workflows.starting.checks import Concern, concerns
from screener_core.workflows.starting.draft import Draft, carried_over, first_draft
from screener_core.workflows.starting.sheet import HowRead, Sheet, how_read, look_at
from screener_core.workflows.tables import Corrections, corrected_name
from screener_gui.analyst.document import stamp
from screener_gui.jobs import JobRunner


class Work(QObject):
    """`sheet` is the last that could be read. It is out of date while `reading`, or after an `error`."""

    changed = Signal()

    def __init__(self, path: Path, parent: QObject) -> None:
        super().__init__(parent)
        self.path, self._name = path, path.name
        self.how = HowRead(Corrections(), ())
        self.sheet: Sheet | None = None
        self.draft = Draft((), name=path.stem)
        self.concerns: list[Concern] = []
        self.error = ""
        self.header: bool | None = None
        self.missing: tuple[str, ...] = ()
        self._stamp: object = None
        self.jobs = JobRunner(self)
        self.jobs.finished.connect(self._take)

    @property
    def reading(self) -> bool:
        return self.jobs.busy

    def about(self, *topics: str) -> list[Concern]:
        return [one for one in self.concerns if one.about in topics]

    def say(self, draft: Draft) -> None:
        self.draft = draft
        self.concerns = concerns(self.sheet, draft) if self.sheet else []
        self.changed.emit()

    def correct(self, corrections: Corrections) -> None:
        self._name = corrected_name(self.path.parent, self._name, corrections)
        self.read()

    def set_header(self, header: bool) -> None:
        self.header = header
        self.read()

    def set_missing(self, codes: tuple[str, ...]) -> None:
        self.missing = codes
        self.read()

    def read_if_changed(self) -> None:
        if stamp(self.path) != self._stamp:
            self.read()

    def read(self) -> None:
        self._stamp = stamp(self.path)
        folder, name, header, missing = self.path.parent, self._name, self.header, self.missing

        def look(progress: Progress) -> tuple[HowRead, Sheet | None, str]:
            how = how_read(folder, name)
            try:
                return how, None if how.error else look_at(folder, name, header, missing, progress), how.error
            except InputError as error:
                return how, None, str(error)

        self.jobs.start(look)
        self.changed.emit()

    def _take(self, found: tuple[HowRead, Sheet | None, str]) -> None:
        self.how, sheet, self.error = found
        draft = self.draft
        if sheet:
            draft = carried_over(draft, self.sheet, sheet) if self.sheet else first_draft(sheet, draft.name)
            self.sheet = sheet
        self.say(draft)

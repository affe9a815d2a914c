"""The open project: its edits, their undo history, and the latest check of it."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from screener_core.model.faults import Fault, Field
from screener_core.model.problem import Problem, Review
from screener_core.model.project import Project
from screener_core.workflows.autosave import file_version
from screener_core.workflows.projects import data_file, open_project, review_project, save_project
from screener_gui.jobs import JobRunner

_UNCHECKED = Review(None, (), (), {}, {})


class Document(QObject):
    """Panes read `project` and change it through `edit`. Each change is checked in the background.

    Relative paths in the project start at `folder`, also after it is saved elsewhere, so that undo
    never brings back a path that has lost its meaning. `path` is None until the first save, and
    `version` is that of its file when it was last opened or saved here.
    """

    changed = Signal()  # The project is another: an edit, undo or redo.
    reviewed = Signal()  # `review` now describes the current project.
    saved = Signal()
    typing_ends = Signal()  # Panes commit whatever is still being typed.

    def __init__(
        self,
        project: Project,
        folder: Path,
        path: Path | None = None,
        *,
        example: Path | None = None,
        parent: QObject | None = None,
    ) -> None:
        super().__init__(parent)
        self.project, self.folder, self.path, self.example = project, folder, path, example
        self.version = file_version(path) if path else None
        self.review = _UNCHECKED
        self._reviewed_project: Project | None = None
        self._files_ever_named = _files_named(project)
        self.history = QUndoStack(self)
        self._checker = JobRunner(self)
        self._checker.finished.connect(self._take_review)
        self.recheck()

    @property
    def name(self) -> str:
        return self.project.name or (self.path.stem if self.path else "Untitled")

    @property
    def modified(self) -> bool:
        return not self.history.isClean()

    @property
    def checking(self) -> bool:
        """While this holds, `review` may still describe an earlier project."""
        return self._checker.busy

    @property
    def problem(self) -> Problem | None:
        """The current project, if it has been checked and has no faults."""
        return self.review.problem if self._reviewed_project is self.project else None

    def faults(self, *under: str | int) -> list[Fault]:
        return [fault for fault in self.review.faults if fault.field[: len(under)] == under]

    def warnings(self, *under: str | int) -> list[Fault]:
        return [fault for fault in self.review.warnings if fault.field[: len(under)] == under]

    def edit(self, project: Project, description: str, *, typing_in: Field | None = None) -> None:
        """One step of undo. Edits that follow each other while `typing_in` one field make a single step."""
        if project != self.project:
            self.history.push(_Edit(self, project, description, typing_in))

    def set(self, field: Field, value: object, description: str) -> None:
        self.edit(self.project.set(field, value), description)

    def finish_typing(self) -> None:
        self.typing_ends.emit()

    def recheck(self) -> None:
        """Also for when a data file may have changed."""
        project, folder = self.project.but(name=self.name), self.folder
        self._checker.start(lambda _progress: review_project(project, folder))

    def save(self, path: Path) -> None:
        """Raises InputError, and then nothing has changed here or on disk."""
        self.finish_typing()
        comments, is_example = self.path or self.example, self.example is not None
        save_project(self.project, self.folder, path, comments_from=comments, copy_data=is_example)
        self.path, self.version = path, file_version(path)
        if is_example:
            self._leave_example(path)
        self.history.setClean()
        self.recheck()  # A project without a name goes by that of its file.
        self.saved.emit()

    def would_overwrite(self, path: Path) -> bool:
        """Whether saving there would undo what another program did to this project's file."""
        return path == self.path and file_version(path) not in (None, self.version)

    def reload(self) -> None:
        """Read the project from its file again, as a step of undo if its paths allow. Raises InputError."""
        assert self.path is not None
        self.finish_typing()
        version, project = file_version(self.path), open_project(self.path)
        if self.folder == self.path.parent:
            self.edit(project, f"Reload {self.path.name}")
        else:
            self.folder = self.path.parent
            self.history.clear()
            self._become(project)
        self.version = version
        self.history.setClean()

    def data_versions(self) -> dict[Path, object]:
        files = (data_file(self.folder, name) for name in _files_named(self.project) if name)
        return {path: stamp(path) for path in files}

    def close(self) -> None:
        self._checker.shutdown()

    def _leave_example(self, path: Path) -> None:
        """From its first save on, a copy of an example reads the copies of its data files."""
        saved = open_project(path)
        self.folder, self.example = path.parent, None
        if not self._files_ever_named <= _files_named(saved):
            self.history.clear()  # Undo would bring back paths that start at the example's folder.
            self._become(saved)

    def _become(self, project: Project) -> None:
        self.project = project
        self._files_ever_named |= _files_named(project)
        self.recheck()
        self.changed.emit()

    def _take_review(self, review: Review) -> None:
        self.review, self._reviewed_project = review, self.project
        self.reviewed.emit()


def _files_named(project: Project) -> set[str]:
    return {project.get(field) for field in project.file_fields}


def stamp(path: Path) -> object:
    """Changes whenever the file does."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size


class _Edit(QUndoCommand):
    def __init__(
        self, document: Document, project: Project, description: str, typing_in: Field | None
    ) -> None:
        super().__init__(description)
        self._document, self._before, self._after = document, document.project, project
        self._typing_in = typing_in

    def redo(self) -> None:
        self._document._become(self._after)

    def undo(self) -> None:
        self._document._become(self._before)

    def id(self) -> int:
        return -1 if self._typing_in is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Edit) or other._typing_in != self._typing_in:
            return False
        self._after = other._after
        self.setObsolete(self._after == self._before)
        return True

"""The last version of a policy, and what this one changes."""

from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path

from PySide6.QtCore import QSettings, Signal

from screener_core.policy.policy import Policy
from screener_core.workflows.policies import POLICY_SUFFIX, load_policy
from screener_core.workflows.publishing.release import last_version_at
from screener_gui.analyst.document import Document
from screener_gui.analyst.shell import dialogs
from screener_gui.jobs import JobRunner
from screener_gui.widgets import Button, Card, Notice, WrappedLabel


class ChangesPage(Card):
    """`previous` is what was last published from this project, or else the file that was chosen."""

    changed = Signal()

    def __init__(self, document: Document) -> None:
        self.choose = Button("Compare with…", on_click=self._choose)
        super().__init__(title="What changed from the last version", actions=(self.choose,))
        self._document = document
        self.previous: Policy | None = None
        self.last_file = self._remembered()
        self.about, self.listing, self.problem = WrappedLabel(role="muted"), WrappedLabel(), Notice()
        for part in (self.problem, self.about, self.listing):
            self.body.addWidget(part)
        self.body.addStretch(1)
        self._jobs = JobRunner(self)
        self._jobs.finished.connect(self._take)
        self._jobs.failed.connect(lambda error: self.problem.show_message(str(error)))
        self._take((None, None))
        if path := self.last_file or (document.path and self.suggested):
            self._jobs.start(lambda _progress: (last_version_at(path), path))

    @property
    def suggested(self) -> Path:
        return self.last_file or dialogs.suggested_file(self._document, POLICY_SUFFIX)

    def show_changes(self, changes: Sequence[str]) -> None:
        self.listing.setText("\n".join(f"•  {change}" for change in changes))

    def note_published(self, policy: Policy, path: Path) -> None:
        self.last_file = path
        if setting := self._setting():
            QSettings().setValue(setting, str(path))
        self._jobs.discard()
        self._take((policy, path))

    def _setting(self) -> str:
        path = self._document.path
        return f"publish/last/{sha256(bytes(path.absolute())).hexdigest()[:16]}" if path else ""

    def _remembered(self) -> Path | None:
        name = QSettings().value(self._setting()) if self._setting() else None
        return Path(str(name)) if name and Path(str(name)).parent.is_dir() else None

    def _choose(self) -> None:
        if path := dialogs.file_to_open(self, "Choose the last version", f"Policies (*{POLICY_SUFFIX})"):
            self._jobs.start(lambda _progress: (load_policy(path), path))

    def _take(self, found: tuple[Policy | None, Path | None]) -> None:
        self.previous, path = found
        self.problem.clear()
        if self.previous and path:
            last = self.previous.publication
            version = (
                f"version {last.version} of {last.published}, by {last.author}" if last else "no version"
            )
            self.about.setText(f"Compared with {path.name}: {version}. This list goes into the policy.")
        else:
            self.about.setText("No earlier version is known. Publishing over one compares with it.")
        self.changed.emit()

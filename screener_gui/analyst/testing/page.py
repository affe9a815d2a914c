"""The page on which a policy is tested on a file."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QProgressBar, QWidget

from screener_core.model.faults import InputError
from screener_core.policy.policy import Policy
from screener_core.workflows.policies import POLICY_SUFFIX
from screener_core.workflows.report.writing import Subject
from screener_core.workflows.tables import Corrections, table_bytes
from screener_core.workflows.trial.results import Results, Sheet
from screener_core.workflows.trial.testing import Roles
from screener_gui.analyst.pane import Workspace
from screener_gui.analyst.report.exports import Gathering, pane_of, report_exports, result_in
from screener_gui.analyst.results import Export
from screener_gui.analyst.results.exports import ExportMenu
from screener_gui.analyst.shell import dialogs
from screener_gui.analyst.shell.results import ResultSource
from screener_gui.analyst.study import Study
from screener_gui.analyst.testing.roles import RoleFields, shortened
from screener_gui.analyst.testing.tables import GROUPS, ResultTabs
from screener_gui.analyst.testing.work import Answer, Request, run, sheets_in
from screener_gui.jobs import JobRunner
from screener_gui.widgets import (
    STRETCH,
    Button,
    Card,
    ComboBox,
    EmptyState,
    Field,
    Notice,
    PaneHeader,
    column,
    row,
)

_TITLE = "Test a policy on a file"
_PURPOSE = "Every row is screened. Nothing here is recorded."
_INVITATION = (
    "Choose a table with a row for each item, ideally one that the policy has never seen. With a truth "
    "column you get its errors, and with a column of groups, whether it treats them alike."
)
_TABLES = "Spreadsheets (*.csv *.tsv *.txt *.data *.dat *.xlsx *.xlsm *.xls *.ods)"
_ANOTHER_FILE = "A policy file…"
_MOST_WARNINGS = 5


class FileTestPage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.results: Results | None = None
        self._workspace = workspace
        self._policy_file: Path | None = None
        self._items: Path | None = None
        self._roles: Roles | None = None
        self._tested: Policy | Path | None = None
        self.source = ResultSource(workspace, "Result to test", "You are testing the earlier one.", self)
        self.jobs, self._sheet_finder = JobRunner(self), JobRunner(self)
        self._make_controls()
        self._lay_out()
        self.jobs.busy_changed.connect(self._show_state)
        self.jobs.finished.connect(self._take_answer)
        self.jobs.failed.connect(self._take_failure)
        self._sheet_finder.finished.connect(self._take_sheets)
        self.source.changed.connect(self.follow)
        self.source.refresh()
        self._show_state()

    def _make_controls(self) -> None:
        self.policies, self.sheet, self.roles = ComboBox("Policy to test"), ComboBox("Sheet"), RoleFields()
        self.policies.setMaximumWidth(170)
        self.policies.setPlaceholderText("None yet")
        self.sheet.setMaximumWidth(110)
        self.file_button = Button(
            "Choose a file…", icon="folder", name="File of items", on_click=self._browse
        )
        self.again = Button("Test again", icon="refresh", on_click=self._test_or_cancel)
        self.export_button = Button("Export", icon="export", on_click=self._open_exports)
        self.export_menu = ExportMenu(self._workspace.document, self._exports, self)
        self.policies.chosen.connect(self._choose_policy)
        self.sheet.chosen.connect(self._test)
        self.roles.changed.connect(self._choose_roles)

    def _lay_out(self) -> None:
        self.header = PaneHeader(_TITLE, _PURPOSE, actions=(self.again, self.export_button))
        self.problem, self.warnings, self.unequal = Notice(), Notice(), Notice()
        self.export_menu.said.connect(self._workspace.message)
        self.export_menu.failed.connect(self.problem.show_message)
        self.progress = QProgressBar(maximum=0)
        self.progress.setAccessibleName("Testing")
        self._obstacle, self._sheet_field = QWidget(), Field("Sheet", self.sheet)
        column(self.source.obstacle, on=self._obstacle)
        unseen = QWidget(self)  # The list of policies, which has files too, stands in for that of studies.
        self.source.studies.setParent(unseen)
        unseen.hide()
        self.tabs, self.empty = ResultTabs(), EmptyState("data", "No file tested yet", _INVITATION)
        self._card = Card(self.tabs, padding=6)
        chosen = (Field("Policy", self.policies), Field("Items", self.file_button), self._sheet_field)
        notices = (self.progress, self._obstacle, self.problem, self.warnings, self.unequal)
        column(
            self.header,
            row(*chosen, self.roles, STRETCH),
            *notices,
            (self.empty, 1),
            (self._card, 1),
            on=self,
        )
        self._sheet_field.hide()
        self.tabs.currentChanged.connect(self._point_to_groups)

    def test_file(self, items: Path) -> None:
        self._items = items
        self.file_button.set_text(shortened(items.name, 22))
        self.file_button.setAccessibleDescription(items.name)
        self._take_sheets(())
        self._sheet_finder.start(lambda _progress: sheets_in(items))
        self._test()

    def use_policy_file(self, path: Path | None) -> None:
        """None goes back to the policy of the current study."""
        self._policy_file, self._tested = path, None
        self.follow()

    def follow(self) -> None:
        """Keep up with the policy that is put forward, but only while in view."""
        studies = [one for one in self._workspace.studies.values() if one.candidate]
        file = [(self._policy_file.name, self._policy_file)] if self._policy_file else []
        self.policies.set_choices(
            [*((one.title, one) for one in studies), *file, (_ANOTHER_FILE, _ANOTHER_FILE)]
        )
        self.policies.set_value(self._policy_file or self.source.study)
        self._obstacle.setVisible(self._policy_file is None and bool(self.source.obstacle.text()))
        if self.isVisibleTo(self.window()) and self._policy is not self._tested:
            self._test()

    @property
    def _policy(self) -> Policy | Path | None:
        return self._policy_file or (self.source.candidate.policy if self.source.candidate else None)

    def _browse(self) -> None:
        if path := dialogs.file_to_open(self, "Items to test the policy on", _TABLES):
            self.test_file(path)

    def _choose_policy(self, choice: object) -> None:
        if isinstance(choice, Study):
            self._policy_file = None
            self._workspace.choose(choice)
        elif choice == _ANOTHER_FILE:
            path = dialogs.file_to_open(self, "Policy to test", f"Policies (*{POLICY_SUFFIX})")
            self.use_policy_file(path or self._policy_file)

    def _choose_roles(self, roles: Roles) -> None:
        self._roles = roles
        self._test(screened=True)

    def _take_sheets(self, sheets: tuple[str, ...]) -> None:
        """Until one is chosen, the table's reader picks it."""
        self.sheet.set_choices((name, name) for name in sheets)
        self.sheet.set_value(None)
        self.sheet.setPlaceholderText("First")
        self._sheet_field.setVisible(len(sheets) > 1)

    def _test_or_cancel(self) -> None:
        if self.jobs.busy:
            self.jobs.discard()
            self._forget()
        else:
            self._test()

    def _test(self, *_: object, screened: bool = False) -> None:
        self._tested = policy = self._policy
        if not screened:
            self._forget()
        if policy is None or self._items is None:
            self.jobs.discard()
            return
        document, sheet = self._workspace.document, Corrections(sheet=str(self.sheet.value() or ""))
        items = self._items.with_name(self._items.name + sheet.suffix)
        trial = self.results.trial if self.results else None
        self.jobs.start(
            partial(run, Request(policy, items, (document.project, document.folder), self._roles, trial))
        )

    def _forget(self) -> None:
        self.results = None
        self.header.set_text(_TITLE, _PURPOSE)
        for notice in (self.problem, self.warnings, self.unequal):
            notice.clear()
        self._show_state()

    def _take_answer(self, answer: Answer) -> None:
        self.results = results = answer.results
        self.header.set_text(results.headline, results.summary)
        self.roles.show_roles(results.trial, answer.roles, answer.truths)
        self.tabs.show_results(results)
        if answer.roles.truth is not None and not answer.roles.threat:
            self.problem.show_message(
                "Under “Means threat”, tick the truth’s values that mean threat.", "info"
            )
        else:
            self.problem.show_message(results.shortfall)
        self._show_warnings(1)
        self._point_to_groups()
        self._show_state()

    def _show_warnings(self, most: int) -> None:
        warnings = self.results.trial.warnings if self.results else ()
        more = (
            f"Show {min(len(warnings), _MOST_WARNINGS) - most} more",
            partial(self._show_warnings, _MOST_WARNINGS),
        )
        folded = most < min(len(warnings), _MOST_WARNINGS)
        left = [] if folded or len(warnings) <= most else [f"The report lists {len(warnings) - most} more."]
        self.warnings.show_message("\n".join([*warnings[:most], *left]), "warning", more if folded else None)

    def _point_to_groups(self) -> None:
        groups = self.results.groups if self.results else None
        unseen = groups and groups.unequal and self.tabs.currentIndex() != GROUPS
        text = " ".join(groups.statements[:2]) if groups and unseen else ""
        self.unequal.show_message(text, "warning", ("Show me", self._show_groups))

    def _show_groups(self) -> None:
        self.tabs.setFocus()
        self.tabs.setCurrentIndex(GROUPS)

    def _take_failure(self, error: BaseException) -> None:
        self._forget()
        self._roles = None  # They may be what is at fault.
        expected = isinstance(error, InputError)
        self.problem.show_message(str(error) if expected else "An unexpected error stopped this test.")
        if not expected:
            sys.excepthook(type(error), error, error.__traceback__)

    def _show_state(self) -> None:
        busy, shown = self.jobs.busy, self.results is not None
        self.progress.setVisible(busy)
        self.again.set_text("Cancel" if busy else "Test again")
        self.again.setEnabled(self._items is not None)
        self.file_button.set_kind("outlined" if self._items else "filled")
        self.export_button.setEnabled(shown and not busy)
        self.roles.setEnabled(shown)
        self.empty.set_text("Testing…" if busy else "No file tested yet", _INVITATION)
        self.empty.setVisible(not shown)
        self._card.setVisible(shown)

    def _open_exports(self) -> None:
        self.export_menu.popup(self.export_button.mapToGlobal(self.export_button.rect().bottomLeft()))

    def _exports(self) -> list[Export]:
        if (results := self.results) is None:
            return []
        sheets: dict[str, Callable[[], Sheet]] = {"Test figures": results.figure_sheet}
        if results.groups:
            sheets["Groups"] = results.group_sheet
        sheets |= {results.wrong_title: results.wrong_sheet, "All verdicts": results.verdict_sheet}
        return report_exports(partial(self._gather, results), None) + [
            Export(name, suffix, bytes, partial(_tabled, sheet, suffix))
            for name, sheet in sheets.items()
            for suffix in (".csv", ".xlsx")
        ]

    def _gather(self, results: Results) -> Gathering:
        if self._policy_file is None and (pane := pane_of(self.source.study, self)):
            return (yield from result_in(pane))
        policy = results.trial.policy
        return Subject(policy.name, policy, policy_file=self._policy_file, test=results)


def _tabled(sheet: Callable[[], Sheet], suffix: str) -> bytes:
    return table_bytes(*sheet(), suffix)

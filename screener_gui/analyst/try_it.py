"""The Try it pane: the checkpoint's own view, or a test on a file, before a policy is published."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QComboBox, QWidget

from screener_core.policy.policy import Policy
from screener_core.workflows.publishing.translating import worded
from screener_core.workflows.station.language import ENGLISH, languages
from screener_core.workflows.words import amount
from screener_gui.analyst.editing.header import tab_bar
from screener_gui.analyst.pane import Pane, Workspace
from screener_gui.analyst.shell.results import ResultSource
from screener_gui.checkpoint.desk import Desk
from screener_gui.checkpoint.terms import language_name
from screener_gui.checkpoint.view import ScreeningView
from screener_gui.theme import CARD_GAP, PAGE_MARGIN
from screener_gui.widgets import Button, EmptyState, PaneHeader, clear_layout, column

if TYPE_CHECKING:
    from screener_core.workflows.trial.results import Results
    from screener_gui.analyst.testing.page import FileTestPage

ONE_ITEM, A_FILE = range(2)
_SCALE = 0.78
_PURPOSE = "This is what the operator will see. Nothing here is recorded."


class TryItPane(Pane):
    key = "try"
    title = "Try it"
    icon = "play"
    group = "Operate"
    needs_result = True

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.view: ScreeningView | None = None
        self._tried: tuple[object, ...] = ()
        self.source = ResultSource(workspace, "Result to try", "You are trying the earlier one.", self)
        self.publish = Button(
            "Publish", icon="publish", on_click=partial(workspace.pane_wanted.emit, "publish")
        )
        self.language = QComboBox()
        self.language.setAccessibleName("Language to try")
        self.language.activated.connect(self._change_language)
        self.header = PaneHeader(
            "Try it", _PURPOSE, actions=(self.language, self.source.studies, self.publish)
        )
        self.language.hide()
        advice = "Once there is a solved plan, you can go through it here as an operator would."
        self.empty = EmptyState("play", "Nothing to try yet", advice)
        self._place = column()
        parts = (self.header, self.source.obstacle, (self.empty, 1), (self._place, 1))
        self._one_item = QWidget()
        column(*parts, gap=CARD_GAP, on=self._one_item)
        self.testing: FileTestPage | None = None
        self.tabs = tab_bar("Ways to try the policy")
        self.tabs.addTab("One item")
        self.tabs.addTab("Test on a file")
        self.tabs.currentChanged.connect(self._change_tab)
        self._pages = column(self.tabs, (self._one_item, 1), on=self)
        self._pages.setContentsMargins(PAGE_MARGIN, 6, PAGE_MARGIN, 16)
        self.source.changed.connect(self._refresh)
        self.document.saved.connect(self._refresh)
        self.source.refresh()

    def latest_test(self) -> "Results | None":
        """For reports."""
        return self.testing.results if self.testing else None

    def _change_tab(self, tab: int) -> None:
        walking = self.tabs.hasFocus()  # With the arrow keys, which must be able to come back.
        if self.testing is None:
            from screener_gui.analyst.testing.page import FileTestPage

            self.testing = FileTestPage(self.workspace)
            self._pages.addWidget(self.testing, 1)
        self._one_item.setVisible(tab == ONE_ITEM)
        self.testing.setVisible(tab == A_FILE)
        self.testing.follow()
        self._refresh()
        first = self.view if tab == ONE_ITEM else self.testing.file_button
        (self.tabs if walking or first is None else first).setFocus()

    def activate(self) -> None:
        if self.testing and self.tabs.currentIndex() == A_FILE:
            self.testing.follow()
            return
        self._refresh()
        # Arrow keys walk along the rail and must be able to pass this pane.
        if self.view and not self.workspace.browsing:
            self.view.setFocus()

    def _refresh(self) -> None:
        if not self._one_item.isVisibleTo(self.window()):
            return  # Dragging a marker elsewhere puts many policies forward.
        candidate = self.source.candidate
        policy = candidate.policy if candidate else None
        self.publish.setEnabled(self.source.up_to_date is not None)
        self.empty.setVisible(policy is None)
        # As at publishing, the name and the translations are the project's latest.
        wording = self.document.name, self.document.project.translations
        if (policy, *wording) != self._tried:
            self._tried = (policy, *wording)
            if policy and (policy.name, policy.translations) != wording:
                policy = worded(policy, *wording)
            self._try(policy)

    def _change_language(self) -> None:
        self._try(self.view.desk.policy if self.view else None)

    def _try(self, policy: Policy | None) -> None:
        clear_layout(self._place)
        self.view = None
        self.header.set_text(f"Try “{policy.name}”" if policy else "Try it", _PURPOSE)
        self.language.setVisible(bool(policy and policy.translations))
        if policy is None:
            return
        known, chosen = languages(policy=policy)[0], self.language.currentData()
        self.language.clear()
        for code, language in known.items():
            self.language.addItem(language_name(language), code)
        language = known.get(chosen, ENGLISH) if policy.translations else ENGLISH
        self.language.setCurrentIndex(self.language.findData(language.code))
        desk = Desk(policy, language)
        self.view = ScreeningView(desk, _SCALE)
        desk.setParent(self.view)
        desk.changed.connect(self._show_cost)
        self._place.addWidget(self.view)
        self.view.show()  # At once, or the first key would miss it.
        if not self.workspace.browsing:
            self.view.setFocus()

    def _show_cost(self) -> None:
        assert self.view is not None
        screening = self.view.desk.screening
        site = screening.policy.site
        unit = site.unit if screening.policy.sensors else site.question_unit
        when = "" if screening.verdict else " so far"
        spent = f"Cost of this item’s tests{when}: {amount(screening.cost)} {unit}"
        self.header.detail.setText(f"{_PURPOSE} {spent.strip()}." if screening.steps else _PURPOSE)

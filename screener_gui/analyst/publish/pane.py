"""Shows what is about to be published, and writes the file that a checkpoint runs."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedWidget, QWidget

from screener_core.model.faults import InputError
from screener_core.policy.policy import Policy
from screener_core.workflows import Progress
from screener_core.workflows.policies import POLICY_SUFFIX
from screener_core.workflows.publishing.fallbacks import Plan, joined
from screener_core.workflows.publishing.release import (
    Draft,
    Release,
    draft_for,
    last_version_at,
    later_of,
    prepare,
    release,
)
from screener_core.workflows.publishing.translating import texts_of_policy, untranslated, worded
from screener_gui.analyst.editing import tab_bar
from screener_gui.analyst.pane import Pane, Workspace
from screener_gui.analyst.publish.changes import ChangesPage
from screener_gui.analyst.publish.fallbacks import FallbackPage
from screener_gui.analyst.publish.promise import PromisePage
from screener_gui.analyst.publish.release import ReleaseForm
from screener_gui.analyst.publish.signature import SignatureCard
from screener_gui.analyst.publish.translations import TranslationPage
from screener_gui.analyst.shell import dialogs
from screener_gui.analyst.shell.results import ResultSource
from screener_gui.analyst.study import Candidate
from screener_gui.jobs import JobRunner
from screener_gui.theme import CARD_GAP, PAGE_MARGIN
from screener_gui.widgets import STRETCH, Button, EmptyState, Notice, PaneHeader, column, row, scrolling

_TABS = ("Promise", "Fallback plans", "Changes", "Translations")
_FALLBACKS, _TRANSLATIONS = 1, 3
_SIDE = 372


@dataclass(frozen=True, eq=False)
class _Order:
    """What was on screen when Publish was pressed. With `renumber`, the version follows the file's."""

    candidate: Candidate
    draft: Draft
    renumber: bool
    previous: Policy | None
    key: Path | None
    passphrase: str
    path: Path

    def carry_out(self, policy: Policy, plans: list[Plan], progress: Progress) -> Release:
        previous, draft = later_of(self.previous, last_version_at(self.path)), self.draft
        if self.renumber:
            draft = replace(draft, version=draft_for(policy, previous).version)
        whole = joined(policy, plans)
        ready = release(whole, draft, self.path, key=self.key, passphrase=self.passphrase, previous=previous)
        progress.check()
        ready.write()
        return ready


class PublishPane(Pane):
    key = "publish"
    title = "Publish"
    icon = "publish"
    group = "Operate"
    needs_result = True

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._shown: Candidate | None = None
        self._order: _Order | None = None
        self._previews, self._writer = JobRunner(self), JobRunner(self)
        self.source = ResultSource(workspace, "Result to publish", "It cannot be published.", self)
        self.publish = Button("Publish to a file…", "filled", icon="publish", on_click=self._choose_file)
        detail = "A policy file holds all that a checkpoint needs. Later edits here do not change it."
        self.header = PaneHeader("Publish", detail, actions=(self.source.studies, self.publish))
        self.outcome = Notice()
        self.empty = EmptyState("publish", "Nothing to publish yet", "A policy is made from a solved plan.")
        self._make_content()
        notices = (self.source.obstacle, self.outcome, self.fallbacks.working)
        parts = (self.header, *notices, (self.empty, 1), (self._content, 1))
        column(*parts, on=self).setContentsMargins(PAGE_MARGIN, 16, PAGE_MARGIN, 16)
        self._connect()
        self.source.refresh()

    def _make_content(self) -> None:
        self.promise, self.fallbacks = PromisePage(), FallbackPage()
        self.changes, self.translations = ChangesPage(self.document), TranslationPage(self.document)
        self.form, self.signature = ReleaseForm(), SignatureCard()
        self.tabs, self._pages = tab_bar("Parts of the policy"), QStackedWidget()
        scrollers = [scrolling(page) for page in (self.promise, self.fallbacks, self.changes)]
        for scroller in scrollers:
            scroller.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # So that the arrow keys can scroll it.
        for title, page in zip(_TABS, (*scrollers, self.translations), strict=True):
            self.tabs.addTab(title)
            page.setAccessibleName(title)
            self._pages.addWidget(page)
        cards, self._content = QWidget(), QWidget()
        column(self.form, self.signature, STRETCH, gap=CARD_GAP, on=cards)
        self._side = scrolling(cards)
        self._side.setFixedWidth(_SIDE)
        row((column(self.tabs, (self._pages, 1)), 1), self._side, gap=CARD_GAP, on=self._content)

    def _connect(self) -> None:
        self.tabs.currentChanged.connect(self._pages.setCurrentIndex)
        self.source.changed.connect(self._refresh)
        for part in (self.form, self.changes, self.fallbacks, self.translations):
            part.changed.connect(self._preview)
        self.signature.changed.connect(self._name_things)
        self.signature.said.connect(self.workspace.message)
        self.signature.passphrase.returnPressed.connect(self.publish.click)
        self._side.verticalScrollBar().rangeChanged.connect(self._scroll_to_the_key)
        self.fallbacks.interrupted.connect(self._call_off)
        self.fallbacks.changed.connect(self._write_if_ready)
        self._previews.finished.connect(self._show_preview)
        self._writer.busy_changed.connect(self._name_things)
        self._writer.finished.connect(self._show_published)
        self._writer.failed.connect(self._take_failure)

    def activate(self) -> None:
        self._refresh()
        self._preview()
        if self.publish.isEnabled() and not self.workspace.browsing:
            self.publish.setFocus()

    def _scroll_to_the_key(self) -> None:
        if self.signature.maker.isVisible():
            self._side.verticalScrollBar().setValue(self._side.verticalScrollBar().maximum())

    def _refresh(self) -> None:
        candidate = self.source.candidate
        self.empty.setVisible(candidate is None)
        self._content.setVisible(candidate is not None)
        # Dragging a marker elsewhere puts many policies forward, and each would be solved again.
        in_view = self.isVisibleTo(self.window())
        if in_view or candidate is self._shown:
            self.fallbacks.follow(candidate, self.source.study if self.source.up_to_date else None)
        else:
            self.fallbacks.follow(None, None)
        if in_view and candidate is not self._shown:
            self._shown = candidate
            self.outcome.clear()
            if candidate:
                self.promise.show_policy(candidate, candidate.policy)
            self._preview()
        self._name_things()
        self._write_if_ready()

    def _name_things(self) -> None:
        policy = self._shown.policy if self._shown else None
        self.publish.setEnabled(self.source.up_to_date is not None and not self._writer.busy)
        self.publish.set_text("Sign and publish…" if self.signature.key else "Publish to a file…")
        self.header.headline.setText(f"Publish “{self.form.inputs['name'].text()}”" if policy else "Publish")
        self.tabs.setTabVisible(_FALLBACKS, bool(policy and policy.sensors))
        self.tabs.setTabText(_FALLBACKS, f"{_TABS[_FALLBACKS]} ({self.fallbacks.tally})")
        missing = self.translations.missing
        self.tabs.setTabText(_TRANSLATIONS, _TABS[_TRANSLATIONS] + (f" ({missing} to do)" if missing else ""))

    def _worded(self, candidate: Candidate) -> Policy:
        return worded(candidate.policy, self.document.name, self.document.project.translations)

    def _preview(self) -> None:
        """Comparing two large policies is slow, so it is left to a worker."""
        self._previews.discard()
        if (candidate := self._shown) and self.isVisibleTo(self.window()):
            policy, previous, plans = self._worded(candidate), self.changes.previous, self.fallbacks.plans
            self.form.offer(policy, previous)
            if draft := self.form.draft(policy, previous):
                self._previews.start(lambda _progress: prepare(joined(policy, plans), draft, previous))
        self._name_things()

    def _show_preview(self, policy: Policy) -> None:
        if self._shown and policy.publication:
            self.promise.show_policy(self._shown, policy)
            self.changes.show_changes(policy.publication.changes)

    def _choose_file(self) -> None:
        self.document.finish_typing()
        if (candidate := self.source.up_to_date) is None:
            return
        previous, key = self.changes.previous, self.signature.key
        if (draft := self.form.draft(candidate.policy, previous)) is None:
            self.form.focus_fault()
        elif self.signature.is_ready() and (path := self._ask_for_file()):
            renumber, passphrase = not self.form.version_is_typed, self.signature.passphrase.text()
            self._order = _Order(candidate, draft, renumber, previous, key, passphrase, path)
            # A data file may have changed unnoticed, so the policy is written only after a fresh check.
            self.document.recheck()

    def _ask_for_file(self) -> Path | None:
        kinds = f"Policies (*{POLICY_SUFFIX})"
        path = dialogs.file_to_save(self, "Publish the policy", kinds, self.changes.suggested)
        if path and path.suffix.lower() != POLICY_SUFFIX:
            # The dialog lets a project or its data be picked by mistake.
            self.outcome.show_message(f"{path.name} was not written: the name must end in {POLICY_SUFFIX}.")
            return None
        return path

    def _call_off(self) -> None:
        if order := self._order:
            self._order = None
            self.outcome.show_message(
                f"{order.path.name} was not written: its fallback plans were cancelled."
            )

    def _write_if_ready(self) -> None:
        if (order := self._order) is None or self.document.checking:
            return
        if order.candidate is not self.source.up_to_date:
            self._order = None
            self.outcome.show_message(f"{order.path.name} was not written: the result no longer holds.")
        elif self.fallbacks.jobs.busy:
            self.outcome.show_message(
                f"{order.path.name} will be written once its fallback plans are solved.", "info"
            )
        else:
            policy, plans, self._order = self._worded(order.candidate), self.fallbacks.plans, None
            self.outcome.show_message(f"Writing {order.path.name}…", "info")
            self._writer.start(partial(order.carry_out, policy, plans))

    def _show_published(self, ready: Release) -> None:
        policy, path, key = ready.policy, ready.path, ready.key
        self.form.note_published()
        self.signature.note_published()
        self.changes.note_published(policy, path)
        run = ("Open at the checkpoint", partial(self.workspace.checkpoint_wanted.emit, path))
        self.outcome.show_message(self._report(policy, path, key), "info", run)
        self.outcome.button.setFocus()

    def _report(self, policy: Policy, path: Path, key: Path | None) -> str:
        version = policy.publication.version if policy.publication else 0
        facts = [f"signed with “{key.name}”" if key else "not signed, so no station can verify it"]
        if policy.sensors:
            facts.append(f"with fallback plans for {self.fallbacks.tally} sensors")
        texts = texts_of_policy(policy)
        gaps = {code: len(untranslated(texts, one)) for code, one in policy.translations.items()}
        facts += [f"{count} of its texts not in {code}" for code, count in gaps.items() if count]
        return (
            f"Published version {version} as {path}: {'; '.join(facts)}. Copy this file to each checkpoint."
        )

    def _take_failure(self, error: BaseException) -> None:
        if not isinstance(error, InputError):
            self.outcome.show_message("An unexpected error stopped the publishing.")
            raise error
        fault = error.faults[0]
        elsewhere = None if fault.field else ("Choose another place…", self._choose_file)
        self.outcome.show_message(f"Nothing was written. {error}", "error", elsewhere)
        self.form.show_faults(error.faults)
        self.form.focus_fault()
        if fault.field == ("passphrase",):
            self.signature.refuse(fault.cause)

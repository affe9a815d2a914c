"""The Publish pane: shows what a policy promises, and writes the file that a checkpoint runs."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLayout, QWidget

from screener_core.model.faults import InputError, counted
from screener_core.policy.policy import Figures, Policy, Promise
from screener_core.workflows.policies import POLICY_SUFFIX, save_policy
from screener_core.workflows.words import amount, percent
from screener_gui.analyst.pane import Pane, Workspace
from screener_gui.analyst.shell import dialogs
from screener_gui.analyst.shell.results import ResultSource
from screener_gui.analyst.study import Candidate
from screener_gui.theme import CARD_GAP, PAGE_MARGIN, font
from screener_gui.widgets import (
    STRETCH,
    Badge,
    Button,
    Card,
    EmptyState,
    Hairline,
    Label,
    Notice,
    PaneHeader,
    WrappedLabel,
    clear_layout,
    column,
    row,
    scrolling,
)
from screener_gui.widgets.labels import Role

_PROOFS = {"optimal": "Proved: no plan can do better", "bounded": "Within a known gap of the best"}


class PublishPane(Pane):
    key = "publish"
    title = "Publish"
    icon = "publish"
    group = "Operate"
    needs_result = True

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._shown: Candidate | None = None
        self._last_file: Path | None = None
        self._pending: tuple[Candidate, Path] | None = None
        self.source = ResultSource(workspace, "Result to publish", "It cannot be published.", self)
        self.publish = Button("Publish to a file…", "filled", icon="publish", on_click=self._choose_file)
        detail = "A policy file holds all that a checkpoint needs. Later edits here do not change it."
        self.header = PaneHeader("Publish", detail, actions=(self.source.studies, self.publish))
        self.outcome = Notice()
        advice = "A policy is made from a solved plan."
        self.empty = EmptyState("publish", "Nothing to publish yet", advice)
        content = QWidget()
        self._details = column(gap=CARD_GAP, on=content)
        self._scroller = scrolling(content)
        parts = (self.header, self.source.obstacle, self.outcome, (self.empty, 1), (self._scroller, 1))
        column(*parts, on=self).setContentsMargins(PAGE_MARGIN, 16, PAGE_MARGIN, 16)
        self.source.changed.connect(self._refresh)
        self.document.reviewed.connect(self._write_if_pending)
        self.source.refresh()

    def activate(self) -> None:
        self._refresh()
        if self.publish.isEnabled() and not self.workspace.browsing:
            self.publish.setFocus()

    def _refresh(self) -> None:
        candidate = self.source.candidate
        self.publish.setEnabled(self.source.up_to_date is not None)
        self.empty.setVisible(candidate is None)
        self._scroller.setVisible(candidate is not None)
        # Dragging a marker elsewhere puts many policies forward.
        if candidate is not self._shown and self.isVisibleTo(self.window()):
            self._show_candidate(candidate)

    def _show_candidate(self, candidate: Candidate | None) -> None:
        self._shown = candidate
        self.outcome.clear()
        clear_layout(self._details)
        self.header.headline.setText(f"Publish “{candidate.policy.name}”" if candidate else "Publish")
        if candidate is None:
            return
        for warning in candidate.warnings:
            self._details.addWidget(Notice(warning, "warning"))
        self._details.addWidget(_promise_card(candidate))
        cards = (column(card, STRETCH) for card in (_verdicts(candidate.policy), _tests(candidate.policy)))
        self._details.addLayout(row(*((card, 1) for card in cards), gap=CARD_GAP), 1)

    def _choose_file(self) -> None:
        if (candidate := self.source.up_to_date) is None:
            return
        suggested = self._last_file or dialogs.suggested_file(self.document, POLICY_SUFFIX)
        if path := dialogs.file_to_save(
            self, "Publish the policy", f"Policies (*{POLICY_SUFFIX})", suggested
        ):
            # A data file may have changed unnoticed, so the policy is written only after a fresh check.
            self._pending = candidate, path
            self.document.recheck()

    def _write_if_pending(self) -> None:
        pending, self._pending = self._pending, None
        if pending is None:
            return
        candidate, path = pending
        if candidate is not self.source.up_to_date:
            self.outcome.show_message(f"{path.name} was not written: the result no longer holds.")
        elif path.suffix.lower() != POLICY_SUFFIX:
            # The dialog lets a project or its data be picked by mistake.
            self.outcome.show_message(f"{path.name} was not written: the name must end in {POLICY_SUFFIX}.")
        else:
            self._write(candidate, path)

    def _write(self, candidate: Candidate, path: Path) -> None:
        try:
            save_policy(candidate.policy, path)
        except InputError as error:
            self.outcome.show_message(str(error), "error", ("Choose another place…", self._choose_file))
            return
        self._last_file = path
        run = ("Open at the checkpoint", partial(self.workspace.checkpoint_wanted.emit, path))
        self.outcome.show_message(f"Published as {path}. Copy this file to each checkpoint.", "info", run)
        self.outcome.button.setFocus()


def _promise_card(candidate: Candidate) -> Card:
    card = Card(WrappedLabel(candidate.headline, "title"), title="What it promises")
    card.body.addWidget(WrappedLabel(candidate.summary, "muted"))
    if promise := candidate.policy.promise:
        card.body.addWidget(Hairline())
        if candidate.policy.sensors:
            card.body.addLayout(_facts(_rates(promise.figures, candidate.policy.site.unit), "title"))
        card.body.addLayout(_facts(_grounds(candidate.policy, promise)))
    return card


def _rates(figures: Figures, unit: str) -> dict[str, str]:
    shown = {"Cost per item": _with_interval(figures, "cost", amount, unit)}
    for name, title in (("detection", "Threats caught"), ("false_alarm_rate", "Harmless items stopped")):
        if getattr(figures, name) is not None:
            shown[title] = _with_interval(figures, name, percent)
    return shown


def _with_interval(figures: Figures, name: str, write: Callable[[float], str], unit: str = "") -> str:
    text = f"{write(getattr(figures, name))} {unit}".strip()
    if interval := figures.intervals.get(name):
        return f"{text} (95% interval: {write(interval[0])} to {write(interval[1])})"
    return text


def _grounds(policy: Policy, promise: Promise) -> dict[str, str]:
    facts = {"Status": _PROOFS.get(promise.status, "No proof that it is the best")}
    facts["Rests on"] = promise.rests_on[:1].upper() + promise.rests_on[1:]
    if sure := promise.guarantee:
        facts["Misses"] = (
            f"At most {percent(sure.miss_rate)}, with {percent(sure.confidence)} confidence, "
            f"tested on {counted(sure.threats_tested, 'threat')}"
        )
    if policy.draws:
        facts["Randomness"] = "The checkpoint makes one random draw for each item"
    return facts


def _facts(facts: dict[str, str], role: Role = "body") -> QLayout:
    columns = (
        column(Label(name, "caption"), WrappedLabel(text, role), STRETCH, gap=2)
        for name, text in facts.items()
    )
    return row(*((one, 1) for one in columns), gap=CARD_GAP)


def _verdicts(policy: Policy) -> Card:
    shares = policy.promise.figures.verdicts if policy.promise else {}
    grid = _grid("Verdict", "What the operator does", "Share of items", wide=1)
    for down, (verdict, wording) in enumerate(policy.verdicts.items(), 1):
        badge = Badge()
        badge.set_verdict(verdict, wording.word)
        grid.addWidget(badge, down, 0)
        grid.addWidget(WrappedLabel(wording.action), down, 1)
        grid.addWidget(_figure(percent(shares[verdict]) if verdict in shares else ""), down, 2)
    note = WrappedLabel("A missing answer or reading can end in refer. These shares assume none.", "small")
    return Card(grid, note, title="Verdicts")


def _tests(policy: Policy) -> Card:
    loads = policy.promise.figures.loads if policy.promise else {}
    noun = "Question" if not policy.sensors else "Test" if policy.questions else "Sensor"
    grid = _grid(noun, "Cost", "Used on" if policy.sensors else "Asked of", wide=0)
    for down, test in enumerate(policy.tests.values(), 1):
        grid.addWidget(WrappedLabel(test.text), down, 0)
        grid.addWidget(_figure(amount(policy.prices[test.id])), down, 1)
        grid.addWidget(_figure(percent(loads[test.id]) if test.id in loads else ""), down, 2)
    return Card(grid, title=f"{noun}s")


def _grid(*headings: str, wide: int) -> QGridLayout:
    """The columns after the `wide` one hold figures."""
    grid = QGridLayout()
    grid.setHorizontalSpacing(2 * CARD_GAP)
    grid.setColumnStretch(wide, 1)
    for across, heading in enumerate(headings):
        side = Qt.AlignmentFlag.AlignRight if across > wide else Qt.AlignmentFlag.AlignLeft
        grid.addWidget(Label(heading, "caption"), 0, across, side)
    return grid


def _figure(text: str) -> Label:
    label = Label(text)
    label.setFont(font(tabular=True))
    label.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    return label

"""What a policy promises: its figures, what they rest on, its verdicts and its tests."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLayout, QWidget

from screener_core.model.faults import counted
from screener_core.policy.policy import Figures, Guarantee, Policy, Promise
from screener_core.workflows.words import amount, percent
from screener_gui.analyst.study import Candidate
from screener_gui.theme import CARD_GAP, font
from screener_gui.widgets import (
    STRETCH,
    Badge,
    Card,
    Hairline,
    Label,
    Notice,
    WrappedLabel,
    clear_layout,
    column,
    row,
)
from screener_gui.widgets.labels import Role

_PROOFS = {"optimal": "Proved: no plan can do better", "bounded": "Within a known gap of the best"}


class PromisePage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._cards = column(gap=CARD_GAP, on=self)
        self._shown: tuple[Candidate, Promise | None] | None = None

    def show_policy(self, candidate: Candidate, policy: Policy) -> None:
        """`policy` is the candidate's as it would be published: a fair sample changes the figures."""
        if self._shown == (candidate, policy.promise):
            return
        self._shown = candidate, policy.promise
        clear_layout(self._cards)
        for warning in candidate.warnings:
            self._cards.addWidget(Notice(warning, "warning"))
        for card in (_promise_card(candidate, policy), _verdicts(policy), _tests(policy)):
            self._cards.addWidget(card)
        self._cards.addStretch(1)


def _promise_card(candidate: Candidate, policy: Policy) -> Card:
    card = Card(WrappedLabel(candidate.headline, "title"), title="What it promises")
    card.body.addWidget(WrappedLabel(candidate.summary, "muted"))
    if promise := policy.promise:
        card.body.addWidget(Hairline())
        if policy.sensors:
            card.body.addLayout(fact_row(rates(promise.figures, policy.site.unit), "title"))
        elif candidate.policy.promise and promise.figures != candidate.policy.promise.figures:
            cost = f"{amount(promise.figures.cost)} {policy.site.question_unit}".strip()
            card.body.addLayout(fact_row({"Cost per item, with the fair sample": cost}, "title"))
        card.body.addLayout(fact_row(_grounds(policy, promise)))
    return card


def rates(figures: Figures, unit: str) -> dict[str, str]:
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


def guarantee_words(sure: Guarantee) -> str:
    return (
        f"At most {percent(sure.miss_rate)}, with {percent(sure.confidence)} confidence, "
        f"tested on {counted(sure.threats_tested, 'threat')}"
    )


def _grounds(policy: Policy, promise: Promise) -> dict[str, str]:
    facts = {"Status": _PROOFS.get(promise.status, "No proof that it is the best")}
    facts["Rests on"] = promise.rests_on[:1].upper() + promise.rests_on[1:]
    if sure := promise.guarantee:
        facts["Misses"] = guarantee_words(sure)
    if policy.draws:
        facts["Randomness"] = "The checkpoint makes one random draw for each item"
    return facts


def fact_row(facts: dict[str, str], role: Role = "body") -> QLayout:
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

"""The tabs beside the methods: how many questions items get, and the edits."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from screener_core.policy.policy import Policy
from screener_core.workflows.interview.methods import WRITTEN
from screener_core.workflows.words import percent
from screener_gui.analyst.interview.methods import title_of
from screener_gui.analyst.results import Cell, Column, ResultTable
from screener_gui.plots.chart import Axis, Bars, Chart, Layer
from screener_gui.plots.tree import short_name
from screener_gui.theme import LIGHT
from screener_gui.widgets import ElidedLabel, column

if TYPE_CHECKING:
    from screener_core.workflows.interview.comparison import Comparison, Edit, Edits


class LengthsChart(Chart):
    def __init__(self) -> None:
        super().__init__("How many questions items get")

    def show_comparison(self, comparison: "Comparison", viewed: str) -> None:
        """The plan in view, beside the order as written. A plan that is still improving has no bars yet."""
        shown = [method for method in dict.fromkeys((viewed, WRITTEN)) if method in comparison.lengths]
        width, layers = 0.8 / max(len(shown), 1), list[Layer]()
        for at, method in enumerate(shown):
            lengths = comparison.lengths[method]
            label = title_of(comparison, method) + ("" if lengths.exact else ", simulated")
            counts = [count for count, share in enumerate(lengths.shares) if share]
            places = [count + width * (at + 0.5) - 0.4 for count in counts]
            shares = [lengths.shares[count] for count in counts]
            layers.append(Bars(label, places, shares, "result" if method == viewed else "comparison", width))
        across = Axis("Questions asked", whole=True, words=lambda count: str(round(count)))
        self.plot(across, Axis("Share of items", words=percent, low=0), *layers)


class EditsTab(QWidget):
    def __init__(self) -> None:
        super().__init__()
        columns = Column("Verdict", 110), Column("Answers that decide"), Column("Share of items", 124, "bar")
        self.table = ResultTable("Edits: the shortest sets of answers that decide", *columns)
        self.extent = ElidedLabel(role="small")
        self.extent.setContentsMargins(10, 0, 10, 2)
        self._shown: Edits | None = None
        column((self.table, 1), self.extent, gap=2, on=self)

    def show_edits(self, edits: "Edits | None", policy: Policy) -> None:
        self.extent.setText(edits.extent if edits else "The edits follow once the methods have finished.")
        if edits is not self._shown:
            self._shown = edits
            shortest_first = sorted(edits.edits if edits else (), key=lambda edit: len(edit.answers))
            self.table.set_rows([_row(edit, policy) for edit in shortest_first])


def _row(edit: "Edit", policy: Policy) -> tuple[Cell, ...]:
    look, questions = LIGHT.verdict(edit.verdict), {one.id: one for one in policy.questions}
    parts = [
        f"{short_name(questions[name]).rstrip('?:')}: {questions[name].answers[answer].text}"
        for name, answer in edit.answers.items()
    ] or ["Any answers"]
    return (
        Cell(policy.verdicts[edit.verdict].word, tone=look.tone, icon=look.symbol),
        Cell("  ·  ".join(parts), tooltip="\n".join(parts)),
        Cell(percent(edit.share), edit.share, look.tone),
    )

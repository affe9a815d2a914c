"""The region that clears, what its limit costs, and the other methods beside it."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabWidget

from screener_core.model.problem import Problem
from screener_core.model.project import Project
from screener_core.workflows import Progress
from screener_gui.analyst.pane import Workspace
from screener_gui.analyst.regions.comparison import Comparison
from screener_gui.analyst.regions.limits import rounded_up, share_words
from screener_gui.analyst.regions.options import Options
from screener_gui.analyst.regions.region_map import RegionMap
from screener_gui.analyst.regions.solving import Start, solve_again, start
from screener_gui.analyst.regions.tables import CountsTable, MethodsTable, table_exports
from screener_gui.analyst.regions.trade_off import TradeOff
from screener_gui.analyst.results import Export, ResultPane, picture_exports, reporting
from screener_gui.analyst.study import Candidate, State
from screener_gui.widgets import Card, Notice, with_side

if TYPE_CHECKING:
    from screener_core.workflows.regions.region import RegionResult


class RegionsPane(ResultPane[Start]):
    key = "regions"
    title = "Regions"
    icon = "regions"
    invitation = (
        "Solve finds which readings should clear, with the fewest false alarms for a limit on misses."
    )

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.comparison = Comparison(self)
        self.choosing, self.offer = Options(), Notice()
        self.map, self.trade_off = RegionMap(), TradeOff()
        self.counts, self.methods = CountsTable(), MethodsTable()
        self._drawn: RegionResult | None = None
        self._said: object = None
        self._solved = False
        self._lay_out()
        self.choosing.limit_chosen.connect(self._set_limit)
        self.choosing.method_chosen.connect(self._view)
        self.choosing.changed.connect(self._solve_anew)
        self.choosing.measure_changed.connect(self._show)
        self.trade_off.moved.connect(self._drag)
        self.trade_off.dropped.connect(self.choosing.choose_limit)
        # Queued, since a choice refills the table that is still handling the click.
        self.methods.chosen.connect(self.choosing.choose_method, Qt.ConnectionType.QueuedConnection)
        self.comparison.changed.connect(self._show)
        self.study.changed.connect(self._follow_study)
        self.document.reviewed.connect(self._follow_project)
        self._follow_project()

    def _lay_out(self) -> None:
        self.options.addWidget(self.choosing)
        self.details = QTabWidget()
        self.details.setAccessibleName("Counts and methods")
        self.details.tabBar().setAccessibleName("Counts and methods")
        self.details.setDocumentMode(True)
        self.details.tabBar().setDrawBase(False)
        self.details.addTab(self.counts, "Counts")
        self.details.addTab(self.methods, "Methods")
        self.details.setCornerWidget(self.choosing.graded)
        side = with_side(Qt.Orientation.Vertical, self.trade_off, Card(self.details, padding=6), 238)
        self.body.addWidget(self.offer)
        self.body.addWidget(with_side(Qt.Orientation.Horizontal, self.map, side, 460), 1)

    @classmethod
    def suits(cls, project: Project) -> bool:
        return bool(project.sensors)

    def work(self) -> Callable[[Problem, Progress], Start]:
        self.document.finish_typing()
        return partial(start, choices=self.choosing.choices)

    def show_result(self, result: Start) -> None:
        self._said = None
        self.comparison.begin(result)

    def exports(self, result: Start) -> list[Export]:
        if (viewed := self.comparison.result(self.comparison.viewed)) is None:
            return []
        return [
            *picture_exports("Region", self.map.picture),
            *picture_exports("Trade-off", self.trade_off.picture),
            *reporting(table_exports(viewed, self.comparison), Counts=self.counts, Methods=self.methods),
        ]

    def _follow_project(self) -> None:
        self.choosing.follow(self.document.problem)

    def _follow_study(self) -> None:
        comparison, solved = self.comparison, self.study.state is State.SOLVED
        was_solved, self._solved = self._solved, solved
        if solved and not was_solved:
            self.choosing.restore(comparison.choices)
        comparison.pause(not solved)
        self.export_button.setEnabled(solved and comparison.result(comparison.viewed) is not None)
        if solved:
            self._badge()

    def _badge(self) -> None:
        """Of a promise the frame would say "No proof", which is true only of the false alarms."""
        comparison, drawn = self.comparison, self._drawn
        if not comparison.result(comparison.viewed) and not comparison.dragging:
            self.header.set_badge("Earlier result", "muted")
        elif drawn and not drawn.shortfall and (promise := drawn.solution.guarantee):
            self.header.set_badge(f"{share_words(promise.confidence)} confidence")

    def _solve_anew(self) -> None:
        """Before the first Solve, choices only wait for it."""
        if self.study.state is not State.EMPTY:
            self.solve()

    def _drag(self, limit: float) -> None:
        self.choosing.keep_limit(limit)
        if self.study.state is State.SOLVED:
            self.comparison.move(limit, dragging=True)

    def _set_limit(self, limit: float) -> None:
        self._explore(partial(self.comparison.move, limit))

    def _view(self, method: str) -> None:
        self._explore(partial(self.comparison.view, method))

    def _explore(self, step: Callable[[], None]) -> None:
        """A result that still holds is built on. Any other is solved anew."""
        if self.study.state is State.SOLVED:
            self.workspace.choose(self.study)
            step()
        else:
            self._solve_anew()

    def _show(self) -> None:
        comparison = self.comparison
        if comparison.start is None:
            return
        if (latest := comparison.latest()) and latest is not self._drawn:
            self._drawn = latest
            self.choosing.show_result(latest)
            self.map.show_result(latest, comparison.start.sample)
            self.counts.show_result(latest)
            self.header.set_text(latest.headline, _summary(latest))
        if self._drawn:
            self.trade_off.show_result(self._drawn, self.choosing.measure)
            self.trade_off.show_limit(comparison.limit)
        solving = comparison.running == comparison.viewed
        self.trade_off.note.setText("Solving…" if solving else self.trade_off.caption)
        self.methods.show_comparison(comparison)
        self._say_where_it_stands()

    def _say_where_it_stands(self) -> None:
        """A policy is on offer only while it is the one for the limit and the method that are shown."""
        comparison = self.comparison
        result, refusal = comparison.result(comparison.viewed), comparison.refusals.get(comparison.viewed, "")
        if (standing := (result, refusal, comparison.viewed, comparison.dragging)) == self._said:
            return
        self._said = standing
        for part in (self.map, self.trade_off, self.counts):
            part.setEnabled(not refusal)
        if result:
            self._present(result)
        elif refusal:
            self.offer.show_message(refusal)
            self.explain("This method gives no region here.", "Choose another, or change its options.")
        elif self._drawn and self._drawn.method.id == comparison.viewed:
            self.study.put_forward(None)
        else:
            self.offer.clear()
            self.explain("Solving with this method…", "The pictures still show the earlier one.")

    def _present(self, result: "RegionResult") -> None:
        solution, headline, summary = result.solution, result.headline, _summary(result)
        warnings = tuple(one for one in solution.warnings if one != headline)
        if result.shortfall:
            self._offer_best(result.shortfall.best_miss_rate, result)
            self.explain(headline.partition(" The best promise")[0], summary, solution.status, warnings)
            return
        self.offer.clear()
        again = partial(solve_again, self.comparison.choices)
        self.present(Candidate(solution.published(), headline, summary, warnings, again), solution.status)

    def _offer_best(self, best: float, result: "RegionResult") -> None:
        if best >= 1:
            self.offer.show_message("Add past threats to the readings, or lower the confidence.", "info")
            return
        limit, stopped = rounded_up(best), share_words(result.false_alarm_rate)
        text = f"Below is the best promise on offer. It stops about {stopped} of harmless items."
        if result.false_alarm_rate > 0.5:
            text += " More past threats, or a looser limit, may stop far fewer."
        action = f"Promise at most {share_words(limit)} missed", partial(self.choosing.choose_limit, limit)
        self.offer.show_message(text, "info", action)


def _summary(result: "RegionResult") -> str:
    """What the figures rest on comes first, since the end of the line may be cut off."""
    rests_on = f"Rests on {result.solution.rests_on}."
    return f"{rests_on} {result.summary.replace(rests_on, '').strip()}"

"""A trial's figures with their 95% intervals, held against what the policy promised."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from screener_core.model.estimate import Estimate
from screener_core.model.lane.laws import special
from screener_core.model.population import Floats
from screener_core.policy.lane_figures import interval_of
from screener_core.policy.policy import Figures, Guarantee
from screener_core.workflows.trial.testing import Marks, Trial
from screener_core.workflows.words import amount, percent

Standing = Literal["", "better", "same", "worse", "differs"]
_STANDINGS = {
    "": "",
    "better": "Better than promised",
    "same": "As promised, within chance",
    "worse": "Worse than promised",
    "differs": "Differs beyond chance",
}


@dataclass(frozen=True)
class Line:
    """One figure. `hits` and `among` are the counts behind a share."""

    name: str
    found: Estimate
    write: Callable[[float], str]
    hits: float | None = None
    among: int = 0
    promised: float | None = None
    standing: Standing = ""
    remark: str = ""

    @property
    def texts(self) -> tuple[str, ...]:
        write, found = self.write, self.found
        count = "" if self.hits is None else f"{amount(self.hits)} of {self.among:,}"
        interval = f"{write(found.low)} to {write(found.high)}" if math.isfinite(found.high) else ""
        promised = "" if self.promised is None else write(self.promised)
        return self.name, write(found.value), count, interval, promised, self.judgement

    @property
    def judgement(self) -> str:
        return self.remark or _STANDINGS[self.standing]


def share_of(hits: float, among: int) -> Estimate:
    return Estimate(hits / among, *interval_of(hits / among, among))


def _mean_of(*parts: tuple[float, Floats]) -> Estimate:
    """The means of the parts, each with its weight."""
    mean = sum(weight * float(values.mean()) for weight, values in parts)
    if (fewest := min(len(values) for _, values in parts)) < 2:
        return Estimate(mean, 0.0, math.inf)
    variance = sum(weight**2 * float(values.var(ddof=1)) / len(values) for weight, values in parts)
    reach = float(special().stdtrit(fewest - 1, 0.975)) * math.sqrt(variance)
    return Estimate(mean, max(mean - reach, 0.0), mean + reach)


def _standing(found: Estimate, promised: Estimate | None) -> Standing:
    """Lower is better. A promise made from a sample is uncertain too: Newcombe's way of joining the two."""
    if promised is None or not math.isfinite(found.high):
        return ""
    gap, slack = found.value - promised.value, 1e-9 * abs(promised.value)
    if gap > math.hypot(found.value - found.low, promised.high - promised.value) + slack:
        return "worse"
    if -gap > math.hypot(found.high - found.value, promised.value - promised.low) + slack:
        return "better"
    return "same"


def _promised(figures: Figures | None, name: str) -> Estimate | None:
    if figures is None or (value := getattr(figures, name)) is None:
        return None
    return Estimate(value, *figures.intervals.get(name, (value, value)))


def _share_line(name: str, hits: float, among: int, promised: Estimate | None) -> Line:
    found = share_of(hits, among)
    value = None if promised is None else promised.value
    return Line(name, found, percent, hits, among, value, _standing(found, promised))


def lines_of(trial: Trial) -> list[Line]:
    figures = trial.policy.promise.figures if trial.policy.promise else None
    return [*_errors(trial, figures), *_costs(trial, figures), *_verdicts(trial, figures)]


def _errors(trial: Trial, figures: Figures | None) -> list[Line]:
    lines, promise = [], trial.policy.promise
    if threats := int(trial.threats.sum()):
        caught = _promised(figures, "detection")
        missed = caught and Estimate(round(1 - caught.value, 12), 1 - caught.high, 1 - caught.low)
        lines.append(
            _share_line("Threats missed", float(trial.escapes[trial.threats].sum()), threats, missed)
        )
        if promise and promise.guarantee:
            lines.append(_limit_line(lines[0], promise.guarantee))
    if harmless := int(trial.harmless.sum()):
        alarms, promised = int(trial.stopped[trial.harmless].sum()), _promised(figures, "false_alarm_rate")
        lines.append(_share_line("Harmless items stopped", alarms, harmless, promised))
    return lines


def _limit_line(missed: Line, sure: Guarantee) -> Line:
    found, limit = missed.found, sure.miss_rate
    standing: Standing = "worse" if found.low > limit else "better" if found.high <= limit else "same"
    unsettled = "Within it, but not proved" if found.value <= limit else "Over it, but within chance"
    remark = {"worse": "The limit is broken", "better": "The limit is kept"}.get(standing, unsettled)
    return Line(
        "Misses against their limit", found, percent, missed.hits, missed.among, limit, standing, remark
    )


def _costs(trial: Trial, figures: Figures | None) -> list[Line]:
    name, prior = f"Cost per item ({trial.unit})", trial.policy.site.threat_prior
    as_filed = _mean_of((1, trial.costs))
    tests = Line("Tests per item", _mean_of((1, trial.tests)), amount)
    classes: list[tuple[float, Marks]] = [(1 - prior, trial.harmless), (prior, trial.threats)]
    classes = [(weight, marks) for weight, marks in classes if weight]
    if not trial.policy.sensors:
        return [_cost_line(name, as_filed, figures), tests]
    if not all(marks.any() for _, marks in classes):
        remark = "Depends on the share of threats" if figures else ""
        return [
            Line(name, as_filed, amount, promised=figures.cost if figures else None, remark=remark),
            tests,
        ]
    # Files of past items are usually richer in threats than the queue for which the cost was promised.
    at_site = _mean_of(*((weight, trial.costs[marks]) for weight, marks in classes))
    weighed = _cost_line(f"Cost per item if {percent(prior)} are threats", at_site, figures)
    return [Line(name, as_filed, amount), weighed, tests]


def _cost_line(name: str, found: Estimate, figures: Figures | None) -> Line:
    if figures is None:
        return Line(name, found, amount)
    # A cost promised from a sample states no interval. It is taken to be as uncertain as this one.
    reach = found.high - found.value if figures.intervals else 0.0
    promised = Estimate(figures.cost, figures.cost - reach, figures.cost + reach)
    return Line(name, found, amount, promised=figures.cost, standing=_standing(found, promised))


def _verdicts(trial: Trial, figures: Figures | None) -> list[Line]:
    """With sensors, the promised shares are for another mix of threats than the file's, so they stay out."""
    lines, rows = [], len(trial.table)
    for verdict, wording in trial.policy.verdicts.items():
        hits = int(trial.given(verdict).sum())
        found = share_of(hits, rows)
        promised = figures.verdicts.get(verdict) if figures and not trial.policy.sensors else None
        standing: Standing = ""
        if promised is not None:
            standing = "same" if found.low - 1e-12 <= promised <= found.high + 1e-12 else "differs"
        lines.append(Line(f"Verdict: {wording.word}", found, percent, hits, rows, promised, standing))
    return lines

"""What a what-if calls its figures, and how it writes them."""

import math
from dataclasses import dataclass

from screener_core.planning.aim import Measure
from screener_core.planning.inputs import Input
from screener_core.planning.trials import Bench, Outcome
from screener_core.policy.policy import Figures
from screener_core.workflows.words import amount, percent

NOTHING = "–"
_TITLES: dict[Measure, str] = {
    "cost": "Cost per item",
    "detection": "Threats caught",
    "false_alarm_rate": "False alarms",
}


def share_text(share: float) -> str:
    """With more digits than `percent`, since what-ifs compare shares that lie close together."""
    if not math.isfinite(share):
        return NOTHING
    return f"{share * 100:.2f}".rstrip("0").rstrip(".") + "%" if 0.1 <= share < 0.9995 else _small(share)


def _small(share: float) -> str:
    return percent(share) if 0.9995 <= share <= 1 else f"{amount(round(share, 14) * 100)}%"


def _figure(number: float) -> str:
    if abs(number) < 1e-12:
        return "0"
    return f"{number:,.0f}" if 1e3 <= abs(number) < 1e15 else f"{number:.4g}"


def value_text(one: Input, value: float) -> str:
    return f"{value * 100:.4g}%" if one.share else _figure(value)


@dataclass(frozen=True)
class Terms:
    bench: Bench

    @property
    def interview(self) -> bool:
        return self.bench.aim.kind == "interview"

    @property
    def measures(self) -> list[Measure]:
        """The study's own first."""
        return ["cost"] if self.interview else sorted(_TITLES, key=lambda one: one != self.bench.measure)

    def title(self, measure: Measure | None = None) -> str:
        return _TITLES[measure or self.bench.measure]

    def unit(self, measure: Measure | None = None) -> str:
        site = self.bench.project.site
        if (measure or self.bench.measure) != "cost":
            return ""
        return site.question_unit if self.interview else site.unit

    def say(self, value: float, measure: Measure | None = None) -> str:
        if math.isnan(value):
            return NOTHING
        return _figure(value) if (measure or self.bench.measure) == "cost" else share_text(value)

    def in_units(self, value: float, measure: Measure | None = None) -> str:
        return f"{self.say(value, measure)} {self.unit(measure)}".strip()

    def step(self, difference: float) -> str:
        """A difference in the study's figure. That of two shares is in points."""
        if math.isnan(difference):
            return NOTHING
        if self.bench.measure == "cost":
            return f"{amount(round(difference, 9) + 0.0)} {self.unit()}".strip()
        return f"{amount(round(difference * 100, 4) + 0.0)} points"

    def cells(self, figures: Figures | None) -> list[str]:
        return [self.say(figure_of(figures, one), one) for one in self.measures]

    @property
    def study(self) -> str:
        aim, number = self.bench.aim, self.bench.aim.number or 0.0
        return {
            "interview": "the cheapest interview",
            "budget": f"the most detection for a budget of {self.in_units(number, 'cost')}",
            "detection": f"the least cost for catching {share_text(number)} of threats",
            "miss_rate": f"the best region that misses at most {share_text(number)} of threats",
        }[aim.kind]

    def note(self, outcome: Outcome) -> str:
        if outcome.best is None:
            kind = {"invalid": "Invalid", "infeasible": "Cannot be met"}.get(outcome.status, "Not solved")
            return f"{kind}. {outcome.fault}"
        if outcome.unfit:
            return f"The fixed policy cannot run. {outcome.unfit}"
        if outcome.cut_short:
            return "Time ran out. A better plan may exist."
        return "A better plan may exist." if self.interview and outcome.status != "optimal" else ""


def figure_of(figures: Figures | None, measure: Measure) -> float:
    found = None if figures is None else getattr(figures, measure)
    return math.nan if found is None else float(found)

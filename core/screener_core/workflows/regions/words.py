"""A region's figures in plain words. A rate is a share of one class, and is never called a joint chance."""

import math
from dataclasses import dataclass

from screener_core.model.faults import counted
from screener_core.studies.regions.calibrated import Shortfall
from screener_core.studies.regions.study import Found, Study
from screener_core.workflows.words import amount

PER = 10_000


@dataclass(frozen=True)
class Count:
    """How many in 10,000 `among`, with a 95% interval if that comes from rows or from a simulation."""

    label: str
    among: str
    count: float
    interval: tuple[float, float] | None = None

    @property
    def text(self) -> str:
        ends = " ({} to {})".format(*map(amount, self.interval)) if self.interval else ""
        return amount(self.count) + ends


def rate(share: float) -> str:
    """As a percentage with three digits, however small, and never rounded up to all."""
    text = amount(share * 100)
    return ">99.9%" if text == "100" and share < 1 - 1e-12 else f"{text}%"


def _rounded(value: float, up: bool) -> float:
    """To the digits that are shown, on the side where the statement stays true."""
    scale = 10.0 ** (2 - math.floor(math.log10(value))) if value > 1e-12 else 1.0
    return (math.ceil(value * scale - 1e-9) if up else math.floor(value * scale + 1e-9)) / scale


def too_few(study: Study, short: Shortfall) -> str:
    asked = (
        f"Promising at most {rate(study.request.limit)} misses at {rate(study.request.confidence)} confidence"
    )
    simulated = not study.problem.require_lane().learned
    has = f"{short.has:,} can be simulated" if simulated else f"the readings have {short.has:,}"
    if short.needed is None:
        cause = f"No number of threats can show that none is ever missed; {has}."
    else:
        asked = asked if study.request.confidence else "Learning a score and setting its cut-off"
        cause = f"{asked} needs {counted(short.needed, 'threat')}; {has}."
    if short.best_miss_rate >= 1:
        return f"{cause} Nothing can be promised yet."
    return f"{cause} The best promise that can be made is {rate(_rounded(short.best_miss_rate, up=True))}."


def headline(study: Study, found: Found) -> str:
    if found.shortfall:
        return too_few(study, found.shortfall)
    figures, missed = found.solution.figures, f"{rate(found.miss_rate)} of threats are missed"
    if study.request.graded:
        cost = f"{amount(figures.cost)} {study.problem.site.cost_unit} per item"
        return f"{cost}, and {missed}. {_proof(study, found)}"
    alarms = f"{rate(figures.false_alarm_rate or 0)} of harmless items are stopped"
    return f"{alarms}, and {missed}. {_proof(study, found)}"


def _proof(study: Study, found: Found) -> str:
    solution = found.solution
    if promise := solution.guarantee:
        return (
            f"With {rate(promise.confidence)} confidence, at most {rate(promise.miss_rate)} will be missed."
        )
    if solution.status == "heuristic":
        return (
            "Nothing is promised of new items."
            if not study.request.confidence
            else "A better region may exist."
        )
    lane = study.problem.require_lane()
    gridded = study.fitted.grid and any(axis.halved for axis in study.fitted.grid.axes)
    kind = "region" + (" on this grid" if gridded else "") + (", on these rows," if lane.learned else "")
    if solution.status == "optimal":
        return f"No {kind} can do better."
    gap = (solution.figures.false_alarm_rate or 0) - solution.bound
    if not study.request.graded and 0 < gap < 1e-4:
        scale = 10 ** math.floor(-math.log10(gap))
        return f"No {kind} can do better by over 1 in {scale:,} harmless items."
    bound = _rounded(solution.bound, up=False)
    return f"No {kind} can " + (
        f"cost under {amount(bound)}." if study.request.graded else f"stop under {rate(bound)}."
    )


def summary(study: Study, found: Found) -> str:
    solution, prior, sentences = found.solution, study.problem.site.threat_prior, []
    if found.shortfall:
        alarms = rate(solution.figures.false_alarm_rate or 0)
        sentences.append(f"As it stands, {alarms} of harmless items would be stopped.")
    else:
        sentences.append(f"The limit is {rate(study.request.limit)} of threats.")
    if study.request.graded:
        verdicts = solution.policy.verdicts
        shares = [
            f"{verdicts[name].word} {rate(share)}"
            for name, share in solution.figures.verdicts.items()
            if share
        ]
        sentences.append(f"Of all items: {', '.join(shares)}.")
    if prior:
        joint = found.miss_rate * prior, (solution.figures.false_alarm_rate or 0) * (1 - prior)
        sentences.append(
            "Among all items, the chance of a false clear is {:.3g}, and of a false alarm {:.3g}.".format(
                *joint
            )
        )
    if solution.guarantee:
        sentences.append(
            f"The cut-off was set on {counted(solution.guarantee.threats_tested, 'unseen threat')}."
        )
    return " ".join([*sentences, f"Rests on {solution.rests_on}."])


def counts(study: Study, found: Found) -> list[Count]:
    """By class and, if the share of threats is known, among all items."""
    figures, prior = found.solution.figures, study.problem.site.threat_prior
    detection, alarms = figures.intervals.get("detection"), figures.intervals.get("false_alarm_rate")
    misses = (1 - detection[1], 1 - detection[0]) if detection else None

    def count(
        label: str, among: str, share: float, ends: tuple[float, float] | None, weight: float = 1
    ) -> Count:
        scale = weight * PER
        return Count(label, among, share * scale, (ends[0] * scale, ends[1] * scale) if ends else None)

    stopped = figures.false_alarm_rate or 0.0
    by_class = [
        count("Threats missed", "threats", found.miss_rate, misses),
        count("Harmless items stopped", "harmless items", stopped, alarms),
    ]
    joint = [
        count("False clears", "items", found.miss_rate, misses, prior),
        count("True alarms", "items", 1 - found.miss_rate, detection, prior),
        count("False alarms", "items", stopped, alarms, 1 - prior),
        count(
            "True clears", "items", 1 - stopped, (1 - alarms[1], 1 - alarms[0]) if alarms else None, 1 - prior
        ),
    ]
    return by_class + joint if prior else by_class

"""From a sensor's description, be it bins, a ROC curve, distributions or indicators, to its laws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from screener_core.model.faults import Fault, Field, Findings, InputError, quoted, suggestion
from screener_core.model.lane.laws import Beta, Discrete, Law, Linear, Lognormal, Normal, mixed
from screener_core.model.lane.sensors import SUM_DECIMALS, Indicator
from screener_core.model.lane.spec import FORMS, PARAMETERS, KindSpec, LawSpec, SensorSpec
from screener_core.model.numbers import Typed, as_chances, read_number
from screener_core.model.questions import Answer

_MOST_SCORES = 100_000


@dataclass(frozen=True)
class Description:
    """A law for harmless items and then one for each kind of threat, and the labels that are read."""

    laws: tuple[Law, ...]
    answers: tuple[Answer, ...] = ()
    indicators: tuple[Indicator, ...] | None = None


def describe(spec: SensorSpec, field: Field, kinds: Sequence[str], found: Findings) -> Description | None:
    """None if the description is at fault."""
    before, (key, *others) = len(found.faults), spec.descriptions
    if others:
        found.fault((*field, others[0]), f"This sensor is described by both {key} and {others[0]}. Keep one.")
        return None
    describer = _Describer(spec, field, found)
    harmless, threat = describer.both(key)
    own = describer.by_kind(key, kinds)
    noise = describer.noise(key)
    laws = [law for law in (harmless, *(own.get(kind, threat) for kind in kinds)) if law]
    if len(found.faults) > before:
        return None
    if not noise and len({isinstance(law, Discrete) for law in laws}) > 1:
        found.fault((*field, "threat"), "A sensor cannot read whole counts of some items and not of others.")
        return None
    if noise:  # The reading is then no plain total, so there is nothing to tick.
        return Description(tuple(law.with_noise(noise) for law in laws), describer.answers)
    return Description(tuple(laws), describer.answers, _indicators(spec) or None)


def _indicators(spec: SensorSpec) -> tuple[Indicator, ...]:
    return tuple(
        Indicator(one.label.strip() or f"Indicator {number}", read_number(one.weight, "a weight"))
        for number, one in enumerate(spec.indicators, 1)
    )


class _Describer:
    """Each method gives None, or less than was typed, after it has filed a fault."""

    def __init__(self, spec: SensorSpec, field: Field, found: Findings) -> None:
        self._spec, self._field, self._found = spec, field, found
        self.answers: tuple[Answer, ...] = ()

    def both(self, key: str) -> tuple[Law | None, Law | None]:
        if key == "roc":
            return self._roc()
        if key == "harmless":
            return self._mixture(self._spec.harmless, "harmless"), self._mixture(self._spec.threat, "threat")
        if key == "bins":
            self._name_bins()
        rows = getattr(self._spec, key)
        harmless, threat = (
            self._from_chances(key, [((key, at, side), getattr(row, side)) for at, row in enumerate(rows)])
            for side in ("harmless", "threat")
        )
        return harmless, threat

    def by_kind(self, key: str, kinds: Sequence[str]) -> dict[str, Law | None]:
        laws = {}
        for at, kind in enumerate(self._spec.kinds):
            if kind.id not in kinds:
                hint = suggestion(kind.id, kinds, "The kinds are")
                self._fault(("kinds", at, "id"), f"There is no kind of threat {quoted(kind.id)}. {hint}")
            laws[kind.id] = self._of_kind(key, kind, at)
        return laws

    def noise(self, key: str) -> float:
        deviation = self._number(("noise",), self._spec.noise, "a deviation", 0) or 0.0
        if deviation and key in ("bins", "roc"):
            self._fault(("noise",), "Noise is added to numbers, and this sensor reads labels.")
        return deviation

    def _fault(self, at: Field, cause: str) -> None:
        self._found.fault((*self._field, *at), cause)

    def _number(self, at: Field, typed: Typed, what: str, *limits: float) -> float | None:
        with self._found.at(*self._field, *at):
            return read_number(typed, what, *limits)
        return None

    def _numbers(self, cells: Sequence[tuple[Field, Typed]], what: str, *limits: float) -> list[float] | None:
        numbers = [self._number(at, typed, what, *limits) for at, typed in cells]
        return None if None in numbers else [number for number in numbers if number is not None]

    def _of_kind(self, key: str, kind: KindSpec, at: int) -> Law | None:
        if key == "harmless":
            return self._mixture(kind.threat, "kinds", at, "threat")
        count = len(self._spec.indicators) if key == "indicators" else len(self.answers)
        if len(kind.chances) != count:
            what = "indicator" if key == "indicators" else "bin"
            self._fault(("kinds", at, "chances"), f"Give a chance for each {what}: {count} in all.")
            return None
        return self._from_chances(
            key, [(("kinds", at, "chances", n), one) for n, one in enumerate(kind.chances)]
        )

    def _name_bins(self) -> None:
        labels = [one.label.strip() or str(at + 1) for at, one in enumerate(self._spec.bins)]
        seen: set[str] = set()
        for at, label in enumerate(labels):
            if label in seen:
                self._fault(("bins", at, "label"), f"The bin {quoted(label)} is listed twice.")
            seen.add(label)
        texts = (one.text for one in self._spec.bins)
        self.answers = tuple(Answer(label, text or label) for label, text in zip(labels, texts, strict=True))

    def _from_chances(self, key: str, cells: Sequence[tuple[Field, Typed]]) -> Law | None:
        limits = (0, 1) if key == "indicators" else (0,)
        if (chances := self._numbers(cells, "a chance", *limits)) is None:
            return None
        with self._found.at(*self._field, *cells[-1][0]):
            return (
                self._risk_score(chances) if key == "indicators" else Discrete.of_labels(as_chances(chances))
            )
        return None

    def _risk_score(self, chances: Sequence[float]) -> Law:
        """The sum of the weights of the indicators that are present, each independently."""
        law = Discrete(np.zeros(1), np.ones(1))
        for at, (indicator, chance) in enumerate(zip(self._spec.indicators, chances, strict=True)):
            with self._found.at(*self._field, "indicators", at, "weight"):
                sums = np.append(law.values, law.values + read_number(indicator.weight, "a weight"))
                law = Discrete.merged(
                    sums.round(SUM_DECIMALS), np.outer([1 - chance, chance], law.chances).ravel()
                )
            if len(law.values) > _MOST_SCORES:
                raise InputError(Fault("These weights add up in too many ways. Round them to fewer digits."))
        return law

    def _roc(self) -> tuple[Law | None, Law | None]:
        points = [self._roc_point(at) for at in range(len(self._spec.roc))]
        if None in points:
            return None, None
        known = sorted((point, at) for at, point in enumerate(points) if point)
        for (earlier, _), (later, at) in pairwise(known):
            if later[1] < earlier[1]:
                cause = f"Detection falls from {earlier[1]:g} to {later[1]:g} while false alarms rise."
                self._fault(("roc", at, 1), f"{cause} A ROC curve never falls.")
        steps = np.diff(sorted({(0.0, 0.0), (1.0, 1.0), *(point for point, _ in known)}), axis=0)
        self.answers = tuple(Answer(str(at + 1), str(at + 1)) for at in range(len(steps)))
        return Discrete.of_labels(steps[:, 0]), Discrete.of_labels(steps[:, 1])

    def _roc_point(self, at: int) -> tuple[float, float] | None:
        typed = self._spec.roc[at]
        if len(typed) != 2:
            self._fault(("roc", at), "A point is two numbers: [false alarm, detection].")
            return None
        numbers = self._numbers([(("roc", at, n), one) for n, one in enumerate(typed)], "a rate", 0, 1)
        return (numbers[0], numbers[1]) if numbers else None

    def _mixture(self, parts: Sequence[LawSpec], *at: str | int) -> Law | None:
        if not parts:
            self._fault(at, "Give a distribution here too, such as { normal = [0, 1] }.")
            return None
        laws = [law for n, part in enumerate(parts) if (law := self._law(part, (*at, n)))]
        cells = [((*at, n, "weight"), 1 if one.weight is None else one.weight) for n, one in enumerate(parts)]
        weights = self._numbers(cells, "a weight", 0)
        if weights is None or len(laws) < len(parts):
            return None
        if len({isinstance(law, Discrete) for law in laws}) > 1:
            self._fault(at, "A mixture cannot hold both whole counts and other numbers.")
        with self._found.at(*self._field, *cells[-1][0]):
            return mixed(as_chances(weights), laws)
        return None

    def _law(self, spec: LawSpec, at: Field) -> Law | None:
        forms = [form for form in FORMS if getattr(spec, form) is not None]
        if len(forms) != 1:
            self._fault(at, f"Name one distribution here: {', '.join(FORMS)}.")
            return None
        form, typed = forms[0], getattr(spec, forms[0])
        if len(typed) != len(PARAMETERS[form]):
            self._fault((*at, form), f"A {form} distribution takes [{', '.join(PARAMETERS[form])}].")
            return None
        cells = [((*at, form, n), one) for n, one in enumerate(typed)]
        if (numbers := self._numbers(cells, "a parameter", -1e100, 1e100)) is None:
            return None
        if objection := _objection(form, numbers):
            self._fault((*at, form, objection[0]), objection[1])
            return None
        return _MAKERS[form](*numbers)


def _objection(form: str, numbers: list[float]) -> tuple[int, str] | None:
    """The parameter that makes no sense, and why."""
    first, last = numbers[0], numbers[-1]
    if form in ("normal", "lognormal") and last <= 0:
        return 1, f"A deviation must be above 0, and this is {last:g}."
    if form == "lognormal" and abs(first) + 9 * last > 230:
        return 0, "These are the mean and deviation of the reading's logarithm, and far too large for that."
    if form == "poisson" and not 0 <= first <= 1e7:
        return 0, f"A mean count must be from 0 to 10 million, and this is {first:g}."
    if form == "beta" and min(numbers) <= 0:
        return int(first > 0), f"Both parameters of a beta must be above 0, and this is {min(numbers):g}."
    if form == "uniform" and first >= last:
        return 1, f"The highest reading must be above the lowest, which is {first:g}."
    if form == "linear" and not 0 <= first <= 2:
        return 0, f"The density at 0 must be from 0 to 2, and this is {first:g}."
    return None


_MAKERS: dict[str, Callable[..., Law]] = {
    "normal": Normal,
    "lognormal": lambda mean, deviation: Lognormal(Normal(mean, deviation)),
    "poisson": Discrete.poisson,
    "beta": Beta,
    "uniform": lambda low, high: Linear(1, low, high),
    "linear": Linear,
}

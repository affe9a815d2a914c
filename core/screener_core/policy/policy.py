"""The Policy: complete in itself, so that a checkpoint needs nothing else."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

from screener_core.model.lane.sensors import Response, Sensor, Setup
from screener_core.model.questions import Question
from screener_core.model.rule.rule import Rule
from screener_core.model.site import Site, Wording
from screener_core.policy.nodes import Ask, Draw, Finish, Measure, Node, successors
from screener_core.policy.scores import AnyScore

Test = Question | Sensor


@dataclass(frozen=True)
class Figures:
    """What a policy does to a population: its cost per item, and shares of all items.

    The rest is for sensors, whose `cost` includes what follows the verdict. `detection` is the share of
    threats found, and `false_alarm_rate` that of harmless items not cleared. Figures that come from a
    sample have 95% `intervals`, by these same names.
    """

    cost: float
    loads: Mapping[str, float]
    verdicts: Mapping[str, float]
    detection: float | None = None
    false_alarm_rate: float | None = None
    detections: Mapping[str, float] = field(default_factory=dict)
    intervals: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    @property
    def tests_per_item(self) -> float:
        return sum(self.loads.values())

    def loads_by_device(self, sensors: Iterable[Sensor]) -> dict[str, float]:
        """Each device's readings per item, repeats included."""
        loads: dict[str, float] = {}
        for sensor in sensors:
            loads[sensor.device] = loads.get(sensor.device, 0.0) + self.loads[sensor.id]
        return loads


@dataclass(frozen=True)
class Guarantee:
    """A promise made from data: the true miss rate is at most this, with this confidence."""

    miss_rate: float
    confidence: float
    threats_tested: int


@dataclass(frozen=True)
class Promise:
    """The figures that a policy was published with, and what they rest on."""

    figures: Figures
    status: str
    rests_on: str
    guarantee: Guarantee | None = None


@dataclass(frozen=True)
class Fallback:
    """Where the sensors begin while one of them is out of service."""

    root: int
    promise: Promise | None = None


@dataclass(frozen=True)
class Publication:
    version: int = 1
    author: str = ""
    published: date | None = None
    valid_from: date | None = None
    valid_until: date | None = None
    changes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Policy:
    """A graph with shared nodes. Never expand it into a tree: `unfold` does that on demand.

    `finishing_order` serves Finish nodes, and every interview in which an answer was refused.
    `missing` lists the values that mean "no answer" in this site's files. In a lane that opens with the
    interview, the items that it clears go `onward` to the sensors. `translations` holds, by language,
    what each of the policy's texts becomes.
    """

    name: str
    nodes: tuple[Node, ...]
    root: int
    verdicts: Mapping[str, Wording]
    site: Site = field(default_factory=Site)
    questions: tuple[Question, ...] = ()
    rule: Rule | None = None
    finishing_order: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    promise: Promise | None = None
    sensors: tuple[Sensor, ...] = ()
    setups: Mapping[str, Setup] = field(default_factory=dict)
    responses: Mapping[str, Response] = field(default_factory=dict)
    scores: tuple[AnyScore, ...] = ()
    onward: int | None = None
    fallbacks: Mapping[str, Fallback] = field(default_factory=dict)
    publication: Publication | None = None
    translations: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    @cached_property
    def tests(self) -> dict[str, Test]:
        return {one.id: one for one in self.questions} | {one.id: one for one in self.sensors}

    @cached_property
    def prices(self) -> dict[str, float]:
        """Each test's cost in one unit. Beside sensors, the time of questions is turned into money."""
        rate = self.site.question_price if self.sensors else 1.0
        return {one.id: one.cost * rate for one in self.questions} | {
            one.id: one.cost for one in self.sensors
        }

    def cost_of(self, tests: Iterable[str]) -> float:
        """Of using these tests on one item, with each set-up paid once."""
        used = [self.tests[name] for name in tests]
        setups = dict.fromkeys(one.setup for one in used if isinstance(one, Sensor) and one.setup)
        return sum(self.prices[one.id] for one in used) + sum(self.setups[name].cost for name in setups)

    @cached_property
    def reached(self) -> list[int]:
        """The nodes that items can come to, last first. Those of fallback plans are not among them."""
        marked = [False] * len(self.nodes)
        marked[self.root] = marked[self.root if self.onward is None else self.onward] = True
        for at in reversed(range(len(self.nodes))):
            if marked[at]:
                for one in successors(self.nodes[at]):
                    marked[one] = True
        return [at for at in reversed(range(len(self.nodes))) if marked[at]]

    @cached_property
    def draws(self) -> bool:
        return any(isinstance(self.nodes[at], Draw) for at in self.reached)

    @cached_property
    def tests_used(self) -> set[str]:
        """Those that a node names. Finishing an interview may use further questions."""
        return {node.test for at in self.reached if isinstance(node := self.nodes[at], Ask | Measure)}

    @cached_property
    def most_tests_from(self) -> list[int]:
        """For each node, the most tests that can follow. An upper limit where a Finish node does."""
        most: list[int] = []
        for node in self.nodes:
            below = max((most[one] for one in successors(node)), default=0)
            own = len(self.questions) if isinstance(node, Finish) else below + isinstance(node, Ask | Measure)
            most.append(min(own, len(self.tests)))
        return most

    def without(self, device: str) -> "Policy":
        """The policy with its fallback plan for this sensor in force. KeyError if it has none."""
        fallback = self.fallbacks[device]
        if self.onward is None:
            return replace(self, root=fallback.root, promise=fallback.promise, fallbacks={})
        return replace(self, onward=fallback.root, promise=fallback.promise, fallbacks={})

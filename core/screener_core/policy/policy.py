"""The Policy: complete in itself, so that a checkpoint needs nothing else."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from screener_core.model.questions import Question
from screener_core.model.rule.rule import Rule
from screener_core.model.site import Site, Wording
from screener_core.policy.nodes import Finish, Node, successors


@dataclass(frozen=True)
class Figures:
    """What a policy does to a population: its cost per item, and shares of all items."""

    cost: float
    loads: Mapping[str, float]
    verdicts: Mapping[str, float]

    @property
    def tests_per_item(self) -> float:
        return sum(self.loads.values())


@dataclass(frozen=True)
class Promise:
    """The figures that a policy was published with, and what they rest on."""

    figures: Figures
    status: str
    rests_on: str


@dataclass(frozen=True, eq=False)
class Policy:
    """A graph with shared nodes. Never expand it into a tree: `unfold` does that on demand.

    `finishing_order` serves Finish nodes, and every interview in which an answer was refused.
    `missing` lists the values that mean "no answer" in this site's files.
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

    @cached_property
    def tests(self) -> dict[str, Question]:
        return {question.id: question for question in self.questions}

    @cached_property
    def most_tests_from(self) -> list[int]:
        """For each node, the most tests that can follow. An upper limit where a Finish node does."""
        most: list[int] = []
        for node in self.nodes:
            below = [most[one] for one in successors(node)]
            own = len(self.questions) if isinstance(node, Finish) else 1 + max(below, default=-1)
            most.append(min(own, len(self.tests)))
        return most

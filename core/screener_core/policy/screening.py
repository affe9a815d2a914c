"""Screening one item: a pure state machine from a policy and the events so far to what comes next."""

import math
import random
from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from screener_core.model.faults import Fault, InputError, quoted
from screener_core.model.lane.sensors import Sensor
from screener_core.model.population import MISSING
from screener_core.model.questions import Question
from screener_core.model.site import CLEAR, DENY, REFER
from screener_core.policy.finishing import Finisher, Standing
from screener_core.policy.nodes import Ask, Draw, Finish, Measure, Outcome, Score
from screener_core.policy.policy import Policy, Test


@dataclass(frozen=True)
class Drew:
    """The item's one random number, from 0 up to 1."""

    number: float


@dataclass(frozen=True)
class Answered:
    """`label` is that of the answer or, for a number, what was typed."""

    test: str
    label: str


@dataclass(frozen=True)
class Refused:
    test: str


@dataclass(frozen=True)
class WentBack:
    pass


Event = Drew | Answered | Refused | WentBack


@dataclass(frozen=True)
class Step:
    """A test that was used, and what was `given`.

    `answer` is a label's position, 0 for a number, and MISSING if there was none or it was impossible.
    A sensor's `reading` is its number or its label's position.
    """

    test: Test
    answer: int
    given: str = ""
    reading: float = math.nan

    @property
    def refused(self) -> bool:
        return self.answer == MISSING

    @property
    def shown(self) -> str:
        """In the operator's words. Empty for a refusal."""
        if self.test.takes_number or self.refused:
            return f"{self.given} {self.test.unit}".strip() if self.given else ""
        return self.test.answers[self.answer].text


@dataclass(frozen=True, eq=False)
class Screening:
    """Either `next_test` or `verdict` is set. Each action gives a new Screening with one more event."""

    policy: Policy
    events: tuple[Event, ...] = ()

    @classmethod
    def begin(cls, policy: Policy) -> "Screening":
        """A new item, with its draw if the policy needs one."""
        return cls(policy, (Drew(random.SystemRandom().random()),) if policy.draws else ())

    def answer(self, label: str) -> "Screening":
        """What is no answer to a question is an error. What a sensor cannot have read ends in refer."""
        test = self._open_test()
        step = _step(test, label.strip())
        given = step.given if test.takes_number or step.refused else test.labels[step.answer]
        return self._with(Answered(test.id, given))

    def refuse(self) -> "Screening":
        return self._with(Refused(self._open_test().id))

    def back(self) -> "Screening":
        """Withdraw the last answer. At the first question, nothing happens."""
        return self._with(WentBack()) if self.steps else self

    def start_over(self) -> "Screening":
        """Withdraw every answer. The draw stays."""
        return Screening(self.policy, self.events + (WentBack(),) * len(self.steps))

    def _with(self, event: Event) -> "Screening":
        return Screening(self.policy, (*self.events, event))

    def _open_test(self) -> Test:
        if self.next_test is None:
            raise InputError(Fault("This item has its verdict already."))
        return self.next_test

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """The answers that stand, in order: those that were withdrawn are gone."""
        steps: list[Step] = []
        for event in self.events:
            if isinstance(event, WentBack):
                del steps[-1:]
            elif isinstance(event, Refused):
                steps.append(Step(self.policy.tests[event.test], MISSING))
            elif isinstance(event, Answered):
                steps.append(_step(self.policy.tests[event.test], event.label))
        return tuple(steps)

    @property
    def draw(self) -> float | None:
        return next((event.number for event in self.events if isinstance(event, Drew)), None)

    @property
    def next_test(self) -> Test | None:
        return self._way.test

    @property
    def verdict(self) -> str | None:
        return self._way.verdict

    @property
    def asks_everything(self) -> bool:
        """Whether this item was drawn for the fair sample."""
        return self._way.everything

    @property
    def most_left(self) -> int:
        """The most tests still to come, counting the next. A refusal can raise it."""
        return min(self._way.most_left, len(self.policy.tests) - len(self.steps))

    @property
    def cost(self) -> float:
        return self.policy.cost_of(step.test.id for step in self.steps)

    @cached_property
    def _way(self) -> "_Way":
        return _Way(self.policy, self.steps, self.draw)

    @cached_property
    def deciding(self) -> tuple[Step, ...]:
        """Answers that settle the verdict by themselves, with none to spare, or else the readings.

        For a referral that missing answers caused: the refusals that could have changed the verdict.
        """
        if self.verdict is None:
            return ()
        if not self._way.interviewing:
            readings = tuple(step for step in self.steps if isinstance(step.test, Sensor))
            return readings[-1:] if self._way.cut_short else readings
        if self.verdict == REFER and (refusals := self._refusals_that_matter()):
            return refusals
        kept = [step for step in self.steps if not step.refused]
        for step in list(kept):
            if self._settle([other for other in kept if other is not step], self.verdict):
                kept.remove(step)
        return tuple(kept)

    def _refusals_that_matter(self) -> tuple[Step, ...]:
        finisher, standing = self._way.finishing()
        return tuple(
            step for step in self.steps if step.refused and finisher.depends_on(standing, step.test.id)
        )

    def _settle(self, steps: list[Step], verdict: str) -> bool:
        rule = self.policy.rule
        assert rule is not None
        answers = {rule.levels[step.test.id]: step.answer for step in steps}
        return rule.diagram.reaches_only(rule.root, answers, rule.verdicts.index(verdict))


def _step(test: Test, given: str) -> Step:
    if isinstance(test, Sensor):
        reading = test.reading(given)
        return Step(
            test, MISSING if math.isnan(reading) else int(reading) if test.answers else 0, given, reading
        )
    if (position := test.find(given)) is None:
        raise InputError(Fault(f"{quoted(given)} is not an answer to {quoted(test.id)}."))
    return Step(test, position, given)


class _Way:
    """Follows the steps down the graph, as far as the next test or the verdict."""

    def __init__(self, policy: Policy, steps: tuple[Step, ...], draw: float | None) -> None:
        self._policy, self._steps, self._draw, self._taken = policy, steps, draw, 0
        self.interviewing, self.everything, self.cut_short = policy.rule is not None, False, False
        self.test: Test | None = None
        self.verdict: str | None = None
        self.most_left = 0
        at: int | None = policy.root
        while at is not None:
            at = self._pass(at)

    def _pass(self, at: int) -> int | None:
        """The node after this one, or None where the way ends."""
        match node := self._policy.nodes[at]:
            case Outcome():
                return self._end(node.verdict)
            case Finish():
                self.everything = node.everything
                return self._finish()
            case Draw():
                return self._drawn(node)
            case Score():
                return self._scored(node)
        if self._taken == len(self._steps):
            return self._wait_for(node.test, self._policy.most_tests_from[at])
        return self._tested(node)

    def _wait_for(self, test: str, most_left: int) -> int | None:
        onward = self._policy.onward if self.interviewing else None
        self.test = self._policy.tests[test]
        self.most_left = most_left + (0 if onward is None else self._policy.most_tests_from[onward])
        return None

    def _end(self, verdict: str) -> int | None:
        if self.interviewing and verdict == CLEAR and self._policy.onward is not None:
            self.interviewing = False
            return self._policy.onward
        self.verdict = verdict
        return None

    def _drawn(self, node: Draw) -> int:
        if self._draw is None:
            raise InputError(Fault("This policy draws at random, so its items start with Screening.begin."))
        ways, draws = node.ways(np.array([self._draw]))
        self._draw = float(draws[0])
        return node.then[int(ways[0])]

    def _scored(self, node: Score) -> int | None:
        score = self._policy.scores[node.score]
        known = {step.test.id: step.reading for step in self._steps[: self._taken]}
        value = float(score.of({name: np.array([known.get(name, math.nan)]) for name in score.sensors})[0])
        return self._end(REFER) if math.isnan(value) else node.then[bisect_left(node.cuts, value)]

    def _tested(self, node: Ask | Measure) -> int | None:
        step = self._steps[self._taken]
        if node.test != step.test.id:
            raise InputError(Fault(f"The policy asks {quoted(node.test)} here, not {quoted(step.test.id)}."))
        self._taken += 1
        if isinstance(step.test, Question):
            return self._finish() if step.refused else node.then[step.answer]
        if step.refused or step.test.always_denied(np.array([step.reading]))[0]:
            self.cut_short = True
            return self._end(REFER if step.refused else DENY)
        return node.then[step.answer if isinstance(node, Ask) else bisect_left(node.cuts, step.reading)]

    def _finish(self) -> int | None:
        finisher, standing = self.finishing()
        if (question := finisher.next_question(standing)) is not None:
            return self._wait_for(question, standing.open.bit_count())
        self._taken = sum(isinstance(step.test, Question) for step in self._steps)
        return self._end(finisher.verdict(standing))

    def finishing(self) -> tuple[Finisher, Standing]:
        finisher = Finisher(self._policy, self.everything)
        standing = finisher.start
        for step in self._steps:
            if isinstance(step.test, Question):
                standing = finisher.after(standing, step.test.id, step.answer)
        return finisher, standing

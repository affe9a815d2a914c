"""Screening one item: a pure state machine from a policy and the events so far to what comes next."""

from dataclasses import dataclass
from functools import cached_property

from screener_core.model.faults import Fault, InputError, quoted
from screener_core.model.population import MISSING
from screener_core.model.questions import Question
from screener_core.model.site import REFER
from screener_core.policy.finishing import Finisher, Standing
from screener_core.policy.nodes import Ask, Outcome
from screener_core.policy.policy import Policy


@dataclass(frozen=True)
class Answered:
    test: str
    label: str


@dataclass(frozen=True)
class Refused:
    test: str


@dataclass(frozen=True)
class WentBack:
    pass


Event = Answered | Refused | WentBack


@dataclass(frozen=True)
class Step:
    """A question that was put, and the position of its answer, which is MISSING if it was refused."""

    test: Question
    answer: int

    @property
    def refused(self) -> bool:
        return self.answer == MISSING


@dataclass(frozen=True)
class _Place:
    test: Question | None
    verdict: str | None
    most_left: int


@dataclass(frozen=True, eq=False)
class Screening:
    """Either `next_test` or `verdict` is set. Each action gives a new Screening with one more event."""

    policy: Policy
    events: tuple[Event, ...] = ()

    def answer(self, label: str) -> "Screening":
        test = self._open_test()
        return self._with(Answered(test.id, test.labels[_position(test, label)]))

    def refuse(self) -> "Screening":
        return self._with(Refused(self._open_test().id))

    def back(self) -> "Screening":
        """Withdraw the last answer. At the first question, nothing happens."""
        return self._with(WentBack()) if self.steps else self

    def _with(self, event: Event) -> "Screening":
        return Screening(self.policy, (*self.events, event))

    def _open_test(self) -> Question:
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
            else:
                test = self.policy.tests[event.test]
                steps.append(
                    Step(test, MISSING if isinstance(event, Refused) else _position(test, event.label))
                )
        return tuple(steps)

    @property
    def next_test(self) -> Question | None:
        return self._place.test

    @property
    def verdict(self) -> str | None:
        return self._place.verdict

    @property
    def most_left(self) -> int:
        """The most tests still to come, counting the next. A refusal can raise it."""
        return min(self._place.most_left, len(self.policy.tests) - len(self.steps))

    @property
    def cost(self) -> float:
        return sum(step.test.cost for step in self.steps)

    @cached_property
    def _place(self) -> _Place:
        at, followed = self.policy.root, 0
        for step in self.steps:
            node = self.policy.nodes[at]
            if not isinstance(node, Ask) or step.refused:
                break
            if node.test != step.test.id:
                raise InputError(
                    Fault(f"The policy asks {quoted(node.test)} here, not {quoted(step.test.id)}.")
                )
            at, followed = node.then[step.answer], followed + 1
        node = self.policy.nodes[at]
        if isinstance(node, Outcome):
            return _Place(None, node.verdict, 0)
        if isinstance(node, Ask) and followed == len(self.steps):
            return _Place(self.policy.tests[node.test], None, self.policy.most_tests_from[at])
        return self._place_by_rule()

    def _place_by_rule(self) -> _Place:
        finisher, standing = self._finishing
        if (question := finisher.next_question(standing)) is None:
            return _Place(None, finisher.verdict(standing), 0)
        return _Place(self.policy.tests[question], None, standing.open.bit_count())

    @cached_property
    def _finishing(self) -> tuple[Finisher, Standing]:
        finisher = Finisher(self.policy)
        standing = finisher.start
        for step in self.steps:
            standing = finisher.after(standing, step.test.id, step.answer)
        return finisher, standing

    @cached_property
    def deciding(self) -> tuple[Step, ...]:
        """Answers that settle the verdict by themselves, with none to spare.

        For a referral that missing answers caused: the refusals that could have changed the verdict.
        """
        if self.verdict is None:
            return ()
        if self.verdict == REFER and (refusals := self._refusals_that_matter()):
            return refusals
        kept = [step for step in self.steps if not step.refused]
        for step in list(kept):
            if self._settle([other for other in kept if other is not step], self.verdict):
                kept.remove(step)
        return tuple(kept)

    def _refusals_that_matter(self) -> tuple[Step, ...]:
        finisher, standing = self._finishing
        return tuple(
            step for step in self.steps if step.refused and finisher.depends_on(standing, step.test.id)
        )

    def _settle(self, steps: list[Step], verdict: str) -> bool:
        rule = self.policy.rule
        assert rule is not None
        answers = {rule.levels[step.test.id]: step.answer for step in steps}
        return rule.diagram.reaches_only(rule.root, answers, rule.verdicts.index(verdict))


def _position(test: Question, label: str) -> int:
    if (position := test.find(label)) is None:
        raise InputError(Fault(f"{quoted(label)} is not an answer to {quoted(test.id)}."))
    return position

"""A policy as numbered steps, each shared node once, that lead only forwards."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeVar

from screener_core.model.lane.sensors import Sensor
from screener_core.model.rule.rule import EITHER
from screener_core.model.site import CLEAR, DENY
from screener_core.policy.nodes import Ask, Draw, Finish, Measure, Outcome, Score, successors
from screener_core.policy.policy import Policy, Test
from screener_core.workflows.report.numbers import exact, runs, signed, spans
from screener_core.workflows.report.parts import Step, Way
from screener_core.workflows.report.scores import answer_words, score_spans, task_for

ROLLS = 5
THROWS = 6**ROLLS
FINISHING = "Finishing"
OPEN_CASE = "Tick nothing"
_Key = TypeVar("_Key")


class _Place(NamedTuple):
    """During an interview that opens a lane, clear leads on to the sensors."""

    node: int
    interviewing: bool


def throw(number: int) -> str:
    """The throws of a die in rising order, from 11111 for 0 to 66666."""
    return "".join(str(number // 6**power % 6 + 1) for power in reversed(range(ROLLS)))


def _forwards(roots: Sequence[_Key], after: Callable[[_Key], Sequence[_Key]]) -> list[_Key]:
    """Each before all that it leads to and, where that allows, straight after the one that leads to it."""
    done: list[_Key] = []
    seen: set[_Key] = set()
    stack = [(root, False) for root in roots]
    while stack:
        key, ended = stack.pop()
        if ended:
            done.append(key)
        elif key not in seen:
            seen.add(key)
            stack += [(key, True), *((one, False) for one in after(key) if one not in seen)]
    return done[::-1]


class Sheet:
    def __init__(self, policy: Policy) -> None:
        self.policy = policy
        opening = policy.onward is not None
        self._root = self._place(policy.root, opening)
        self._onward = None if policy.onward is None else _Place(policy.onward, False)
        self._fallbacks = {name: _Place(one.root, False) for name, one in policy.fallbacks.items()}
        roots = [self._root, *filter(None, [self._onward]), *self._fallbacks.values()]
        places = _forwards([one for one in roots if self._is_step(one)], self._after)
        self._names = {place: str(number) for number, place in enumerate(places, 1)}
        scored = dict.fromkeys(node.score for place in places if (node := self._score_at(place)))
        self.tables = {score: _letters(at) for at, score in enumerate(scored)}
        self.draws = any(isinstance(policy.nodes[place.node], Draw) for place in places)

    def __len__(self) -> int:
        return len(self._names)

    @property
    def start(self) -> Way:
        return self._way("", self._root)

    @property
    def fallbacks(self) -> dict[str, Way]:
        """By device: where the sensors begin while it is out of service."""
        return {device: self._way("", place) for device, place in self._fallbacks.items()}

    @property
    def onward(self) -> Way | None:
        return self._onward and self._way("", self._onward)

    @cached_property
    def steps(self) -> list[Step]:
        return [self._step(place) for place in self._names]

    def _place(self, node: int, interviewing: bool) -> _Place:
        if interviewing and self.policy.nodes[node] == Outcome(CLEAR) and self.policy.onward is not None:
            return _Place(self.policy.onward, False)
        return _Place(node, interviewing)

    def _is_step(self, place: _Place) -> bool:
        return not isinstance(self.policy.nodes[place.node], Outcome | Finish)

    def _score_at(self, place: _Place) -> Score | None:
        """A reading that only feeds a score makes one step with it."""
        node = self.policy.nodes[place.node]
        if isinstance(node, Measure) and not node.cuts:
            node = self.policy.nodes[node.then[0]]
        return node if isinstance(node, Score) else None

    def _targets(self, place: _Place) -> list[_Place]:
        node = self._score_at(place) or self.policy.nodes[place.node]
        return [self._place(one, place.interviewing) for one in successors(node)]

    def _after(self, place: _Place) -> list[_Place]:
        return [one for one in self._targets(place) if self._is_step(one)]

    def _way(self, when: str, place: _Place) -> Way:
        match node := self.policy.nodes[place.node]:
            case Outcome():
                return self._ending(when, node.verdict)
            case Finish():
                return Way(when, f"Go to {FINISHING}", FINISHING)
        return Way(when, f"Go to {self._names[place]}", self._names[place])

    def _ending(self, when: str, verdict: str) -> Way:
        return Way(when, self.policy.verdicts[verdict].word, verdict=verdict)

    def _step(self, place: _Place) -> Step:
        node, name, targets = self.policy.nodes[place.node], self._names[place], self._targets(place)
        if isinstance(node, Draw):
            how = f"Roll a die {ROLLS} times and write the results as one number, or take a random number."
            return Step(name, "Draw a number", how, tuple(self._drawn(node, targets)))
        test = self.policy.tests[node.test] if isinstance(node, Ask | Measure) else None
        denials = tuple(self._denials(test)) if isinstance(test, Sensor) else ()
        if scoring := self._score_at(place):
            score, ends = self.policy.scores[scoring.score], runs(targets)
            ways = self._ways(score_spans(score, scoring.cuts, ends), [targets[first] for first, _ in ends])
            task = task_for(score, self.tables[scoring.score])
            if test is None:
                return Step(name, "Weigh the readings", task, ways)
            return Step(name, _task(test), f"{_detail(test)} {task}".strip(), denials + ways)
        assert test is not None
        assert isinstance(node, Ask | Measure)
        return Step(name, _task(test), _detail(test), denials + self._tested(test, node, targets))

    def _ways(self, words: Iterable[str], targets: Iterable[_Place]) -> tuple[Way, ...]:
        return tuple(map(self._way, words, targets))

    def _tested(self, test: Test, node: Ask | Measure, targets: list[_Place]) -> tuple[Way, ...]:
        if isinstance(node, Measure) and not test.answers:
            ends = runs(targets)
            return self._ways(spans(node.cuts, ends, test.unit), [targets[first] for first, _ in ends])
        denied = test.denies if isinstance(test, Sensor) else ()
        led = [
            (words, targets[at if isinstance(node, Ask) else bisect_left(node.cuts, at)])
            for at, words in enumerate(answer_words(test))
            if at not in denied
        ]
        return tuple(self._way(words, target) for target, words in _gathered(led).items())

    def _denials(self, sensor: Sensor) -> Iterator[Way]:
        if sensor.denies:
            yield self._ending(" / ".join(answer_words(sensor)[at] for at in sensor.denies), DENY)
        for side, limit in (("below", sensor.deny_below), ("above", sensor.deny_above)):
            if limit is not None:
                yield self._ending(f"{side} {exact(limit)} {sensor.unit}".strip(), DENY)

    def _drawn(self, node: Draw, targets: list[_Place]) -> Iterator[Way]:
        ends = [0, *(round(total * THROWS) for total in accumulate(node.shares[:-1])), THROWS]
        for (first, end), target in zip(pairwise(ends), targets, strict=True):
            words = f"{throw(first)} to {throw(end - 1)}" if end > first else "too rare to draw by hand"
            yield self._way(words, target)

    @cached_property
    def rule_steps(self) -> list[Step]:
        """The rule itself, for interviews that leave the plan. Empty if every answer has one verdict."""
        if (rule := self.policy.rule) is None or rule.root < len(rule.verdicts):
            return []
        diagram = rule.diagram
        nodes = sorted(diagram.branches_below(rule.root), key=lambda node: (diagram.level[node], node))
        names = {node: f"R{number}" for number, node in enumerate(nodes, 1)}

        def way(child: int, words: str) -> Way:
            if child in names:
                return Way(words, f"Tick {names[child]}", names[child])
            if (verdict := rule.verdicts[child]) == EITHER:
                return Way(words, OPEN_CASE)
            return Way(words, f"Tick {self.policy.verdicts[verdict].word}", verdict=verdict)

        steps = []
        for node in nodes:
            question = self.policy.tests[rule.questions[diagram.level[node]]]
            led = _gathered(zip(answer_words(question), diagram.children[node], strict=False))
            steps.append(Step(names[node], question.text, "", tuple(map(way, led, led.values()))))
        return steps


def _gathered(led: Iterable[tuple[str, _Key]]) -> dict[_Key, str]:
    """Answers that lead to the same place share a line."""
    found: dict[_Key, list[str]] = {}
    for words, target in led:
        found.setdefault(target, []).append(words)
    return {target: " / ".join(words) for target, words in found.items()}


def _task(test: Test) -> str:
    return f"Read: {test.text}" if isinstance(test, Sensor) else test.text


def _detail(test: Test) -> str:
    opening = _checklist(test) if isinstance(test, Sensor) else test.lead_in
    if not test.range or not test.takes_number:
        return opening
    limits = f"{exact(test.range[0])} to {exact(test.range[1])} {test.unit}".strip()
    return f"{opening} Only {limits} is possible.".strip()


def _checklist(sensor: Sensor) -> str:
    listed = "; ".join(f"{one.label} ({signed(one.weight)})" for one in sensor.indicators or ())
    return listed and f"The reading is the total of those that apply, or 0 if none does: {listed}."


def _letters(number: int) -> str:
    return (_letters(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)

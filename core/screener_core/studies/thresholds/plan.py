"""From a tree and its levels to a policy, with each sensor's alarm as a person would set it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from math import comb

from screener_core.model.lane.sensors import Sensor
from screener_core.model.problem import Problem
from screener_core.model.site import CLEAR, DENY
from screener_core.policy.extending import lane_policy
from screener_core.policy.nodes import Ask, Graph, Measure, Node, Outcome
from screener_core.policy.policy import Policy
from screener_core.studies.thresholds.dials import Dial
from screener_core.studies.thresholds.task import Task, Trial
from screener_core.studies.thresholds.trees import Tree, function_of, is_monotone, least_denied, sensors_in


@dataclass(frozen=True)
class Alarm:
    """A number alarms above `level` if `high`, and else at or below it.

    For a sensor with labels, `labels` says which of them alarm, and `level` lies between their ranks by
    likelihood ratio, counted from 1. `fixed` is True if it always alarms, and False if it never does.
    """

    sensor: Sensor
    level: float
    high: bool = True
    labels: tuple[bool, ...] = ()
    fixed: bool | None = None

    def node(self, quiet: int, alarm: int) -> Node:
        if quiet == alarm or self.fixed is not None:
            return Measure(self.sensor.id, (), (alarm if self.fixed else quiet,))
        if self.labels:
            return Ask(self.sensor.id, tuple(alarm if alarms else quiet for alarms in self.labels))
        return Measure(self.sensor.id, (self.level,), (quiet, alarm) if self.high else (alarm, quiet))


def alarms_of(task: Task, trial: Trial) -> dict[int, Alarm]:
    """By number, of the sensors in the tree."""
    cuts = task.cuts_of(trial).tolist()
    return {at: _alarm(task.dials[at], cuts[at], trial.levels[at]) for at in sorted(sensors_in(trial.tree))}


def _alarm(dial: Dial, cut: float, level: int) -> Alarm:
    fixed = {0: True, len(dial.cuts) - 1: False}.get(level)
    labels = tuple(dial.alarming_labels(cut))
    return Alarm(dial.sensor, cut + bool(labels), dial.high, labels, fixed)


def policy_of(problem: Problem, tree: Tree, alarms: dict[int, Alarm]) -> Policy:
    graph = Graph()

    def add(part: Tree) -> int:
        if isinstance(part, bool):
            return graph.add(Outcome(DENY if part else CLEAR))
        return graph.add(alarms[part[0]].node(add(part[1]), add(part[2])))

    root = add(tree)
    return lane_policy(problem, graph.nodes(), root)


def as_rule(tree: Tree, names: Sequence[str]) -> str:
    """When the tree denies, in the language of rules."""
    function = function_of(tree, len(names))
    if not is_monotone(function, len(names)):
        return " or ".join(f"({' and '.join(way)})" for way in _ways_to_deny(tree, names))
    sets = least_denied(function, len(names))
    if not sets or not sets[0]:
        return "true" if sets else "false"
    used, size = sorted({at for one in sets for at in one}), len(sets[0])
    if 1 < size < len(used) and size == len(sets[-1]) and len(sets) == comb(len(used), size):
        return f"at_least({size}, {', '.join(names[at] for at in used)})"
    return _factored(sets, names)


def _factored(sets: list[list[int]], names: Sequence[str], bracket: bool = False) -> str:
    """Takes out the commonest alarm first, which keeps most rules short."""
    terms = []
    while sets:
        common = Counter(at for one in sets for at in one).most_common(1)[0][0]
        rest = [[at for at in one if at != common] for one in sets if common in one]
        terms.append(names[common] + (f" and {_factored(rest, names, True)}" if rest[0] else ""))
        sets = [one for one in sets if common not in one]
    if len(terms) == 1:
        return terms[0]
    text = " or ".join(f"({term})" if " " in term else term for term in sorted(terms, key=len))
    return f"({text})" if bracket else text


def _ways_to_deny(tree: Tree, names: Sequence[str]) -> list[list[str]]:
    if isinstance(tree, bool):
        return [[]] if tree else []
    if function_of(tree[1], len(names)) == function_of(tree[2], len(names)):
        return _ways_to_deny(tree[1], names)  # It is read only because it must come first.
    sides = ((f"not {names[tree[0]]}", tree[1]), (names[tree[0]], tree[2]))
    return [[word, *way] for word, side in sides for way in _ways_to_deny(side, names)]

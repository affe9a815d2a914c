"""A policy's figures, from the policy and a population alone. Shares no code with any solver."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from screener_core.model.faults import Fault, InputError
from screener_core.model.lane.items import Items
from screener_core.model.population import Classes, Floats, Population, Rows
from screener_core.policy.finishing import Finisher, Standing
from screener_core.policy.lane_figures import lane_figures
from screener_core.policy.nodes import Ask, Draw, Finish, Outcome
from screener_core.policy.policy import Figures, Policy
from screener_core.policy.walker import walk


def evaluate(policy: Policy, population: Population | Items) -> Figures:
    """An interview takes the population of its answers, and a policy with sensors a lane's items."""
    if isinstance(population, Classes | Rows):
        if policy.sensors:
            raise InputError(Fault("This policy uses sensors, so its figures need a lane's items."))
        return _interview_figures(policy, population)
    if not policy.sensors or (policy.onward is not None and population.answers is None):
        raise InputError(Fault("This policy asks questions, so its figures need their answers."))
    interview = None
    if policy.onward is not None and population.answers is not None:
        interview = _interview_figures(
            replace(policy, sensors=(), setups={}, onward=None), population.answers
        )
    return lane_figures(policy, population, interview)


def _interview_figures(policy: Policy, population: Population) -> Figures:
    node = policy.nodes[policy.root]
    if isinstance(node, Draw):
        return _mixed(
            node.shares, [_interview_figures(replace(policy, root=one), population) for one in node.then]
        )
    if isinstance(population, Rows):
        return _on_rows(policy, population)
    try:
        return _Flow(policy, population, None).figures()
    except _NeedsTheRule:
        return _Flow(policy, population, Finisher(policy, node == Finish(everything=True))).figures()


def _mixed(shares: tuple[float, ...], parts: list[Figures]) -> Figures:
    def mean(values: list[float]) -> float:
        return float(np.dot(shares, values))

    return Figures(
        cost=mean([part.cost for part in parts]),
        loads={name: mean([part.loads[name] for part in parts]) for name in parts[0].loads},
        verdicts={name: mean([part.verdicts[name] for part in parts]) for name in parts[0].verdicts},
    )


def _on_rows(policy: Policy, rows: Rows) -> Figures:
    walked = walk(policy, rows.columns, len(rows.weights))
    loads = np.zeros(len(policy.tests) + 1)
    for step in walked.paths.T:
        loads += np.bincount(step + 1, rows.weights, len(loads))
    verdicts = np.bincount(walked.verdicts, rows.weights, len(policy.verdicts))
    return Figures(
        cost=float(walked.costs @ rows.weights),
        loads=dict(zip(policy.tests, loads[1:].tolist(), strict=True)),
        verdicts=dict(zip(policy.verdicts, verdicts.tolist(), strict=True)),
    )


class _NeedsTheRule(Exception):
    """Items reach a Finish node, so what is left of the rule has to travel with them."""


class _Flow:
    """Pours each class's share down the graph. Exact, since no path repeats a test."""

    def __init__(self, policy: Policy, classes: Classes, finisher: Finisher | None) -> None:
        self._policy, self._classes, self._finisher = policy, classes, finisher
        self._loads = dict.fromkeys(policy.tests, 0.0)
        self._verdicts = dict.fromkeys(policy.verdicts, 0.0)

    def figures(self) -> Figures:
        arrived: defaultdict[int, dict[Standing, Floats]] = defaultdict(dict)
        start = self._finisher.start if self._finisher else Standing(0, 0)
        arrived[self._policy.root][start] = self._classes.weights
        for at in range(self._policy.root, -1, -1):
            node, here = self._policy.nodes[at], arrived.pop(at, {})
            if isinstance(node, Outcome):
                self._verdicts[node.verdict] += float(sum(mass.sum() for mass in here.values()))
            elif isinstance(node, Ask):
                for standing, mass in here.items():
                    self._ask(node.test, standing, mass, [arrived[one] for one in node.then])
            elif isinstance(node, Finish) and here:
                self._finish(here)
        cost = sum(self._policy.tests[name].cost * load for name, load in self._loads.items())
        return Figures(cost, self._loads, self._verdicts)

    def _ask(self, test: str, standing: Standing, mass: Floats, into: list[dict[Standing, Floats]]) -> None:
        self._loads[test] += float(mass.sum())
        for answer, part in enumerate(self._classes.chances[test].T * mass):
            if part.any():
                after = self._finisher.after(standing, test, answer) if self._finisher else standing
                into[answer][after] = into[answer].get(after, 0) + part

    def _finish(self, here: dict[Standing, Floats]) -> None:
        if self._finisher is None:
            raise _NeedsTheRule
        # Question by question, so that all who reach a standing, by however many steps, go on together.
        waiting: defaultdict[str | None, dict[Standing, Floats]] = defaultdict(dict)
        on_diagram: dict[int, Floats] = {}
        for test in (*self._finisher.order, None):
            for standing, mass in here.items():
                if self._finisher.follows_diagram(standing):
                    on_diagram[standing.node] = on_diagram.get(standing.node, 0) + mass
                    continue
                queue = waiting[self._finisher.next_question(standing)]
                queue[standing] = queue[standing] + mass if standing in queue else mass
            here = {}
            for standing, mass in waiting.pop(test, {}).items():
                if test is None:
                    self._verdicts[self._finisher.verdict(standing)] += float(mass.sum())
                else:
                    self._ask(test, standing, mass, [here] * len(self._policy.tests[test].answers))
        if on_diagram:
            self._pour(self._finisher, on_diagram)

    def _pour(self, finisher: Finisher, arrived: dict[int, Floats]) -> None:
        """A whole level of the rule's diagram at once. Node by node, a tangled rule takes seconds."""
        diagram = finisher.diagram
        mass, levels = np.zeros((len(diagram), len(self._classes.weights))), np.array(diagram.level)
        mass[list(arrived)] = list(arrived.values())
        for level, test in enumerate(finisher.by_level):
            asking = np.flatnonzero(levels == level)
            asking = asking[mass[asking].any(axis=1)]
            if not len(asking):
                continue
            self._loads[test] += float(mass[asking].sum())
            children = np.array([diagram.children[node] for node in asking.tolist()], np.intp)
            for targets, chances in zip(children.T, self._classes.chances[test].T, strict=True):
                np.add.at(mass, targets, mass[asking] * chances)
        for leaf in np.flatnonzero(mass[: diagram.leaf_count].any(axis=1)).tolist():
            self._verdicts[finisher.verdict(Standing(leaf, 0))] += float(mass[leaf].sum())

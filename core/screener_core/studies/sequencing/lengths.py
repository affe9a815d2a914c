"""How many questions items get under a plan."""

from dataclasses import dataclass

import numpy as np

from screener_core.model.population import Classes, Floats, Population, Rows
from screener_core.policy.nodes import Ask, Outcome
from screener_core.policy.policy import Policy
from screener_core.policy.walker import NO_TEST, walk

SIMULATED_ITEMS = 50_000
_MOST_NODES = 100_000


@dataclass(frozen=True)
class Lengths:
    """The share of items that get no question, one, two and so on. Unless `exact`, it is simulated."""

    shares: tuple[float, ...]
    exact: bool


def interview_lengths(policy: Policy, population: Population) -> Lengths:
    if isinstance(population, Rows):
        return Lengths(_trimmed(_walked(policy, population)), exact=True)
    if len(policy.nodes) <= _MOST_NODES and (shares := _poured(policy, population)) is not None:
        return Lengths(_trimmed(shares), exact=True)
    return Lengths(_trimmed(_walked(policy, _drawn(population))), exact=False)


def _trimmed(shares: Floats) -> tuple[float, ...]:
    return tuple(shares[: np.flatnonzero(shares)[-1] + 1].tolist())


def _walked(policy: Policy, rows: Rows) -> Floats:
    paths = walk(policy, rows.columns, len(rows.weights)).paths
    return np.asarray(np.bincount((paths != NO_TEST).sum(axis=1), rows.weights), np.float64)


def _poured(policy: Policy, classes: Classes) -> Floats | None:
    """Each node holds the weight of each class by questions so far. None if items reach a Finish node."""
    ended = np.zeros(len(policy.questions) + 1)
    arrived = {policy.root: np.outer(classes.weights, np.arange(len(ended)) == 0)}
    for at in range(policy.root, -1, -1):
        node, mass = policy.nodes[at], arrived.pop(at, None)
        if mass is None or not mass.any():
            continue
        if isinstance(node, Outcome):
            ended += mass.sum(axis=0)
        elif isinstance(node, Ask):
            longer = np.concatenate([mass[:, -1:], mass[:, :-1]], axis=1)
            for child, chances in zip(node.then, classes.chances[node.test].T, strict=True):
                arrived[child] = arrived.get(child, 0) + longer * chances[:, None]
        else:
            return None
    return ended


def _drawn(classes: Classes) -> Rows:
    random = np.random.default_rng(0)
    kinds = random.choice(len(classes.weights), SIMULATED_ITEMS, p=classes.weights / classes.weights.sum())
    columns = {
        name: (random.random((len(kinds), 1)) >= chances.cumsum(axis=1)[kinds, :-1]).sum(
            axis=1, dtype=np.int32
        )
        for name, chances in classes.chances.items()
    }
    return Rows(np.full(len(kinds), 1 / len(kinds)), columns)

"""The kinds of node in a policy. `then` holds the numbers of earlier nodes, so there are no loops."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from screener_core.model.population import Floats


@dataclass(frozen=True, slots=True)
class Ask:
    """Put a question, or read a sensor that gives labels, and go on at the node for the answer."""

    test: str
    then: tuple[int, ...]
    kind: Literal["test"] = "test"


@dataclass(frozen=True, slots=True)
class Measure:
    """Read a sensor, and go on by the interval of the reading. One equal to a cut is below it.

    Without cuts it only takes the reading, for a score to use: then the sensor may give labels too.
    """

    test: str
    cuts: tuple[float, ...]
    then: tuple[int, ...]
    kind: Literal["measure"] = "measure"


@dataclass(frozen=True, slots=True)
class Score:
    """Go on by the interval of one of the policy's scores. One equal to a cut is below it."""

    score: int
    cuts: tuple[float, ...]
    then: tuple[int, ...]
    kind: Literal["score"] = "score"


@dataclass(frozen=True, slots=True)
class Draw:
    """Go each way with its share of the items, by the one random number that every item gets."""

    shares: tuple[float, ...]
    then: tuple[int, ...]
    kind: Literal["draw"] = "draw"

    def ways(self, draws: Floats) -> tuple[NDArray[np.intp], Floats]:
        """Each draw's way, and where it lies within that way's share: a fresh draw for later nodes."""
        shares = np.array(self.shares)
        starts = np.cumsum(shares) - shares
        ways = np.searchsorted(starts, draws, "right") - 1
        return ways, (draws - starts[ways]) / shares[ways]


@dataclass(frozen=True, slots=True)
class Finish:
    """Ask in the policy's finishing order, skipping what cannot matter, until the rule is certain.

    With `everything`, skip only what does not apply, so that these items are a fair sample.
    """

    everything: bool = False
    kind: Literal["finish"] = "finish"


@dataclass(frozen=True, slots=True)
class Outcome:
    verdict: str
    kind: Literal["outcome"] = "outcome"


Node = Ask | Measure | Score | Draw | Finish | Outcome


def successors(node: Node) -> tuple[int, ...]:
    return () if isinstance(node, Finish | Outcome) else node.then


class Graph:
    """Collects nodes, children first, and shares those that are equal."""

    def __init__(self) -> None:
        self._numbers: dict[Node, int] = {}

    def __len__(self) -> int:
        return len(self._numbers)

    def add(self, node: Node) -> int:
        return self._numbers.setdefault(node, len(self._numbers))

    def nodes(self) -> tuple[Node, ...]:
        return tuple(self._numbers)

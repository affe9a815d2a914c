"""The kinds of node in a policy. `then` holds the numbers of earlier nodes, so there are no loops."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Ask:
    """Put a question, and go on at the node for its answer."""

    test: str
    then: tuple[int, ...]
    kind: Literal["test"] = "test"


@dataclass(frozen=True, slots=True)
class Finish:
    """Ask in the policy's finishing order, skipping what cannot matter, until the rule is certain."""

    kind: Literal["finish"] = "finish"


@dataclass(frozen=True, slots=True)
class Outcome:
    verdict: str
    kind: Literal["outcome"] = "outcome"


Node = Ask | Finish | Outcome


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

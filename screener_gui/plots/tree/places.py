"""Which parts of a policy's tree are unfolded, and what each says. No Qt here, so a worker can unfold."""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, count
from typing import Protocol

from screener_core.model.lane.sensors import Sensor
from screener_core.policy.nodes import Measure, Node, Score
from screener_core.policy.unfold import Branch
from screener_core.workflows.words import amount, percent

_SHORT_UNITS = {"seconds": "s", "minutes": "min", "hours": "h"}
_ODDS = "Odds ×2 means that the readings so far have doubled the odds of a threat."


class Named(Protocol):
    """A question or a sensor."""

    @property
    def id(self) -> str: ...
    @property
    def label(self) -> str: ...
    @property
    def text(self) -> str: ...


def short_name(test: Named) -> str:
    """Its label. Where that is only its id, such as "q9", its wording says more."""
    return test.label if test.label not in ("", test.id) else test.text or test.id


@dataclass(eq=False)
class Place:
    """A branch in the picture. What lies under it is not worked out until it is first opened."""

    branch: Branch
    parent: "Place | None" = field(default=None, repr=False)
    is_open: bool = False

    @cached_property
    def share(self) -> float:
        return self.branch.share

    @cached_property
    def children(self) -> list["Place"]:
        branches = self.branch.branches
        if _cuts_of(self.branch) == ():
            # A reading that only feeds a score has that score's branches, beside any that always denies.
            weighed = (one.branches if isinstance(_node_of(one), Score) else (one,) for one in branches)
            branches = tuple(chain.from_iterable(weighed))
        return [Place(branch, self) for branch in branches]

    @cached_property
    def can_open(self) -> bool:
        return self.branch.verdict is None and (self.branch.test is not None or bool(self.children))

    @property
    def is_folded(self) -> bool:
        return self.can_open and not self.is_open

    @property
    def shown_children(self) -> list["Place"]:
        return self.children if self.is_open else []

    @property
    def title(self) -> str:
        branch = self.branch
        if branch.verdict is not None:
            wording = branch.policy.verdicts.get(branch.verdict)
            return wording.word if wording else branch.verdict.capitalize()
        return short_name(branch.test) if branch.test else branch.caption

    @property
    def ways(self) -> tuple[str, ...]:
        """The answers that lead here. Cuts on a reading carry its unit."""
        above = self.parent.branch if self.parent else None
        if not (above and isinstance(above.test, Sensor) and _cuts_of(above)):
            return self.branch.answers
        unit = above.test.unit
        return tuple(f"{one} {unit}" if unit and one[-1].isdigit() else one for one in self.branch.answers)

    @property
    def answers(self) -> str:
        texts = self.ways
        return (" / " if any("," in text for text in texts) else ", ").join(texts)

    @property
    def still_to_come(self) -> str:
        more = self.branch.most_left - (self.branch.test is not None)
        return f"up to {more} more" if more > 0 else "then a verdict"

    def shown(self) -> Iterator["Place"]:
        """This place and all that are in view under it, parents first."""
        waiting = [self]
        while waiting:
            place = waiting.pop()
            yield place
            waiting.extend(reversed(place.shown_children))

    def way_here(self) -> list["Place"]:
        way = [self]
        while (above := way[-1].parent) is not None:
            way.append(above)
        return way[::-1]

    def fold_all(self) -> None:
        for place in list(self.shown()):
            place.is_open = False


def _node_of(branch: Branch) -> Node | None:
    return branch.policy.nodes[branch.node] if branch.node >= 0 else None


def _cuts_of(branch: Branch) -> tuple[float, ...] | None:
    """None, unless a sensor is read as a number here."""
    node = _node_of(branch) if isinstance(branch.test, Sensor) else None
    return tuple(node.cuts) if isinstance(node, Measure) else None


def open_busiest(root: Place, most: int, fits: Callable[[], bool] | None = None) -> None:
    """Unfold in falling order of traffic, while at most `most` places show and the picture `fits`."""
    order = count()
    shown = list(root.shown())
    waiting = sorted((-place.share, next(order), place) for place in shown if place.is_folded)
    room = most - len(shown)
    while waiting and room > 0:
        place = heapq.heappop(waiting)[-1]
        place.is_open = True
        added = list(place.shown())[1:]
        if len(added) > room or (fits and not fits()):
            place.is_open = False
            continue
        room -= len(added)
        for child in added:
            if child.is_folded:
                heapq.heappush(waiting, (-child.share, next(order), child))


def cost_words(cost: float, unit: str) -> str:
    if unit == "cost units":
        return f"cost {amount(cost)}"
    return f"{amount(cost)} {_SHORT_UNITS.get(unit, unit)}" if unit else ""


def read_out(place: Place, unit: str) -> str:
    """What is done here, and for how many items."""
    branch = place.branch
    lines = [(branch.test.text if branch.test else "") or place.title]
    reach = f"{percent(place.share)} of items {'get' if branch.verdict is None else 'end'} here"
    if place.parent and place.parent.parent and place.parent.share > 0:
        reach += f": {percent(place.share / place.parent.share)} of those at the step before"
    lines.append(reach)
    if branch.threats is not None:
        lines.append(
            f"{percent(branch.threats)} of threats {'get' if branch.verdict is None else 'end'} here"
        )
    if branch.test and unit:
        lines.append(f"{unit[:1].upper()}{unit[1:]} each time: {amount(branch.test.cost)}")
    if branch.verdict is None:
        lines.append(place.still_to_come.capitalize())
    return "\n".join(lines)


def way_words(place: Place) -> list[str]:
    steps = [(step.parent.title, step.answers) for step in place.way_here() if step.parent]
    by_odds = any(answers.startswith("odds ") and "×" in answers for _, answers in steps)
    return [*([_ODDS] if by_odds else []), *(f"{title}  →  {answers}" for title, answers in steps)]

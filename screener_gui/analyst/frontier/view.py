"""A solution made ready to draw. No Qt here: a large policy is unfolded on a worker."""

from collections.abc import Sequence
from dataclasses import dataclass
from string import ascii_uppercase
from typing import TYPE_CHECKING

from screener_core.model.lane.items import Items
from screener_core.policy.policy import Policy
from screener_core.policy.unfold import Branch, unfold
from screener_gui.plots.tree import whole_tree

if TYPE_CHECKING:
    from screener_core.workflows.lane.frontier import Solution

_UNFOLDED_AT_ONCE, _UNFOLDED_AHEAD = 12, 48


@dataclass(frozen=True, eq=False)
class Tree:
    """One plan of a mix, which `share` of the items draw."""

    name: str
    share: float
    root: Branch
    figures: str


@dataclass(frozen=True, eq=False)
class PolicyView:
    solution: "Solution"
    items: Items
    trees: tuple[Tree, ...]

    @property
    def unit(self) -> str:
        return self.solution.policy.site.unit or "cost units"

    @property
    def root(self) -> Branch:
        """The whole policy, with its draw."""
        return unfold(self.solution.policy, self.items)


def plan_name(position: int) -> str:
    return ascii_uppercase[position] if position < len(ascii_uppercase) else str(position + 1)


def policy_view(
    solution: "Solution", items: Items, parts: Sequence[tuple[float, Policy, str]] = ()
) -> PolicyView:
    """`parts` are the plans of a mix, each with its share and its figures in words."""
    return view_of_trees(solution, items, trees_of(items, parts or [(1.0, solution.policy, "")]))


def trees_of(items: Items, parts: Sequence[tuple[float, Policy, str]]) -> tuple[Tree, ...]:
    """Only the plan that comes up first is unfolded, and only as far as a small view has room for."""
    trees = tuple(
        Tree(plan_name(position), share, unfold(policy, items), figures)
        for position, (share, policy, figures) in enumerate(parts)
    )
    whole_tree(max(trees, key=lambda one: one.share).root, _UNFOLDED_AT_ONCE)
    return trees


def view_of_trees(solution: "Solution", items: Items, trees: tuple[Tree, ...]) -> PolicyView:
    for tree in trees:
        whole_tree(tree.root, _UNFOLDED_AHEAD)  # Branches remember what lies under them.
    return PolicyView(solution, items, trees)

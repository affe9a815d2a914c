"""What a policy's random draws decide by themselves, in plain words."""

from screener_core.model.site import CLEAR
from screener_core.policy.nodes import Draw, Outcome
from screener_core.policy.policy import Policy
from screener_core.workflows.words import percent


def untested_in_words(policy: Policy, only: str | None = None) -> list[str]:
    """A sentence for each verdict that items get by draws alone, or `only` for that verdict."""
    kind = "test" if policy.sensors else "question"
    starts = [(policy.root, "items")]
    if policy.onward is not None:
        starts.append((policy.onward, "the items that pass the interview"))
    return [
        f"By a random draw, {percent(share)} of {items} end in “{policy.verdicts[name].word}” "
        f"with no {kind} at all."
        for start, items in starts
        if isinstance(policy.nodes[start], Draw)
        for name, share in _untested(policy, start).items()
        if only in (None, name)
    ]


def cleared_untested(policy: Policy) -> list[str]:
    """For a summary, which has room only for the draw that lets threats through."""
    return untested_in_words(policy, CLEAR)


def _untested(policy: Policy, start: int) -> dict[str, float]:
    """The share of the items at `start` that each verdict gets by draws alone."""
    shares = {start: 1.0}
    ends: dict[str, float] = {}
    for at in policy.reached:
        node = policy.nodes[at]
        if shares.get(at) and isinstance(node, Outcome):
            ends[node.verdict] = ends.get(node.verdict, 0) + shares[at]
        elif shares.get(at) and isinstance(node, Draw):
            for share, way in zip(node.shares, node.then, strict=True):
                shares[way] = shares.get(way, 0) + shares[at] * share
    return ends

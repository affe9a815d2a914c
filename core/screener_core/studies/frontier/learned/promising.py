"""Turning a ladder of plans into a promise, on threats that no plan was learned from.

The plans are tested in an order fixed beforehand, from the most cautious down, and testing stops at the
first that fails. So a plan that misses too much is chosen no more often than one test errs.
"""

from bisect import bisect_left

import numpy as np
from numpy.typing import NDArray

from screener_core.model.lane.items import HARMLESS, Observed
from screener_core.model.site import CLEAR
from screener_core.policy.policy import Policy
from screener_core.policy.walker import walk
from screener_core.studies.promises import LEAST_TO_LEARN_FROM, misses_allowed, threats_needed

_MIXES = 10
_MOST_SET_ASIDE = 0.7
_MISSES_ENOUGH = 12


def threats_to_set_aside(threats: int, miss_rate: float, confidence: float) -> int:
    """Half or, where that allows few misses, more: a test that is too strict makes a dear plan."""
    needed = threats_needed(miss_rate, confidence)
    most = max(threats - LEAST_TO_LEARN_FROM, threats // 2)
    if needed >= most:
        return most
    counts = range(
        max(int(needed), threats // 2), min(most, max(int(needed), int(_MOST_SET_ASIDE * threats))) + 1
    )
    allowed = min(misses_allowed(counts[-1], miss_rate, confidence), _MISSES_ENOUGH)
    return counts[
        bisect_left(counts, allowed, key=lambda count: misses_allowed(count, miss_rate, confidence))
    ]


class Examination:
    """Which of the unseen threats each plan misses."""

    def __init__(self, policies: list[Policy], unseen: Observed, seed: int) -> None:
        random = np.random.default_rng([seed, 1])
        rows = unseen.keep(_in_proportion(unseen, random))
        self.threats = len(rows)
        self._missed = [
            walk(one, rows.columns, len(rows)).verdicts == list(one.verdicts).index(CLEAR) for one in policies
        ]
        self._draws = random.random(len(rows))

    def boldest(self, miss_rate: float, confidence: float, mixed: bool) -> list[tuple[float, int]]:
        """The last plan to pass, or mix of two neighbours. The top of the ladder misses nothing."""
        allowed = misses_allowed(self.threats, miss_rate, confidence)
        for upper in reversed(range(1, len(self._missed))):
            bold, cautious = self._missed[upper - 1], self._missed[upper]
            for step in range(1, _MIXES + 1):
                share = step / _MIXES
                drawn = np.where(self._draws < share, bold, cautious).sum()
                # The draw makes the test binomial. The mean keeps a lucky draw from passing it.
                if max(drawn, share * bold.sum() + (1 - share) * cautious.sum() - 1e-9) > allowed:
                    passed = (step - 1) / _MIXES if mixed else 0.0
                    return [(passed, upper - 1), (1 - passed, upper)] if passed else [(1.0, upper)]
        return [(1.0, 0)]


def _in_proportion(rows: Observed, random: np.random.Generator) -> NDArray[np.intp]:
    """The threats, with any kind that is too common among them thinned to its stated share."""
    shares, counts = np.array(rows.threats.shares), rows.counts[1:]
    wanted = shares * counts.sum()
    if np.abs(wanted - counts).max() <= 1.5:
        return np.flatnonzero(rows.classes != HARMLESS)
    wanted = np.rint(shares * np.min(counts[shares > 0] / shares[shares > 0])).astype(int)
    kinds = [random.permutation(np.flatnonzero(rows.classes == at))[:one] for at, one in enumerate(wanted, 1)]
    return np.concatenate(kinds)

"""Numbers that a policy computes from the readings so far. A new kind needs only its place in `AnyScore`."""

from typing import TypeAlias

from screener_core.policy.scores.points import Points

AnyScore: TypeAlias = Points

"""Numbers that a policy computes from the readings so far. A new kind needs only its place in `AnyScore`."""

from typing import Annotated, TypeAlias

from pydantic import Field

from screener_core.policy.scores.grid import Grid
from screener_core.policy.scores.learned import Learned
from screener_core.policy.scores.likelihood import Likelihood
from screener_core.policy.scores.lines import Lines
from screener_core.policy.scores.points import Points

__all__ = ["AnyScore", "Points"]

AnyScore: TypeAlias = Annotated[Points | Grid | Lines | Likelihood | Learned, Field(discriminator="kind")]

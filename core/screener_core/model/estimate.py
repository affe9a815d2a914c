"""A figure that comes from a sample or a simulation."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """With its 95% interval. NaN where nothing was seen, or too little."""

    value: float
    low: float
    high: float

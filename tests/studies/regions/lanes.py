"""Lanes for the regions study: described, and with readings from a known distribution."""

from dataclasses import replace

import numpy as np

from screener_core.model.lane.items import Modelled, Observed
from screener_core.studies.progress import Progress
from screener_core.workflows.regions.region import RegionRequest, find_region
from tests.projects import problem_of

RESPONSES = """
site = { threat_prior = 0.01, inspection_cost = 50, delay_cost = 7 }
responses = [{ id = "ask", cost = 2, finds = 0.5 }, { id = "search", cost = 12, finds = 0.9 }]
"""
NORMALS = """
[[sensors]]
id = "a"
harmless = { normal = [0, 1] }
threat = { normal = [2, 1] }
[[sensors]]
id = "b"
harmless = { normal = [0, 1] }
threat = { normal = [1, 1] }
"""
SKEWED = """
[[sensors]]
id = "a"
harmless = { normal = [100, 10] }
threat = [{ weight = 0.7, normal = [120, 10] }, { weight = 0.3, normal = [80, 5] }]
[[sensors]]
id = "b"
harmless = { lognormal = [0, 1] }
threat = { lognormal = [-1.5, 0.7] }
"""
MIXED = """
[[sensors]]
id = "a"
deny_above = 2.2
harmless = { normal = [0, 1] }
threat = { normal = [2, 1] }
[[sensors]]
id = "b"
denies = ["high"]
bins = [
  { label = "high", harmless = 1, threat = 6 },
  { label = "mid", harmless = 2, threat = 3 },
  { label = "low", harmless = 7, threat = 1 },
]
[[sensors]]
id = "c"
first = true
harmless = { poisson = 2 }
threat = { poisson = 5 }
"""


def binned(harmless, threat, site=""):
    bins = ", ".join(
        f'{{ label = "{at}", harmless = {h}, threat = {t} }}'
        for at, (h, t) in enumerate(zip(harmless, threat, strict=True))
    )
    return problem_of(f'{site}\n[[sensors]]\nid = "cell"\nbins = [{bins}]')


def with_rows(problem, rows):
    return replace(problem, lane=replace(problem.lane, items=rows, laws={}, rests_on="some rows"))


def sampled(problem, harmless, threats, seed=0):
    """The problem as if only these many past items were known."""
    items, random = problem.lane.items, np.random.default_rng(seed)
    assert isinstance(items, Modelled)
    drawn = items.readings(0, harmless, random), items.readings(1, threats, random)
    columns = {name: np.append(drawn[0][name], drawn[1][name]) for name in items.laws}
    return with_rows(problem, Observed(items.threats, columns, np.repeat([0, 1], [harmless, threats])))


def found(problem, miss_rate=None, progress=None, **options):
    return find_region(problem, progress or Progress(), RegionRequest(miss_rate, **options), drawn=False)

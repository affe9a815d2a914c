"""Small projects whose answers can be worked out by hand."""

from pathlib import Path

from screener_core.workflows.whatif.asking import Aim, WhatIf
from tests.projects import project_of

# Sundararaghavan et al., Example 1. A first costs cA + 0.3 cB, and B first costs cB + 0.9 cA.
TWO_QUESTIONS = """
[[questions]]
id = "A"
answers = { yes = 0.7, no = 0.3 }
[[questions]]
id = "B"
answers = { yes = 0.9, no = 0.1 }
[rule]
deny = 'not A and B'
"""

TWO_SENSORS = """
[site]
inspection_cost = 100
[[sensors]]
id = "a"
cost = 1
bins = [{ label = "low", harmless = 0.9, threat = 0.2 }, { label = "high", harmless = 0.1, threat = 0.8 }]
[[sensors]]
id = "b"
cost = 5
bins = [{ label = "low", harmless = 0.8, threat = 0.1 }, { label = "high", harmless = 0.2, threat = 0.9 }]
"""

ONE_GAUGE = """
[[sensors]]
id = "g"
cost = 2
harmless = { normal = [0, 1] }
threat = { normal = [2, 1] }
"""


def what_if(text, kind="interview", number=None, folder=Path(), **options):
    return WhatIf(project_of(text), folder, Aim(kind, number), **options)

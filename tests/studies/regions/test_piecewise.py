"""The piecewise boundary on described sensors."""

import pytest

from screener_core.policy.scores.lines import Lines
from screener_core.studies.progress import Progress
from tests.projects import problem_of
from tests.studies.regions.lanes import NORMALS, SKEWED, found


def test_a_boundary_out_of_time_takes_few_fine_integrals_and_still_uses_its_limit(monkeypatch):
    """Noise on a skewed reading makes each of them dear."""
    slices, chance_up_to = [], Lines.chance_up_to
    monkeypatch.setattr(Lines, "chance_up_to", lambda *it: slices.append(len(it[2])) or chance_up_to(*it))
    result = found(problem_of(SKEWED), 0.1, Progress(0), method="piecewise")
    assert 0.9 <= result.solution.figures.detection < 0.9 + 1e-9
    assert sum(count > 4000 for count in slices) < 40


@pytest.mark.parametrize("name", "ab")
@pytest.mark.parametrize("always", ["deny_above = 0.5", "deny_below = 0"])
def test_threats_that_a_reading_always_denies_do_not_use_up_the_limit(name, always):
    problem = problem_of(NORMALS.replace(f'id = "{name}"', f'id = "{name}"\n{always}'))
    bent, best = (found(problem, 0.03, method=method).solution.figures for method in ("piecewise", "ratio"))
    assert 0.028 < 1 - bent.detection <= 0.03 + 1e-12
    assert bent.false_alarm_rate < best.false_alarm_rate + 0.01

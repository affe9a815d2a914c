"""Noise on a skewed reading makes each integral dear, so the piecewise boundary must take few."""

from screener_core.policy.scores.lines import Lines
from screener_core.studies.progress import Progress
from tests.projects import problem_of
from tests.studies.regions.lanes import SKEWED, found


def test_a_boundary_out_of_time_takes_few_fine_integrals_and_still_uses_its_limit(monkeypatch):
    slices, chance_up_to = [], Lines.chance_up_to
    monkeypatch.setattr(Lines, "chance_up_to", lambda *it: slices.append(len(it[2])) or chance_up_to(*it))
    result = found(problem_of(SKEWED), 0.1, Progress(0), method="piecewise")
    assert 0.9 <= result.solution.figures.detection < 0.9 + 1e-9
    assert sum(count > 4000 for count in slices) < 40

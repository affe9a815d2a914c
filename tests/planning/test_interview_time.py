"""An interview lasts as long as its questions cost, in whatever unit of time they are counted."""

import pytest

from screener_core.planning.queues.site import check_checkpoint
from screener_core.planning.trials import Trial
from screener_core.studies.progress import Progress
from tests.planning.projects import TWO_QUESTIONS, what_if


@pytest.mark.parametrize(("unit", "seconds"), [("s", 1), ("Minutes", 60), ("hrs", 3600), ("dollars", 1)])
def test_costs_become_seconds(unit, seconds):
    bench = what_if(f'[site]\nquestion_unit = "{unit}"\n{TWO_QUESTIONS}').bench(Progress())
    plan = bench.run(Trial(), Progress())
    site = check_checkpoint(bench.project, plan.policy, plan.best)
    assert site.bottleneck.capacity == pytest.approx(3600 / (1.3 * seconds))

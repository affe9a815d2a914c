import pytest

from screener_core.studies.progress import Progress
from screener_core.workflows.lane.frontier import find_frontier
from screener_core.workflows.lane.port import Goals, plan_port
from tests.studies.frontier.lanes import bins, lane

# Reading the sensor, and inspecting its alarms, costs 0.21 and catches 60%.
SENSORS = [bins(0.01, [0.8, 0.2], [0.4, 0.6])]


def on_the_frontier(problem, budget):
    return find_frontier(problem, Progress()).at(budget=budget).summary


def within_limits(problem, budget):
    return plan_port(problem, None, Goals(budget=budget)).summary


@pytest.mark.parametrize("summary", [on_the_frontier, within_limits])
def test_a_summary_owns_up_to_items_that_a_draw_clears_untested(summary):
    problem = lane(SENSORS)
    told = summary(problem, 0.75 * 0.21)
    assert told.startswith("By a random draw, 25% of items end in “Clear” with no test at all.")
    for budget in 0, 0.21, 0.5:
        assert "no test at all" not in summary(problem, budget)


def test_behind_an_interview_the_share_is_of_those_that_pass_it():
    questions = [{"id": "damaged", "answers": {"yes": 0.1, "no": 0.9}}]
    site = {"interview_first": True, "question_price": 0.05}
    problem = lane(SENSORS, site, questions=questions, rule={"deny": "damaged"})
    told = within_limits(problem, 0.05 + 0.1 + 0.9 * 0.75 * 0.21)
    assert "25% of the items that pass the interview end in “Clear” with no test at all." in told

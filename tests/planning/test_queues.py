"""The simulated queue, against queueing formulas and an independent simulator."""

import math

import numpy as np
import pytest
import simpy

from screener_core.model.faults import InputError
from screener_core.planning import crew
from screener_core.planning.queues.flow import event_by_event, flow
from screener_core.planning.queues.visits import Visits
from screener_core.workflows import Progress
from screener_core.workflows.whatif.queue_words import queue_findings
from tests.planning.projects import ONE_GAUGE, TWO_QUESTIONS, TWO_SENSORS, what_if


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    monkeypatch.setattr(crew, "cores", lambda: 1)


def erlang_c(lanes, load):
    top = load**lanes / math.factorial(lanes) * lanes / (lanes - load)
    return top / (top + sum(load**n / math.factorial(n) for n in range(lanes)))


def test_one_lane_waits_as_pollaczek_and_khinchine_say():
    queue = what_if(f"{TWO_QUESTIONS}[queue]\narrivals = 1800", seed=1).queue(Progress()).queue
    rate, mean, square = 0.5, 1.3, 0.7 * 1 + 0.3 * 4
    wait = rate * square / (2 * (1 - rate * mean))
    assert queue.site.utilisation == pytest.approx(0.65)
    assert queue.waits.mean.low < wait < queue.waits.mean.high
    assert queue.waits.mean.value == pytest.approx(wait, rel=0.03)
    assert queue.throughput.value == pytest.approx(1800, rel=0.01)


def test_several_lanes_wait_as_erlang_says():
    station = "stations = [{ id = 'g', seconds = 60, spread = 1, lanes = 3 }]"
    text = f"{ONE_GAUGE}[queue]\narrivals = 120\ntarget_wait = 20\n{station}"
    queue = what_if(text, "miss_rate", 0.1).queue(Progress()).queue

    def p95(lanes):
        return max(0, 60 * math.log(erlang_c(lanes, 2) / 0.05) / (lanes - 2))

    assert queue.waits.mean.value == pytest.approx(erlang_c(3, 2) * 60, rel=0.05)
    assert queue.waits.p95.value == pytest.approx(p95(3), rel=0.05)
    assert queue.needed == (next(lanes for lanes in range(3, 20) if p95(lanes) <= 20),)


def test_stations_in_a_row_wait_as_jackson_says():
    times = {"a": 20, "b": 100, "inspection": 600}
    stations = ", ".join(f"{{ id = '{name}', seconds = {one}, spread = 1 }}" for name, one in times.items())
    queued = what_if(
        f"{TWO_SENSORS}[queue]\narrivals = 90\nstations = [{stations}]", "detection", 0.72
    ).queue(Progress())
    shares = {"a": 1, "b": 0.1, "inspection": 0.02}
    assert queued.queue.site.bottleneck.id == "a"
    for station, waits in zip(queued.queue.site.stations, queued.queue.stations, strict=True):
        load = 90 * shares[station.id] * station.seconds / 3600
        assert station.utilisation(90) == pytest.approx(load)
        assert waits.mean.value == pytest.approx(station.seconds * load / (1 - load), rel=0.15)


def test_a_lane_that_cannot_keep_up_is_said_to_be_so():
    queued = what_if(f"{TWO_QUESTIONS}[queue]\narrivals = 3000").queue(Progress())
    finding = queue_findings(queued)[0]
    assert "cannot keep up" in finding.sentences[0]
    assert finding.rows[0][-2:] == ("endless", "endless")
    assert queued.queue.throughput.value == pytest.approx(3600 / 1.3, rel=0.01)
    assert queued.queue.needed == (2,)


def test_a_rush_hour_builds_the_backlog_that_its_excess_work_makes():
    queued = what_if(f"{TWO_QUESTIONS}[queue]\narrivals = [500, 5000, 0, 500]\nopens_at = 7").queue(
        Progress()
    )
    calm, rush, empty, late = (one.mean.value for one in queued.queue.hours)
    assert rush == pytest.approx((5000 * 1.3 - 3600) / 2, rel=0.03)
    assert max(calm, late) < 1
    assert math.isnan(empty)
    assert queued.queue.served[1] == pytest.approx(3600 / 1.3, rel=0.01)
    assert "falls behind from 08:00 to 09:00" in queue_findings(queued)[0].sentences[0]


@pytest.mark.parametrize("in_order", [True, False])
def test_both_ways_of_flowing_agree_with_simpy(in_order):
    random, lanes, count = np.random.default_rng(3), [1, 2, 3], 300
    routes = [random.permutation(3)[: random.integers(4)] for _ in range(count)]
    routes = [np.sort(one) if in_order else one for one in routes]
    item, arrival = (
        np.repeat(np.arange(count), list(map(len, routes))),
        np.cumsum(random.exponential(1, count)),
    )
    seconds = random.exponential(1.8, len(item))
    visits = Visits(arrival, np.zeros(count, int), np.zeros(count), item, np.concatenate(routes), seconds)
    world, expected = simpy.Environment(), np.zeros(len(item))
    stations = [simpy.Resource(world, one) for one in lanes]

    def passing(number):
        yield world.timeout(arrival[number])
        for visit in np.flatnonzero(item == number):
            reached = world.now
            with stations[visits.station[visit]].request() as turn:
                yield turn
                expected[visit] = world.now - reached
                yield world.timeout(seconds[visit])

    for number in range(count):
        world.process(passing(number))
    world.run()
    assert (visits.order is not None) == in_order
    assert flow(visits, lanes)[1] == pytest.approx(expected, abs=1e-4)
    assert event_by_event(visits, lanes)[1] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ("arrivals = [10, -1]", "queue, arrival 2: A number of arrivals cannot be negative"),
        ("arrivals = [0, 0]", "No items arrive"),
        ("arrivals = 1e9", "Up to 1,000,000 items"),
        ("lanes = 1.5", "must be a whole number"),
        ("stations = [{ id = 'interview', seconds = 0 }]", "Nothing that this policy uses takes any time"),
    ],
)
def test_bad_settings_are_named(settings, said):
    with pytest.raises(InputError, match=said):
        what_if(f"{TWO_QUESTIONS}[queue]\n{settings}").queue(Progress())

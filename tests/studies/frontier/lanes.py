"""Small lanes, and every tree of theirs by brute force."""

import numpy as np

from screener_core.model.problem import review
from screener_core.model.project import Project
from screener_core.studies.progress import Progress
from screener_core.workflows.lane.frontier import find_frontier


def lane(sensors, site=None, **more):
    named = [{"id": f"s{at}", **one} for at, one in enumerate(sensors)]
    checked = review(Project.model_validate({"sensors": named, "site": site or {}, **more}), None)
    assert checked.problem, checked.faults
    return checked.problem


def solved(problem, **options):
    return find_frontier(problem, Progress(), **options)


def normal(cost, mean, deviation=1, **more):
    return {"cost": cost, "harmless": {"normal": [0, 1]}, "threat": {"normal": [mean, deviation]}, **more}


def bins(cost, harmless, threat, **more):
    rows = zip(harmless, threat, strict=True)
    return {
        "cost": cost,
        "bins": [{"label": f"b{at}", "harmless": h, "threat": t} for at, (h, t) in enumerate(rows)],
        **more,
    }


def random_lane(seed, kinds=1):
    """Three readings, with every complication that a lane can have, each now and then."""
    random = np.random.default_rng(seed)

    def chances(size):
        counts = random.integers(0, 6, size) + np.eye(size)[random.integers(size)]
        return (counts / counts.sum()).tolist()

    def sensor():
        size = random.integers(2, 4)
        one = bins(float(random.choice([0, 0.01, 0.03, 0.1])), chances(size), chances(size))
        one |= {"setup": "draw"} if random.random() < 0.4 else {}
        one |= {"denies": ["b0"]} if random.random() < 0.15 else {}
        return one | ({"kinds": [{"id": "k1", "chances": chances(size)}]} if kinds > 1 else {})

    sensors = [sensor() for _ in range(2 if seed % 5 == 0 else 3)]
    sensors[0] |= {"repeats": 2} if seed % 5 == 0 else {}
    sensors[0] |= {"first": True} if seed % 7 in (1, 2) else {}
    sensors[1] |= {"first": True} if seed % 7 == 2 else {}
    sensors[-1] |= {"after": ["s0"]} if seed % 4 == 1 else {}
    site = {"threat_prior": [0, 0.02, 0.4][seed % 3], "delay_cost": [0, 0.7][seed % 2]}
    threats = [{"id": "k0", "share": 0.3}, {"id": "k1", "share": 0.7}] if kinds > 1 else []
    return lane(sensors, site, setups=[{"id": "draw", "cost": 0.04}], threats=threats)


def every_tree(problem):
    """The (cost, detection) of each tree that no other beats in both."""
    site, items, sensors = problem.site, problem.lane.items, problem.lane.sensors

    def denied(chances):
        everyone = chances @ items.threats.weights
        cost = site.inspection_cost * everyone + site.delay_cost * chances[0] * items.threats.weights[0]
        return cost, chances[1:] @ items.threats.shares

    def trees(read, chances):
        firsts = [one for one in sensors if one.first and one not in read]
        found = [] if firsts else [(0.0, 0.0), denied(chances)]
        for one in firsts[:1] or sensors:
            if one in read or not {earlier.id for earlier in read}.issuperset(one.after):
                continue
            unpaid = one.setup and all(earlier.setup != one.setup for earlier in read)
            price = one.cost + (problem.lane.setups[one.setup].cost if unpaid else 0)
            sums = [(price * (chances @ items.threats.weights), 0.0)]
            for label, given in enumerate(items.masses(one.id, one.label_cuts).T):
                here = chances * given
                below = [denied(here)] if label in one.denies else trees([*read, one], here)
                sums = _undominated([(a + c, b + d) for a, b in sums for c, d in below])
            found += sums
        return _undominated(found)

    return np.array(trees([], np.ones(len(items.threats.weights))))


def _undominated(points):
    kept = []
    for cost, found in sorted(points, key=lambda point: (point[0], -point[1])):
        if not kept or found > kept[-1][1] + 1e-13:
            kept.append((float(cost), float(found)))
    return kept


def best_mix(trees, budget):
    """The most detection within the budget, by trying every pair."""
    cheap, dear = trees[trees[:, 0] <= budget + 1e-12], trees[trees[:, 0] > budget + 1e-12]
    shares = (budget - cheap[:, :1]) / (dear[:, 0] - cheap[:, :1])
    return np.max(cheap[:, 1:] + shares * (dear[:, 1] - cheap[:, 1:]), initial=cheap[:, 1].max())

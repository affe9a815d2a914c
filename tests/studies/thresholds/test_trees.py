from itertools import product

import pytest

from screener_core.studies.thresholds.plan import as_rule
from screener_core.studies.thresholds.trees import is_complete, is_monotone, made_monotone, monotone_trees


def denies(tree, alarms):
    return tree if isinstance(tree, bool) else denies(tree[1 + alarms[tree[0]]], alarms)


@pytest.mark.parametrize(("sensors", "functions", "trees"), [(2, 2, 4), (3, 9, 60), (4, 114, 11_808)])
def test_the_surveys_counts(sensors, functions, trees):
    complete = [found for one, found in monotone_trees(sensors).items() if is_complete(one, sensors)]
    assert len(complete) == functions
    assert len({tree for found in complete for tree in found}) == trees


def test_the_surveys_count_of_functions_of_five_sensors():
    four = list(monotone_trees(4))
    five = [quiet | alarm << 16 for quiet in four for alarm in four]
    assert sum(is_monotone(one, 5) and is_complete(one, 5) for one in five) == 6_894


def test_making_a_function_monotone_denies_no_more_than_it_must():
    for function in range(256):
        above = [one for one in monotone_trees(3) if not function & ~one]
        assert made_monotone(function, 3) == min(above, key=int.bit_count)


def test_a_trees_rule_gives_its_verdicts():
    words = {"true": True, "false": False, "at_least": lambda some, *alarms: sum(alarms) >= some}
    exclusive = (0, (1, False, True), (1, True, False))
    for tree in [exclusive, *(found[-1] for found in monotone_trees(4).values())]:
        rule = compile(as_rule(tree, "abcd"), "rule", "eval")
        for alarms in product((0, 1), repeat=4):
            assert bool(eval(rule, words | dict(zip("abcd", alarms, strict=True)))) == denies(tree, alarms)

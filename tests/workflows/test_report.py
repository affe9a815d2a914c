"""The printed pages are followed here by their words alone, as an operator would, against Screening."""

import hashlib
import random
import re
from base64 import b64decode
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest

from screener_core.model.lane.sensors import Sensor
from screener_core.policy.extending import after_interview, asking_everything_of, lane_policy
from screener_core.policy.nodes import Draw, Measure, Outcome, Score
from screener_core.policy.policy import Fallback
from screener_core.policy.scores.grid import Axis
from screener_core.policy.scores.grid import Grid as Cells
from screener_core.policy.scores.learned import Feature, Learned
from screener_core.policy.scores.lines import Lines
from screener_core.policy.screening import Drew, Screening
from screener_core.workflows.findings import Finding
from screener_core.workflows.interview.plan import sequence
from screener_core.workflows.lane.frontier import solve_lane
from screener_core.workflows.policies import save_policy
from screener_core.workflows.projects import load_problem
from screener_core.workflows.publishing.signing import open_policy
from screener_core.workflows.report.as_html import html_bytes
from screener_core.workflows.report.numbers import written_cuts
from screener_core.workflows.report.parts import Grid, Heading, Lookup, Paragraph, Plot, Steps
from screener_core.workflows.report.writing import Subject, paper_for, policy_digest, report_on, source_of
from screener_resources import EXAMPLES
from tests.projects import problem_of

FORM = """
[[questions]]
id = "bag"
answers = { yes = 0.4, no = 0.6 }
[[questions]]
id = "packed"
only_if = "bag"
cost = 0.5
answers = { yes = 0.7, no = 0.3 }
[[questions]]
id = "days"
cuts = [7, 30]
answers = { short = 0.5, medium = 0.3, long = 0.2 }
[[questions]]
id = "goods"
cost = 2
answers = { 0 = 0.6, 1 = 0.3, 2 = 0.1 }
[[questions]]
id = "cash"
answers = { 0 = 0.8, 1 = 0.1, 2 = 0.1 }
[rule]
outcomes = [{ id = "call", when = "cash >= 2 and goods >= 1" }]
deny = 'packed = "no" or (days = "long" and goods + cash >= 1) or goods + cash >= 3'
"""
SENSORS = """
[site]
inspection_cost = 40
interview_first = true
[[sensors]]
id = "a"
cost = 1
deny_below = -2
harmless = { normal = [0, 1] }
threat = { normal = [1.5, 1] }
[[sensors]]
id = "b"
cost = 2
range = [-3, 4]
deny_above = 3
harmless = { normal = [0, 1] }
threat = { normal = [2, 1] }
"""
NUMBER = r"(-?[\d.]+(?:e[+-]?\d+)?)"
PHRASES = {
    rf"up to {NUMBER}": lambda x, a: x <= a,
    rf"above {NUMBER}": lambda x, a: x > a,
    rf"below {NUMBER}": lambda x, a: x < a,
    rf"from {NUMBER}": lambda x, a: x >= a,
    rf"{NUMBER} or less": lambda x, a: x <= a,
    rf"{NUMBER} or more": lambda x, a: x >= a,
    rf"{NUMBER} to {NUMBER}": lambda x, a, b: a <= x <= b,
    rf"total {NUMBER}$": lambda x, a: x == a,
    r"^any ": lambda x: True,
}


def fits(words, found):
    if isinstance(found, str):
        return found in words.split(" / ")
    if " / " in words:
        return any(fits(part, found) for part in words.split(" / "))
    said = [(holds, re.search(phrase, words)) for phrase, holds in PHRASES.items()]
    results = [holds(found, *map(float, match.groups())) for holds, match in said if match]
    return bool(results) and all(results)


class Operator:
    def __init__(self, policy):
        self.parts = paper_for(policy).parts
        self.text = " ".join(part.text for part in self.parts if isinstance(part, Paragraph))
        self.steps = {
            step.name: step for part in self.parts if isinstance(part, Steps) for step in part.steps
        }
        self.tables = {part.text: at for at, part in enumerate(self.parts) if isinstance(part, Heading)}

    def under(self, heading):
        return next(one for one in self.parts[self.tables[heading] :] if isinstance(one, Grid | Lookup))

    def screen(self, item, throws, start=r"For each item, go to (?:step )?(\w+)"):
        self.item, self.written = item, {}
        then = f"Go to {re.search(start, self.text)[1]}"
        while then.startswith("Go to "):
            name = then.removeprefix("Go to ")
            then = self.finish() if name == "Finishing" else self.take(self.steps[name], throws)
        return then

    def take(self, step, throws):
        found = throws
        if step.task not in ("Draw a number", "Weigh the readings"):
            name = step.task.removeprefix("Read: ")
            found = self.written[name] = self.item[name]
            limits = re.search(r"Only (.*?) is possible", step.detail)
            if found is None or (limits and not fits(limits[1], found)):
                return "Refer" if step.task.startswith("Read: ") else "Go to Finishing"
        for way in step.ways:
            if fits(way.when, self.score(step) if way.when.startswith(("total", "score")) else found):
                return way.then
        raise AssertionError(f"No line of step {step.name} fits.")

    def score(self, step):
        table = re.search(r"table (\w+)", step.detail)[1]
        if "Add up" in step.detail:
            titles = {f"Table {table}: points for {name}": found for name, found in self.written.items()}
            return sum(
                next(int(points) for words, points in self.under(title).pairs if fits(words, found))
                for title, found in titles.items()
                if title in self.tables
            )
        grid = self.under(next(title for title in self.tables if title.startswith(f"Table {table}:")))
        if grid.headings[0] == "Start":
            readings = [1, *(self.written[name] for name in grid.headings[1:])]
            choose = max if "highest" in self.text else min
            return choose(np.dot(list(map(float, row)), readings) for row in grid.rows)
        readings = [self.written[name] for name in grid.headings[:-1]]
        return next(float(row[-1]) for row in grid.rows if all(map(fits, row, readings)))

    def finish(self):
        for question, _, applies in self.under("Finishing").rows:
            conditions = re.findall(r"“(.*?)” got (.*?)(?: and |$)", applies)
            if all(
                self.written.get(name) is not None and fits(words, self.written[name])
                for name, words in conditions
            ):
                self.written.setdefault(question, self.item[question])
        ticked = {"R1"}
        for step in self.steps.values():
            if step.name in ticked:
                found = self.written.get(step.task)
                ticked |= {way.then[5:] for way in step.ways if found is None or fits(way.when, found)}
        verdicts = ticked - self.steps.keys()
        verdict = verdicts.pop() if len(verdicts) == 1 else "Refer"
        onward = re.search(r"If it is “Clear”, the item is not done yet: go to step (\d+)", self.text)
        return f"Go to {onward[1]}" if onward and verdict == "Clear" else verdict


def random_item(policy, chance, spread):
    def found(test):
        if chance.random() < (0.03 if isinstance(test, Sensor) else 0.15):
            return None
        if not test.takes_number:
            return chance.choice([one.text for one in test.answers[:1] * 2 + test.answers])
        if isinstance(test, Sensor):
            return round(chance.gauss(*spread.get(test.id, (0.7, 1.5))), chance.choice([0, 1, 2]))
        return chance.choice([0, 6.9, 7, 29, 30, 31])

    return {test.text: found(test) for test in policy.tests.values()}


def verdicts_met(policy, spread=None, in_force=None, **start):
    operator, chance, met = Operator(policy), random.Random(3), set()
    for _ in range(400):
        item, throw = random_item(policy, chance, spread or {}), chance.randrange(6**5)
        screening = Screening(in_force or policy, (Drew((throw + 0.5) / 6**5),))
        while test := screening.next_test:
            screening = (
                screening.refuse() if item[test.text] is None else screening.answer(str(item[test.text]))
            )
        rolled = int(np.base_repr(throw, 6)) + 11111
        assert operator.screen(item, rolled, **start) == policy.verdicts[screening.verdict].word, item
        met.add(screening.verdict)
    return met


@pytest.fixture(scope="module")
def interview():
    return sequence(problem_of(FORM)).published()


def weighing(score, cut=0.5):
    nodes = [Outcome("clear"), Outcome("deny"), Score(0, (cut,), (0, 1)), Measure("b", (), (2,))]
    problem = problem_of(SENSORS.replace("interview_first = true", ""))
    return lane_policy(problem, [*nodes, Measure("a", (), (3,))], 4, [score])


def test_the_sheet_of_an_interview_copes_with_refusals_and_the_fair_sample(interview):
    assert verdicts_met(interview) == {"clear", "deny", "refer", "call"}
    assert verdicts_met(asking_everything_of(interview, 0.4)) == {"clear", "deny", "refer", "call"}


def test_the_sheet_of_the_cargo_lane_adds_up_points_and_draws_with_a_die():
    policy = solve_lane(load_problem(EXAMPLES / "cargo-lane.screener"), budget=25, tolerance=0.02).published()
    assert policy.draws
    assert policy.scores
    assert verdicts_met(policy, {"risk": (1, 1), "weight": (100, 150), "vapour": (4, 2)}) == set(
        policy.verdicts
    )
    first, second = (paper_for(policy).parts[-1].rows for _ in range(2))
    assert first != second
    assert all(re.fullmatch("[1-6]{5}", number) for row in first for number in row)


def test_the_sheet_leads_from_the_interview_to_the_sensors(interview):
    problem = problem_of(FORM + SENSORS)
    nodes = [Outcome("clear"), Outcome("deny"), Measure("b", (1 / 3,), (0, 1))]
    nodes += [Measure("a", (-0.5, 2 / 3), (0, 2, 1)), Draw((0.25, 0.75), (2, 3))]
    policy = after_interview(interview, lane_policy(problem, nodes, 4))
    assert verdicts_met(policy) == {"clear", "deny", "refer", "call"}


def test_the_sheet_gives_the_plan_for_a_sensor_that_is_out_of_service():
    policy = weighing(Lines(("a", "b"), ((1.0, 1.0),), (0.0,)))
    policy = replace(
        policy, nodes=(*policy.nodes, Measure("b", (0.2,), (0, 1))), fallbacks={"a": Fallback(5)}
    )
    start = r"While a is out of service: .*?”, go to step (\d+)"
    assert len(verdicts_met(policy, in_force=policy.without("a"), start=start)) == 3


@pytest.mark.parametrize(
    "score",
    [
        Lines(("a", "b"), ((0.3137, 0.9071), (1.0713, -0.2091)), (-0.4013, 0.1007)),
        Cells((Axis("a", (-9, 0, 1, 9)), Axis("b", (-9, 0.5, 1.5, 9)))).with_levels(
            np.array([0, 0, 1, 0, 1, 0, 1, 1, 1])
        ),
    ],
)
def test_sums_and_small_grids_can_be_worked_out_by_hand(score):
    assert verdicts_met(weighing(score)) == {"clear", "deny", "refer"}


def test_a_learned_score_is_said_to_need_the_program():
    policy = weighing(Learned((Feature("a", (0, 1), (0, 1)), Feature("b", (0, 1), (0, 1)))))
    assert "This policy cannot be run by hand" in Operator(policy).text


def test_a_shortened_cut_keeps_every_short_reading_on_its_side():
    chance = random.Random(1)
    for _ in range(2000):
        reading = float(f"{chance.uniform(-9, 9) * 10 ** chance.randint(-8, 8):.6g}")
        cut = float(chance.choice([reading, *np.nextafter(reading, [-np.inf, np.inf]), reading * 1.000001]))
        assert (reading <= float(written_cuts([cut])[0])) == (reading <= cut)
    assert written_cuts([1 / 3, 1.0000001, 1.0000002]) == ["0.33333333", "1.0000001", "1.0000002"]


def test_the_flow_chart_draws_every_line_of_the_sheet(interview):
    steps = [one for one in Operator(interview).steps.values() if one.name.isdigit()]
    plots = [one for one in paper_for(interview, as_chart=True).parts if isinstance(one, Plot)]
    for step, plot in zip(steps, plots, strict=True):
        drawn = " ".join(ElementTree.fromstring(plot.svg).itertext())
        assert all(way.when in drawn for way in step.ways)
        assert all(way.then in drawn or int(way.to) == int(step.name) + 1 for way in step.ways)


class Page(HTMLParser):
    def __init__(self, data):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(data.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def test_markup_stays_text_and_the_page_needs_nothing_else(tmp_path):
    odd = '<script>x</script><img src="a.png"> & =1+1'
    path = tmp_path / "odd.screener"
    path.write_text(
        f"format = 1\nname = '{odd}'\n[site]\nquestion_unit = '{odd}'\n"
        f"verdicts = {{ deny = {{ word = '{odd}', action = '{odd}' }} }}\n[rule]\ndeny = 'a'\n"
        f"[[questions]]\nid = 'a'\ntext = '{odd}'\nlead_in = \"\\u0001\"\n"
        f"answers = {{ yes = 1, '{odd}' = 9 }}"
    )
    policy = sequence(load_problem(path)).published()
    finding = Finding(odd, (odd,), (odd,), ((odd,),))
    page = Page(
        html_bytes(report_on(Subject(odd, policy, source=source_of(policy, path), findings=[finding])))
    )
    assert page.text.count(odd) > 12
    assert hashlib.sha256(path.read_bytes()).hexdigest() in page.text
    assert "script" not in dict(page.tags)
    names = {f"#{given['id']}" for _, given in page.tags if "id" in given}
    assert {given["href"] for _, given in page.tags if "href" in given} <= names
    for source in (given["src"] for _, given in page.tags if "src" in given):
        picture = ElementTree.fromstring(b64decode(source.removeprefix("data:image/svg+xml;base64,")))
        assert {one.tag.split("}")[1] for one in picture.iter()} <= {"svg", "text", "rect", "path"}


def test_a_report_names_the_policy_as_a_checkpoint_does(interview, tmp_path):
    save_policy(interview, tmp_path / "p.policy")
    assert policy_digest(interview) == open_policy(tmp_path / "p.policy", []).digest

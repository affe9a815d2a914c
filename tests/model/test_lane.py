"""Sensors' descriptions, held to SciPy's distributions, and their faults."""

import numpy as np
import pytest
from scipy import integrate, stats

from tests.projects import problem_of, reviewed

LAWS = {
    "{ normal = [1, 2] }": stats.norm(1, 2),
    "{ lognormal = [0.5, 0.7] }": stats.lognorm(0.7, scale=np.exp(0.5)),
    "{ beta = [0.7, 3] }": stats.beta(0.7, 3),
    "{ uniform = [-1, 3] }": stats.uniform(-1, 4),
    "{ linear = 0 }": stats.beta(2, 1),
    "{ linear = 2 }": stats.beta(1, 2),
    "{ poisson = 3.5 }": stats.poisson(3.5),
}


def sensor(description, name="s"):
    return f'[[sensors]]\nid = "{name}"\n{description}\n'


def law_of(form, more=""):
    return problem_of(sensor(f"harmless = {form}\nthreat = {form}\n{more}")).lane.laws["s"][0]


@pytest.mark.parametrize("form", LAWS)
def test_each_form_is_the_distribution_it_names(form):
    law, known, cuts = law_of(form), LAWS[form], np.array([-0.5, 0.25, 0.9, 2, 7])
    assert law.masses(cuts) == pytest.approx(np.diff([0, *known.cdf(cuts), 1]), abs=1e-12)
    assert law.density(cuts) == pytest.approx((known.pmf if "poisson" in form else known.pdf)(cuts))
    assert law.quantiles([0.01, 0.5, 0.99]) == pytest.approx(known.ppf([0.01, 0.5, 0.99]), abs=1e-4)


@pytest.mark.parametrize(
    "form", ["{ normal = [1, 2] }", "{ uniform = [-1, 3] }", "{ lognormal = [0.5, 0.7] }"]
)
def test_noise_is_a_convolution(form):
    blurred, _ = integrate.quad(
        lambda z: stats.norm.pdf(z) * LAWS[form].cdf(2.8 - 0.4 * z), -7, 7, epsabs=1e-6
    )
    assert law_of(form, "noise = 0.4").below(np.array([2.8]))[0] == pytest.approx(blurred, abs=1e-4)


def test_far_tails_keep_their_digits():
    assert law_of("{ normal = [0, 1] }").masses([8, 9])[1] == pytest.approx(
        stats.norm.sf(8) - stats.norm.sf(9), abs=0
    )


def test_a_roc_curve_is_bins_from_the_alarming_end():
    lane = problem_of(sensor("roc = [[0.4, 0.8], [0.2, 0.6]]\nrepeats = 2")).lane
    assert [(one.id, one.after, one.labels) for one in lane.sensors][1] == ("s.2", ("s",), ["1", "2", "3"])
    assert lane.items.masses("s.2", [0.5, 1.5]) == pytest.approx(np.array([[0.2, 0.2, 0.6], [0.6, 0.2, 0.2]]))


def test_a_risk_score_adds_up_its_indicators():
    signs = """indicators = [
      { weight = 2, harmless = 0.1, threat = 0.5 },
      { weight = 3, harmless = 0.2, threat = 1 },
    ]"""
    harmless, threat = problem_of(sensor(signs)).lane.laws["s"]
    assert harmless.values.tolist() == [0, 2, 3, 5]
    assert harmless.chances == pytest.approx([0.72, 0.08, 0.18, 0.02])
    assert threat.chances == pytest.approx([0, 0, 0.5, 0.5])


def test_each_kind_of_threat_may_read_its_own_way():
    kinds = 'threats = [{ id = "drugs", share = 3 }, { id = "arms", share = 1 }]\n'
    items = problem_of(
        kinds + sensor('roc = [[0.1, 0.5]]\nkinds = [{ id = "arms", chances = [9, 1] }]')
    ).lane.items
    assert items.threats.pooled(items.masses("s", [0.5])) == pytest.approx([0.6, 0.4])


@pytest.mark.parametrize(
    ("description", "field", "says"),
    [
        ("roc = [[0.1, 0.5]]\ncost = -1", ("cost",), "negative"),
        ("roc = [[0.2, 0.6], [0.4, 0.5]]", ("roc", 1, 1), "never falls"),
        ("bins = [{ harmless = -1, threat = 1 }]", ("bins", 0, "harmless"), "negative"),
        ("bins = [{ harmless = 0.9, threat = 1 }]", ("bins", 0, "harmless"), "0.9"),
        ("harmless.normal = [0, 0]\nthreat.normal = [1, 1]", ("harmless", 0, "normal", 1), "above 0"),
        ("harmless.normal = [0, 1]", ("threat",), "Give a distribution"),
        ("harmless.normal = [0, 1]\nthreat.poisson = 1", ("threat",), "whole counts"),
        ("roc = [[0.1, 0.5]]\nthreat.poisson = 1", ("harmless",), "Keep one"),
        ("roc = [[0.1, 0.5]]\nnoise = 1", ("noise",), "labels"),
        ('roc = [[0.1, 0.5]]\nafter = ["s"]', ("after",), "No order"),
        ('roc = [[0.1, 0.5]]\nsetup = "draw"', ("setup",), "no set-up"),
        ("roc = [[0.1, 0.5]]\nrepeats = 1.5", ("repeats",), "whole number"),
        ("", (), "Nothing says"),
    ],
)
def test_a_fault_is_filed_at_its_cell(description, field, says):
    (fault,) = reviewed(sensor(description)).faults
    assert fault.field == ("sensors", 0, *field)
    assert says in fault.cause


@pytest.mark.parametrize(
    ("description", "place"),
    [
        ("roc = [[0.2, 0.6], [0.4, 0.5]]", "roc point 2, detection"),
        ("harmless.normal = [0, 0]\nthreat.normal = [1, 1]", "harmless, normal, deviation"),
    ],
)
def test_a_faults_place_is_told_in_words(description, place):
    assert reviewed(sensor(description)).faults[0].place == f'sensor "s", {place}'


READINGS = 'readings = { file = "r.csv", truth = "truth", threat = ["bad"] }\n' + sensor("", "x")


def test_learned_sensors_read_numbers_or_categories(tmp_path):
    (tmp_path / "r.csv").write_text("x;colour;truth\n0,5;Red;ok\n1,5;red ;BAD\n?;blue;ok\n2;blue;\n")
    problem = problem_of(READINGS + sensor("", "colour"), tmp_path)
    assert [one.labels for one in problem.lane.sensors] == [[], ["blue", "Red"]]
    np.testing.assert_equal(dict(problem.lane.items.columns), {"x": [0.5, 1.5, np.nan], "colour": [1, 1, 0]})
    assert problem.lane.items.classes.tolist() == [0, 1, 0]
    assert len(problem.warnings) == 2


def test_a_code_for_missing_is_no_reading_even_if_it_is_a_number(tmp_path):
    (tmp_path / "r.csv").write_text("x,truth\n1,ok\n2,bad\n-200,ok\n")
    lane = problem_of(READINGS.replace(" }", ', missing = ["-200"] }'), tmp_path).lane
    assert np.isnan([lane.items.columns["x"][2], lane.sensors[0].reading("-200.0")]).all()


@pytest.mark.parametrize(
    ("rows", "says"),
    [
        ("1,ok\n1,bad", "the same in every row"),
        ("1,ok\n2,ok", "No row is a threat"),
        ("1,bad\n2,bad", "Every row is a threat"),
        ("".join(f"{n},ok\n" for n in range(30)) + "inf,bad", 'row 32, column "x": "inf" is not a number'),
    ],
)
def test_readings_that_teach_nothing_get_a_message(tmp_path, rows, says):
    (tmp_path / "r.csv").write_text(f"x,truth\n{rows}\n")
    (fault,) = reviewed(READINGS, tmp_path).faults
    assert says in str(fault)

import pytest

from screener_core.workflows.words import with_unit


@pytest.mark.parametrize(
    ("value", "unit", "said"),
    [(1, "dollars", "1 dollar"), (1.5, "dollars", "1.5 dollars"), (1, "ms", "1 ms"), (1, "", "1")],
)
def test_one_of_a_unit_is_singular(value, unit, said):
    assert with_unit(value, unit) == said

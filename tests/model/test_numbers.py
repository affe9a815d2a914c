import pytest
from hypothesis import given
from hypothesis import strategies as st

from screener_core.model.decimals import plain_decimals
from screener_core.model.faults import InputError
from screener_core.model.numbers import as_chances, parse_number, read_number

SPELLINGS = {
    0.25: ["0.25", "0,25", " .25 ", "25%", "25 %", "1/4", "2.5e-1", "０．２５"],
    0.123: ["12.3%", "12,3%"],
    1250.5: ["1,250.5", "1.250,5", "1 250,5", "1\xa0250,5", "1'250.5", "$1,250.50", "1.250,50 €"],
    -3: ["-3", "−3", "-$3"],
    1250000: ["1,250,000", "1.250.000"],
    None: ["", "1,250", "nan", "inf", "1e999", "1_0", "1/0", "1,2,3", "12 34", "10²", "1e300/1e-300"],
}


@pytest.mark.parametrize("number", SPELLINGS)
def test_numbers_as_people_type_them(number):
    assert {text: parse_number(text) for text in SPELLINGS[number]} == dict.fromkeys(
        SPELLINGS[number], number
    )


def test_an_ambiguous_number_gets_both_readings():
    with pytest.raises(InputError, match=r"1250 or 1\.250"):
        read_number("1,250", "a cost")


def test_chances_add_up_within_rounding():
    assert sum(as_chances([0.333333] * 3)) == pytest.approx(1)
    assert as_chances([1, 3]) == (0.25, 0.75)
    with pytest.raises(InputError, match=r"0\.9 "):
        as_chances([0.3] * 3)


@given(st.lists(st.tuples(st.floats(-1e6, 1e6), st.integers(0, 8)), min_size=1))
def test_the_quick_reader_agrees_with_float_to_the_bit(numbers):
    texts = [f"{number:.{places}f}" for number, places in numbers]
    assert repr(plain_decimals("\0".join(texts) + "\0").tolist()) == repr(list(map(float, texts)))


@pytest.mark.parametrize("text", ["", "-", ".", "-.", "1-2", "--1", "1.2.3", "1e3", "9" * 16])
def test_the_quick_reader_leaves_other_forms_alone(text):
    assert plain_decimals(f"1\0{text}\0") is None

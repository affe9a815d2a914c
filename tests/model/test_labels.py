import pytest

from screener_core.model.labels import Labels, missing_codes


@pytest.mark.parametrize(
    ("text", "position"),
    [
        (" YES ", 0),
        ("Y", 0),
        ("TRUE", 0),
        ("n", 1),
        ("1", 2),
        ("1,0", 2),
        ("e\u0301leve\u0301", 3),
        ("2", None),
    ],
)
def test_a_label_matches_as_a_person_would(text, position):
    assert Labels(["yes", "no", "01", "Élevé"]).find(text) == position


def test_a_loose_match_that_fits_two_labels_fits_none():
    labels = Labels(["1", "01"])
    assert [labels.find(text) for text in ("1", "01", "1.0")] == [0, 1, None]


def test_long_codes_are_not_rounded_together():
    assert Labels(["12345678901234567890"]).find("12345678901234567891") is None


def test_missing_codes_match_loosely():
    missing = missing_codes(["7"])
    assert [text for text in (" ", "na", "?", "7.0", "70", "no") if text in missing] == [
        " ",
        "na",
        "?",
        "7.0",
    ]

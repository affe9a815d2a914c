import numpy as np
import pytest

from screener_gui.analyst.regions.outline import middles, smooth_outline, strokes

EDGES = np.linspace(-1, 1, 41)  # A pixel is 0.05 wide.


def outline_of(judge):
    return smooth_outline(
        judge(*np.meshgrid(middles(EDGES), middles(EDGES), indexing="ij")), EDGES, EDGES, judge
    )


def test_a_round_region_gets_one_closed_stroke_that_is_truer_than_its_pixels():
    *points, pause = strokes(outline_of(lambda x, y: (np.hypot(x, y) > 0.7).astype(np.int16)))
    assert np.hypot(*np.transpose(points)) == pytest.approx(0.7, abs=0.003)
    assert (points[0] == points[-1]).all()
    assert np.isnan(pause).all()
    # Steps along the pixels' sides would make it 27% longer.
    assert np.hypot(*np.diff(points, axis=0).T).sum() == pytest.approx(2 * np.pi * 0.7, rel=0.005)


def test_where_three_verdicts_meet_every_border_is_drawn():
    points = strokes(outline_of(lambda x, y: np.where(x < 0.01, 0, 1 + (y > 0.21)).astype(np.int16)))
    assert np.nansum(np.hypot(*np.diff(points, axis=0).T)) == pytest.approx(3, abs=0.1)


def test_one_verdict_everywhere_has_no_outline():
    assert strokes(outline_of(lambda x, y: np.zeros(x.shape, np.int16))).shape == (0, 2)

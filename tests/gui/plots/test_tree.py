from itertools import combinations
from xml.etree import ElementTree

import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QHelpEvent, QImage
from PySide6.QtWidgets import QApplication, QToolTip

from screener_core.policy.unfold import unfold
from screener_core.workflows.interview.plan import sequence
from screener_core.workflows.projects import load_problem
from screener_gui.plots.tree import TreeView, tree_picture, tree_svg, whole_tree
from screener_resources import EXAMPLES


class Endless:
    """A full binary tree that counts how much of itself has been worked out."""

    verdict = test = policy = None

    def __init__(self, made, depth=40, share=1.0, answers=(), caption="Draw"):
        made.append(self)
        self.made, self.most_left, self.share = made, depth, share
        self.answers, self.caption = answers, caption

    @property
    def branches(self):
        ways = (("heads", 0.7), ("tails", 0.3)) if self.most_left else ()
        return [Endless(self.made, self.most_left - 1, self.share * part, (word,)) for word, part in ways]


@pytest.fixture(scope="module")
def gate():
    problem = load_problem(EXAMPLES / "gate-b.screener")
    return unfold(sequence(problem).policy, problem.require_interview().population)


@pytest.fixture
def view(qtbot, gate):
    view = TreeView()
    qtbot.addWidget(view)
    view.resize(720, 340)
    view.set_root(gate, "seconds")
    view.show()
    return view


def leaves(branch):
    return [leaf for below in branch.branches for leaf in leaves(below)] or [branch]


def texts(svg):
    return [text.text for text in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def test_it_opens_folded_to_what_fits(view):
    assert any(place.is_folded for place in view.places())
    assert all(view.rect().contains(view.rect_of(place).toRect()) for place in view.places())


def test_a_tree_of_a_million_million_places_works_out_only_a_few(view):
    made = []
    view.set_root(Endless(made))
    assert 3 <= len(made) < 200
    said = []
    view.said.connect(said.append)
    view.expand_all()
    assert len(made) < 2000
    assert "Too large" in said[-1]


def test_unfolded_in_full_nothing_overlaps_and_every_item_ends_somewhere(view, gate):
    view.expand_all()
    ends = [place for place in view.places() if not place.can_open]
    assert len(ends) == len(leaves(gate))
    assert sum(place.share for place in ends) == pytest.approx(1)
    assert not any(view.rect_of(a).intersects(view.rect_of(b)) for a, b in combinations(view.places(), 2))
    by_traffic = [view.arranged.boxes[place].thickness for place in sorted(ends, key=lambda one: one.share)]
    assert by_traffic == sorted(by_traffic)
    assert by_traffic[-1] > 5 * by_traffic[0]


def test_a_click_folds_and_a_drag_pans(qtbot, view):
    place = next(place for place in view.places() if place.is_folded)
    qtbot.mouseClick(view, Qt.MouseButton.LeftButton, pos=view.rect_of(place).center().toPoint())
    assert set(place.children) <= set(view.places())
    before = view.rect_of(place).center().toPoint()
    qtbot.mousePress(view, Qt.MouseButton.LeftButton, pos=before)
    qtbot.mouseMove(view, before - QPoint(40, 20))
    qtbot.mouseRelease(view, Qt.MouseButton.LeftButton, pos=before - QPoint(40, 20))
    assert view.rect_of(place).center().toPoint() == before - QPoint(40, 20)
    assert place.is_open


def test_keys_walk_the_busiest_way_fold_and_zoom(qtbot, view):
    for _ in range(3):
        qtbot.keyClick(view, Qt.Key.Key_Right)
    assert view.current.branch.verdict == "clear"
    assert "74.6% of items end here" in view.accessibleDescription()
    qtbot.keyClick(view, Qt.Key.Key_Down)
    assert view.current.title == "Left unattended?"
    qtbot.keyClick(view, Qt.Key.Key_Home)
    qtbot.keyClick(view, Qt.Key.Key_Return)
    assert view.places() == [view.current]
    before = view.scale
    qtbot.keyClick(view, Qt.Key.Key_Plus)
    assert view.scale > before


def test_hovering_reads_out_the_way_here(view):
    point = view.rect_of(view.places()[1]).center().toPoint()
    QApplication.sendEvent(view, QHelpEvent(QEvent.Type.ToolTip, point, view.mapToGlobal(point)))
    assert "82% of items get here" in QToolTip.text()
    assert "Packed it yourself?  →  yes" in QToolTip.text()
    QToolTip.hideText()


def test_an_export_holds_the_whole_tree(gate):
    words = texts(tree_svg(gate, "Gate B"))
    assert words.count("Clear") + words.count("Deny") == len(leaves(gate))
    assert not any("Too large" in text for text in words)


def test_an_export_says_when_it_is_folded_and_keeps_text_as_text():
    picture = tree_picture(whole_tree(Endless([], caption="<b>A\x01& B"), 9), "<script>")
    words = texts(picture.svg_text())
    assert {"<b>A & B", "<script>"} <= set(words)
    assert any(text.startswith("Too large to draw in full") for text in words)
    assert picture.pdf().startswith(b"%PDF")
    assert QImage.fromData(picture.png()).width() >= 2 * picture.size.width()


@pytest.mark.parametrize(
    ("name", "width", "lines"),
    [
        ("Weight over the manifest", 260, ["Weight over", "the manifest"]),
        ("Weight over the manifest", 440, ["Weight over the manifest"]),
    ],
)
def test_a_small_tree_wraps_a_name_and_widens_it_into_spare_room(qtbot, name, width, lines):
    view = TreeView(compact=True)
    qtbot.addWidget(view)
    view.resize(width, 150)
    view.set_root(Endless([], depth=1, caption=name))
    assert view.arranged.boxes[view.current].titles == lines

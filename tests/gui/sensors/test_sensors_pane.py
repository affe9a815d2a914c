import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFileDialog

from screener_core.workflows.projects import open_project
from screener_gui.analyst.sensors.distributions import FIRST, FORM, SECOND
from screener_gui.widgets import ERROR_ROLE

LANE = """
format = 1
[site]
inspection_cost = 100
[[sensors]]
id = "portal"
cost = 1
harmless = { normal = [0, 1] }
threat = { normal = [2, 1] }
[[sensors]]
id = "xray"
cost = 5
after = ["portal"]
denies = ["high"]
bins = [{ label = "low", harmless = 0.9, threat = 0.2 }, { label = "high", harmless = 0.1, threat = 0.8 }]
"""
KINDS = '[[threats]]\nid = "drugs"\n[[threats]]\nid = "arms"\n'


def copy(text):
    QApplication.clipboard().setText(text)


def chances(analyst, sensor, kind):
    return analyst.document.review.sensors[sensor].laws[kind].chances.tolist()


def test_the_curves_follow_each_key_and_a_bad_number_is_marked_at_its_cell(analyst):
    card = analyst.open("sensors", LANE).card
    assert "area under its curve is 0.921" in card.pictures.words.text()  # Φ(2/√2)
    analyst.cell(card.table, 1, FIRST)
    analyst.keys("1")
    assert "0.760" in card.pictures.words.text()
    assert not analyst.document.modified
    analyst.press(Qt.Key.Key_Escape)
    assert "0.921" in card.pictures.words.text()
    analyst.fill_cell(card.table, 1, SECOND, "0")
    assert "must be above 0" in card.table.rows.index(1, SECOND).data(ERROR_ROLE)
    assert card.pictures.portrait is None


def test_a_mixture_and_a_kind_of_its_own_are_made_by_clicks_and_saved(analyst):
    card = analyst.open("sensors", LANE + KINDS).card
    analyst.cell(card.table, 1, FIRST)
    analyst.click(card.add)
    analyst.fill(QApplication.focusWidget(), "5")
    analyst.fill_cell(card.table, 2, 4, "30")
    analyst.cell(card.table, 4, FORM)
    analyst.pick(card.table.menu, "Uniform")
    _, drugs, arms = analyst.document.review.sensors["portal"].laws
    assert (drugs.weights, [one.mean for one in drugs.parts]) == ((0.7, 0.3), [2, 5])
    assert (arms.low, arms.high) == (0.5, 1.5)
    assert card.pictures.portrait.threats == ("drugs", "arms")
    analyst.document.save(analyst.document.path)
    assert open_project(analyst.document.path).sensors == analyst.project.sensors


def test_bins_are_pasted_scaled_and_given_chances_for_one_kind(analyst):
    pane = analyst.open("sensors", LANE + KINDS)
    analyst.cell(pane.table, 1)
    copy("Threats\tBin\tHarmless\n0.1\tlow\t60\n0.3\tmiddle\t30\n0.4\thigh\t10\n")
    analyst.click(pane.card.paste)
    assert "add up to 0.8" in pane.card.notice.text()
    analyst.click(pane.card.notice.button)
    assert chances(analyst, "xray", 0) == pytest.approx([0.6, 0.3, 0.1])
    assert chances(analyst, "xray", 1) == pytest.approx([0.125, 0.375, 0.5])
    assert analyst.project.sensors[1].denies == ("high",)
    analyst.cell(pane.card.table, 0, 4)
    copy("1\n1\n2\n")
    analyst.control(Qt.Key.Key_V)
    assert chances(analyst, "xray", 2) == pytest.approx([0.25, 0.25, 0.5])
    for _ in range(3):
        analyst.document.history.undo()
    assert not analyst.document.modified


def test_switching_the_description_keeps_the_curve_and_loses_nothing(analyst):
    pane = analyst.open("sensors", LANE)
    before = analyst.project
    analyst.cell(pane.table, 1)
    analyst.choose(pane.card.way, "R")
    assert analyst.project.sensors[1].roc == ((0.1, 0.8),)
    copy("0.5\t40\n10\t30\n")
    analyst.click(pane.card.paste)
    assert analyst.project.sensors[1].roc == ((0.005, 0.4), (0.1, 0.3))
    assert "never falls" in pane.card.table.rows.index(1, 1).data(ERROR_ROLE)
    pane.card.way.setFocus()
    analyst.press(Qt.Key.Key_Up)
    assert analyst.project == before


def test_a_lane_is_built_from_nothing_and_references_follow(analyst):
    pane = analyst.open("sensors", "format = 1")
    copy("portal\t1.5\nxray\t20\n")
    analyst.click(pane.paste)
    analyst.click(pane.add)
    analyst.fill(QApplication.focusWidget(), "dog")
    analyst.tab(pane.card.tabs, 1)
    analyst.pick(pane.card.options.after.menu, "xray")
    analyst.pick(pane.card.options.denies.menu, "high")
    analyst.tab(pane.tabs, 1)
    analyst.click(pane.add)
    analyst.fill(QApplication.focusWidget(), "bay")
    setups = pane.pages["setups"].table
    analyst.cell(setups, 0, 3)
    analyst.pick(setups.menu, "dog")
    analyst.tab(pane.tabs, 0)
    analyst.fill_cell(pane.table, 1, 0, "dog")
    assert "used twice" in pane.card.notice.text()
    analyst.fill_cell(pane.table, 1, 0, "scan")
    portal, scan, dog = analyst.document.problem.lane.sensors
    assert (portal.cost, scan.cost, dog.after, dog.setup, dog.denies) == (1.5, 20, ("scan",), "bay", (1,))
    analyst.cell(pane.table, 1)
    for left in (["portal", "dog"], ["portal"], []):
        analyst.press(Qt.Key.Key_Delete)
        assert [one.id for one in analyst.project.sensors] == left
        assert not analyst.document.review.faults


def test_every_fault_leads_to_its_cell_or_field(analyst):
    broken = LANE.replace("[2, 1]", "[2, -1]").replace("cost = 5", 'cost = -5\nrange = [3, 1]\nsetup = "x"')
    broken += 'kinds = [{ id = "arms", chances = [0.5, "a"] }]\n' + KINDS
    broken += '[[sensors]]\nid = "r"\nroc = [[0.1, 2]]\n[[responses]]\nid = "ask"\nfinds = 7\n'
    broken += '[[correlations]]\nbetween = ["portal", "nope"]\n'
    pane = analyst.open("sensors", broken)
    assert len(analyst.document.review.faults) == 8
    for fault in analyst.document.review.faults:
        analyst.window.desk.show_field(fault.field)
        focus = QApplication.focusWidget()
        if hasattr(focus, "rows"):
            assert fault.cause in focus.currentIndex().data(ERROR_ROLE)
        else:
            assert focus is pane.card.options.controls[fault.field[-1]]


def test_snsrtree_files_are_imported_or_refused_whole(analyst, monkeypatch):
    pane = analyst.open("sensors", LANE)
    analyst.write("sensorA.txt", "cost: .05\n0 0\n.2 .6\n1 1")
    listing = analyst.write("lane.txt", "sensorA.txt\nsensorB.txt")
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(listing)], ""))
    analyst.click(pane.import_files)
    assert "lane.txt, line 2" in pane.notice.text()
    assert not analyst.document.modified
    analyst.write("sensorB.txt", "cost .01\n.4 .6")
    analyst.click(pane.import_files)
    assert [(one.id, one.cost) for one in analyst.document.problem.lane.sensors[2:]] == [("A", 5), ("B", 1)]


def test_sensors_are_learned_from_a_file_by_clicks(analyst):
    rows = [
        f"{at + 1},{at if at != 30 else 'off'},{'red' if at < 12 else 'green'},{'bad' if at < 10 else 'fine'}"
        for at in range(60)
    ]
    sensors = analyst.open("sensors", "format = 1")
    data = analyst.go("data")
    analyst.tab(data.tabs, 1)
    section = data.shown
    analyst.will_choose(analyst.write("past.csv", "\n".join(["Item,Mass (kg),Lamp,Found", *rows])))
    analyst.click(section.attach)
    analyst.cell(section.columns, 3, 1)
    analyst.pick(section.columns.menu, "The truth")
    analyst.click(section.make)
    assert '"off" is not a number' in section.notice.text()
    analyst.pick(section.missing.menu, "off")
    assert "60 rows of past readings, with 10 threats" in section.summary()
    assert [one.id for one in analyst.document.problem.lane.sensors] == ["mass_kg", "Lamp"]
    analyst.click(section.notice.button)
    assert sensors.card.pictures.words.text().startswith("Low readings mean threat.")
    assert sensors.card.learned.column.currentText() == "Mass (kg)"
    analyst.cell(sensors.table, 1)
    assert sensors.card.pictures.words.text().startswith('"red" points most to a threat')


def test_pasted_sensors_own_up_to_their_made_up_bins(analyst):
    pane = analyst.open("sensors", LANE)
    copy("Id\tCost\nxray\t3\nnose\t2\n")
    analyst.click(pane.paste)
    assert pane.notice.text().startswith("Added 1 sensor, with made-up bins.")
    copy("Id\tCost\nxray\t4\nnose\t5\n")
    analyst.click(pane.paste)
    assert not pane.notice.isVisible()

"""Every word at the checkpoint can be translated, and in Spanish every word is."""

import json
import re
from dataclasses import replace
from datetime import date

from PySide6.QtCore import Qt

from screener_core.model.site import DEFAULT_WORDINGS
from screener_core.workflows.publishing.signing import date_problem, open_policy
from screener_core.workflows.station.language import languages
from screener_gui.main import open_window
from tests.gui.checkpoint.sources import core_sentences, shape, window_texts
from tests.gui.checkpoint.test_readings import LANE, run
from tests.journal.sites import PROJECT, published

Key = Qt.Key
ENTER, ESCAPE = Key.Key_Return, Key.Key_Escape
SPANISH = languages()[0]["es"]


def test_spanish_has_every_text_in_the_source():
    wanted = set(map(shape, window_texts() | core_sentences()))
    assert len(wanted) > 300
    assert wanted - set(map(shape, SPANISH.texts)) == set()
    assert all(
        SPANISH.own(text) != text for one in DEFAULT_WORDINGS.values() for text in (one.word, one.action)
    )


def test_messages_are_translated_with_their_blanks(tmp_path):
    assert SPANISH.message("This policy's last day is 2030-03-04, in 3 days. Not known.") == (
        "El último día de esta política es el 2030-03-04, dentro de 3 días. Not known."
    )
    assert SPANISH.message('"A. {b}" is not an item\'s code.') == '"A. {b}" no es el código de un artículo.'
    file = open_policy(published(tmp_path, valid_from=date(2031, 1, 1), valid_until=date(2031, 2, 1)))
    assert not any("olicy" in SPANISH.message(date_problem(file, day)) for day in (date.min, date.max))


def test_a_site_s_own_language_reaches_every_page(operator):
    """In a language that is English in capitals, any small letter is a word that was missed."""

    def loud(texts):
        lines = (
            (text, re.sub(r"\{\w+\}|.", lambda m: m[0] if m[0][1:] else m[0].upper(), text)) for text in texts
        )
        return "\n".join(f"{json.dumps(text)} = {json.dumps(to)}" for text, to in lines)

    folder = operator.folder / "station" / "translations"
    folder.mkdir(parents=True)
    (folder / "xx.toml").write_text(
        f'name = "LOUD"\n[policy]\n{loud(SPANISH.wording)}\n[texts]\n{loud(SPANISH.texts)}'
    )
    own = ("Lane", "Sniffer dog", "Calm", "Sits", "Excess weight", "Radiation")
    run(operator, replace(LANE, translations={"xx": {text: text.upper() for text in own}}))
    station = operator.window.shift.station
    operator.press(Key.Key_F9, "3")
    screening = (
        "1",
        "X",
        ENTER,
        ENTER,
        Key.Key_F2,
        "1",
        ENTER,
        ESCAPE,
        Key.Key_F4,
        ENTER,
        Key.Key_F5,
        ENTER,
        ENTER,
    )
    tools = (
        ESCAPE,
        Key.Key_F6,
        ENTER,
        ESCAPE,
        Key.Key_F7,
        ENTER,
        ESCAPE,
        Key.Key_F8,
        "1",
        ENTER,
        Key.Key_F10,
    )
    supervising = (key for page in "123456" for key in (page, ESCAPE))
    for key in (*screening, *tools, *supervising, ESCAPE, Key.Key_F12):
        operator.press(key)
        shown = operator.reads()
        for name in (str(station.journal_path), station.settings.name, "Ana"):
            shown = shown.replace(name, "")
        assert not re.findall(r".*[a-z].*", shown), key
    assert "YOUR NAME OR NUMBER" in operator.reads()


def test_try_it_shows_a_project_s_translation_and_records_nothing(qtbot, tmp_path, user_folder):
    project = tmp_path / "gate.screener"
    project.write_text(PROJECT + '[translations.es]\nA = "Primera"\nB = "Segunda"\nC = "Tercera"')
    window = open_window(project)
    qtbot.addWidget(window)
    window.desk.solve()
    window.desk.show_pane("try")
    pane = window.desk.shown
    qtbot.waitUntil(lambda: pane.view is not None)
    qtbot.keyClick(pane.language, Key.Key_Down)
    assert pane.view.stage.question.text() in ("Primera", "Segunda", "Tercera")
    assert pane.view.back.accessibleName() == "Atrás"
    assert not list(user_folder.rglob("journal.db"))


def test_the_policy_s_words_come_before_the_stock_ones():
    policy = replace(LANE, translations={"es": {"Deny": "Alto"}, "es_MX": {"Calm": "Tranquilo"}})
    say = languages(policy=policy)[0]["es-mx"].for_policy(policy)
    assert list(map(say.own, ("Deny", "Calm", "Clear", "Back"))) == ["Alto", "Tranquilo", "Admitir", "Back"]
    assert say("Back") == "Atrás"


def test_a_faulty_translation_is_named_and_left_out(tmp_path):
    (tmp_path / "fr.toml").write_text('[texts]\n"Item {number}" = "Article"')
    (tmp_path / "de.toml").write_text("[texts")
    (tmp_path / "es.toml").write_text('[texts]\n"Park" = "Aparcar"')
    found, errors = languages(tmp_path)
    assert [error.faults[0].file for error in errors] == ["de.toml", "fr.toml"]
    assert (list(found), found["es"]("Park"), found["es"]("Void")) == (["en", "es"], "Aparcar", "Anular")

import random
import zipfile
from contextlib import suppress

import pytest

from screener_core.files import limits
from screener_core.model.faults import InputError
from screener_core.workflows.packing import PACK_SUFFIX, pack, unpack
from screener_core.workflows.projects import load_problem, open_project
from screener_core.workflows.tables import table_bytes

PROJECT = """# Kept for the reader.
format = 1
[[questions]]
id = "a"
answers = ["yes", "no"]
[rule]
deny = "a"
[records]
file = "../past/book.xlsx#Table"
[[sensors]]
id = "s"
[readings]
file = "Book.xlsx"
truth = "bad"
threat = ["1"]
"""


@pytest.fixture
def packed(tmp_path):
    for folder in ("work", "past"):
        (tmp_path / folder).mkdir()
    (tmp_path / "past/book.xlsx").write_bytes(table_bytes(["a"], [["yes"], ["no"], ["no"]], ".xlsx"))
    (tmp_path / "work/Book.xlsx").write_bytes(table_bytes(["s", "bad"], [[1.5, 0], [7.5, 1]], ".xlsx"))
    source, path = tmp_path / "work/gate.screener", tmp_path / f"gate{PACK_SUFFIX}"
    source.write_text(PROJECT)
    pack(open_project(source), source.parent, path, comments_from=source)
    return path


def archive(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as file:
        for name, text in files.items():
            file.writestr(name, text)
    return path


def test_a_pack_opens_elsewhere_with_its_sheets_and_comments(packed, tmp_path):
    project = unpack(packed, tmp_path / "inbox")
    assert {one.name for one in project.parent.iterdir()} == {"Book-2.xlsx", "book.xlsx", "gate.screener"}
    assert open_project(project).records.file == "book.xlsx#Table"
    assert "# Kept for the reader." in project.read_text()
    assert load_problem(project).interview.population.chances["a"][0] == pytest.approx([1 / 3, 2 / 3])


def test_unpacking_twice_overwrites_nothing(packed, tmp_path):
    first = unpack(packed, tmp_path)
    first.write_text("edited")
    assert unpack(packed, tmp_path).parent.name == "gate-2"
    assert first.read_text() == "edited"


def test_a_pack_never_replaces_its_own_data(packed, tmp_path):
    with pytest.raises(InputError, match="one of the files to be packed"):
        pack(open_project(tmp_path / "work/gate.screener"), tmp_path / "work", tmp_path / "work/Book.xlsx")


@pytest.mark.parametrize(
    "name", ["../out.csv", "sub/a.csv", "..\\out.csv", "C:a.csv", "NUL.csv", "P.screener"]
)
def test_names_that_are_no_plain_file_are_refused(tmp_path, name):
    path = archive(tmp_path / "odd", {"p.screener": "format = 1", name: "x"})
    with pytest.raises(InputError, match="cannot be a file in a pack"):
        unpack(path, tmp_path / "inbox")
    assert list(tmp_path.iterdir()) == [path]


def test_a_packed_project_reads_only_what_came_with_it(tmp_path):
    path = archive(tmp_path / "odd", {"p.screener": 'format = 1\n[records]\nfile = "../mine.csv"'})
    with pytest.raises(InputError, match="not in the pack"):
        unpack(path, tmp_path / "inbox")
    assert not list((tmp_path / "inbox").iterdir())


def test_a_pack_that_unpacks_beyond_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", limits.MEGABYTE)
    path = archive(tmp_path / "large", {"p.screener": "format = 1", "a.csv": "0" * 2 * limits.MEGABYTE})
    with pytest.raises(InputError, match="unpacks to 3 MB"):
        unpack(path, tmp_path)


def test_a_damaged_pack_gets_a_message_and_leaves_nothing(packed, tmp_path):
    whole, chance, opened = packed.read_bytes(), random.Random(1), 0
    for _ in range(60):
        data = bytearray(whole)
        for _ in range(3):
            data[chance.choice([chance.randrange(len(data)), -chance.randrange(1, 200)])] = chance.randrange(
                256
            )
        packed.write_bytes(data)
        with suppress(InputError):
            opened += unpack(packed, tmp_path / "inbox").is_file()
    assert len(list((tmp_path / "inbox").iterdir())) == opened < 30

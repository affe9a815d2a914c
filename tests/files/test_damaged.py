"""A damaged file is read or gets a message. Any other exception fails these tests."""

import io
import random
import zipfile

import pytest

from screener_core.files import limits
from screener_core.files.policy_file import KIND, read_policy, write_policy
from screener_core.files.project_file import read_project
from screener_core.files.tables import read_table
from screener_core.model.faults import InputError
from screener_core.model.labels import missing_codes
from screener_core.model.table import looks_headed, with_headings
from screener_core.workflows.interview.plan import sequence
from screener_core.workflows.projects import load_problem
from screener_core.workflows.tables import table_bytes

TRIALS = 150
PROJECT = b"""format = 1
[site]
threat_prior = 0.01
[[questions]]
id = "A"
cost = 2
answers = { yes = 0.2, no = 0.8 }
[[questions]]
id = "B"
answers = [{ label = "0", chance = 1 }, { label = "1", points = 2, chance = 3 }]
[rule]
deny = 'A and B >= 1'
"""
TABLE = 'A title here\n\nA,B,é\nyes,"1,5",2\nno,0.25,3%\nno,,1/4\n\nSource: x\n'
SCRAPS = [
    *(bytes([sign]) for sign in b"\0\r\n\t \"',;[]{}#=.-09\xff\x1a"),
    *(b"1e999", b"nan", b"null", b"true", b"[]", b"{}", b"9" * 30, b"\\ud800", b"\xff\xfe", b"sep="),
]


def damaged(data, chance):
    for _ in range(chance.randint(1, 3)):
        at, length = chance.randrange(len(data) + 1), chance.choice([0, 1, 1, 2, 8, 40])
        start, end = data[:at], data[at + length :]
        scrap = chance.choice([b"", data[at : at + length] * 2, *chance.choices(SCRAPS, k=4)])
        data = chance.choice([start + scrap + end] * 8 + [start, end])
    return data


def damaged_within(data, chance):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w") as new:
        victim = chance.choice([name for name in old.namelist() if "sheet1" in name or "workbook" in name])
        for name in old.namelist():
            new.writestr(name, damaged(old.read(name), chance) if name == victim else old.read(name))
    return file.getvalue()


def use_table(path):
    table = read_table(path)
    looks_headed(table)
    for column in with_headings(table, ["A"]).columns:
        column.numbers(missing_codes([]))


def assert_messages(path, data, read, damage=damaged):
    path.write_bytes(data)
    read(path)
    chance, messages = random.Random(0), []
    for _ in range(TRIALS):
        path.write_bytes(damage(data, chance))
        try:
            read(path)
        except InputError as error:
            messages.append(str(error))
    assert messages
    assert all(message.startswith(path.name) for message in messages)


def test_projects(tmp_path):
    assert_messages(tmp_path / "p.screener", PROJECT, load_problem)


def test_policies(tmp_path):
    (tmp_path / "p.screener").write_bytes(PROJECT)
    write_policy(sequence(load_problem(tmp_path / "p.screener")).policy, path := tmp_path / "p.policy")
    assert_messages(path, path.read_bytes(), read_policy)


@pytest.mark.parametrize(("separator", "encoding"), [(",", "utf-8"), ("\t", "utf-16"), (" ", "cp1252")])
def test_text_tables(tmp_path, separator, encoding):
    text = TABLE.replace(",,", ",NA,").replace(",", separator)
    assert_messages(tmp_path / "t.csv", text.encode(encoding), use_table)


@pytest.mark.parametrize("damage", [damaged, damaged_within])
def test_workbooks(tmp_path, damage):
    data = table_bytes(["A", "B"], [["yes", 1.5], ["no", 2]], ".xlsx")
    assert_messages(tmp_path / "t.xlsx", data, use_table, damage)


@pytest.mark.parametrize(
    ("read", "most"), [(read_project, limits.PROJECT_BYTES), (read_policy, limits.POLICY_BYTES)]
)
def test_a_file_past_its_limit_is_refused(tmp_path, read, most):
    with (tmp_path / "large").open("wb") as file:
        file.truncate(most + 1)
    with pytest.raises(InputError, match=f"reads up to {most // limits.MEGABYTE} MB"):
        read(tmp_path / "large")
    (tmp_path / "large").unlink()


def test_a_policy_nested_without_end_is_refused(tmp_path):
    (tmp_path / "p.policy").write_text('{"body":' * 100_000)
    with pytest.raises(InputError, match=r"p\.policy"):
        read_policy(tmp_path / "p.policy")


@pytest.mark.parametrize("read", [read_project, read_policy, read_table])
def test_a_missing_file_and_a_folder_are_named(tmp_path, read):
    with pytest.raises(InputError, match=r"gone\.csv: There is no such file"):
        read(tmp_path / "gone.csv")
    with pytest.raises(InputError, match="folder"):
        read(tmp_path)


@pytest.mark.parametrize(("version", "said"), [("2", "has format 2"), ('"1"', "damaged")])
def test_a_policy_of_another_format_says_so(tmp_path, version, said):
    path = tmp_path / "odd.policy"
    path.write_text(f'{{"kind": "{KIND}", "format": {version}, "body": {{}}}}')
    with pytest.raises(InputError, match=said):
        read_policy(path)

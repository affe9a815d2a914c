"""Saving a project changes nothing but what was edited, and a bad file gets a message."""

import math
from types import NoneType, UnionType
from typing import Annotated, Literal, Union, get_args, get_origin

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from screener_core.files.project_file import located, read_project, write_project
from screener_core.model.faults import Fault, InputError
from screener_core.model.project import Project
from screener_core.model.spec import Spec
from screener_core.workflows.projects import data_file, data_path, open_table, save_project

COMMENTED = '''# about the file
format = 1
name = "Gate # B"   # the name

# above the site
[site]
unit = """dollars
[rule]
# inside a string"""
inspection_cost = 6e2

[site.verdicts.deny]
# in the verdict
word = "Inspect"

# above A
[[questions]]
id = "A"
cost = 4   # timed in May
answers = { yes = 0.2, no = 0.8 }

# above B
[[questions]]
id = "B"

[[questions.answers]]
# the first answer
label = "0"
points = 1

[[questions.answers]]
label = "1"

[rule]
deny = 'A and B = "1"'

# above the sensor
[[sensors]]
id = "xray"
roc = [
    [0.2, 0.6], # from the maker
    [0.4, 0.8]
]

[[sensors]]
id = "gamma"
harmless = { normal = [0, 1] }

[sensors.threat]
# measured
normal = [4.37, 1]

[[groups]]
id = "crew"
chances.A = { yes = 0.1, no = 0.9 }

[translations.fr]
# by the agency
"Is it yours?" = "Est-ce à vous ?"
'''
TEXTS = st.sampled_from(
    ["A", "B", "fr", "", "a.b", 'it\'s "so"', "\\", "\x1b\x7f\0", "x\r\n[y]\n# z", "é\xa0😀"]
)
SCALARS = {str: TEXTS, int: st.integers(-9, 10**12), float: st.floats(allow_nan=False), bool: st.booleans()}


def values_of(kind):
    """Follows the annotations, so that each new field of a project is covered."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin is Annotated:
        return values_of(parts[0])
    if origin is Literal:
        return st.sampled_from(parts)
    if origin in (Union, UnionType):
        return st.one_of([values_of(part) for part in parts if part is not NoneType])
    if origin is tuple:
        return st.lists(values_of(parts[0]), max_size=2)
    if origin is dict:
        return st.dictionaries(TEXTS, values_of(parts[1]), max_size=2)
    if issubclass(kind, Spec):
        fields = {name: values_of(field.annotation) for name, field in kind.model_fields.items()}
        needed = {name: fields.pop(name) for name, field in kind.model_fields.items() if field.is_required()}
        return st.fixed_dictionaries(needed, optional=fields)
    return SCALARS[kind]


PROJECTS = values_of(Project).map(Project.model_validate)


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "p.screener"
    path.write_bytes(COMMENTED.encode())
    return path


def comments(text):
    lines = [line for line in text.splitlines() if "inside a string" not in line]
    return {line[line.rindex("#") :] for line in lines if "#" in line}


def saved(project, path):
    write_project(project, path)
    assert read_project(path) == project
    return path.read_text(encoding="utf-8")


@settings(max_examples=25, phases=[Phase.generate])  # Shrinking a whole project takes minutes.
@given(st.lists(PROJECTS, min_size=1, max_size=2), st.sampled_from(["", COMMENTED]))
def test_any_project_comes_back_whatever_it_is_saved_over(tmp_path_factory, projects, start):
    path = tmp_path_factory.mktemp("saved") / "p.screener"
    path.write_bytes(start.encode())
    for project in projects:
        saved(project, path)
    assert not start or path.read_bytes().startswith(b"# about the file\n")


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_saving_without_an_edit_changes_no_byte(path, ending):
    path.write_bytes(before := COMMENTED.replace("\n", ending).encode())
    write_project(read_project(path), path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("field", "value", "old", "new"),
    [
        (("name",), "Gate C", '"Gate # B"', '"Gate C"'),
        (("questions", 0, "cost"), 5, "cost = 4", "cost = 5"),
        (("questions", 0, "id"), "Z", 'id = "A"', 'id = "Z"'),
        (("questions", 0, "answers", 0, "chance"), "20%", "yes = 0.2", 'yes = "20%"'),
        (("questions", 1, "answers", 0, "points"), 3, "points = 1", "points = 3"),
        (("site", "verdicts", "deny", "word"), "Stop", "Inspect", "Stop"),
        (("sensors", 0, "roc", 1, 1), 0.9, "[0.4, 0.8]", "[0.4, 0.9]"),
        (("sensors", 1, "threat", 0, "normal", 0), 5, "4.37", "5"),
        (("groups", 0, "chances", "A", "no"), 0.5, "no = 0.9", "no = 0.5"),
        (("translations", "fr", "Is it yours?"), "À vous ?", "Est-ce à", "À"),
    ],
)
def test_an_edit_changes_only_its_own_value(path, field, value, old, new):
    assert saved(read_project(path).set(field, value), path) == COMMENTED.replace(old, new)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        (("site", "miss_cost"), 5e7),
        (("site", "verdicts", "clear", "word"), "Go"),
        (("site",), {}),
        (("questions", 0, "cost"), 1),
        (("questions", 1, "text"), "New?"),
        (("questions", 1, "answers"), ["a", "b", "c"]),
        (("sensors", 0, "roc"), [[0.5, 0.5]]),
        (("sensors", 1, "threat"), [{"weight": 1, "normal": [1, 1]}] * 2),
        (("groups", 0, "chances", "B"), {"0": 1}),
        (("translations", "de"), {"Is it yours?": "Ihres?"}),
        (("records",), {"file": "a.csv"}),
    ],
)
def test_a_change_of_shape_keeps_every_comment_and_the_other_tables(path, field, value):
    text = saved(read_project(path).set(field, value), path)
    assert comments(text) == comments(COMMENTED)
    assert text.index("[site]") < text.index("# above A") < text.index('id = "A"')  # Each by its table.


def test_comments_move_and_go_with_their_question(path):
    project = read_project(path)
    text = saved(project.but(questions=project.questions[::-1]), path)
    assert text.index('# above B\n[[questions]]\nid = "B"') < text.index('# above A\n[[questions]]\nid = "A"')
    text = saved(project.but(questions=project.questions[1:]), path)
    assert comments(COMMENTED) - comments(text) == {"# above A", "# timed in May"}


def test_reordered_answers_are_saved_in_their_new_order(path):
    path.write_text('[[questions]]\nid = "A"\n[questions.answers]\nyes = 0.2\nno = 0.8\n')
    project = read_project(path)
    saved(project.set(("questions", 0, "answers"), project.questions[0].answers[::-1]), path)


def test_a_value_that_is_no_number_is_saved_in_place(path):
    write_project(read_project(path).set(("questions", 0, "cost"), math.nan), path)
    assert path.read_text(encoding="utf-8") == COMMENTED.replace("cost = 4", "cost = nan")


def test_tables_written_inline_stay_so(path):
    path.write_text('site.unit = "s"\n# why\nquestions = [{ id = "A" }]\n')
    text = saved(read_project(path).set(("questions", 0, "id"), "B"), path)
    assert 'site.unit = "s"\n# why\nquestions = [{ id = "B" }]' in text


def test_the_comments_of_a_broken_file_survive_saving_over_it(path):
    path.write_text("name = = 1\n# the only copy\n")
    assert "# the only copy" in saved(Project(name="x"), path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_files_from_windows_editors_open(path, encoding):
    project = read_project(path)
    path.write_bytes(COMMENTED.replace("\n", "\r\n").replace("cost = 4", "cost\xa0= 4").encode(encoding))
    assert read_project(path) == project


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name = “x”", "line 1.*straight quotation"),
        ("[site]\n\ninspection_cost = 1,5", "line 3.*with a point"),
        ('[records]\nfile = "C:\\Users\\x.csv"', "line 2.*single quotes"),
        ('[[questions]]\nid = "A"\n[[questions]]\nid = "B"\ncots = 1', 'line 5.*Did you mean "cost"'),
        ("format = 2", "format 2"),
        ("a = " + "[" * 1000, "nested too deeply"),
        ("a." * 10_000 + "a = 1", "nested too deeply"),
    ],
    ids=range(7),
)
def test_a_bad_file_gets_its_place_and_cause(path, text, message):
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"p.screener.*{message}"):
        read_project(path)


def test_a_fault_is_placed_past_brackets_that_are_no_headings(path):
    (fault,) = located([Fault("x", ("sensors", 1, "harmless"))], path)
    assert fault.place == f"line {COMMENTED.splitlines().index('harmless = { normal = [0, 1] }') + 1}"


def test_a_newer_file_is_left_untouched(path):
    path.write_text("format = 2")
    with pytest.raises(InputError, match="newer"):
        write_project(Project(), path)
    assert path.read_text() == "format = 2"


def test_a_full_disk_leaves_the_old_file_whole(path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="no space left"):
        write_project(Project(), path)
    assert [file.read_bytes() for file in path.parent.iterdir()] == [COMMENTED.encode()]


@pytest.mark.parametrize(("copy", "name"), [(False, "../a#1.csv"), (True, "a#1.csv")])
def test_saving_elsewhere_keeps_the_corrections(tmp_path, copy, name):
    (tmp_path / "a#1.csv").write_text("x:y\n1:2\n")
    (there := tmp_path / "there").mkdir()
    project = Project(records={"file": "a#1.csv#separator=:"})
    save_project(project, tmp_path, there / "p.screener", copy_data=copy)
    stored = read_project(there / "p.screener").records.file
    assert stored == f"{name}#separator=:"
    assert data_file(there, stored).is_file()
    assert open_table(data_path(there, stored)).row(1) == ["1", "2"]

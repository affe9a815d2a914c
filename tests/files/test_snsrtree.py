import pytest

from screener_core.files.snsrtree import read_snsrtree
from screener_core.model.faults import InputError


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("cost: .05\n0 0\n.2 .6\n.4 .8\n1 1", "utf-8"),
        ("cost 5E-02\r\n0\t0\r\n2E-01\t0.6\r\n0.4\t0.8\r\n1\t1      \r\n\r\n", "utf-16"),
        ("Cost;0,05\n0,4;0,8\n0,2;0,6\n0,2;0,6\n", "utf-8-sig"),
        ('# Portal é\n"cost: 0.05",\n0.2,0.6\n40%, 80 %\n', "cp1252"),
    ],
)
def test_a_sensor_file_is_read_however_it_was_saved(tmp_path, text, encoding):
    (path := tmp_path / "sensorA.txt").write_bytes(text.encode(encoding))
    (sensor,) = read_snsrtree(path)
    assert (sensor.id, sensor.cost, sensor.roc) == ("A", 0.05, ((0.2, 0.6), (0.4, 0.8)))


def test_a_configuration_from_another_computer_finds_the_files_beside_it(tmp_path):
    (tmp_path / "costly.txt").write_text("cost 2\n0 .6")
    (tmp_path / "sensor1.txt").write_text("cost 1\n0 0\n1 1")
    (tmp_path / "c.txt").write_text("costly.txt \nC:\\lane\\SENSOR1.TXT\n\ncostly.txt\n")
    found = [(one.id, one.cost, one.roc) for one in read_snsrtree(tmp_path / "c.txt")]
    assert found == [("costly", 2, ((0, 0.6),)), ("sensor1", 1, ((1, 1),)), ("costly", 2, ((0, 0.6),))]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("\n \n", "is empty"),
        ("0 0\n1 1", "line 1: A sensor file starts with its cost"),
        ("cost: -1\n.1 .5", "line 1: A cost cannot be negative"),
        ("cost: 1", "No ROC points"),
        ("cost: 1\n\n.1 .5 .7", 'line 3: ".1 .5 .7" is no ROC point'),
        ("cost: 1\n10 50", "line 2: A rate cannot be above 1"),
        ("cost: 1\n.1 nan", 'line 2: "nan" is not a number'),
        ("cost: 1\n.1 .5\n.2 .4", "line 3: Detection falls"),
        ("gone.txt", 'line 1: There is no sensor file "gone.txt"'),
        ("bad.txt", "line 1: A sensor file starts with its cost"),
    ],
)
def test_a_bad_file_is_refused_at_its_line(tmp_path, text, says):
    (path := tmp_path / "bad.txt").write_text(text)
    with pytest.raises(InputError) as refusal:
        read_snsrtree(path)
    assert says in str(refusal.value)
    assert str(refusal.value).startswith("bad.txt")

"""However a table was saved, it reads as the clean file does, or the message says why not."""

import csv
import io
import unicodedata
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from screener_core.files import delimited, limits
from screener_core.files.tables import read_table
from screener_core.model.faults import InputError
from screener_core.model.labels import folded, missing_codes
from screener_core.model.table import with_headings
from screener_core.workflows.tables import (
    Corrections,
    corrected_name,
    corrections_in,
    detect,
    sheets_of,
    table_bytes,
)

CLEAN = "Größe,lane,weight\nélevé,a,1250.5\npetit,b,0.25\npetit,a,3\n"
ROWS = [["élevé", "a", 1250.5], ["petit", "b", 0.25], ["petit", "a", 3]]
HEADINGS = ["Größe", "lane", "weight"]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SPACED = CLEAN.replace(",", "   ")


@pytest.fixture
def saved(tmp_path):
    def save(data, name="t.csv"):
        (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return tmp_path / name

    return save


def meaning(path):
    table = with_headings(read_table(path), HEADINGS)
    size, lane, weight = (table.columns[table.require(name, purpose="a test")] for name in HEADINGS)
    numbers = weight.numbers(missing_codes([]))[0]
    rows = [[folded(size[row]), folded(lane[row]), numbers[row]] for row in range(len(table))]
    return rows, " ".join(map(str, table.warnings))


def cells(table):
    return [table.row(row) for row in range(len(table))]


def xlsx(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def ods(rows):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f'<office:body><table:table table:name="S">{body}</table:table></office:body>',
        }
    )


ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman", "cp850"]
SAME = {
    **{encoding: CLEAN.encode(encoding) for encoding in ENCODINGS},
    **{f"separator {one!r}": CLEAN.replace(",", one) for one in (";", "\t", "|", ", ", " ", "  \t")},
    **{f"line end {one!r}": CLEAN.replace("\n", one) for one in ("\r\n", "\r", ",,\n")},
    "two encodings": CLEAN.replace("élevé", "@").encode().replace(b"@", "élevé".encode("cp1252")),
    "accents apart": unicodedata.normalize("NFD", CLEAN),
    "capitals": CLEAN.upper(),
    "declared separator": "sep=~\n" + CLEAN.replace(",", "~"),
    "decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace("1250", "1.250"),
    "thousands spaces": EUROPEAN.replace("1250", "1\u202f250"),
    "thousands commas": CLEAN.replace("1250.5", '"1,250.5"'),
    "percentages": CLEAN.replace("0.25", "25%"),
    "blank lines at the end": CLEAN + "\n\n",
    "headings as a comment": "# " + SPACED,
    "xlsx": xlsx(S=[HEADINGS, *ROWS]),
    "ods": ods([HEADINGS, *ROWS]),
}
WARNED = {
    "row 1: Skipped 1 title": "Survey of 2024\n\n" + CLEAN,
    "Skipped 2 title rows": "Exported by,Ops\nDate,today\n" + CLEAN,
    'title row, from "Weights of the day"': "Weights of the day\n" + SPACED,
    "row 3: Skipped 1 empty row": CLEAN.replace("\npetit,b", "\n,,\npetit,b"),
    'row 6: Skipped a footnote, "Source: Ops"': CLEAN + "\nSource: Ops, 2024\n",
    'footnote, "All weights are in kg"': SPACED + "All weights are in kg\n",
    "row 5: Skipped a row of totals": CLEAN + "Total,,1253.75\n",
    "row 2: Skipped a row of units": CLEAN.replace("weight\n", "weight\n,,kg\n"),
    'Skipped a title, "Second day"': CLEAN.replace("petit,a", "Second day\nGröße,lane,weight\npetit,a"),
    'Read the sheet "Data", and not "Cover"': xlsx(Cover=[["Report"]], Data=[HEADINGS, *ROWS]),
}


@pytest.mark.parametrize("form", SAME)
def test_it_reads_as_the_clean_file(saved, form):
    assert meaning(saved(SAME[form])) == (ROWS, "")


@pytest.mark.parametrize("warning", WARNED)
def test_what_is_skipped_is_named(saved, warning):
    rows, warnings = meaning(saved(WARNED[warning]))
    assert rows == ROWS
    assert warning in warnings


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Вопрос,Ответ\nБагаж,проверен вручную\nДокументы,в порядке\n", "cp1251"),
        ("質問,回答\n荷物は自分で詰めましたか,はい\n液体はありますか,いいえ\n", "cp932"),
        ("질문,대답\n가방,직접 쌌습니다\n", "cp949"),
        ("问题,回答\n行李是自己打包的吗,是的\n有没有液体,没有\n", "gb18030"),
        ("pytanie,odpowiedź\nbagaż,własny\npłyny,większość\n", "cp1250"),
        ("question,answer\nbag,don’t know\n", "cp1252"),
    ],
)
def test_other_scripts_are_recognised(saved, text, encoding):
    assert cells(read_table(saved(text.encode(encoding)))) == list(csv.reader(text.splitlines()))


@pytest.mark.parametrize("last", ["huge,,", "petit,,", "#N/A,,", "Total,a,3", "very big,,"])
def test_a_last_row_with_few_answers_is_no_footnote(saved, last):
    assert read_table(saved(CLEAN + last)).row(4) == last.split(",")


def test_one_column_is_not_cut_at_its_spaces_or_decimal_commas(saved):
    for column in (["answer", "not at all", "not at all", "several days"], ["weight", "1,5", "2", "0,25"]):
        assert cells(read_table(saved("\n".join(column)))) == [[text] for text in column]


def test_a_title_above_no_headings_costs_no_row(saved):
    assert cells(read_table(saved("Readings of lane 2\n1,2,3\n4,5,6\n"))) == [list("123"), list("456")]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("1,2,3\n1,2\n1,2,3\n1,2,3\n", "row 2: This row has 2 cells, and most have 3"),
        ("1,2\n1,2,5\n1,2\n", "row 2: This row has 3 cells, and most have 2"),
        ('a,b,c\n1,"5 inch,x\n2,"7 inch,y\n3,8,z\n', "row 2: A quoted cell runs over 2 lines"),
    ],
)
def test_rows_that_may_be_misread_are_named(saved, text, warning):
    assert warning in str(read_table(saved(text)).warnings[0])


@pytest.mark.parametrize(
    ("data", "suffix", "message"),
    [
        ("\n,,\n", "", "empty"),
        (CLEAN + 'x,"open\ny,z\n', "", "row 5: A quotation mark is never closed"),
        (CLEAN + "petit,a,3,5\n", "", 'row 5: "5" stands to the right'),
        ("1 2 3\n" * 9 + "1 3\n1 2 3\n", "", "row 10: This row does not have 3 cells"),
        ("%PDF-1.4", "", "PDF"),
        ("<html><table>", "", "web page"),
        (bytes(range(256)), "", "not a text file"),
        (SAME["xlsx"][:900], "", "damaged or cut short"),
        (SAME["xlsx"], "#T", 'no sheet "T". The sheets are "S"'),
        (CLEAN, "#Sheet 2", "text file"),
        (CLEAN, "#seperator=;", 'Did you mean "separator"'),
        (CLEAN, "#separator=tabs", 'Did you mean "tab"'),
        (CLEAN, "#encoding=hex", "no encoding"),
        (CLEAN, "#encoding=utf-16", "not in the encoding"),
        (CLEAN, "#skip=-1", "whole number"),
        (CLEAN, "#skip=9", "Nothing is left"),
    ],
    ids=range(16),
)
def test_a_refusal_names_the_cause(saved, data, suffix, message):
    with pytest.raises(InputError, match=f"t.csv.*{message}"):
        meaning(saved(data).with_name(f"t.csv{suffix}"))


@given(st.lists(st.lists(st.text('ab,"\n é', max_size=3), min_size=2, max_size=2), max_size=30))
def test_cells_come_back_wherever_the_text_is_cut_into_pieces(tmp_path_factory, rows):
    rows = [[str(at), *(cell.strip(" ") for cell in row)] for at, row in enumerate([["a", "b"], *rows])]
    path = tmp_path_factory.mktemp("cut") / "t.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "_CHARACTERS_AT_ONCE", 7)
        patch.setattr(delimited, "_LINES_AT_ONCE", 1)
        assert cells(read_table(path.with_name("t.csv#separator=comma"))) == rows


def test_a_long_column_of_readings_behaves_as_a_short_one(saved):
    texts = [f"{row % 7001}.5" if row % 997 else "" for row in range(1, 15_000)]
    table = with_headings(read_table(saved("x,y\n" + "".join(f"{text},a\n" for text in texts))))
    column = table.columns[0]
    assert [column[row] for row in range(len(table))] == texts == [column.texts[at] for at in column.cells]
    assert len(set(column.texts)) == len(column.texts)
    assert column.counts()["2.5"] == 3
    assert column.filled().tolist() == list(map(bool, texts))
    assert column.numbers(missing_codes([]))[0][column.filled()].tolist() == [float(t) for t in texts if t]


@pytest.mark.parametrize(
    ("data", "suffix", "number"),
    [
        ("a;b\n1,250;0,5\n", "", 1.25),
        ("a;b\n1.250;0,5\n", "", 1250),
        ("a;b\n1,250;0.5\n", "", 1250),
        ('a,b\n1.250,"1,2"\n', "", 1.25),
        ("a;b\n1,250;x\n", "#decimal=comma", 1.25),
        (xlsx(S=[["a"], [1.125], ["0,5"]]), "", 1.125),
    ],
    ids=range(6),
)
def test_the_rest_of_the_file_settles_the_decimal_mark(saved, data, suffix, number):
    table = read_table(saved(data).with_name(f"t.csv{suffix}"))
    assert table.columns[0].numbers(missing_codes([]))[0][1] == number


def test_a_sheet_keeps_its_row_and_column_numbers(saved):
    table = read_table(saved(xlsx(S=[[], [], [None, "a", "b"], [None, True, 2.0]])))
    assert (cells(table), table.lines.tolist()) == ([["", "a", "b"], ["", "TRUE", "2"]], [3, 4])


def test_a_preview_says_what_was_detected_and_takes_corrections(saved, tmp_path):
    saved(f"Survey of 2024\n\n{EUROPEAN}".encode("cp1252"))
    found = detect(tmp_path, "t.csv")
    assert (found.kind, found.encoding, found.separator) == ("text", "cp1252", ";")
    assert (found.skipped, found.has_headings) == (2, True)
    name = corrected_name(tmp_path, "t.csv#skip=1", Corrections(separator="\t", skip=3))
    assert name == "t.csv#separator=tab&skip=3"
    assert detect(tmp_path, name).table.row(0) == ["élevé;a;1250,5"]


@pytest.mark.parametrize("sheet", ["Sheet 2", "a=b&c", "No. #2", "50%", "etc."])
def test_any_sheet_can_be_named(saved, tmp_path, sheet):
    saved(xlsx(First=[["x", "y"], [1, 2]], **{sheet: [HEADINGS, *ROWS]}), "b#1.xlsx")
    name = corrected_name(tmp_path, "b#1.xlsx", Corrections(sheet))
    assert corrections_in(tmp_path, name).sheet == detect(tmp_path, name).sheet == sheet
    assert meaning(tmp_path / name) == (ROWS, "")
    assert sheets_of(tmp_path, "b#1.xlsx#gone") == ("First", sheet)


def test_a_real_file_wins_over_a_correction(saved):
    saved("a,b\n")
    assert read_table(saved("c,d\n", "t.csv#skip=1")).row(0) == ["c", "d"]


def test_each_limit_gives_a_refusal(saved, monkeypatch):
    with pytest.raises(InputError, match="16,384 columns"):
        read_table(saved("1," * 20_000))
    with zipfile.ZipFile(io.BytesIO(SAME["xlsx"])) as archive:
        far = {name: archive.read(name).replace(b'"C4"', b'"XFD999999"') for name in archive.namelist()}
    with pytest.raises(InputError, match="50,000,000 cells"):
        read_table(saved(zipped(far)))
    for limit, data, message in [
        ("ROWS", CLEAN, "too many rows"),
        ("UNPACKED_BYTES", SAME["xlsx"], "unpacks to"),
        ("TABLE_BYTES", CLEAN, "holds 1 MB"),
    ]:
        monkeypatch.setattr(limits, limit, 3)
        with pytest.raises(InputError, match=message):
            read_table(saved(data))


def test_exported_text_is_never_a_formula():
    row = ["=1+1", " @x", "-a", "-5", "01", "#N/A", "é\x07", -2.5, None, float("nan")]
    sheet = openpyxl.load_workbook(io.BytesIO(table_bytes(["=A1"], [row], ".XLSX"))).active
    assert [cell.value for cell in sheet[2]][:8] == [*row[:6], "é\ufffd", -2.5]
    assert {cell.data_type for cell in (sheet["A1"], *sheet[2][:7])} == {"s"}
    written = "\ufeff'=A1\r\n'=1+1,' @x,'-a,-5,01,#N/A,é\ufffd,-2.5,,\r\n"
    assert table_bytes(["=A1"], [row], ".csv").decode() == written
    with pytest.raises(InputError, match=r"\.csv or \.xlsx"):
        table_bytes([], [], ".doc")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_an_export_reads_back(saved, suffix):
    assert meaning(saved(table_bytes(HEADINGS, ROWS, suffix))) == (ROWS, "")

"""Each way of saving one small table gives that table, or a message that says where and why."""

import io
import sys

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from smoothsayer import SmoothingWarning
from smoothsayer.tables import decoding, gathering, read_table, splitting
from smoothsayer.tables.source import MAX_BYTES

X, Y = [1, 2, 3, 4], [0.5, -1.25, 30, 4.75]
BODY = "1,0.5\n2,-1.25\n3,30\n4,4.75\n"
CLEAN = "x,y\n" + BODY
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")

WITH_HEADER = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "blanks": CLEAN.replace(",", "   "),
    "bars": CLEAN.replace(",", "|"),
    "comma and space": CLEAN.replace(",", ", "),
    "comma and tab": CLEAN.replace(",", ",\t"),
    "aligned by tabs": "x\ty\n1\t\t0.5\n2\t-1.25\n3\t\t\t30\n4\t4.75\n",
    "indented": "   x     y\n   1   0.5\n   2 -1.25\n   3    30\n   4  4.75\n",
    "decimal commas": EUROPEAN,
    "decimal commas, tabs": EUROPEAN.replace(";", "\t"),
    "decimal commas, blanks": EUROPEAN.replace(";", " "),
    "decimal commas, quoted": 'x,y\n1,"0,5"\n2,"-1,25"\n3,30\n4,"4,75"\n',
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "mac lines": CLEAN.replace("\n", "\r"),
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.strip(),
    "end-of-file mark": CLEAN + "\x1a",
    "empty rows": "\n\nx,y\n\n1,0.5\n,\n2,-1.25\n  \n3,30\n4,4.75\n,\n,\n\n",
    "comments": "# it's \"odd, this\nx,y\n1,0.5\n% a\n2,-1.25\n  ! b\n3,30 # c, d\n// e\n4,4.75\n",
    "comments after blanks": "x y\n1 0.5 # first\n2 -1.25\n3 30 #3\n4 4.75\n",
    "header in a comment": "# made by savetxt\n# x y\n" + BODY.replace(",", " "),
    "title": "Run 7 of 2024\n\n" + CLEAN,
    "title with commas": "Rain, snow, and hail, 1990\n" + CLEAN,
    "title with commas over semicolons": "Rain, snow, 1990\n" + EUROPEAN,
    "padded title": "Report,\n,\n" + CLEAN,
    "title over blanks": "Two words\n" + CLEAN.replace(",", " "),
    "long preamble": "".join(f"setting {n} is on\n" for n in range(40)) + CLEAN,
    "settings above": "samples,4\nrate,50\n" + CLEAN,
    "numeric settings above": "4\n" + CLEAN,
    "units": "x,y\ns,m/s\n" + BODY,
    "units in brackets": "x,y\n[d],(ppm)\n" + BODY,
    "group names": "Input,Output\n" + CLEAN,
    "other case": "X , Y \n" + BODY,
    "units in names": "x (s),Y [m]\n" + BODY,
    "names with spaces": "x (s)    y (m)\n" + BODY.replace(",", "  "),
    "all quoted": '"x","y"\n"1","0.5"\n"2","-1.25"\n"3","30"\n"4","4.75"\n',
    "separator hint": "sep=;\n" + EUROPEAN,
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators in the data": "x,y\n" + BODY.replace("\n", ",\n"),
    "leading separators": "".join(f",{line}\n" for line in CLEAN.split()),
    "total": CLEAN + "Total,34\n",
    "source note": CLEAN + "\nSource: our own data, 2024, unpublished\nAll rights reserved\n",
    "markdown": "| x | y |\n|---|--:|\n| 1 | 0.5 |\n| 2 | -1.25 |\n| 3 | 30 |\n| 4 | 4.75 |\n",
    "code fence": f"```csv\n{CLEAN}```\n",
    "row names from R": '"x" "y"\n"1" 1 0.5\n"2" 2 -1.25\n"3" 3 30\n"4" 4 4.75\n',
    "fortran": "x y\n1.0D0 5.0D-1\n2.0d+00 -.125E+01\n3. 0.3Q2\n+4 475.0D-2\n",
    "text column": 'n,x,y\n"a, ""b""",1,0.5\n"c\n# d",2,-1.25\n5" disk,3,30\n,4,4.75\n',
    "sparse last column": "x,y,note\n1,0.5\n2,-1.25,odd one\n3,30\n4,4.75\n",
    "commas in text": "x;y;note\n1;0,5;a, b\n2;-1,25;c, d\n3;30;e, f\n4;4,75;g, h\n",
    "semicolons in text": "x,y,note\n1,0.5,a;b\n2,-1.25,c;d\n3,30,e;f\n4,4.75,g;h\n",
}
WITHOUT_HEADER = {
    "commas": BODY,
    "blanks": BODY.replace(",", " "),
    "decimal commas": EUROPEAN.removeprefix("x;y\n"),
    "title": "Measurements\n" + BODY,
    "title over blanks": "Rain at the airport\n" + BODY.replace(",", " "),
    "count above": "4\n" + BODY.replace(",", " "),
    "comment": "# from the logger\n" + BODY,
}


@pytest.mark.parametrize("case", WITH_HEADER)
def test_a_table_with_a_header(read, case):
    table = read(WITH_HEADER[case])
    assert_array_equal(table.numbers("x"), X)
    assert_array_equal(table.numbers("y"), Y)


@pytest.mark.parametrize("case", WITHOUT_HEADER)
def test_a_table_without_a_header(read, case):
    table = read(WITHOUT_HEADER[case])
    assert table.names == ["column 1", "column 2"]
    assert_array_equal(table.numbers("1"), X)
    assert_array_equal(table.numbers("2"), Y)


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "latin-1"],
)
def test_encodings(read, encoding):
    table = read(CLEAN.replace("y", "Höhe °C").encode(encoding))
    assert table.names == ["x", "Höhe °C"]
    assert_array_equal(table.numbers("HO\N{COMBINING DIAERESIS}HE °C"), Y)


@pytest.mark.parametrize(
    ("name", "page"), [("Высота", "cp1251"), ("wysokość", "cp1250"), ("高さ", "cp932")]
)
def test_the_name_asked_for_or_an_option_tells_the_code_page(read, remarks, name, page):
    content = CLEAN.replace("y", name).encode(page)
    assert read(content, expected=[name]).names == ["x", name]
    assert page in remarks[0]
    assert read(content, encoding=page).names == ["x", name]


def test_a_clean_file_draws_no_remark(read, remarks):
    read(CLEAN).numbers("y")
    assert remarks == []


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Title\n" + CLEAN, "line 1 skipped"),
        ("x,y\nfoo,bar\n" + BODY, "line 1 skipped as a title or units; line 2 names"),
        (CLEAN + "Total,34\n", "line 6 skipped"),
        (CLEAN + "#5,6\n", "line 6 skipped"),
        (CLEAN + "5\n", "too few values on line 6"),
        ("y\n1\n\n2\n", "lines without a value"),
    ],
)
def test_whatever_might_be_data_is_not_skipped_in_silence(read, remarks, text, said):
    read(text)
    assert said in "\n".join(remarks)


def test_remarks_are_warnings_unless_someone_listens(tmp_path):
    (tmp_path / "a.csv").write_text("Title\n" + CLEAN)
    with pytest.warns(SmoothingWarning, match="line 1 skipped"):
        read_table(tmp_path / "a.csv")


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
def test_oddities_deep_in_a_long_file(read, separator, monkeypatch):
    """Regular stretches are split in bulk; they must agree with the rest."""
    lines = ["x,y,n", *(f"{row},{row / 2},a" for row in range(4000))]
    oddities = {1200: "", 1500: "# 1,2,3", 1800: ",,", 2100: "%", 3990: "-----"}
    for row, oddity in oddities.items():
        lines[row] += "\n" + oddity
    for row in range(2400, 3300):
        lines[row] = lines[row].replace("a", '"a\nb"' if row == 2999 else '"a,b"')
    text = "\n".join(lines).replace(",", separator)
    monkeypatch.setattr(splitting, "_STRETCH", 1500)
    table = read(text)
    assert_array_equal(table.numbers("y"), np.arange(4000) / 2)
    assert table.lines[-1] == text.count("\n") + 1
    with pytest.raises(ValueError, match="line 3606: 4 values"):
        read(text.replace("1799.5", f"1799{separator}5"))


@pytest.mark.parametrize("form", ["{},{}", '"{}","{}"', "{};{}", " {}  {}"])
def test_numbers_parsed_at_once_equal_those_parsed_from_text(read, form):
    values = np.random.default_rng(0).standard_normal(4000) * 10.0 ** (np.arange(4000) % 40 - 20)
    text = "\n".join(form.format(*row) for row in [("x", "y"), *enumerate(values.tolist())])
    text = text.replace(".", ",") if ";" in form else text
    for table in read(text), read(text + "\nSource: our own"):
        assert_array_equal(table.numbers("y"), values)
        assert table.plain("y") == list(map(repr, values.tolist()))
        assert list(table.lines) == list(range(2, 4002))


def test_gaps_among_numbers_that_are_parsed_at_once(read, monkeypatch):
    monkeypatch.setattr(splitting, "_STRETCH", 20)
    table = read("x,,,y,\n" + "1,,,NA,\n" * 10 + "2,,7,3,\n")
    assert table.names == ["x", "column 2", "y"]
    assert table.holds_values("y")
    assert_array_equal(table.numbers("y"), [np.nan] * 10 + [3])
    assert table.plain("y")[-2:] == ["NA", "3"]


def test_a_long_row_does_not_make_up_for_a_short_one(read):
    with pytest.raises(ValueError, match="line 4: 3 values"):
        read("x,y\n1,2\n3\n4,5,6\n7,8\n9,10\n")


def test_rows_know_their_lines(read):
    assert list(read('# a\nn,y\n\n"b\nc",1\n# d\ne,2\n').lines) == [4, 7]


def test_missing_values_keep_their_rows_even_at_the_top(read):
    table = read('x,y\nNA,NA\n#N/A,5\n2,\n3,n/a\n4,NaN\n5,""\n6,7\n')
    assert_array_equal(table.numbers("y"), [np.nan, 5, np.nan, np.nan, np.nan, np.nan, 7])
    assert_array_equal(read('y\n1\n""\n3\n').numbers("y"), [1, np.nan, 3])


def test_single_blanks_show_where_a_value_is_missing(read):
    table = read("x y z\n1 2 3\n2  4\n3 5 \n4 6 7\n")
    assert_array_equal(table.numbers("y"), [2, np.nan, 5, 6])
    assert_array_equal(table.numbers("z"), [3, 4, np.nan, 7])


def test_thousands_without_quotes(read):
    assert_array_equal(read("y\n999.5\n12.5\n2,100.25\n").numbers("y"), [999.5, 12.5, 2100.25])
    assert_array_equal(read("x,y\n1,1 234\n2,2 345\n").numbers("y"), [1234, 2345])


def test_one_column_with_decimal_commas(read):
    assert_array_equal(read("level\n1,5\n2,25\n3,5\n").numbers("level"), [1.5, 2.25, 3.5])
    assert_array_equal(read("1,5\n2,05\n").numbers("1"), [1.5, 2.05])
    assert_array_equal(
        read("sea level\n1,5\n2\n3\n4,5\n5\n6\n").numbers("1"), [1.5, 2, 3, 4.5, 5, 6]
    )
    assert_array_equal(read("1,5\n2,25\n", decimal=",").numbers("1"), [1.5, 2.25])
    assert_array_equal(read("1,5\n2,25\n").numbers("2"), [5, 25])


def test_options_settle_what_cannot_be_seen(read):
    assert read("1,2\n3,4\n", header=True).names == ["1", "2"]
    assert_array_equal(read("9,9\n" + CLEAN, skip=1).numbers("y"), Y)
    assert_array_equal(read(CLEAN.replace(",", "~"), separator="~").numbers("y"), Y)
    assert len(read(CLEAN, header=False)) == 5


def test_years_can_name_columns(read):
    assert_array_equal(read("day,2020,2021\n1,5,6\n2,7,8\n").numbers("2021"), [6, 8])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("# nothing\n\n", "only comments"),
        ("x,y\n", "no row below"),
        ("x,y\n1,oops\n2,3\n3,4\n", r"line 2, column 2 \('y'\): 'oops' is not a number"),
        ("1,oops\n2,3\n3,4\n", "line 1, column 2: 'oops' is not a number"),
        ("x,y\n1,2\n2,3\n3,oops\n", "line 4, column 2"),
        ("x,y\n1,2\n2,#DIV/0!\n3,4\n", "line 3, column 2 .* spreadsheet error"),
        ("x,y\n1,2\n2,inf\n3,4\n", "line 3, column 2 .* not a finite number"),
        ("x,y\n1,2\n2,1e999\n3,4\n", "line 3, column 2 .* not a finite number"),
        (CLEAN + CLEAN, "line 6: the header comes again"),
        ("x,y\n1,2\n2,3,5\n3,4\n", r"line 3: 3 values .* column 3 \('5'\)"),
        ("x,y\n1,2,5\n2,3,5\n", "line 2: 3 values .* need quotes"),
        ("x y z\n1 2 3\n2 4\n3 4 5\n", "line 3: 2 values .* as NA"),
        ('x,y,n\n1,2,"a\n2,3,b\n3,4,c\n', "line 2: a quotation mark"),
        ("Sea level\n1,5\n2,7\n", "ambiguous: give --separator"),
        ("name,y\na,oops\nb,3\nc,4\n", "line 2, column 2"),
        ("name,y\na,2\nb,3\nc,not measured\n", "line 4, column 2"),
        pytest.param("1" * 1_000_001, "characters in a line", id="long line"),
        ("x,y,y\n1,2,3\n", "names columns 2, 3"),
        ("x\n1\n", "no column '2'"),
        (b"\xff\xfex\x00\n\x001", "line 2: not valid utf-16"),
        (b"\xd0\xcf\x11\xe0 and more", "save it as xlsx"),
        (b"\x1f\x8b\x08", "gzip"),
        (bytes(range(256)) * 4, "not a text file"),
        (b"PK\x03\x04 broken", "not a readable xlsx"),
    ],
)
def test_what_cannot_be_read_is_named(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content).numbers("y" if content[:5] == "x,y,y" else "2")


def test_an_unknown_encoding(read):
    with pytest.raises(ValueError, match="no text encoding"):
        read(CLEAN, encoding="klingon")


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(EUROPEAN.encode("utf-16"))))
    assert_array_equal(read_table("-").numbers("y"), Y)


def test_a_file_past_the_limit_is_refused_by_its_size(tmp_path):
    with (tmp_path / "sparse.csv").open("wb") as stream:
        stream.truncate(MAX_BYTES + 1)
    with pytest.raises(ValueError, match="limit is 256 MB"):
        read_table(tmp_path / "sparse.csv")


def test_the_limits_on_pipes_cells_and_columns(read, monkeypatch):
    with pytest.raises(ValueError, match="16,384 columns"):
        read("1," * 20_000)
    monkeypatch.setattr(gathering, "MAX_CELLS", 6)
    with pytest.raises(ValueError, match="limit is 6 cells"):
        read(CLEAN)
    monkeypatch.setattr(decoding, "MAX_BYTES", 10)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode())))
    with pytest.raises(ValueError, match="standard input: too large"):
        read_table("-")

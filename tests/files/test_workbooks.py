import datetime
import io
import sys
import zipfile

import numpy as np
import openpyxl
import pytest

from smoothsayer.tables import workbook


def saved(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def test_a_sheet_with_a_title_dates_gaps_and_numbers_as_text(read):
    day = datetime.datetime(2024, 1, 2)
    rows = [["Report"], [], [None, "Date", "Level"], [None, day, 1.234], [None, day, None]]
    table = read(saved(data=[*rows, [None, day.replace(hour=6), "2.5"], [None, "Total", 3.734]]))
    assert table.names == ["Date", "Level"]
    assert list(table.lines) == [4, 5, 6]
    np.testing.assert_array_equal(table.numbers("level"), [1.234, np.nan, 2.5])
    assert table.abscissae("date")[2] == np.datetime64("2024-01-02T06")


def test_a_stored_number_is_never_taken_for_thousands(read):
    table = read(saved(data=[["a", "b"], [1.234, "0,5"], [5, "1,5"]]))
    assert table.numbers("a").tolist() == [1.234, 5]
    assert table.numbers("b").tolist() == [0.5, 1.5]
    table = read(saved(data=[["a"], [1.234], ["1,5"]]), decimal=",")
    assert table.numbers("a").tolist() == [1.234, 1.5]


def test_sheets(read, remarks):
    content = saved(cover=[["Hello"], ["Read on"]], first=[["y"], [1]], second=[["y"], [2]])
    assert read(content).numbers("y").tolist() == [1]
    assert "read sheet 'first'" in remarks[0]
    assert read(content, sheet="SECOND").numbers("y").tolist() == [2]
    assert read(content, sheet="3").numbers("y").tolist() == [2]
    with pytest.raises(ValueError, match="no sheet 'third'; the sheets are 'cover'"):
        read(content, sheet="third")


def test_a_note_beside_the_table_is_one_more_column(read):
    table = read(saved(data=[["x", "y"], [1, 2], [2, 3, None, "check this"], [3, 4]]))
    assert table.numbers("y").tolist() == [2, 3, 4]


def test_the_unpacked_size_is_limited(read, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_BYTES", 1000)
    with pytest.raises(ValueError, match=r"too large.*unpacked"):
        read(saved(data=[["y"], [1]]))


def test_without_openpyxl_the_message_names_the_extra(read, monkeypatch):
    content = saved(data=[["y"], [1]])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ValueError, match=r"smoothsayer\[xlsx\]"):
        read(content)


def test_a_row_that_starts_with_a_hash_is_data_and_a_lone_comment_is_named(read, remarks):
    rows = [["# notes"], ["id", "y"], ["# 1", 1], ["# later"], [" b ", 2], ["c", 3]]
    table = read(saved(data=rows), footer=1)
    assert table.plain("id") == ["# 1", " b "]
    assert "line 4 skipped" in remarks[0]


def test_only_cells_with_a_value_count_towards_the_limit(read, monkeypatch):
    book = openpyxl.load_workbook(io.BytesIO(saved(data=[["x", "y"], [1, 2], [2, 3]])))
    for place in "XFD1", "B500":
        book.active[place].fill = openpyxl.styles.PatternFill("solid", fgColor="FFFF00")
    book.save(stream := io.BytesIO())
    monkeypatch.setattr(workbook, "MAX_CELLS", 6)
    assert read(stream.getvalue()).numbers("y").tolist() == [2, 3]
    with pytest.raises(ValueError, match="limit is 6 cells"):
        read(saved(data=[["x", "y"], [1, 2], [2, 3], [3, 4]]))


def test_a_shared_string_counts_each_time_it_is_used(read, monkeypatch):
    """openpyxl writes none, so the XML is written here. Unpacked, it is within the limit."""
    space = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    rows = '<row><c><v>1</v></c><c t="s"><v>0</v></c></row>' * 200
    with zipfile.ZipFile(io.BytesIO(saved(data=[[1]]))) as plain:
        parts = {name: plain.read(name).decode() for name in plain.namelist()}
    parts["xl/worksheets/sheet1.xml"] = (
        f"<worksheet {space}><sheetData>{rows}</sheetData></worksheet>"
    )
    parts["xl/sharedStrings.xml"] = f"<sst {space}><si><t>{'a' * 10_000}</t></si></sst>"
    entry = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{kind}"/></Types>'
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace("</Types>", entry)
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    monkeypatch.setattr(workbook, "MAX_BYTES", 10**6)
    with pytest.raises(ValueError, match="1 MB of text"):
        read(stream.getvalue())

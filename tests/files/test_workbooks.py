import datetime
import io
import sys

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

import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from smoothsayer.tables import number_cells, write_csv


def written(names, columns):
    stream = io.BytesIO()
    write_csv(stream, names, columns)
    return stream.getvalue().decode()


def read_back(text):
    return list(csv.reader(io.StringIO(text, newline="")))


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =A1", "\t1", "-1-1", "-e1"])
def test_text_cannot_become_a_formula(text):
    rows = read_back(written([text, "y"], [[text], ["1"]]))
    assert rows == [["'" + text, "y"], ["'" + text, "1"]]


def test_signed_numbers_stay_numbers_beside_text():
    assert written(["a"], [["-1.5", "+2e-3", "word"]]) == "a\n-1.5\n+2e-3\nword\n"


def test_control_characters_are_spelt_out():
    assert written(["a"], [["\x1b[2Jb\r\x00"]]) == "a\n\\x1b[2Jb\\r\\x00\n"


@given(st.lists(st.text(' a1,;"\n#é.', max_size=6), min_size=1))
def test_other_text_comes_back_unchanged(cells):
    rows = read_back(written(["a", "b"], [cells, cells]))
    assert rows[1:] == [[cell, cell] for cell in cells]


@given(st.lists(st.floats(allow_infinity=False), min_size=1))
def test_numbers_come_back_to_the_bit(values):
    cells = number_cells(np.array(values))
    np.testing.assert_array_equal([float(cell or "nan") for cell in cells], values)


def test_our_reader_takes_no_written_row_for_a_comment(read):
    table = read(written(["#", "y"], [["#1", "% b", "!"], ["1", "2", "3"]]))
    assert list(table.text("#")) == ["#1", "% b", "!"]

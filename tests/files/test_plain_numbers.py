"""The compiled reader of plain numbers, against Python's own ``float``."""

import numpy as np
import pytest

from smoothsayer.wrappers.modern.text import plain_numbers

pytestmark = pytest.mark.fortran


def test_every_spelling_has_the_bits_that_python_gives_it():
    rng = np.random.default_rng(16)
    numbers = (rng.normal(size=3000) * 10.0 ** rng.integers(-30, 30, 3000)).tolist()
    forms = ["{!r}", "{:.6f}", "{:.18e}", "{:+.14E}", "{:.15g}", "{:.16g}", "{:.3g}", "{:.40f}"]
    cells = [form.format(number) for form in forms for number in numbers]
    cells += [
        "-0",
        "-0.0",
        ".5",
        "5.",
        "007",
        "1e22",
        "1e23",
        "1e999",
        "-1e-999",
        "4.9e-324",
        "0e99999999999999999999999",
    ]
    cells += [f"{2**53 + step}{end}" for step in range(-2, 4) for end in ("", "0", ".5", "e-3")]
    found = plain_numbers("\n".join(cells), ",", 1)
    assert found.tobytes() == np.array([*map(float, cells)]).tobytes()


def test_gaps_quotes_and_blanks():
    found = plain_numbers('1;;"3"\n 4 ;NA;""', ";", 3)
    np.testing.assert_array_equal(found, [[1, np.nan, 3], [4, np.nan, np.nan]])


@pytest.mark.parametrize(
    "line",
    ["1", "1,2,3", "1,2\n3", "1,2\n", '1,"2', '1,2"', '"1,2"', "1,2 3"]
    + [
        f"1,{cell}"
        for cell in [
            "-",
            ".",
            "-NA",
            "N",
            "NAN",
            "1e",
            "1e+",
            "e5",
            "0x10",
            "1_0",
            "1..2",
            "1-2",
            "1.2.3",
            "--1",
            "1d3",
            "inf",
        ]
    ],
)
def test_anything_else_is_left_to_the_general_reader(line):
    assert plain_numbers(line, ",", 2) is None

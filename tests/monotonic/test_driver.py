"""Fortran programs that call L2WPMA, built without Python."""

import shutil
import subprocess

import pytest

from smoothsayer.storage.reference import published

pytestmark = pytest.mark.skipif(not shutil.which("gfortran"), reason="needs gfortran")

CALLER = """
real :: x(9) = [(i, i = 1, 9)], f(9), wf(9) = 1, r(99, 12)
integer :: w(0:99, 9) = -7, nl = -7, nu = -7
character(6) :: routine
read *, routine, k, modewf, iorder, n, f(:n)
if (routine == 'L2WPMA') call l2wpma(1, n, x, f, wf, modewf, k, iorder, r(1, 1), r(1, 2), nk, &
  w(0, 1), nact, w(0, 2), r(1, 3), w(0, 3), w(0, 4), mode, r(1, 4), r(1, 5), r(1, 6), w(0, 5), &
  w(0, 6), w(0, 7), r(1, 7), r(1, 8), r(1, 9), r(1, 10), r(1, 11), r(1, 12), w(0, 8), w(0, 9))
if (routine == 'TRIVIA') call trivia(1, n, f, k, r(1, 1), w(0, 4), mode, nl, nu)
if (routine == 'XTREMA') call xtrema(f, w(0, 5), w(0, 6), w(0, 7), k, 1, n, 9, nl, nu)
if (routine == 'MESSGW') call messgw(1, 1, n, 2, 3, 4, k)
print *, nl, nu, count(w(:, 5:7) /= -7)
end
"""


@pytest.fixture(scope="module")
def programs(pytestconfig, tmp_path_factory):
    fortran, folder = pytestconfig.rootpath / "fortran", tmp_path_factory.mktemp("l2wpma")
    library = "".join(path.read_text() for path in (fortran / "l2wpma").glob("*.f"))
    (folder / "all.f").write_text(library)
    (folder / "caller.f90").write_text(CALLER)
    for arguments in (
        ["-c", "all.f"],
        [fortran / "examples/l2wpma_example.f", "all.o", "-o", "example"],
        ["caller.f90", "all.o", "-o", "caller"],
    ):
        subprocess.run(["gfortran", "-fcheck=all", *arguments], cwd=folder, check=True)
    return folder


@pytest.fixture
def call(programs):
    def run(routine, f, k, modewf=0, iorder=0):
        """The lines that are printed; then NL, NU and the count of places set in the three sets."""
        line = " ".join(map(str, [routine, k, modewf, iorder, len(f), *f]))
        output = subprocess.check_output([programs / "caller"], input=line + "\n", text=True)
        *messages, last = output.splitlines()
        return messages, [int(word) for word in last.split()]

    return run


def test_the_driver_prints_fig_1(programs):
    parts = subprocess.check_output([programs / "example"], text=True).split("\n\n")
    active, knots, points = (
        list(zip(*map(str.split, part.splitlines()[1:]), strict=True)) for part in parts[2:5]
    )
    printed = published()["l2wpma.fig1"]["printed"]
    status, *sizes = parts[0].splitlines()
    assert "MODE =  1" in status
    counts = [len(printed["f"]), 4, len(printed["lower"]), len(printed["iupper"])]
    assert [int(line.split()[-1]) for line in sizes] == counts
    assert list(map(int, parts[1].split()[1:])) == printed["itheta"]
    assert list(map(int, active[0] + knots[0])) == printed["iact"] + printed["iakn"]
    assert list(active[1] + knots[1]) == printed["active_multipliers"] + printed["coefficients"]
    assert list(points[4] + points[5][1:]) == printed["y"] + printed["par"]


@pytest.mark.parametrize(
    ("f", "k", "options", "phrases"),
    [
        ([2, 1, 3], 0, {}, ["less than 1", "TRIVIA", "MODE =  0"]),
        ([1], 1, {}, ["warning", "one data point", "TRIVIA", "MODE =  2"]),
        ([1, 2, 3], 2, {}, ["monotonic already", "TRIVIA", "MODE =  2"]),
        ([3, 2, 1], 2, {}, ["against the first", "TRIVIA", "MODE =  2"]),
        ([2, 1, 3], 1, {}, ["KSECTN is 1", "MODE =  1"]),
        ([1, 3, 2], 2, {}, ["every extremum", "MODE =  2"]),
        ([1, 3, 2, 4], 2, {"iorder": -1, "modewf": 4}, ["falls", "from X", "MODE =  1"]),
        ([1, "NaN"], 1, {}, ["MODE = -4"]),
    ],
)
def test_l2wpma_reports_its_status(call, f, k, options, phrases):
    """L2W-7."""
    messages = [line for line in call("L2WPMA", f, k, **options)[0] if "L2WPMA" in line]
    assert len(messages) == len(phrases)
    assert all(map(str.__contains__, messages, phrases)), messages


def test_each_label_has_its_own_message(call):
    labels = (1, 10, 15, 20, 60, 70, 80, 100, 110, 120, 130, 1000)
    assert len({tuple(call("MESSGW", [1], label)[0]) for label in labels}) == len(labels)
    assert call("MESSGW", [1], 2) == call("MESSGW", [1], 1000)


def test_what_direct_calls_leave_alone(call):
    assert call("XTREMA", [1, 3, 2], 0) == ([], [-7, -7, 0])
    for f in ([1, 2, 3], [1, 3, 2]):
        assert call("TRIVIA", f, 2)[1] == [-7, -7, 0]


def test_one_section_still_sets_lower_iupper_and_indx(call):
    assert call("L2WPMA", [1, 3, 2], 1)[1][2] == call("XTREMA", [1, 3, 2], 1)[1][2] == 7

"""The two files (DSC-38): saved matrices and saved solutions."""

import dataclasses
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from dscomp.problems import box_problem, recorded_problem, reference

from smoothsayer.wrappers import DscompInputError, dscomp, dseval, dsrds, dswrts

pytestmark = pytest.mark.fortran

STORED = Path(__file__).parent / "stored"
# The problem behind both stored files.
SMALL = {
    "x": np.array([[0.0, 1, 2, 3, 4]]),
    "s": np.array([[1.5, 3.5]]),
    "z": np.array([0.0, 2, 2, 0, -1]),
    "m": 2,
    "bl": np.zeros(2),
    "bu": np.ones(2),
}


def code(function, *arguments, **options):
    with pytest.raises(DscompInputError, match="the file ") as caught:
        function(*arguments, **options)
    return caught.value.ierr


@pytest.fixture
def matrices(tmp_path):
    path = tmp_path / "matrices é "
    dscomp(**box_problem(), isave=1, splmatrix=path)
    assert list(tmp_path.iterdir()) == [path]
    return path


def test_saved_matrices_serve_other_data_and_bounds(matrices):
    """The search needs T, which is not in the file (DSC-7)."""
    problem = box_problem() | {"z": box_problem(1)["z"], "bu": 0.2}
    fresh, loaded = dscomp(**problem), dscomp(**problem, isave=-1, splmatrix=matrices)
    assert loaded.coef.tolist() == fresh.coef.tolist()
    assert loaded.voflam.tolist() == fresh.voflam.tolist()


@pytest.mark.parametrize(
    "changes",
    [
        box_problem(nobs=29),
        box_problem(dim=3),
        {"m": 3},
        {"x": box_problem()["x"] + 1e-15},  # DSC-39
        {"s": box_problem(1)["s"]},
        {"sigma": 2},
    ],
)
def test_matrices_of_another_problem(matrices, changes):
    assert code(dscomp, **box_problem() | changes, isave=-1, splmatrix=matrices) == -10


def test_truncated_matrices(matrices):
    whole = matrices.read_bytes()  # The last four bytes are a record length, not data.
    for length in [0, 3, 20, 40, 500, len(whole) // 2, len(whole) - 5]:
        matrices.write_bytes(whole[:length])
        assert code(dscomp, **box_problem(), isave=-1, splmatrix=matrices) == -11, length


def test_matrices_of_a_later_version(matrices):
    matrices.write_bytes(matrices.read_bytes().replace(b"MATRICES \x01", b"MATRICES \x02"))
    assert code(dscomp, **box_problem(), isave=-1, splmatrix=matrices) == -12


def test_a_refused_problem_leaves_the_old_matrices(matrices):
    before = matrices.read_bytes()
    with pytest.raises(DscompInputError, match="m is 9"):
        dscomp(**box_problem() | {"m": 9}, isave=1, splmatrix=matrices)
    assert matrices.read_bytes() == before


def test_a_solution_comes_back_bit_for_bit(tmp_path):
    """thetam included (DSC-19)."""
    result = dscomp(**recorded_problem("o09")[0], itmax=3)
    assert (result.voflam < 0).any()
    dswrts(tmp_path / "fit", result)
    saved = dsrds(tmp_path / "fit")
    for field in dataclasses.fields(saved):
        assert np.array_equal(getattr(saved, field.name), getattr(result, field.name)), field.name
    assert float((tmp_path / "fit").read_text().splitlines()[2]) == result.thetam
    dswrts(tmp_path / "again", saved)
    assert (tmp_path / "again").read_bytes() == (tmp_path / "fit").read_bytes()


def test_version_1_files_still_open():
    saved = dsrds(STORED / "version1.splsol")
    spline, _, _ = reference(**SMALL, lamvec=saved.lam)
    xtab = np.linspace(-1, 5, 9)[None]
    found = dseval(saved.x, saved.m, saved.s, xtab, saved.coef, saved.powers)
    assert found == pytest.approx(spline(xtab), abs=1e-10)
    loaded = dscomp(
        **SMALL, lamvec=saved.lam, ioptv=0, isave=-1, splmatrix=STORED / "version1.splmatrix"
    )
    assert loaded.fitted == pytest.approx(spline(saved.x), abs=1e-10)


def test_a_solution_cut_anywhere_is_refused(tmp_path):
    whole, path = (STORED / "version1.splsol").read_bytes(), tmp_path / "cut"
    for length in [*range(0, len(whole) - 1, 7), len(whole) - 2]:
        path.write_bytes(whole[:length])
        assert code(dsrds, path) == -11, length


@pytest.mark.parametrize(
    ("old", "new", "ierr"),
    [
        (b"SOLUTION 1", b"SOLUTION 2", -12),
        (b"DSCOMP", b"x,y,z,", -12),
        (b"        1        5", b"        2        5", -10),
        (b"        1        5", b"        1       -5", -10),
        (b"        1        5", b"        1999999999", -11),
        (b"  4.0000000000000000E+000", b"                      NaN", -11),
        (b"  4.0000000000000000E+000", b"  4.00000000oops0000E+000", -11),
    ],
)
def test_a_damaged_solution_is_refused(tmp_path, old, new, ierr):
    (tmp_path / "bad").write_bytes((STORED / "version1.splsol").read_bytes().replace(old, new, 1))
    assert code(dsrds, tmp_path / "bad") == ierr


def test_a_solution_with_windows_line_ends(tmp_path):
    stored = STORED / "version1.splsol"
    (tmp_path / "crlf").write_bytes(stored.read_bytes().replace(b"\n", b"\r\n"))
    assert dsrds(tmp_path / "crlf").coef.tolist() == dsrds(stored).coef.tolist()


def test_paths_that_do_not_exist(tmp_path):
    nowhere = tmp_path / "no" / "file"
    for attempt in [
        lambda: dsrds(nowhere),
        lambda: dswrts(nowhere, dsrds(STORED / "version1.splsol")),
        lambda: dscomp(**SMALL, lamvec=1, isave=1, splmatrix=nowhere),
        lambda: dscomp(**SMALL, lamvec=1, isave=-1, splmatrix=nowhere),
    ]:
        with pytest.raises(FileNotFoundError, match="file"):
            attempt()


def test_threads_keep_their_files_apart(tmp_path):
    def round_trip(seed):
        matrices, solution = tmp_path / f"m{seed}", tmp_path / f"s{seed}"
        first = dscomp(**box_problem(seed), ioptv=0, isave=1, splmatrix=matrices)
        dswrts(solution, dscomp(**box_problem(seed), ioptv=0, isave=-1, splmatrix=matrices))
        return np.array_equal(dsrds(solution).coef, first.coef)

    with ThreadPoolExecutor(8) as pool:
        assert all(pool.map(round_trip, range(16)))


def test_a_foreign_file_is_not_passed_over_for_one_with_the_reports_name(tmp_path, monkeypatch):
    """DSC-60."""
    monkeypatch.chdir(tmp_path)
    for name in ("splsol", "splmatrix"):
        Path(name).write_bytes((STORED / f"version1.{name}").read_bytes())
    for content, ierr in [(b"", -11), (b"x,y\n1,2\n" * 9, -12)]:
        Path("foreign").write_bytes(content)
        assert code(dsrds, "foreign") == ierr
        assert code(dscomp, **SMALL, lamvec=1, isave=-1, splmatrix="foreign") == ierr

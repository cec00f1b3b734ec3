"""Error codes of the Fortran routines, and what the wrappers make of bad input."""

import pickle

import numpy as np
import pytest
from dscomp.problems import box_problem

from smoothsayer.wrappers import (
    DscompInputError,
    DscompSolverError,
    dscomp,
    dseval,
    dspoly,
    dsteta,
)
from smoothsayer.wrappers.published.dscomp_call import routines

pytestmark = pytest.mark.fortran


def raw_arguments(nobs=30, ncons=12):
    """Every argument of the Fortran DSCOMP, with the least work space that it accepts."""
    problem, size = box_problem(nobs=nobs, ncons=ncons), nobs + 2 * ncons
    return {
        **{key: problem[key] for key in ("x", "s", "z", "m")},
        **dict.fromkeys(["nvalle", "nvalri", "isave", "istart", "itmax", "iqpout", "bigeig"], 0),
        "ndim": 2,
        "bl": np.full(size, -0.3),
        "bu": np.full(size, 0.3),
        "isigma": 0,
        "sigma": np.full(nobs, 2.0),
        "ioptv": 1,
        "lamvec": np.full(31, 1e-4),
        "voflam": np.zeros(31),
        "iactch": np.zeros(31, np.intc),
        "istate": np.zeros(size, np.intc),
        "powers": np.zeros((2, 3), np.intc, order="F"),
        "coef": np.zeros(nobs + ncons + 3),
        "hhat": np.zeros(nobs),
        "iwork": np.zeros(nobs + 3 * ncons, np.intc),
        "work": np.zeros(int(routines().dswork(nobs, ncons, 3))),
    }


def ierr(arguments):
    return routines().dscomp(**arguments)[-1]


def test_each_bad_argument_has_its_digit():
    good = raw_arguments()
    faults = {
        1: {"iwork": good["iwork"][1:]},
        10: {"work": good["work"][1:]},
        100: {"sigma": np.r_[np.ones(29), 0]},
        1000: {"s": good["s"][:1]},
        10_000_000: {"lamvec": np.full(31, -1.0)},  # DSC-18
    }
    for code, fault in faults.items():
        assert ierr(good | fault) == code
    together = {key: value for fault in faults.values() for key, value in fault.items()}
    assert ierr(good | together) == sum(faults)
    assert ierr(good) == 0


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({"m": 7, "x": np.eye(2), "z": [0, 1]}, 10_000, "must exceed bigm"),
        ({"s": [], "bl": [], "bu": []}, 100_000, "at least one constraint"),
        ({"m": 8}, 1_000_000, "m is 8.*2 to 7"),
        ({"m": 1, "lamvec": -1}, 11_000_000, "table.*; bigeig"),
    ],
)
def test_the_wrapper_passes_codes_on_with_words(changes, code, words):
    with pytest.raises(DscompInputError, match=words) as caught:
        dscomp(**box_problem() | changes)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(copy, ValueError)
    assert (copy.ierr, str(copy)) == (code, str(caught.value))


@pytest.mark.parametrize(("nobs", "ncons", "enough"), [(4, 2, False), (5, 2, True)])
def test_the_documented_work_space_is_too_small_for_few_points(nobs, ncons, enough):
    """DSC-21."""
    n = nobs + ncons
    scratch = max(n * (n + ncons + 10) + ncons * (ncons + 5) + 2, n * (3 * n + 1))
    documented = n * (2 * n + 2 * 3 + n + 2) + (n - 3) * (n - 3 + 2) + scratch
    assert ierr(raw_arguments(nobs, ncons) | {"work": np.zeros(documented)}) == (not enough) * 10


@pytest.mark.parametrize(("nobs", "ncons"), [(3, 1), (4, 40), (40, 1), (25, 25)])
def test_the_least_work_space_is_not_overrun(nobs, ncons):
    arguments = raw_arguments(nobs, ncons) | {"bl": np.full(nobs + 2 * ncons, 0.3)}
    padded = {key: np.r_[arguments[key], np.full(99, 7, np.intc)] for key in ("work", "iwork")}
    assert ierr(arguments | {key: array[:-99] for key, array in padded.items()}) == 0
    assert all((array[-99:] == 7).all() for array in padded.values())


def test_z_is_restored_when_no_lambda_has_a_solution():
    """DSC-22 and DSC-23."""
    arguments = raw_arguments()
    arguments["bl"][-1], z = 1.0, arguments["z"].copy()
    assert ierr(arguments) == -30
    assert arguments["z"].tolist() == z.tolist()
    assert (arguments["iactch"] == 2).all()
    assert (arguments["voflam"] == -1).all()


def test_other_values_of_the_switches_mean_off():
    """DSC-25: they are read, not reset."""
    odd = raw_arguments() | {"isigma": 7, "isave": 7, "istart": 7, "ioptv": 7}
    assert ierr(odd) == 0
    assert odd["hhat"] == pytest.approx(dscomp(**box_problem(), ioptv=0).hhat, abs=1e-12)


def test_contradictory_bounds_at_one_place():
    x = np.arange(6.0)
    with pytest.raises(DscompSolverError, match="infeasible") as caught:
        dscomp(x, [2.5, 2.5], x, 2, [0, 2], [1, 3], lamvec=1, nvalle=1, nvalri=1)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.ierr, copy.iactch.tolist()) == (-30, [2, 2, 2])


@pytest.mark.parametrize(
    "changes", [{"lamvec": 1e308}, {"sigma": 1e-200}, {"z": np.full(30, 1e300)}]
)
def test_overflow_gives_a_status(changes):
    with pytest.raises(DscompSolverError, match=r"out of range.*modern"):
        dscomp(**box_problem() | changes, ioptv=0)


def test_dseige_reports_instead_of_printing(capfd):
    """DSC-24."""
    a = np.diag([1.0, 2.0, 3.0]) + 1
    eigen, code = routines().dseige(a, 2 * np.eye(3))
    assert (eigen, code) == (pytest.approx(np.linalg.eigvalsh(a) / 2), 0)
    assert routines().dseige(a, -np.eye(3))[1] == 7 * 3 + 1
    assert routines().dseige(a * np.nan, np.eye(3))[1] > 0
    assert capfd.readouterr() == ("", "")


def test_dseval_has_the_digits_of_the_code_not_of_its_heading():
    """DSC-32."""
    x, powers = np.eye(2), np.zeros((2, 3), np.intc)

    def code(m, s):
        return routines().dseval(x, 2, m, s, x, np.zeros(9), powers)[1]

    assert [code(2, x), code(2, x[:1]), code(2, x[:, :1]), code(9, x)] == [0, 1, 10, 100]
    with pytest.raises(DscompInputError, match=r"m is 9.*ierr = 100\)"):
        dseval(x, 9, x, x, [])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"x": np.zeros((30, 2))}, "s has shape.*30 rows"),
        ({"x": []}, "x has shape"),
        ({"z": [1, 2]}, "z has length 2.*column"),
        ({"z": [np.nan] * 30}, r"z\[0\] is NaN"),
        ({"bl": 1}, r"bl\[0\] is 1.0: it exceeds"),
        ({"bl": np.inf, "bu": np.inf}, "no value can meet"),
        ({"bu": [1, 2]}, "bu has length 2"),
        ({"sigma": 0}, "sigma is 0.0"),
        ({"m": 2.0}, "m is 2.0"),
        ({"m": 2**40}, "at most"),
        ({"lamvec": -2}, "lamvec is -2"),
        ({"lamvec": [1, 2]}, "first entry"),
        ({"nvalle": -1}, "nvalle is -1"),
        ({"nvalri": 10**9}, "at most 1000"),
        ({"istate": 3}, "0, 1 or 2"),
        ({"isave": 1}, "splmatrix is None"),
        ({"splmatrix": "file"}, "isave is 0"),
        ({"x": np.zeros((2, 3000)), "z": np.zeros(3000)}, "at most 3000"),
    ],
)
def test_bad_input_to_dscomp(changes, words):
    with pytest.raises(ValueError, match=words):
        dscomp(**box_problem() | changes)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"coef": [1.0]}, "coef has length 1"),
        ({"xtab": np.zeros((5, 2))}, "xtab has shape"),
        ({"xtab": [[0, 1e200], [0, 0]]}, r"xtab\[:, 1\] is too far"),
        ({"powers": [[0, 1]]}, "powers has shape"),
        ({"powers": np.full((2, 3), -1)}, "whole number"),
    ],
)
def test_bad_input_to_dseval(changes, words):
    good = {"x": np.eye(2), "m": 2, "s": -np.eye(2), "xtab": np.eye(2), "coef": np.ones(7)}
    assert dseval(**good | {"xtab": []}).shape == (0,)
    with pytest.raises(ValueError, match=words):
        dseval(**good | changes)


@pytest.mark.parametrize("routine", [dsteta, dspoly])
def test_tables_refuse_an_illegal_pair(routine):
    with pytest.raises(ValueError, match="m is 5 and dim is 5"):
        routine(5, 5)


@pytest.mark.parametrize(("nvalle", "nvalri", "steps"), [(3, -1, [-3, -2, -1]), (-1, 2, [1, 2])])
def test_a_negative_count_shortens_the_grid(nvalle, nvalri, steps):
    """DSC-61: only the documented nvalle + nvalri + 1 places are written."""
    padded = np.r_[7, 1e-4, np.full(9, 7)]
    arguments = raw_arguments() | {"nvalle": nvalle, "nvalri": nvalri, "lamvec": padded[1:]}
    _, nvalam, *_, code = routines().dscomp(**arguments)
    assert (nvalam, code) == (len(steps), 0)
    assert padded[1 : nvalam + 1] == pytest.approx(-4 + np.array(steps) / 10)
    assert {padded[0], *padded[nvalam + 1 :]} == {7}

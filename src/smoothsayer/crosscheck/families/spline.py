"""Cases for the cubic smoothing spline."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
from numpy.random import RandomState
from scipy.interpolate import BSpline

from ...certificates.solvers.spline import (
    Problem,
    Solution,
    at_bound,
    at_lam,
    is_unique,
    pose,
)
from ...certificates.spline import TOLERANCE
from ...storage.reference import recorded
from ..case import Arguments, Case, without
from .curves.spline import probes
from .family import Family, Reference, Tolerances, UnfairError, short, shuffled, uneven
from .later import in_first_terms
from .spectrum import Spectrum, chosen

TOLERANCES = Tolerances(TOLERANCE, "half of double precision, which a stable solver keeps", 1e-3)
_SINGLE = Tolerances(1e-4, "the original ran in single precision", 1e-3)
_ORIGIN = "Reinsch's equations in 40 or more decimal digits, independent of the engines"


def _with_curve(problem: Problem, answer: Reference) -> Reference:
    if problem.m != 2:
        return answer
    return replace(answer, curve=probes(problem.rows.sites, answer.fitted[problem.rows.first]))


def as_reference(problem: Problem, solution: Solution) -> Reference:
    if not is_unique(problem, solution):
        raise UnfairError("too few residuals are inside Huber's corner")
    return _with_curve(problem, Reference(solution.fitted, None, True, _ORIGIN))


def reference(arguments: Arguments) -> Reference:
    problem = pose(**in_first_terms(arguments))
    if problem.s is not None:
        return as_reference(problem, at_bound(problem, problem.s))
    if problem.lam is not None:
        return as_reference(problem, at_lam(problem, problem.lam))
    if "huber" in arguments:
        raise UnfairError("programs choose lam differently for Huber's loss")
    spectrum, df = Spectrum.of_spline(problem), arguments.get("df")
    found = chosen(spectrum, df, lambda lam: at_lam(problem, lam).fitted, _ORIGIN)
    return _with_curve(problem, found)


def book_example() -> Arguments:
    """A cubic B-spline at 61 points, rounded to two decimals."""
    x = np.arange(61) / 10
    y = np.nan_to_num(BSpline.basis_element([0, 1, 3, 4, 6], extrapolate=False)(x))
    return {"x": x, "y": np.floor(100 * y + 0.5) / 100, "sigma": np.full(61, 0.005)}


def stored() -> Iterator[Case]:
    for s in 600_000.0, 60_000.0, 6000.0, 600.0, 60.0, 6.0, 0.6:
        arguments = book_example() | {"s": s}
        origin = f"the input of de Boor (1978), chapter XIV, example 1; values from {_ORIGIN}"
        answer = replace(reference(arguments), origin=origin)
        yield TOLERANCES.case(f"published/s={s:g}", "computed", arguments, answer)
    for entry in sorted(recorded("smooth")["cases"], key=lambda entry: entry["precision"]):
        # The original stops within 1% of s, so the problem that it solved is the one for its p.
        p = entry["expected"]["p"]
        given = {"lam": (1 - p) / p} if 0 < p < 1 else {"s": max(entry["s"], 0.0)}
        arguments = {"x": entry["x"], "y": entry["y"], "sigma": entry["dy"], **given}
        fitted = np.array([row[0] for row in entry["expected"]["a"]])
        origin = "output of de Boor's smooth (gfortran 12.2), posed with the p at which it stopped"
        single = entry["precision"] == "single"
        tolerances = _SINGLE if single else TOLERANCES
        if entry["name"].endswith(("-offset", "-close-pair")):
            tolerances = replace(tolerances, single=None)
        name = f"recorded{'-single' * single}/{entry['name']}"
        yield tolerances.case(name, "recorded", arguments, Reference(fitted, None, True, origin))


def _lam(n: int, width: float) -> float:
    """Smooths n points on [0, 1] over about ``width`` of them."""
    return float(short(width**4 / n**3, 3))


def noisy_curve(random: RandomState, setting: tuple[int, float], even: bool = False) -> Arguments:
    n, width = setting
    x = np.linspace(0, 1, n) if even else uneven(random, n)
    y = np.sin(7 * x + random.uniform(0, 6)) + x + random.normal(0, 0.2, n)
    return {"x": x, "y": short(y), "lam": _lam(n, width)}


def _weighted(random: RandomState, setting: tuple[int, float], decades: float = 1) -> Arguments:
    sigma = short(10 ** random.uniform(-decades / 2, decades / 2, setting[0]), 3)
    return noisy_curve(random, setting) | {"sigma": sigma}


def _bounded(random: RandomState, setting: tuple[float, bool, int]) -> Arguments:
    """s is a share of the way from the least sum of squares to that of the straight line."""
    share, weighted, extra = setting
    arguments = without((_weighted if weighted else noisy_curve)(random, (25, 1)), "lam")
    arguments = shuffled(random, arguments, extra) if extra else arguments
    problem = pose(**arguments)
    least, most = (at_lam(problem, lam).misfit for lam in (0, np.inf))
    return arguments | {"s": short(least + share * (most - least))}


def _rows(random: RandomState, setting: tuple[int, int, bool]) -> Arguments:
    n, extra, weighted = setting
    return shuffled(random, (_weighted if weighted else noisy_curve)(random, (n, 1.5)), extra)


def _robust(random: RandomState, setting: tuple[float, float, int]) -> Arguments:
    corner, width, extra = setting
    arguments = _weighted(random, (40, 4 * width), 0.5)
    arguments["y"][random.choice(40, 5, replace=False)] += random.choice([-3, 3], 5)
    arguments["sigma"] = short(arguments["sigma"] / 5)
    return (shuffled(random, arguments, extra) if extra else arguments) | {"huber": corner}


def _moved(random: RandomState, setting: tuple[float, float, float, float]) -> Arguments:
    x_offset, x_unit, y_offset, y_unit = setting
    arguments = noisy_curve(random, (30, 2))
    return {
        "x": x_offset + x_unit * arguments["x"],
        "y": y_offset + y_unit * arguments["y"],
        "lam": short(arguments["lam"] * x_unit**3),
    }


def _close_pair(random: RandomState, gap: float) -> Arguments:
    arguments = noisy_curve(random, (40, 2))
    arguments["x"][20] = arguments["x"][19] + gap / 40
    return arguments


def _exact_line(random: RandomState, slope: float) -> Arguments:
    x = np.sort(random.choice(64, 12, replace=False)) / 8
    return {"x": x, "y": 1.5 + slope * x, "lam": 0.5}


FAMILIES = (
    Family("tiny", noisy_curve, list(product((2, 3, 4, 5, 6), (0.5, 2)))),
    Family("lines", _exact_line, (0, -2, 0.25)),
    Family("even", partial(noisy_curve, even=True), list(product((12, 80), (0.3, 1, 4)))),
    Family("uneven", noisy_curve, list(product((9, 40, 150), (0.3, 1, 4)))),
    Family("weights", _weighted, list(product((4, 15, 70), (0.7, 3)))),
    Family("wide-weights", partial(_weighted, decades=6), [(12, 1), (50, 3)], needs_double=True),
    Family(
        "bound",
        _bounded,
        [
            *product((0, 1e-6, 0.02, 0.3, 0.995, 1.005, 50), (False, True), [0]),
            *product((0.01, 0.4), (False, True), [8]),
        ],
    ),
    Family("gcv", lambda random, n: without(noisy_curve(random, (n, 1)), "lam"), (20, 40, 80)),
    Family("weighted-gcv", lambda r, n: without(_weighted(r, (n, 1), 0.5), "lam"), (30, 60)),
    Family("unsorted-x", _rows, list(product((6, 40), [0], (False, True)))),
    Family("tied-x", _rows, list(product((2, 6, 30), [9], (False, True)))),
    Family("huber", _robust, [(1.345, 1, 0), (0.5, 2, 0), (2, 0.7, 0), (1.345, 1, 10)]),
    Family(
        "offset",
        _moved,
        [(2000, 30, 0, 1), (1.7e9, 3600, 0, 1), (-1e9, 1, 0, 1), (0, 1, 1e6, 1), (0, 1, -1e9, 1)],
        needs_double=True,
    ),
    Family(
        "units",
        _moved,
        [(0, 1e-9, 0, 1), (0, 1e9, 0, 1), (0, 1, 0, 1e-20), (0, 1, 0, 1e20), (0, 1e-4, 0, 1e6)],
        needs_double=True,
    ),
    Family(
        "extreme-lam",
        noisy_curve,
        [(30, 0), (30, 1e-4), (30, 0.02), (30, 30), (30, 1e3), (30, 1e8)],
        needs_double=True,
    ),
    Family("close-x", _close_pair, (1e-3, 1e-6, 1e-9), needs_double=True),
    Family("long", noisy_curve, [(1000, 3), (2000, 30), (10_000, 1000)], needs_double=True),
)

"""What Wp does in the extreme: under endless smoothing, and with data that it can fit exactly."""

import numpy as np
from numpy.polynomial import Polynomial

from ....core.validation import Floats
from ....methods.wp import wp_smooth
from ...evidence import Evidence, holds
from ...registry import Printed, Run, claim

_X = np.linspace(0, 1, 16)
_W = np.array([0.45])
_ENGINES = ("faithful", "modern")
_ACCURACY = 1e-8  # Each engine solves its equations to about 1e-9, and y is of order 1.


def _data(run: Run) -> Floats:
    noise = np.random.default_rng(run.seed("wp: noise for the limits", 37)).normal(0, 0.05, _X.size)
    return np.asarray(np.tanh(5 * (_X - _W[0])) + noise)


def _fitted(y: Floats, lam: float, engine: str) -> Floats:
    return wp_smooth(_X, y, inflections=_W, lam=lam, engine=engine).fitted


@claim("wp.smoothest-limit")
def smoothest_limit(printed: Printed, run: Run) -> Evidence:
    y = _data(run)
    basis = np.column_stack([_X**0, _X, Polynomial.fromroots(_W).integ(2)(_X)])
    limit = basis @ np.linalg.lstsq(basis, y, rcond=None)[0]
    comparisons = []
    for engine in _ENGINES:
        gaps = np.array([np.abs(_fitted(y, lam, engine) - limit).max() for lam in (1, 1e2, 1e4)])
        comparisons.append(
            holds(
                f"{engine} engine",
                printed["statement"],
                "distances of " + ", ".join(f"{gap:.2e}" for gap in gaps),
                np.allclose(gaps[:-1] / gaps[1:], 100, rtol=0.05),
                value=gaps[-1],
            )
        )
    remark = (
        "For lambda = 1, 100 and 10000, on 16 points with one inflection point. By (3.15) the "
        "distance must fall as 1/lambda, which we ask to 5%. The limit holds only if that "
        "polynomial has the sign asked for; otherwise it is the straight line."
    )
    return Evidence(comparisons, [remark])


@claim("wp.exact-fit")
def exact_fit(printed: Printed, run: Run) -> Evidence:
    y, line, lam = _data(run), 0.7 - 1.3 * _X, 0.01
    cubic = line + 4 * (_X - _W[0]) ** 3
    comparisons = []
    for engine in _ENGINES:
        errors = {
            "line": _fitted(line, lam, engine) - line,
            "equivariance": _fitted(y + line, lam, engine) - line - _fitted(y, lam, engine),
            "zero penalty": _fitted(cubic, lam, engine) - cubic,
        }
        for name, error in errors.items():
            worst = float(np.abs(error).max())
            statement, found = printed["statements"][name], f"to {worst:.0e}"
            comparisons.append(holds(f"{engine} engine", statement, found, worst < _ACCURACY))
    remark = (
        "A straight line has h = -infinity, which the Pascal program cannot reach. In the faithful "
        "engine it is our main program that returns it; the other two rows run the port itself."
    )
    return Evidence(comparisons, [remark])

"""What every Wp fit obeys: its smoothest limit, exact fits, equivariance and a bound on zeros."""

from functools import partial

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from ....core.validation import Floats
from ....methods.wp import wp_smooth
from ...evidence import Comparison, Evidence, holds, unless_failed
from ...formulas import evaluate, typeset
from ...registry import Printed, Run, claim
from .rivals import sign_changes

_X = np.linspace(0, 1, 16)
_W = np.array([0.45])
_ZEROS = {1: np.array([]), 2: _W, 3: np.array([0.3, 0.6])}  # Of each derivative of the data.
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
                "the fit tends to the least-squares polynomial with the same inflection points",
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


def _is_zero(label: str, statement: str, error: Floats) -> Comparison:
    worst = float(np.abs(error).max())
    return holds(label, statement, f"to {worst:.0e}", worst < _ACCURACY)


@claim("wp.exact-fit")
def exact_fit(printed: Printed, run: Run) -> Evidence:
    line, lam = 0.7 - 1.3 * _X, 0.01
    cubic = line + 4 * (_X - _W[0]) ** 3
    rows = [
        _is_zero(
            f"{engine} engine, a cubic",
            "a polynomial with f'' = C p_w has no penalty, so it is its own fit",
            _fitted(cubic, lam, engine) - cubic,
        )
        for engine in _ENGINES
    ]
    gaps = [
        float(np.abs(_fitted(line + size * _data(run), lam, "modern") - line).max()) / size
        for size in (1e-2, 1e-4, 1e-6)
    ]
    rows.append(
        holds(
            "modern engine, near a line",
            "data on a straight line are fitted exactly",
            f"the fit leaves the line by at most {max(gaps):.2f} times the disturbance",
            max(gaps) < 2,  # The disturbance is at most 1.1 times its size.
        )
    )
    remark = (
        "Both engines return an exact line without solving anything, which would prove nothing. "
        "So the line is disturbed by 1e-2, 1e-4 and 1e-6, and the fit must close in on it."
    )
    return Evidence(rows, [remark])


@claim("wp.paper.equivariance")
def equivariance(printed: Printed, run: Run) -> Evidence:
    y = _data(run)

    def error(nu: int, k: int, engine: str, degree: int) -> Floats:
        added = Polynomial([0.7, -1.3, 0.9, 1.1][: degree + 1])(_X)
        fit = partial(
            wp_smooth,
            inflections=_ZEROS[nu],
            sign=1 if nu == 1 else -1,
            lam=0.01,
            derivative=nu,
            penalty_order=k,
            engine=engine,
        )
        return np.asarray(fit(_X, y + added).fitted - added - fit(_X, y).fitted)

    cases = [(2, 1, "faithful"), *((nu, k, "modern") for nu, k in ((1, 1), (2, 1), (2, 2), (3, 1)))]
    rows = [
        _is_zero(
            f"nu = {nu}, k = {k}, {engine} engine",
            "a polynomial of degree nu - 1 that is added to the data is added to the fit",
            error(nu, k, engine, nu - 1),
        )
        for nu, k, engine in cases
    ]
    least = min(float(np.abs(error(nu, 1, "modern", nu)).max()) for nu in (1, 2, 3))
    beyond = holds("one degree more", "is not passed on", f"by {least:.2g}", least > 1e-3)
    return Evidence(rows, safeguards=[beyond])


@claim("wp.paper.zeros")
def bound_on_zeros(printed: Printed, run: Run) -> Evidence:
    rng = np.random.default_rng(run.seed("wp: noise for the bound on zeros", 368))
    x, grid = np.linspace(-1, 1, 40), np.linspace(-1, 1, 2001)
    rows = []
    for n_w in (1, 3):
        # The first data reach the bound, and the others cross zero far more often.
        samples = [Chebyshev.basis(n_w + 2)(x), np.sin(17 * x), 0 * x]
        fits = [wp_smooth(x, y + rng.normal(0, 0.05, x.size), n_w, lam=1e-5) for y in samples]
        for j in (1, 2):
            most = max(sign_changes(fit(grid, 2 - j)) for fit in fits)
            bound = evaluate(printed["bound"], n_w=n_w, j=j)
            rows.append(
                Comparison(
                    f"n_w = {n_w}, j = {j}: the most zeros of derivative 2 - j",
                    typeset(printed["bound"]),
                    f"{most}, where the bound is {bound}",
                    unless_failed(most == bound),
                )
            )
    remark = (
        "Each count is the largest over three data sets: a polynomial that reaches the bound, a "
        "fast sine and plain noise. The bound must be kept, and reached."
    )
    return Evidence(rows, [remark])

"""Sections 5.4 and 5.6 of the thesis: Horner's schemes, and the quotient near an inflection."""

import math

import numpy as np
from numpy.polynomial import Polynomial

from ....pascal_port.presmu import OrthPolEv23
from ...evidence import Comparison, Evidence, Verdict, holds
from ...formulas import evaluate, formula
from ...registry import Printed, Run, claim

_ROUNDING = 1e-10  # The derivatives are below 1e4, and each takes a few dozen operations.
# Coefficients, and the d_(k,0) and d_(k,1) of a recurrence like (5.24), all of no special kind.
_A = np.array([0.7, -1.3, 0.4, 2.1, -0.9, 1.2])
_D0, _D1 = np.array([0, 0.3, -0.2, 0.5, 0.1]), np.array([0, 0.6, 0.4, 0.9, 0.7])
_DEGREE = _A.size - 1
_ORDERS = range(_DEGREE + 1)
_PLACES = (-0.8, 0.3, 1.4)


def _ordinary_scheme(step: str, x: float) -> list[float]:
    p = {(k, -1): _A[k] for k in _ORDERS} | {(_DEGREE, nu): _A[-1] for nu in _ORDERS}
    for nu in _ORDERS:
        for k in reversed(range(_DEGREE)):
            p[k, nu] = evaluate(step, p=lambda *index: p[index], k=k, nu=nu, x=x)
    return [math.factorial(nu) * p[nu, nu] for nu in _ORDERS]


def _generalised_scheme(first: str, step: str, x: float) -> list[float]:
    a = np.column_stack([_A, 0 * _A])
    r = {(_DEGREE, j): a[-1] * (j == 0) for j in _ORDERS}
    names = {
        "a": a,
        "r": lambda *index: r[index],
        "A": [np.array([[x - d0, -d1], [1, 0]]) for d0, d1 in zip(_D0, _D1, strict=True)],
        "E1": np.diag([1, 0]),
    }
    for k in reversed(range(_DEGREE)):
        for j in _ORDERS:
            r[k, j] = evaluate(step if j else first, k=k, j=j, **names)
    return [math.factorial(j) * r[0, j][0] for j in _ORDERS]


def _expanded() -> Polynomial:
    """The sum of a_k f_k in powers of x."""
    basis = [Polynomial([0]), Polynomial([1])]
    for d0, d1 in zip(_D0, _D1, strict=True):
        basis.append(Polynomial([-d0, 1]) * basis[-1] - d1 * basis[-2])
    return sum((f * a for a, f in zip(_A, basis[1:], strict=True)), basis[0])


def _gap(found: list[float], polynomial: Polynomial, x: float) -> float:
    return float(max(abs(value - polynomial.deriv(nu)(x)) for nu, value in enumerate(found)))


@claim("wp.horner")
def horner(printed: Printed, run: Run) -> Evidence:
    f = _expanded()

    def ordinary(text: str) -> list[float]:
        return [_gap(_ordinary_scheme(text, x), Polynomial(_A), x) for x in _PLACES]

    def first(text: str) -> list[float]:
        return [_gap(_generalised_scheme(text, printed["step"], x)[:1], f, x) for x in _PLACES]

    def step(text: str) -> list[float]:
        return [_gap(_generalised_scheme(printed["first"], text, x), f, x) for x in _PLACES]

    # The program counts the recurrence's coefficients from one place later.
    ported = [OrthPolEv23(x, _DEGREE, _A, np.r_[0, _D0], np.r_[0, _D1]) for x in _PLACES]
    gap = float(np.abs(ported - np.transpose([f.deriv(nu)(_PLACES) for nu in (2, 3)])).max())
    return Evidence(
        [
            formula("Lemma 5.7: p(k, nu)", printed["ordinary"], ordinary, _ROUNDING),
            formula("Lemma 5.8: r(k, 0)", printed["first"], first, _ROUNDING),
            formula("Lemma 5.8: r(k, j)", printed["step"], step, _ROUNDING),
        ],
        [
            f"Each scheme must give all derivatives of a polynomial of degree {_DEGREE} at three "
            "places, as NumPy finds them from its powers. In Lemma 5.7 the index of the result is "
            "illegible; we read the derivative from p(nu, nu), as the proof implies."
        ],
        safeguards=[holds("OrthPolEv23", "gives f'' and f'''", f"to {gap:.0e}", gap < _ROUNDING)],
    )


def _near_an_inflection() -> list[dict[str, float]]:
    """At each zero of p_w: the derivatives, and the true coefficients of the series.

    They are known without (5.40), since f'' is built as p_w times a polynomial q.
    """
    zeros, q = (-0.6, 0.2, 1.1), Polynomial([2, 0.7, -0.4, 0.3])
    p = Polynomial.fromroots(zeros)
    return [
        {f"p{nu}": p.deriv(nu)(w) for nu in (1, 2, 3)}
        | {f"f{nu + 2}": (p * q).deriv(nu)(w) for nu in (1, 2, 3)}
        | {"factor": q(w), "A": 2 * q.deriv(1)(w) / q(w), "B": 3 * q.deriv(2)(w) / q(w)}
        for w in zeros
    ]


@claim("wp.proposition5.9")
def quotient_series(printed: Printed, run: Run) -> Evidence:
    """WP-35."""
    cases = _near_an_inflection()

    def judge(name: str, text: str) -> Comparison:
        def misfits(text: str) -> list[float]:
            return [abs(evaluate(text, **case) - case[name]) for case in cases]

        return formula(name, text, misfits, _ROUNDING)

    rows = [judge(name, printed[name]) for name in ("factor", "A", "B")]
    mended = judge("B", printed["B"].replace("+", "-"))
    note = (
        f"With a minus before the last term of B, the formula {mended.computed}. The scan has torn "
        "this display apart, so the sign may be the scan's fault. The program does not use it."
    )
    remark = (
        "The series is f''/p_w = factor (1 + A e/2 + B e^2/6 + ...) at a distance e from a zero of "
        "p_w. Here f3 is the third derivative of f at that zero, p1 the first of p_w, and so on. "
        "It is tried at the three zeros of a cubic p_w."
    )
    return Evidence(rows, [remark], notes=[note] * (rows[-1].verdict == Verdict.DIFFERS))

"""The tables and examples in the listing of appendix A2, and the grid of section 3.5."""

import itertools
import math
from fractions import Fraction

import numpy as np

from ....wrappers import DscompInputError, dsbigm, dscomp, dspoly, dsteta
from ...evidence import (
    Comparison,
    Evidence,
    Slip,
    Verdict,
    exactly,
    holds,
    misstatement,
    to_digits,
    unless_failed,
)
from ...registry import Printed, Run, claim

_DIMS, _ORDERS = range(1, 7), range(2, 8)
_FIVE_DIMENSIONS = Slip("m = 4, 5", "m = 3, 4")  # DSC-33


def _cells(table: list[list[str]]) -> dict[tuple[int, int], int]:
    return dict(zip(itertools.product(_DIMS, _ORDERS), map(int, np.ravel(table)), strict=True))


def _tabulated(table: list[list[str]], filler: int) -> list[tuple[int, int]]:
    return [pair for pair, entry in _cells(table).items() if entry != filler]


def _theta_of_section_2_2(dim: int, m: int) -> float:
    if dim % 2:
        return math.gamma(dim / 2 - m) / 4.0**m / math.sqrt(math.pi) ** dim / math.factorial(m - 1)
    factorials = math.factorial(m - 1) * math.factorial(m - dim // 2)
    return (-1.0) ** (dim // 2 + 1 + m) / 2.0 ** (2 * m - 1) / math.pi ** (dim // 2) / factorials


def _point_load(dim: int, m: int) -> float:
    """The mass that (-Laplacian)^m of the kernel, without theta_m, puts at the origin."""
    # The function is r^p (a ln r + b), and the Laplacian keeps that form.
    p, a, b = 2 * m - dim, Fraction(1 - dim % 2), Fraction(dim % 2)
    for _ in range(m - 1):
        p, a, b = p - 2, p * (p + dim - 2) * a, p * (p + dim - 2) * b + (2 * p + dim - 2) * a
    sphere = 2 * math.sqrt(math.pi) ** dim / math.gamma(dim / 2)
    # The last Laplacian is the flux through the unit sphere.
    return (-1.0) ** m * float(a + p * b) * sphere


@claim("dscomp.theta-table")
def _theta_table(printed: Printed, run: Run) -> Evidence:
    table = _tabulated(printed["mtab"], 0)
    rows = [
        to_digits(
            f"dim {dim}, m {m}",
            str(entry),
            1 / (_theta_of_section_2_2(dim, m) * math.pi ** (dim // 2)) if (dim, m) in table else 1,
        )
        for (dim, m), entry in _cells(printed["rtab"]).items()
    ]
    ported = max(abs(dsteta(*pair) / _theta_of_section_2_2(*pair) - 1) for pair in table)
    load = max(abs(dsteta(*pair) * _point_load(*pair) - 1) for pair in table)
    return Evidence(
        rows,
        remarks=[
            "Each entry is 1 / (theta_m pi^floor(dim/2)), with theta_m from section 2.2, or 1 for "
            "a pair that the table of M leaves out."
        ],
        # 1e-14 allows for a few dozen roundings.
        safeguards=[
            holds("DSTETA", "equals the formula", f"to {ported:.0e}", ported < 1e-14),
            holds("kernel", "answers a unit point load", f"to {load:.0e}", load < 1e-14),
        ],
    )


@claim("dscomp.bigm-table")
def _bigm_table(printed: Printed, run: Run) -> Evidence:
    counts = dict.fromkeys(_cells(printed["mtab"]), 0) | {
        (dim, m): sum(sum(powers) < m for powers in itertools.product(range(m), repeat=dim))
        for dim, m in _tabulated(printed["rtab"], 1)
    }
    rows = [
        exactly(f"dim {dim}, m {m}", entry, counts[dim, m])
        for (dim, m), entry in _cells(printed["mtab"]).items()
    ]
    remark = "The monomials are counted one by one. 0 marks a pair that the table of theta_m lacks."
    ported = exactly("DSBIGM", list(counts.values()), [dsbigm(*pair) for pair in counts])
    return Evidence(rows, [remark], safeguards=[ported])


@claim("dscomp.powers")
def _powers(printed: Printed, run: Run) -> Evidence:
    powers = dspoly(int(printed["dim"]), int(printed["m"]))
    return Evidence(
        [
            exactly(f"coordinate {index + 1}", list(map(int, row)), powers[index].tolist())
            for index, row in enumerate(printed["powers"])
        ]
    )


@claim("dscomp.legal-orders")
def _legal_orders(printed: Printed, run: Run) -> Evidence:
    by_count, by_theta = _tabulated(printed["mtab"], 0), _tabulated(printed["rtab"], 1)
    rows = []
    for dim, orders in zip(_DIMS, printed["orders"], strict=True):
        given = f"m = {', '.join(orders)}"
        found, again = (
            f"m = {', '.join(str(m) for d, m in pairs if d == dim)}"
            for pairs in (by_count, by_theta)
        )
        verdict = unless_failed(given == found == again)
        if (given, found) == _FIVE_DIMENSIONS and found == again:
            verdict = Verdict.ERRATUM
        rows.append(Comparison(f"dim {dim}", given, found, verdict))
    pairs = list(itertools.product(_DIMS, range(1, 10)))
    smooth = {(dim, m) for dim, m in pairs if 2 * m > dim}
    rows.append(
        misstatement(
            "section 6.1",
            "any m with 2m > d",
            f"{len(by_count)} pairs",
            print_holds=smooth <= {*by_count, *by_theta},
            routes=(not smooth <= set(by_count), not smooth <= set(by_theta)),
        )
    )
    accepted = [pair for pair in pairs if _is_accepted(*pair)]
    ported = holds(
        "our DSCOMP", "accepts just those", f"{len(accepted)} pairs", accepted == by_count
    )
    remark = "The two routes are the listing's tables in DSBIGM and in DSTETA."
    return Evidence(rows, [remark], safeguards=[ported])


def _is_accepted(dim: int, m: int) -> bool:
    """Whether DSCOMP, given too few points to go on, also objects to m."""
    try:
        dscomp(np.zeros((dim, 1)), np.ones((dim, 1)), [0], m, 0, 1, lamvec=1)
    except DscompInputError as error:
        return error.ierr < 1_000_000
    return True


@claim("dscomp.lambda-grid")
def _lambda_grid(printed: Printed, run: Run) -> Evidence:
    x, s, start, rho = np.arange(8.0), [0.5, 6.5], 0.02, 3.0
    problem = (x, s, np.sin(x), 2, -0.5, 0.5)
    finite = dscomp(*problem, lamvec=start, nvalle=15, nvalri=10).lamvec
    infinite = dscomp(*problem, lamvec=-1, bigeig=rho, nvalle=15).lamvec[::-1]
    top = 10 ** infinite[0] / ((len(x) + len(s)) * rho)
    return Evidence(
        [
            to_digits("shortest step", printed["step"], np.diff(finite).min()),
            to_digits("longest step", printed["step"], np.diff(finite).max()),
            to_digits("infinite start: top / ((n+k) rho)", printed["top_over_ntotal_rho"], top),
            *(
                to_digits(f"decades down to point {i + 1}", drop, infinite[0] - infinite[i])
                for i, drop in enumerate(printed["first_drops"], start=1)
            ),
        ],
        ["The figures of the text are set against our DSGRLA, which takes the listing's steps."],
    )

"""The tables and examples in the listing of appendix A2, and the grid of section 3.5."""

import itertools
import math
from fractions import Fraction

import numpy as np

from ....storage import reference
from ....wrappers import DscompInputError, dsbigm, dscomp, dspoly, dsteta
from ...evidence import Evidence, exactly, holds, misstatement, to_digits
from ...registry import Printed, Run, claim

_DIMS, _ORDERS = range(1, 7), range(2, 8)


def _cells(table: list[list[str]]) -> dict[tuple[int, int], int]:
    return dict(zip(itertools.product(_DIMS, _ORDERS), map(int, np.ravel(table)), strict=True))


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
    table = {pair: entry for pair, entry in _cells(printed["rtab"]).items() if entry != 1}
    rows = [
        to_digits(
            f"dim {dim}, m {m}",
            str(entry),
            1 / (_theta_of_section_2_2(dim, m) * math.pi ** (dim // 2)),
        )
        for (dim, m), entry in table.items()
    ]
    ported = max(abs(dsteta(*pair) / _theta_of_section_2_2(*pair) - 1) for pair in table)
    load = max(abs(dsteta(*pair) * _point_load(*pair) - 1) for pair in table)
    return Evidence(
        rows,
        remarks=["Each entry is 1 / (theta_m pi^floor(dim/2)), with theta_m from section 2.2."],
        # 1e-14 allows for a few dozen roundings.
        safeguards=[
            holds("DSTETA", "equals the formula", f"to {ported:.0e}", ported < 1e-14),
            holds("kernel", "answers a unit point load", f"to {load:.0e}", load < 1e-14),
        ],
    )


@claim("dscomp.bigm-table")
def _bigm_table(printed: Printed, run: Run) -> Evidence:
    table = _cells(printed["mtab"])
    rows = [
        exactly(f"dim {dim}", [table[dim, m] for m in _ORDERS], [dsbigm(dim, m) for m in _ORDERS])
        for dim in _DIMS
    ]
    legal = [pair for pair, entry in table.items() if entry]
    counts = [
        sum(sum(powers) < m for powers in itertools.product(range(m), repeat=dim))
        for dim, m in legal
    ]
    return Evidence(
        rows,
        remarks=["Each row runs over m = 2 to 7; 0 marks a pair that the routines refuse."],
        safeguards=[exactly("counting the monomials", counts, [dsbigm(*pair) for pair in legal])],
    )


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
    tables = reference.published()
    counts = _cells(tables["dscomp.bigm-table"]["printed"]["mtab"])
    thetas = _cells(tables["dscomp.theta-table"]["printed"]["rtab"])
    by_count = {pair for pair, entry in counts.items() if entry != 0}
    by_theta = {pair for pair, entry in thetas.items() if entry != 1}
    accepted = {pair for pair in itertools.product(_DIMS, range(1, 10)) if _is_accepted(*pair)}
    routes = (accepted == by_count, accepted == by_theta)

    rows = []
    for dim, orders in zip(_DIMS, printed["orders"], strict=True):
        found = [str(m) for d, m in sorted(accepted) if d == dim]
        rows.append(
            misstatement(  # DSC-33
                f"dim {dim}",
                f"m = {', '.join(orders)}",
                f"m = {', '.join(found)}",
                print_holds=found == orders,
                routes=routes,
            )
        )
    smooth = {(dim, m) for dim in _DIMS for m in range(1, 10) if 2 * m > dim}
    rows.append(
        misstatement(
            "section 6.1",
            "any m with 2m > d",
            f"{len(accepted)} pairs",
            print_holds=smooth <= accepted,
            routes=routes,
        )
    )
    return Evidence(rows, remarks=["The two routes are the tables in DSBIGM and in DSTETA."])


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
            exactly("points left and right", [15, 10], _either_side(finite.tolist(), start)),
            to_digits("shortest step", printed["step"], np.diff(finite).min()),
            to_digits("longest step", printed["step"], np.diff(finite).max()),
            to_digits("infinite start: top / ((n+k) rho)", printed["top_over_ntotal_rho"], top),
            *(
                to_digits(f"decades down to point {i + 1}", drop, infinite[0] - infinite[i])
                for i, drop in enumerate(printed["first_drops"], start=1)
            ),
        ]
    )


def _either_side(lamvec: list[float], start: float) -> list[int]:
    centre = math.log10(start)
    return [sum(v < centre - 0.05 for v in lamvec), sum(v > centre + 0.05 for v in lamvec)]

"""Constants of the thesis, from appendices B.5.1 and C.3."""

import math

import numpy as np
from scipy.integrate import quad
from scipy.special import ndtr, ndtri

from ....pascal_port.presm_ini import GetPreSmuPar
from ....pascal_port.rho import ExpectRho, Rho
from ...evidence import Evidence, Slip, holds, to_digits
from ...formulas import evaluate, formula
from ...registry import Printed, Run, claim

_ERROR_OF_PHI = 1.2e-5  # The largest error of formula 26.2.16 of Abramowitz and Stegun.
_COMMENT = Slip(  # WP-33
    "(1 + c**2)*Phi(c) + (1/2 - c**2) + c*phi(c)", "(1 + c**2)*Phi(c) - (1/2 + c**2) + c*phi(c)"
)


@claim("wp.presmoother-constants")
def presmoother_constants(printed: Printed, run: Run) -> Evidence:
    comparisons = []
    for degree, factor in printed["HloHfact"].items():
        par = GetPreSmuPar(int(degree) - 2, np.linspace(0, 1, 32))
        comparisons.append(to_digits(f"HloHfact for degree {degree}", factor, par.HloHfact))
    for n, factor in printed["H"].items():
        par = GetPreSmuPar(-1, np.linspace(0, 1, int(n)))
        comparisons.append(to_digits(f"H over the range for {n} points", factor, par.H))
    for place, corner in printed["two_mads"].items():
        comparisons.append(to_digits(f"2 MAD in sigmas ({place})", corner, 2 * ndtri(0.75)))
    return Evidence(comparisons)


def _density(x: float) -> float:
    return math.exp(-x * x / 2) / math.sqrt(2 * math.pi)


def _mean_loss(c: float) -> float:
    parts = ((0, c), (c, math.inf))
    return float(2 * sum(quad(lambda x: Rho(x, c) * _density(x), *part)[0] for part in parts))


@claim("wp.expect-rho")
def expect_rho(printed: Printed, run: Run) -> Evidence:
    cs = np.array([0.25, 0.5, 1, 1.345, 1.5, 2, 3, 5])
    integrals = np.array([_mean_loss(c) for c in cs])
    coded = np.array([ExpectRho(c) for c in cs])
    allowed = (1 + cs**2) * _ERROR_OF_PHI

    def misfits(text: str) -> list[float]:
        values = evaluate(text, c=cs, Phi=ndtr, phi=np.vectorize(_density))
        return [np.abs(values - route).max() for route in (integrals, coded)]

    error = float(np.abs(coded - integrals).max())
    return Evidence(
        [
            holds(
                "the code",
                "gives the mean of rho at the standard normal law",
                f"within {error:.1e} of the integral for {cs.size} values of c",
                (np.abs(coded - integrals) < allowed).all(),
                value=error,
            ),
            formula("the comment above it", printed["comment"], misfits, allowed.max(), _COMMENT),
        ],
        [
            f"The code may err by (1 + c^2) times {_ERROR_OF_PHI}, the error of its formula for "
            "Phi. The two routes for the comment are quadrature and the code."
        ],
    )

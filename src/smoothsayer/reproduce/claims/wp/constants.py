"""Constants and identities of the thesis: appendices B.5.1 and C.3, and Lemma 3.9."""

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import product

import numpy as np
from scipy.integrate import quad
from scipy.special import ndtr, ndtri

from ....pascal_port.presm_ini import GetPreSmuPar
from ....pascal_port.rho import ExpectRho, Rho
from ...evidence import Comparison, Evidence, holds, misstatement, to_digits
from ...registry import Printed, Run, claim

_ERROR_OF_PHI = 1.2e-5  # The largest error of formula 26.2.16 of Abramowitz and Stegun.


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
    common = (1 + cs**2) * ndtr(cs) - cs**2 + cs * np.array([_density(c) for c in cs])
    as_printed, mended = common + float(Fraction(printed["constant"])), common - 0.5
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
            misstatement(  # WP-33
                "the comment above it",
                f"(1 + c^2) Phi(c) + ({printed['constant']} - c^2) + c phi(c)",
                "(1 + c^2) Phi(c) - (1/2 + c^2) + c phi(c), by quadrature and by the code",
                print_holds=bool((np.abs(as_printed - integrals) < allowed).all()),
                routes=(
                    np.abs(mended - integrals).max() < 1e-8,  # The tolerance of quad.
                    bool((np.abs(mended - coded) < allowed).all()),
                ),
            ),
        ],
        [f"The code may err by (1 + c^2) times {_ERROR_OF_PHI}, the error of its formula for Phi."],
    )


def _binomial(a: Fraction | int, k: int) -> Fraction:
    """Definition (3.19), for any upper argument."""
    return Fraction(math.prod(a - i for i in range(k)), math.factorial(k)) if k >= 0 else Fraction()


def _identity(label: str, statement: str, cases: Iterable[bool]) -> Comparison:
    results = list(cases)
    return holds(label, statement, f"exact in {sum(results)} of {len(results)} cases", all(results))


@claim("wp.lemma3.9")
def binomial_identities(printed: Printed, run: Run) -> Evidence:
    largest = 12
    choose = _binomial
    pairs = [(n, m) for n in range(largest + 1) for m in range(n + 1)]
    # Both sides of (i) are polynomials of degree m in a, so m + 1 values prove it for all real a.
    first = (
        sum((-1) ** (n - j) * choose(n, j) * choose(j + a, m) for j in range(n + 1)) == (m == n)
        for n, m in pairs
        for a in (Fraction(2 * i - 7, 3) for i in range(m + 1))
    )
    second = (
        sum((-1) ** j * choose(n, k - j) * choose(m + j, j) for j in range(k + 1))
        == choose(n - m - 1, k)
        for (n, m), k in product(pairs, range(largest + 3))
    )
    c = {
        (n, m, shift): sum(
            (-1) ** j * choose(n, j) * choose(j - shift, m) for j in range(m + shift, n + 1)
        )
        for n, m in pairs
        for shift in range(n - m + 1)
    }
    third = (
        value == (-1) ** n * (m == n) + (-1) ** (m + shift) * choose(n - m - 1, shift - 1)
        for (n, m, shift), value in c.items()
    )
    fourth = ((value == 0) == (shift == 0 and n != m) for (n, m, shift), value in c.items())
    parts = zip(printed["statements"].items(), (first, second, third, fourth), strict=True)
    return Evidence(
        [_identity(label, statement, cases) for (label, statement), cases in parts],
        [
            f"In rational arithmetic, for all n up to {largest} and k up to {largest + 2}. Where "
            "the scan of a binomial coefficient is illegible, it is taken from the proof."
        ],
    )

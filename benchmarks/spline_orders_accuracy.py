"""The rounding errors of `smoothing_spline` for each order m, against a solve in high precision."""

import runpy
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from harness import met, print_table
from kinds_spline import Floats

from smoothsayer import smoothing_spline

ORACLE = Path(__file__).parents[1] / "tests" / "spline" / "order_oracle.py"
Exact = runpy.run_path(str(ORACLE))["Exact"]
ORDERS = (1, 2, 3, 4)
SMALL, LARGE = 200, 10_000
WIDTHS = (0, 0.01, 1, 30, 1e4, np.inf)


def layouts(rng: np.random.Generator) -> Iterator[tuple[str, Floats, Floats]]:
    """A name, the gaps, and sigma."""
    gaps, ones, places = rng.exponential(size=SMALL - 1), np.ones(SMALL), np.arange(SMALL - 1)
    yield "random", gaps, ones
    yield "every other gap 1e-11", np.where(places % 2, 1e-11, gaps), ones
    yield "runs of six, 1e-9 apart", np.where(places % 6, 1e-9, gaps), ones
    yield "gaps from 1e-9 to 1", 10 ** rng.uniform(-9, 0, SMALL - 1), ones
    yield "a gap of 1e10 in the middle", np.where(places == SMALL // 2, 1e10, gaps), ones
    yield "a last gap of 1e9", np.append(gaps[:-1], 1e9), ones
    yield "random, sigma from 1e-12 to 1e12", gaps, 10 ** rng.uniform(-12, 12, SMALL)
    yield "random", rng.exponential(size=LARGE - 1), np.ones(LARGE)


def error(x: Floats, y: Floats, sigma: Floats, m: int, lam: float) -> float:
    fitted = smoothing_spline(x, y, sigma=sigma, m=m, lam=lam).fitted
    return float(np.abs(fitted - Exact(x, y, m, lam, sigma).fitted).max())


def rows() -> Iterator[list[str]]:
    rng = np.random.default_rng(1000)
    for name, gaps, sigma in layouts(rng):
        x = np.append(0, np.cumsum(gaps))
        y = np.sin(10 * np.arange(x.size) / x.size) + 0.1 * rng.normal(size=x.size)
        widths = WIDTHS if x.size == SMALL else (x.size / 10,)
        worst = [max(error(x, y, sigma, m, w ** (2 * m)) for w in widths) for m in ORDERS]
        yield [f"{x.size:,}", name, *(f"{e:.0e}" for e in worst), met(max(worst) <= 1e-9)]


if __name__ == "__main__":
    print("## Accuracy of the spline of each order\n")
    print(
        "The greatest error in the fitted values of a signal of size 1, against Reinsch's band "
        "system in 250 digits (`tests/spline/order_oracle.py`). Gaps are near 1 unless stated, and "
        f"lam is width^(2m). For {SMALL} points the error is the worst over the widths "
        f"{', '.join(f'{width:g}' for width in WIDTHS)}; "
        f"for {LARGE:,} the width is {LARGE // 10:,}.\n"
    )
    print_table(["n", "x", *(f"m = {m}" for m in ORDERS), "target 1e-9"], rows())

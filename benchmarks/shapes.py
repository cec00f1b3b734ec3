"""Speed of `smoothing_spline` with a shape, beside the free fit, Clarabel and pyGAM."""

import contextlib
import io
from functools import partial
from importlib.metadata import version

import clarabel
import numpy as np
from harness import best_times, duration, headline, met, print_table
from numpy.typing import NDArray
from pygam import LinearGAM, s
from scipy import sparse

from smoothsayer import smoothing_spline

Floats = NDArray[np.float64]
CURVES = {
    ("increasing",): lambda t: np.tanh(20 * (t - 0.5)),
    ("convex",): lambda t: 4 * np.abs(t - 0.4),
    ("increasing", "concave"): lambda t: 5 * np.minimum(t, 0.4),
}


def data(n: int, shape: tuple[str, ...]) -> tuple[Floats, Floats]:
    """x with a mean gap of 1, so that lam = width^4 smooths over `width` points."""
    rng = np.random.default_rng(0)
    x = np.arange(n) + rng.uniform(-0.4, 0.4, n)
    return x, CURVES[shape](x / n) + rng.normal(0, 0.2, n)


def against_the_free_fit() -> None:
    rows = []
    cases = [(10**5, shape, width) for shape in CURVES for width in (3000, 300, 30)]
    cases += [(10**5, ("increasing",), 1), *((n, ("increasing",), n // 30) for n in (10**4, 10**6))]
    for n, shape, width in cases:
        fit = partial(smoothing_spline, *data(n, shape), lam=float(width) ** 4)
        shaped, free = best_times(partial(fit, shape=shape), fit, budget=1.0)
        target = f"100: {met(shaped <= 100 * free)}" if n == 10**5 else ""
        times = duration(shaped), duration(free), f"{shaped / free:.0f}"
        rows.append([", ".join(shape), f"{n:,}", f"{width:,}", *times, target])
    print_table(["shape", "n", "width", "with it", "without", "time ratio", "target"], rows)


def by_clarabel(x: Floats, y: Floats, lam: float) -> float:
    """The least objective of an increasing spline. The unknowns are f, f', f'' and a slack each."""
    n, h = x.size, sparse.diags(np.diff(x))
    f, slope, bend, slack = (sparse.eye(n, 4 * n - 1, k * n, format="csr") for k in range(4))
    slack = slack[:-1]
    # f'' counts per width, which is the scaling under which the solver does best.
    bend = bend / lam**0.25
    left, right = bend[:-1], bend[1:]
    joins = [
        f[1:] - f[:-1] - h @ slope[:-1] - h @ h @ (2 * left + right) / 6,
        slope[1:] - slope[:-1] - h @ (left + right) / 2,
    ]
    cross = slope[:-1] + h @ left / 2 - slack
    cones = sparse.vstack([slope[:-1] + slope[1:], slope[:-1] - slope[1:], 2 * cross]).tocsr()
    cones = cones[np.arange(3 * n - 3).reshape(3, -1).T.ravel()]
    roughness = (
        (left + right).T @ h @ (left + right) + left.T @ h @ left + right.T @ h @ right
    ) / 6
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    solution = clarabel.DefaultSolver(
        sparse.triu(2 * (f.T @ f + lam * roughness), format="csc"),
        -2 * f.T @ y,
        sparse.vstack([*joins, -slack, -cones], format="csc"),
        np.zeros(6 * n - 6),
        [clarabel.ZeroConeT(2 * n - 2), clarabel.NonnegativeConeT(n - 1)]
        + [clarabel.SecondOrderConeT(3)] * (n - 1),
        settings,
    ).solve()
    return float(solution.obj_val + y @ y)


def by_pygam(x: Floats, y: Floats) -> LinearGAM:
    with contextlib.redirect_stdout(io.StringIO()):
        return LinearGAM(s(0, n_splines=50, constraints="monotonic_inc")).fit(x[:, None], y)


def against_peers() -> None:
    print(
        f"An increasing fit of width 30. Clarabel {version('clarabel')} solves the same conic "
        f"problem at its default tolerance. pyGAM {version('pygam')} fits only 50 B-splines, and "
        "keeps the shape by a large penalty.\n"
    )
    rows = []
    for n in (10**3, 10**4):
        x, y = data(n, ("increasing",))
        grid = np.linspace(x[0], x[-1], 20 * n)
        ours = partial(smoothing_spline, x, y, lam=30.0**4, shape="increasing")
        conic, gam = partial(by_clarabel, x, y, 30.0**4), partial(by_pygam, x, y)
        own, *others = best_times(ours, conic, gam, budget=1.0)
        fit = ours()
        falls = [
            (np.maximum.accumulate(values) - values).max()
            for values in (fit(grid), gam().predict(grid[:, None]))
        ]
        remarks = (
            f"its objective over ours, less 1: {conic() / fit.objective - 1:.0e}",
            f"its curve falls by {falls[1]:.0e}, ours by {falls[0]:.0e}",
        )
        for peer, taken, remark in zip(("Clarabel", "pyGAM"), others, remarks, strict=True):
            ratio = f"{taken / own:.3g}"
            if (n, peer) == (10**4, "Clarabel"):
                task = "an increasing spline of 10,000 points, given lam"
                ratio = headline(taken / own, task, "the conic solver Clarabel")
            rows.append([f"{n:,}", peer, duration(own), duration(taken), ratio, remark])
    print_table(["n", "peer", "ours", "peer's time", "speed ratio", "accuracy"], rows)


if __name__ == "__main__":
    print(
        "## Splines of a given shape\n\nNoisy curves that lie on the edge of their shape for most "
        "of their length, at a given lam. The width is the number of points over which that lam "
        "smooths.\n"
    )
    against_the_free_fit()
    against_peers()

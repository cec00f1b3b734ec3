"""How well the number of knots is chosen, and how well a low-rank fit's standard errors cover.

The argument is the seed. It needs no quiet machine.
"""

import sys
import warnings
from collections.abc import Callable, Iterator

import numpy as np
from harness import print_table
from matplotlib import cbook
from numpy.typing import NDArray

import smoothsayer as ss

Floats = NDArray[np.float64]
Draw = Callable[[np.random.Generator, int], Floats]
ROWS, NEW_ROWS = 25_000, 4000
MOST_RIVAL = 1200  # Knots.


def waves(x: Floats) -> Floats:
    u, v = x[:, 0], x[:, -1]
    return np.sin(12 * u) * np.cos(9 * v) + np.exp(-((u - 0.6) ** 2 + (v - 0.4) ** 2) / 0.005)


def hill(x: Floats) -> Floats:
    return np.exp(-4 * ((x - 0.4) ** 2).sum(axis=1))


def ripples(x: Floats) -> Floats:
    return hill(x) + 0.05 * np.sin(60 * x[:, 0]) * np.sin(60 * x[:, 1])


def spike(x: Floats) -> Floats:
    return np.exp(-((x - 0.3) ** 2).sum(axis=1) / 0.03**2)


def needle(x: Floats) -> Floats:
    return hill(x) + 2 * np.exp(-((x - 0.7) ** 2).sum(axis=1) / 0.012**2)


def cliff(x: Floats) -> Floats:
    return np.tanh(40 * (x[:, 0] - 0.3 - 0.4 * x[:, 1]))


def doppler(x: Floats) -> Floats:
    return np.sqrt(x[:, 0] * (1 - x[:, 0])) * np.sin(2.1 * np.pi / (x[:, 0] + 0.05))


def uniform(d: int) -> Draw:
    return lambda rng, n: rng.random((n, d))


def clusters(rng: np.random.Generator, n: int) -> Floats:
    towns = np.random.default_rng(0).random((12, 3))
    town = towns[rng.integers(12, size=n)]
    return town[:, :2] + 0.06 * town[:, 2:] ** 2 * rng.standard_normal((n, 2))


def tracks(rng: np.random.Generator, n: int) -> Floats:
    along = rng.random(n)
    return np.column_stack([along, rng.integers(8, size=n) / 8 + 0.1 * along**2])


def one_town(rng: np.random.Generator, n: int) -> Floats:
    x = rng.random((n, 2))
    return np.where(rng.random((n, 1)) < 0.97, 0.3 + 1e-3 * x, x)


def lattice(rng: np.random.Generator, n: int) -> Floats:
    return rng.integers(150, size=(n, 2)) / 149


KINDS: dict[str, tuple[Draw, Callable[[Floats], Floats], float]] = {
    "waves and a peak": (uniform(2), waves, 0.1),
    "a smooth hill": (uniform(2), hill, 0.1),
    "faint ripples on the hill": (uniform(2), ripples, 0.1),
    "a narrow spike": (uniform(2), spike, 0.1),
    "a needle on the hill": (uniform(2), needle, 0.1),
    "a cliff": (uniform(2), cliff, 0.1),
    "pure noise": (uniform(2), lambda x: 0 * x[:, 0], 0.1),
    "the hill, without noise": (uniform(2), hill, 0.0),
    "waves, in twelve clusters": (clusters, waves, 0.1),
    "waves, along eight tracks": (tracks, waves, 0.1),
    "waves, on a grid with repeats": (lattice, waves, 0.1),
    "waves, 97% of the points in a millionth of the area": (one_town, waves, 0.1),
    "Doppler's curve, d = 1": (uniform(1), doppler, 0.1),
    "the hill, d = 3": (uniform(3), hill, 0.1),
}


def samples(rng: np.random.Generator) -> Iterator[tuple[str, Floats, Floats, Floats, Floats]]:
    """A name, the data, and new points with the true values there."""
    for name, (draw, truth, noise) in KINDS.items():
        x, new = draw(rng, ROWS), draw(rng, NEW_ROWS)
        yield name, x, truth(x) + noise * rng.standard_normal(ROWS), new, truth(new)
    heights = cbook.get_sample_data("jacksboro_fault_dem.npz")["elevation"].astype(float)
    order = rng.permutation(heights.size)
    x, z = np.argwhere(np.isfinite(heights))[order].astype(float), heights.ravel()[order]
    yield "real terrain, in metres", x[:ROWS], z[:ROWS], x[-NEW_ROWS:], z[-NEW_ROWS:]


def fitted(x: Floats, z: Floats, knots: int | None) -> tuple[ss.ThinPlateFit, bool]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit = ss.thin_plate_spline(x, z, knots=knots)
    return fit, any("too few" in str(warning.message) for warning in caught)


def row(name: str, x: Floats, z: Floats, new: Floats, truth: Floats) -> list[str]:
    fit, warned = fitted(x, z, None)
    count, misses = len(fit.knots), fit(new) - truth
    error = np.sqrt(np.mean(misses**2))
    cells = [name, f"{count}{' (warned)' * warned}", f"{fit.df:.0f}", f"{error:.2g}"]
    for other in (count // 3, 2 * count):
        if other > MOST_RIVAL:
            cells.append("")
            continue
        rival, warned = fitted(x, z, other)
        ratio = np.sqrt(np.mean((rival(new) - truth) ** 2)) / error
        cells.append(f"{ratio:.2f}{' (warned)' * warned}")
    return [*cells, f"{np.mean(abs(misses) < 1.96 * fit.standard_errors(at=new)):.1%}"]


def main() -> None:
    seed = int(sys.argv[1]) if len(sys.argv) > 1 else 2026
    print(
        "## Large surfaces: the choice of knots\n\n"
        f"One sample of {ROWS:,} points of each kind (seed {seed}), with normal noise of 0.1 and "
        f"the default call. The error is the root mean square at {NEW_ROWS:,} new points of the "
        "same kind. The next two columns give the error with a third as many knots and with twice "
        f"as many (up to {MOST_RIVAL}), over that error, and say if the knots were called too few. "
        "The last is the share of the new points within 1.96 standard errors. The terrain is "
        "Matplotlib's sample of the Jacksboro fault, where held-out heights stand for the truth.\n"
    )
    header = ["data", "knots", "df", "error", "a third", "twice", "coverage"]
    print_table(header, (row(*sample) for sample in samples(np.random.default_rng(seed))))


if __name__ == "__main__":
    main()

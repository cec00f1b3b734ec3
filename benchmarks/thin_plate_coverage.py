"""How often 1.96 standard errors of a thin-plate spline reach the true surface."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from harness import print_table

import smoothsayer as ss

SEED, NOISE, PLACES = 2209, 0.1, 200  # Nothing was tuned.
SIGNALS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "waves": lambda x: np.sin(6 * x[:, 0]) * x[:, -1],
    "plane": lambda x: x.sum(axis=1),
    "sharp peak": lambda x: 2 * np.exp(-((x - 0.5) ** 2).sum(axis=1) / 0.01),
    "step": lambda x: 1.0 * (x[:, 0] > 0.5),
    "ramp": lambda x: (1 + np.tanh(8 * (x.mean(axis=1) - 0.5))) / 2,
}


class Setting(NamedTuple):
    signal: str = "waves"
    data: str = "plain"
    n: int = 150
    d: int = 2
    options: tuple[tuple[str, Any], ...] = ()
    draws: int = 100


SETTINGS = [
    *map(Setting, SIGNALS),
    *(Setting(data=data) for data in ("clustered", "heavy tails", "sigma over 3 decades")),
    Setting(n=40),
    Setting(n=40, options=(("lam", "reml"),)),
    Setting(n=500, draws=40),
    Setting(options=(("lam", "reml"),)),
    Setting(options=(("m", 3),)),
    Setting(d=1),
    Setting(d=3),
    Setting("ramp", options=(("at", "box"), ("lower", 0), ("upper", 1)), draws=25),
    Setting("ramp", options=(("monotone", (1, 1)),), draws=25),
    Setting("ramp", d=1, options=(("monotone", 1),), draws=50),
]


def row(setting: Setting) -> list[object]:
    rng = np.random.default_rng([SEED, SETTINGS.index(setting)])
    n, d, signal = setting.n, setting.d, SIGNALS[setting.signal]
    x, new = rng.random((n, d)), rng.random((PLACES, d))
    if setting.data == "clustered":
        x = 0.7 * rng.random((8, d))[rng.integers(8, size=n)] + 0.3 * x
    sigma = np.geomspace(0.03, 30, n) if setting.data.startswith("sigma") else np.ones(n)
    points, held, interpolants = np.vstack([x, new]), [], 0
    for _ in range(setting.draws):
        heavy = setting.data == "heavy tails"
        noise = rng.standard_t(4, n) / 2**0.5 if heavy else rng.standard_normal(n)
        z = signal(x) + NOISE * sigma * noise
        fit = ss.thin_plate_spline(x, z, sigma=sigma, **dict(setting.options))
        try:
            reach = 1.959964 * fit.standard_errors(at=points)
        except ValueError:  # The fit interpolates, and so shows no noise.
            reach, interpolants = np.zeros(len(points)), interpolants + 1
        held.append(np.abs(fit(points) - signal(points)) < reach)
    shares = 100 * np.mean(held, axis=0)
    options = ", ".join(f"`{name}={value!r}`" for name, value in setting.options)
    cells = (f"{share:.0f}" for share in (shares[:n].mean(), shares[n:].mean(), shares.min()))
    return [*setting[:4], options, setting.draws, *cells, interpolants]


if __name__ == "__main__":
    warnings.simplefilter("ignore", ss.SmoothingWarning)
    print("## Coverage of a surface's standard errors\n")
    print(
        "The percentage of draws in which the fit is within 1.96 standard errors of the true "
        f"surface: on average at the data, on average at {PLACES} new points in the unit cube, and "
        f"at the worst of all those places. The noise is {NOISE}, for signals with a range of 1 or "
        "2. lam and the noise are estimated from each draw. An interpolant has no standard errors "
        "and counts as a miss everywhere.\n"
    )
    header = ["signal", "data", "n", "d", "options", "draws", "at the data", "at new points"]
    print_table([*header, "worst place", "interpolants"], map(row, SETTINGS))

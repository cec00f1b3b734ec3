"""How often the spline's 95% band holds the true curve."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from harness import print_table
from kinds_spline import Floats
from numpy.random import Generator
from scipy.signal import lfilter

from smoothsayer import SmoothingWarning, smoothing_spline

ORDERS = (1, 2, 3, 4)
DRAWS, SEED, NOISE, PLACES = 50, 1000, 0.2, 50
SIGNALS: dict[str, Callable[[Floats], Floats]] = {
    "sine": lambda x: np.sin(3 * np.pi * x),
    "line": lambda x: 2 * x,
    "sharp bump": lambda x: x + 2 * np.exp(-(((x - 0.5) / 0.03) ** 2)),
    "step": lambda x: 2.0 * (x > 0.5),
}
ERRORS: dict[str, Callable[[Generator, Floats], Floats]] = {
    "normal": lambda rng, x: rng.normal(size=x.size),
    "10% outliers": lambda rng, x: rng.normal(0, np.where(rng.random(x.size) < 0.1, 10, 1)),
    "growing fivefold": lambda rng, x: rng.normal(0, (1 + 4 * x) / 3),
    "AR(1), 0.6": lambda rng, x: lfilter([0.8], [1, -0.6], rng.normal(size=x.size + 20))[20:],
}


class Setting(NamedTuple):
    signal: str = "sine"
    n: int = 100
    errors: str = "normal"
    rule: Any = "gcv"
    robust: bool = False


SETTINGS = [
    *(Setting(rule=rule) for rule in ("auto", "gcv", "loo", "reml")),
    *(Setting(signal) for signal in list(SIGNALS)[1:]),
    Setting(n=500),
    Setting(n=25),
    Setting(n=25, rule="reml"),
    Setting(errors="10% outliers", robust=True),
    Setting(errors="growing fivefold"),
    Setting(errors="AR(1), 0.6", rule="auto"),
]


def coverage(setting: Setting, m: int) -> str:
    rng = np.random.default_rng([SEED, SETTINGS.index(setting)])
    x = (np.arange(setting.n) + rng.uniform(0.2, 0.8, setting.n)) / setting.n
    rows = np.unique(np.linspace(0, x.size - 2, PLACES).round().astype(int))
    points = np.array([x[rows], (x[rows] + x[rows + 1]) / 2])
    signal = SIGNALS[setting.signal]
    robust: dict[str, Any] = {"huber": 1.345, "scale": "auto"} if setting.robust else {}
    held, interpolants = [], 0
    for _ in range(DRAWS):
        y = signal(x) + NOISE * ERRORS[setting.errors](rng, x)
        fit = smoothing_spline(x, y, m=m, lam=setting.rule, **robust)
        interpolants += not fit.lam
        reach = 1.959964 * fit.standard_errors(at=points) if fit.lam else 0
        held.append(np.abs(fit(points) - signal(points)) < reach)
    shares = 100 * np.mean(held, axis=0)
    cell = "{:.0f} / {:.0f} / {:.0f}".format(*shares.mean(axis=1), shares.min())
    return cell + (f" ({interpolants})" if interpolants else "")


def row(setting: Setting) -> list[object]:
    rule = setting.rule + (", Huber" if setting.robust else "")
    return [*setting[:3], rule, *(coverage(setting, m) for m in ORDERS)]


if __name__ == "__main__":
    warnings.simplefilter("ignore", SmoothingWarning)
    print("## Coverage of the spline's band\n")
    print(
        f"The percentage of {DRAWS} draws in which the fit is within 1.96 standard errors of the "
        "true curve: on average at the data / on average half way between them / at the worst of "
        f"those places, of which there are up to {2 * PLACES}. If every place had 95%, chance "
        "alone would put the worst near 86. An interpolant has no band and counts as a miss "
        f"everywhere; their number is in brackets. x is a jittered grid and the noise is {NOISE}, "
        "for signals with a range of about 2. lam and the noise are estimated from each draw. "
        "Nothing was tuned.\n"
    )
    header = ["signal", "n", "errors", "rule", *(f"m = {m}" for m in ORDERS)]
    print_table(header, map(row, SETTINGS))

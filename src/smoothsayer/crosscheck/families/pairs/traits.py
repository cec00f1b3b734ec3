"""The traits of an input that all four methods share: order, ties, spacing, weights and units."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import RandomState

from ....core.validation import Floats, Indices
from ..family import short, uneven
from .covering import Levels, Setting

ROWS: Levels = {
    "order": ("ascending", "descending", "shuffled", "one swap"),
    "ties": ("none", "tied x", "repeated rows", "crowded"),
    "weights": ("none", "equal", "mild", "wide"),
}
SPACINGS = ("uneven", "even", "nearly even", "gap")
# Offsets are in ranges of the data. Past these, sound programs would begin to lose eight digits.
UNITS: Levels = {
    "x unit": (1, 1e-9, 1e9),
    "x offset": (0, 1e6, -1e3),
    "y unit": (1, 1e-12, 1e12),
    "y offset": (0, 1e4, -30),
    "weight unit": (1, 1e-20, 1e20),
}
NO_WEIGHTS_NO_UNIT = ({"weights": ["none"]}, {"weight unit": UNITS["weight unit"][1:]})
# The score of all rows and that of their means then disagree too much for a test.
NO_GCV_ON_COPIES = ({"choice": ["gcv"]}, {"ties": ["repeated rows", "crowded"]})


def spaced(random: RandomState, n: int, spacing: str) -> Floats:
    """Ascending points from 0 to 1."""
    x = uneven(random, n) if spacing in ("uneven", "gap") else np.linspace(0, 1, n)
    if spacing == "nearly even":
        x[1:-1] += random.uniform(-2e-4, 2e-4, n - 2) / n
    if spacing == "gap":
        x = 0.85 * x + 0.15 * (np.arange(n) >= n // 2)
    return x if spacing == "even" else np.asarray(x.round(10))


@dataclass(frozen=True)
class Layout:
    """The rows of a case: the site of each, and the draw that it takes its noise from."""

    site: Indices
    draw: Indices
    setting: Setting

    @classmethod
    def of(cls, random: RandomState, sites: int, setting: Setting) -> "Layout":
        site = np.arange(sites)
        if setting["ties"] != "none":
            # Both ends are tied, as loops go wrong there, and one site holds three rows.
            inner = random.randint(1, sites - 1, 1 + sites // 12)
            crowd = np.repeat(inner[0], 40 * (setting["ties"] == "crowded"))
            site = np.sort(np.concatenate([site, [0, sites - 1, inner[0]], inner, crowd]))
        rows = np.arange(site.size)
        if setting["order"] == "descending":
            rows = rows[::-1]
        elif setting["order"] == "shuffled":
            rows = random.permutation(rows)
        elif setting["order"] == "one swap":
            late = np.flatnonzero(np.diff(site))[-2]
            rows[[late, late + 1]] = late + 1, late
        return cls(site[rows], site[rows] if setting["ties"] == "repeated rows" else rows, setting)

    def noise(self, random: RandomState, size: float) -> Floats:
        return np.asarray(random.normal(0, size, self.site.size)[self.draw])

    def weights(self, random: RandomState, widest: float) -> Floats:
        """Around 1, before any unit. Wide ones span ``widest`` decades."""
        kind = self.setting["weights"]
        if kind in ("none", "equal"):
            return np.full(self.site.size, 1.0 if kind == "none" else 0.64)
        decades = widest if kind == "wide" else 0.7
        drawn = 10 ** random.uniform(-decades / 2, decades / 2, self.site.size)
        return np.asarray(short(drawn, 3)[self.draw])


@dataclass(frozen=True)
class Units:
    """Takes a problem of about unit size to the units and offsets of a setting."""

    setting: Setting

    def x(self, values: Any) -> Any:
        return self.setting["x unit"] * (values + self.setting["x offset"])

    def y(self, values: Any) -> Any:
        return self.setting["y unit"] * (values + self.setting["y offset"])

    def weighting(self, key: str, weights: Floats) -> dict[str, Floats]:
        """The argument ``key``, which is "weights" or "sigma", unless the setting has none."""
        if self.setting["weights"] == "none":
            return {}
        weights = weights * self.setting["weight unit"]
        return {key: short(weights if key == "weights" else weights**-0.5, 4)}

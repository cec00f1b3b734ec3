"""The curve that R's smooth.spline gives, which is near the smoothing spline but is not it.

It serves only to explain a miss: no verdict rests on it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...conventions import R_THIRD, r_knots
from ...core.validation import Floats, as_array
from .problem import Problem


class _Fit:
    def __init__(self, x: Floats, y: Floats, weights: Floats, lam: float, all_knots: bool) -> None:
        from scipy.interpolate import BSpline

        self._knots = r_knots(np.unique(x), all_knots)
        padded = np.pad(self._knots, 3, mode="edge")
        basis = BSpline(padded, np.eye(self._knots.size + 2), 3)
        second, gaps = basis(self._knots, 2), np.diff(self._knots)
        rise = np.diff(second, axis=0)
        middle = second[:-1] + rise / 2
        penalty = middle.T * gaps @ middle + (R_THIRD - 1 / 4) * rise.T * gaps @ rise
        design = basis(x)
        weighted = design.T * weights
        influence = np.linalg.solve(weighted @ design + lam * penalty, weighted)
        self._spline = BSpline(padded, influence @ y, 3)
        self.lam, self.fitted = lam, self._spline(x)
        self.residuals = y - self.fitted
        self.leverages = np.einsum("ij,ji->i", design, influence)
        self.df, self.rss = self.leverages.sum(), weights @ self.residuals**2
        self.gcv = x.size * self.rss / (x.size - self.df) ** 2

    def __call__(self, x: Any, nu: int = 0) -> Any:
        """Beyond the data it goes on as a straight line."""
        points = as_array("x", x)
        inside = np.clip(points, self._knots[0], self._knots[-1])
        if nu == 0:
            return self._spline(inside) + (points - inside) * self._spline(inside, 1)
        return self._spline(inside, nu) * ((points == inside) | (nu == 1))


@dataclass(frozen=True)
class AsInR(Problem):
    all_knots: bool = True

    @cached_property
    def fit(self) -> _Fit:
        x = as_array("x", self.data["x"])
        return _Fit(x, self.response, self.weights, self.lam, self.all_knots)

"""The fit without bounds on one set of knots, with its lam."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ....core.validation import Floats
from ...common.landscape import Landscape
from ..choice import Choice, choose_unconstrained
from ..factors import Reduction, Tridiagonal
from ..scores import Rule
from ..system import System
from .regression import Regression
from .sample import Fitted, Sample


class _Diagonal(Tridiagonal):
    def __init__(self, diagonal: Floats) -> None:
        self.diagonal, self.below = diagonal, np.zeros_like(diagonal)


class _Scored(System[Reduction]):
    """As much of a `System` as the scores read.

    B has an eigenvalue of 0 for each site beyond the knots. These score like replicates, so only
    enough of them are kept to show whether a fit is close to interpolation.
    """

    def __init__(self, regression: Regression) -> None:
        data, spectrum = regression.data, regression.spectrum
        count = min(len(data.sites), 2 * len(regression.knots))
        zeros = np.zeros(max(count - len(regression.knots), 0))
        self.data = replace(data, sites=data.sites[:count], scatter=data.scatter + regression.rest)
        self.polynomial_count = regression.polynomial_count
        kept = np.argsort(-spectrum)[: count - self.polynomial_count]
        self.form = _Diagonal(np.concatenate([spectrum[kept], zeros]))
        self.tail = np.concatenate([regression.tail[kept], zeros])
        self.resolution = max(regression.least_shift, regression.resolution)
        self.trace = max(regression.trace, self.resolution)


@dataclass(frozen=True)
class Smoothing:
    """How the shift is settled: it is given, or follows from ``df``, or ``rule`` chooses it."""

    shift: float | None = None
    df: float | None = None
    rule: Rule = "gcv"

    @property
    def chosen(self) -> bool:
        return self.shift is None and self.df is None


@dataclass(frozen=True)
class Stage:
    regression: Regression
    shift: float
    choice: Choice | None
    fitted: Fitted

    @classmethod
    def of(
        cls, sample: Sample, knots: Floats, smoothing: Smoothing, pilot: Fitted | None
    ) -> "Stage":
        regression, choice = Regression(sample.for_knots(knots, pilot), knots), None
        if smoothing.df is not None:
            shift = shift_for_df(regression, Landscape(regression.df), smoothing.df)
        elif smoothing.shift is not None:
            shift = smoothing.shift
        else:
            choice = choose_unconstrained(_Scored(regression), smoothing.rule)
            shift = choice.shift
        surface = regression.surface(regression.bent(shift))
        return cls(regression, shift, choice, sample.against(surface))

    @property
    def count(self) -> int:
        return len(self.regression.knots)

    @property
    def df(self) -> float:
        return self.regression.df(self.shift)

    @property
    def rounded(self) -> bool:
        """Whether it was rounding error that kept a rule from choosing a smaller shift."""
        return self.choice is not None and self.shift < 2 * self.regression.resolution


def shift_for_df(regression: Regression, reached: Landscape, df: float) -> float:
    if df >= regression.df(0.0):
        return 0.0
    start = regression.trace / len(regression.knots)
    if df == regression.polynomial_count and reached[math.inf] == df:
        return math.inf
    return reached.meeting(lambda found: df - found, start)

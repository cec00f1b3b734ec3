"""The choice of lam on given knots, and of the number of knots."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ....core.validation import Floats
from ...common.landscape import Landscape
from ..choice import Choice, choose_unconstrained
from ..factors import Reduction, Tridiagonal
from ..scores import Rule
from ..space import polynomial_count
from ..system import System
from .knots import place
from .regression import Regression
from .request import MOST_CHOSEN, Knots
from .sample import NEGLIGIBLE, Fitted, Sample

_FEWEST, _MOST_AT_FIRST = 100, 500
_GROWTH = 1.5
_AMPLE, _ROOMY, _FULL = 1 / 3, 1 / 2, 0.95  # Degrees of freedom for each knot.
_SMALL_GAIN = 0.5  # Of the squared error that the noise causes in the fit.
_VISIBLE = 1e-3  # An error, as a share of the spread of z, that is worth a warning.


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
        self.trace, self.resolution = regression.trace, regression.least_shift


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
    """The fit without bounds on one set of knots."""

    regression: Regression
    shift: float
    choice: Choice | None
    fitted: Fitted

    @classmethod
    def of(
        cls, sample: Sample, knots: Floats, smoothing: Smoothing, pilot: Fitted | None
    ) -> "Stage":
        regression, choice = Regression(sample.for_knots(len(knots), pilot), knots), None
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


def shift_for_df(regression: Regression, reached: Landscape, df: float) -> float:
    if df >= regression.df(0.0):
        return 0.0
    start = regression.trace / len(regression.knots)
    if df == regression.polynomial_count and reached[math.inf] == df:
        return math.inf
    return reached.meeting(lambda found: df - found, start)


def choose(sample: Sample, knots: Knots, smoothing: Smoothing) -> tuple[Stage, list[str]]:
    """The fit on the ``knots``, or on enough of them, and a remark if they are too few."""
    space = sample.data.space
    fewest = max(_FEWEST, 2 * polynomial_count(space.m, space.d))
    if isinstance(knots, str):
        stage = _grow(sample, fewest, smoothing)
    else:
        knots = place(sample.cells, knots, space.m) if isinstance(knots, int) else knots
        pilot = None
        if sample.is_pooled(len(knots)):
            rough = place(sample.cells, max(len(knots) // 3, fewest), space.m)
            pilot = Stage.of(sample, rough, Smoothing(), None).fitted
        stage = Stage.of(sample, knots, smoothing, pilot)
    return stage, _too_few(sample, stage, smoothing)


def _grow(sample: Sample, fewest: int, smoothing: Smoothing) -> Stage:
    """Fit with more and more knots, until more would change little."""
    sites = len(sample.data.sites)
    most = min(sites, MOST_CHOSEN)
    count = max(fewest, min(math.sqrt(sites) / 2, _MOST_AT_FIRST), (smoothing.df or 0) / _AMPLE)
    pilot, last_score = None, math.inf
    while True:
        if count * math.sqrt(_GROWTH) > most:
            count = most
        knots = place(sample.cells, round(count), sample.data.space.m)
        stage = Stage.of(sample, knots, smoothing, pilot)
        score = sample.gcv(stage.fitted, stage.df)
        # The fall in the score estimates the fall in the squared error, in units of the noise.
        gain = sample.data.rows * (last_score / score - 1) if score else 0.0
        corrected = pilot is not None or not sample.is_pooled(stage.count)
        if corrected and (count >= most or _enough(sample, stage, smoothing, gain)):
            return stage
        pilot, last_score, count = stage.fitted, score, count * _GROWTH
        del stage  # Frees its memory first.


def _enough(sample: Sample, stage: Stage, smoothing: Smoothing, gain: float) -> bool:
    if sample.is_negligible(stage.fitted):
        return True
    if not smoothing.chosen:  # Then the aim is the exact fit at that lam, whatever its error.
        return stage.df <= _AMPLE * stage.count + 1
    if stage.df > _ROOMY * stage.count and gain > _SMALL_GAIN * stage.df:
        return False
    # A wave that is too short for the knots passes for noise, and leaves them unused.
    return sample.missed(stage.fitted, stage.df) <= NEGLIGIBLE


def _too_few(sample: Sample, stage: Stage, smoothing: Smoothing) -> list[str]:
    if stage.count >= len(sample.data.sites) or sample.spread(stage.fitted.squares) <= _VISIBLE:
        return []
    start, advice = f"{stage.count} knots are too few", f"try knots={2 * stage.count}"
    if smoothing.chosen and (missed := sample.missed(stage.fitted, stage.df)) > _VISIBLE:
        return [
            f"{start}: the residuals still hold detail, of {missed:.2g} times the spread of z; "
            f"{advice}, unless the errors themselves are correlated"
        ]
    if stage.df > _FULL * stage.count:
        return [
            f"{start}: the fit has {stage.df:.0f} degrees of freedom, so the knots limit it more "
            f"than lam does; {advice}"
        ]
    return []

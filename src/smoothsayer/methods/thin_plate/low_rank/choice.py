"""The choice of the knots, and remarks if they do not suffice."""

import math

import numpy as np

from ..space import polynomial_count
from .detail import Detail
from .knots import joined, place
from .request import MOST_CHOSEN, MOST_KNOTS, Knots
from .sample import NEGLIGIBLE, Sample
from .stage import Smoothing, Stage

_FEWEST, _MOST_AT_FIRST = 100, 500
_GROWTH = 1.5
_AMPLE, _ROOMY, _FULL = 1 / 3, 1 / 2, 0.95  # Degrees of freedom for each knot.
_SMALL_GAIN, _LOSS = 0.5, -0.1  # Of the squared error that the noise causes in the fit.
_VISIBLE = 1e-3  # An error, as a share of the spread of z, that is worth a warning.
_KNOTS_PER_SPOT = 3
_MANY_COPIES = 1.2  # Rows for each site.


def choose(sample: Sample, knots: Knots, smoothing: Smoothing) -> tuple[Stage, list[str]]:
    """The fit on the ``knots``, or on enough of them, and a remark if they are too few."""
    space, tried_more = sample.data.space, False
    fewest = max(_FEWEST, 2 * polynomial_count(space.m, space.d))
    if not isinstance(knots, str):
        knots = place(sample.cells, knots, space.m) if isinstance(knots, int) else knots
        pilot = None
        if sample.is_pooled(len(knots)):
            rough = place(sample.cells, max(len(knots) // 3, fewest), space.m)
            pilot = Stage.of(sample, rough, Smoothing(), None).fitted
        stage = Stage.of(sample, knots, smoothing, pilot)
    else:
        stage, tried_more = _grow(sample, fewest, smoothing)
    return stage, _remarks(sample, stage, tried_more)


def _grow(sample: Sample, fewest: int, smoothing: Smoothing) -> tuple[Stage, bool]:
    """Fit with more and more knots, until more would change little. Say if that was reached.

    Knots are spread over all the data, and extra ones go where the residuals show narrow detail.
    """
    data = sample.data
    most = min(len(data.sites), MOST_CHOSEN)
    count = max(fewest, min(math.sqrt(len(data.sites)) / 2, _MOST_AT_FIRST))
    count = max(count, (smoothing.df or 0) / _AMPLE)
    extra, last = data.sites[:0], None
    local, seeking, last_complete = False, True, False
    while True:
        if final := count * math.sqrt(_GROWTH) + len(extra) > most:
            extra = extra[: 0 if most == len(data.sites) else most // 2]
            count = most - len(extra)
        knots = place(sample.cells, round(count), data.space.m)
        knots = joined(knots, extra, len(knots) + len(extra))
        stage = Stage.of(sample, knots, smoothing, last.fitted if last else None)
        # Cells blur the data, until there is a fit whose residuals can be pooled instead.
        sharp = last is not None or not sample.is_pooled(stage.count)
        if sharp and (final or sample.is_negligible(stage.fitted)):
            return stage, not final
        if not smoothing.chosen:  # Then the aim is the exact fit at that lam, whatever its error.
            if sharp and stage.df <= _AMPLE * stage.count + 1:
                return stage, True
            last, count = stage, count * _GROWTH
            continue

        gain, detail = _gain(sample, last, stage), sample.detail(stage.fitted, stage.df)
        if local and gain < _SMALL_GAIN:  # The last spots did not repay their knots.
            seeking = False
        spots = detail.spots if seeking else None
        # Only a step that added knots everywhere can show that they are enough.
        if last and not spots and _enough(sample, stage, math.inf if local else gain, detail):
            return last if gain < _LOSS and last_complete else stage, True
        if spots:
            more = min(_KNOTS_PER_SPOT * spots.count, len(knots) // 4)
            found = joined(knots, spots.points, len(knots) + more, spots.heights)[len(knots) :]
            extra = np.vstack([extra, found])
        local, last_complete = spots is not None and detail.narrow, not detail.squares
        last, count = stage, count if local else count * _GROWTH


def _gain(sample: Sample, last: Stage | None, stage: Stage) -> float:
    """The fall in the squared error that GCV estimates, over the error that the noise causes."""
    if last is None:
        return math.inf
    before, after = (sample.gcv(each.fitted, each.df) for each in (last, stage))
    return sample.data.rows * (before / after - 1) / stage.df


def _enough(sample: Sample, stage: Stage, gain: float, detail: Detail) -> bool:
    if stage.df > _ROOMY * stage.count and gain > _SMALL_GAIN:
        return False
    if stage.rounded and gain <= _SMALL_GAIN:
        return True
    # A wave that is too short for the knots passes for noise, and leaves them unused.
    return sample.spread(detail.squares) <= NEGLIGIBLE


def _remarks(sample: Sample, stage: Stage, tried_more: bool) -> list[str]:
    data = sample.data
    if sample.spread(stage.fitted.squares) <= _VISIBLE:
        return []
    if stage.choice and not data.scatter and data.rows >= _MANY_COPIES * len(data.sites):
        return [
            "the rows that share a point are exact copies, which the choice of lam takes for data "
            "without noise, so the fit may follow the noise: merge them into weights, or give lam"
        ]
    if stage.count >= len(data.sites) or (tried_more and not stage.rounded):
        return []
    start = f"{stage.count} knots are too few"
    advice = f"try knots={min(2 * stage.count, MOST_KNOTS)}"
    if stage.count >= MOST_KNOTS:
        advice = "fit parts of the data separately"
    detail = sample.detail(stage.fitted, stage.df) if stage.choice else Detail(0.0, None)
    missed, spots = sample.spread(detail.squares), detail.spots
    left = f"the residuals still hold detail, of {missed:.2g} times the spread of z"
    if missed > _VISIBLE and stage.rounded:
        return [
            f"{left}, which is too fine for double precision beside the width of x: lower m, or "
            "spread crowded points by a transformation such as the logarithm"
        ]
    if tried_more:
        return []
    if spots and detail.narrow and sample.spread(spots.squares) > _VISIBLE:
        worst = data.space.coordinates(spots.points[spots.heights == spots.heights.max()].mean(0))
        where = ", ".join(f"{coordinate:.6g}" for coordinate in worst)
        return [
            f"{start} near ({where}), where the fit misses narrow detail: it needs knots that are "
            'closer there, which knots="auto" places if it has any left'
        ]
    if missed > _VISIBLE:
        return [f"{start}: {left}; {advice}, unless the errors themselves are correlated"]
    if stage.df > _FULL * stage.count:
        return [
            f"{start}: the fit has {stage.df:.0f} degrees of freedom, so the knots limit it more "
            f"than lam does; {advice}"
        ]
    return []

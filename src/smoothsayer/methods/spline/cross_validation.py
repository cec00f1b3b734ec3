"""The lam at which a score is least: generalised cross-validation (GCV), or any other."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.progress import report
from ...core.validation import Floats, Indices
from ..common.landscape import Landscape, Valley
from .huber import RobustProblem
from .modern import STAGE, LeastSquares, is_rough
from .sketch import DOUBT, Sketch, worth_condensing
from .survey import Mask, Survey, Valleys


class Found(NamedTuple):
    """The end of a search, in the problem's units."""

    criterion: str
    lam: float
    scores: dict[float, float]  # By the lam that were tried.


def lam_of_least(
    criterion: str, score: Callable[[float], float], solver: LeastSquares | RobustProblem
) -> Found:
    """The lam in [0, infinity] at which ``score`` is least. It need not be smooth."""

    landscape = Landscape(score, STAGE)

    def look_up(_: Indices, lams: Floats) -> Floats:
        return np.array([[landscape[lam] for lam in row] for row in lams.tolist()])

    def descend(valleys: Valleys) -> tuple[Floats, Floats]:
        brackets = survey.lams(valleys.series, valleys.steps[:, ::-1]).tolist()
        lams = [landscape.polished(landscape.bottom(Valley(*lams))) for lams in brackets]
        return np.array(lams), np.array([landscape[lam] for lam in lams])

    limits = np.array([[solver.problem.stiff_lam()], [solver.slack_lam()]])
    survey = Survey(1, limits[0], limits[1], look_up)
    lams, _ = survey.deepest(survey.series, survey.valleys, descend)
    return Found(criterion, float(survey.with_limits(lams)[0]), landscape)


def lam_by_gcv(solver: LeastSquares) -> Found:
    """`lams_by_gcv` for one series."""
    problem, tried = solver.problem, dict[float, float]()

    def measure(_: Indices, lams: Floats) -> tuple[Floats, Floats]:
        report(STAGE, len(tried))
        scores, dfs = problem.gcv_and_df(solver.sums_at(lams.ravel()))
        tried.update(zip(lams.ravel().tolist(), scores.tolist(), strict=True))
        return scores.reshape(lams.shape), dfs.reshape(lams.shape)

    gcv, stiff = Gcv(1, measure, lambda _: solver), np.array([problem.stiff_lam()])
    if worth_condensing(solver):
        sketch = Sketch(solver, tried)
        slack = np.array([sketch.slack_lam])
        survey = Survey(1, stiff, slack, partial(gcv.by, sketch.estimate), DOUBT)
    else:
        survey = Survey(1, stiff, np.array([solver.slack_lam()]), gcv)
    lams, scores = _least_gcv(survey, gcv)
    tried[float(lams[0])] = float(scores[0])
    return Found("gcv", float(survey.with_limits(lams)[0]), tried)


Measure = Callable[[Indices, Floats], tuple[Floats, Floats]]


class Gcv:
    """GCV as a `Score` of ``count`` series, which learns on the way where their fits turn rough.

    ``measure`` is like a `Score`, but gives df too. ``solver`` gives that of one series.
    """

    def __init__(self, count: int, measure: Measure, solver: Callable[[int], LeastSquares]) -> None:
        self._measure, self.solver = measure, solver
        self._problem = solver(0).problem
        self._rough, self._smooth = np.zeros(count), np.full(count, math.inf)

    def __call__(self, series: Indices, lams: Floats) -> Floats:
        return self.by(self._measure, series, lams)

    def by(self, measure: Measure, series: Indices, lams: Floats) -> Floats:
        scores, dfs = measure(series, lams)
        rough = is_rough(dfs, self._problem)
        np.maximum.at(self._rough, series, np.where(rough, lams, 0).max(axis=1))
        np.minimum.at(self._smooth, series, np.where(rough, math.inf, lams).min(axis=1))
        return scores

    def are_rough(self, series: Indices, lams: Floats) -> Mask:
        """For one lam of each of the ``series``."""
        unknown = (self._rough[series] < lams) & (lams < self._smooth[series])
        if unknown.any():
            self(series[unknown], lams[unknown, None])
        return np.asarray(lams <= self._rough[series])


def lams_by_gcv(count: int, stiff_lams: Floats, slack_lams: Floats, gcv: Gcv) -> Floats:
    """GCV's minimum, unless that is rough and a smoother valley predicts left-out sites better.

    Near interpolation the score rests on the few closest x, and is often low by chance.
    """
    survey = Survey(count, stiff_lams, slack_lams, gcv)
    return survey.with_limits(_least_gcv(survey, gcv)[0])


def _least_gcv(survey: Survey, gcv: Gcv) -> tuple[Floats, Floats]:
    descend = partial(survey.by_windows, gcv)
    lams, scores = survey.deepest(survey.series, survey.valleys, descend)
    smooth = survey.valleys & gcv.are_rough(survey.series, lams)[:, None]
    if not smooth.any():
        return lams, scores
    owners, columns = np.nonzero(smooth)
    smooth[owners, columns] = ~gcv.are_rough(owners, survey.lams_of(owners, columns[:, None])[:, 0])
    if (doubted := np.flatnonzero(smooth.any(axis=1))).size:
        rivals = survey.deepest(doubted, smooth[doubted], descend)
        for index, rival, score in zip(doubted, *rivals, strict=True):
            if _predicts_better(gcv.solver(int(index)), float(rival), float(lams[index])):
                lams[index], scores[index] = rival, score
    return lams, scores


def _predicts_better(solver: LeastSquares, lam: float, other: float) -> bool:
    left_out = np.array([solver.left_out(lam), solver.left_out(other)])
    squares = (solver.problem.site_y - left_out) ** 2 / solver.problem.site_variances
    # One remote site, which both can only extrapolate to, must not decide.
    sums = np.minimum(squares, squares.max(axis=1).min()).sum(axis=1)
    return bool(sums[0] < sums[1])

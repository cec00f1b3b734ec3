"""Estimates of the sums of a long series, which tell a search where to look.

A stiff spline is nearly straight within a bin of neighbours, so condensed data give its sums. What
bins cannot see only a rougher spline can follow, and those are measured on all the data. No choice
rests on an estimate: the search goes on with the data themselves.
"""

import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from ...core.progress import report
from ...core.validation import Floats, Indices
from ...wrappers.modern.spline import condense
from ...wrappers.modern.spline_lanes import LANES, Sums, sums_at
from .modern import NEARLY_ZERO, STAGE, LeastSquares, is_rough, slack_lam_of
from .problem import Problem, gcv_and_df
from .survey import SPACING, Mask, lams_at, tops_of

LONG = 20_000  # Sites. With fewer, condensing saves little.
# GCV from bins is within about 1e-3 of the truth, even if the data alternate at their very width.
DOUBT = 1e-2

_WIDEST_VARIANCES = 1e16  # With more, rounding could hide a bin's light points from its moments.
_FINEST_BIN = 6  # Sites. Fewer would hardly be condensed.
_FEW = 2_000  # Points, which are not worth condensing further.
# Further bins are made for a lam less by this factor, as valleys of stiff fits can be very shallow.
_SPARE = math.exp(6)
_NEARBY = np.exp([-1, -0.5, 0, 0.5, 1])


def worth_condensing(solver: LeastSquares) -> bool:
    variances = solver.problem.site_variances
    long = solver.order == 2 and variances.size >= LONG
    return bool(long and variances.max() <= _WIDEST_VARIANCES * variances.min())


def lam_for_bins(problem: Problem, sites: int) -> float:
    """A lam at which most bins have this many ``sites`` at least."""
    starts = np.linspace(0, problem.gaps.size - sites, 501).astype(np.intp)
    places = starts[:, None] + np.arange(sites)
    spans = problem.gaps[places[:, 1:]].sum(axis=1)
    lams = (1 / problem.site_variances[places]).sum(axis=1) * (spans * spans * spans)
    return max(float(np.sort(lams)[3 * lams.size // 4]), NEARLY_ZERO)


class Bins(NamedTuple):
    """Points that stand for all rows at ``lam`` and above. Add ``floor`` to their rss."""

    lam: float
    gaps: Floats
    y: Floats
    variances: Floats
    floor: float

    @classmethod
    def of(cls, problem: Problem) -> "Bins":
        return cls(0, problem.gaps, problem.site_y, problem.site_variances, problem.root_floor**2)

    def condensed(self, lam: float) -> "Bins":
        gaps, y, variances, lost = condense(self.gaps, self.y, self.variances, lam)
        return Bins(lam, gaps, y, variances, self.floor + lost)

    def sums_at(self, lams: Floats) -> Sums:
        return sums_at(self.gaps, self.y, self.variances, lams)


class Sketch:
    """GCV on the grid of a `Survey`. What is measured or estimated goes in ``tried``."""

    def __init__(self, solver: LeastSquares, tried: dict[float, float]) -> None:
        self._solver, self._problem, self._tried = solver, solver.problem, tried
        self._measured: dict[float, tuple[float, float]] = {}  # The squares and the slack.
        self._dfs: dict[float, float] = {}
        stiff, finest = self._problem.stiff_lam(), lam_for_bins(self._problem, _FINEST_BIN)
        # More than enough of the grid to get to the finest bins.
        points = np.arange(math.ceil(math.log(stiff / finest)) + 2 * LANES)
        grid = lams_at(tops_of(np.array([stiff])), SPACING * points[None])[0]
        first = int(np.count_nonzero(grid >= finest)) - 1
        self._measure(np.append(grid[first : first + LANES - 1], NEARLY_ZERO))
        self.slack_lam = slack_lam_of(self._measured[NEARLY_ZERO][1])
        del tried[NEARLY_ZERO]
        self._levels = [Bins.of(self._problem)]
        while first > 0 and self._levels[-1].y.size > _FEW:
            start = max(first - LANES + 1, 0)
            self._add_level(grid[start : first + 1][::-1])
            first = start

    def _note(self, lams: Floats, scores: Floats, dfs: Floats) -> None:
        self._tried.update(zip(lams.tolist(), scores.tolist(), strict=True))
        self._dfs.update(zip(lams.tolist(), dfs.tolist(), strict=True))
        report(STAGE, len(self._tried))

    def _measure(self, lams: Floats) -> None:
        sums = self._solver.sums_at(lams)
        self._measured.update(zip(lams.tolist(), zip(*sums[:2], strict=True), strict=True))
        self._note(lams, *self._problem.gcv_and_df(sums))

    def _add_level(self, lams: Floats) -> None:
        """Bins for ``lams``, whose floor makes their score go on from that of the first."""
        lam, rows = float(lams[0]), self._problem.y.size
        spare = _SPARE if len(self._levels) > 1 else 1
        bins = self._levels[-1].condensed(lam / spare)._replace(lam=lam)
        squares, slack, noise = sums = bins.sums_at(lams)
        freedom = rows - bins.y.size + noise[0] * slack[0]
        rss = self._tried[bins.lam] * freedom**2 / rows
        self._levels.append(bins._replace(floor=rss - noise[0] * (noise[0] * squares[0])))
        scores, dfs = gcv_and_df(sums, rows, bins.y.size, self._levels[-1].floor)
        self._note(lams[1:], scores[1:], dfs[1:])

    def estimate(self, _: Indices, lams: Floats) -> tuple[Floats, Floats]:
        """Scores and df. Where a rough lam cannot have the least score, they are interpolated."""
        asked = lams.ravel()
        new = np.array([lam for lam in asked.tolist() if lam not in self._dfs])
        least_lams = [bins.lam for bins in self._levels]
        levels = np.array([bisect_right(least_lams, lam) - 1 for lam in new]) * np.isfinite(new)
        for level in np.unique(levels[levels > 0]):
            bins, own = self._levels[level], new[levels == level]
            rows = self._problem.y.size
            self._note(own, *gcv_and_df(bins.sums_at(own), rows, bins.y.size, bins.floor))
        left = new[levels == 0]
        while (wanted := left[self._may_matter(left)]).size:
            # The bounds reach further the rougher lam is.
            picks = np.linspace(0, 1, min(wanted.size, LANES)) ** 2 * max(wanted.size - LANES, 0)
            chosen = wanted[picks.astype(np.intp) + np.arange(picks.size)]
            self._measure(chosen)
            left = left[~np.isin(left, chosen)]
        return self._read(self._tried, lams), self._read(self._dfs, lams)

    def _read(self, table: dict[float, float], lams: Floats) -> Floats:
        """The entries for ``lams``. Those that are missing lie on lines between the others."""
        known = sorted(self._tried)
        lines = np.interp(np.log(lams.ravel()), np.log(known), [table[lam] for lam in known])
        found = map(table.get, lams.ravel().tolist(), lines.tolist())
        return np.reshape(list(found), lams.shape)

    def _may_matter(self, lams: Floats) -> Mask:
        """Whether each lam may win, or may be the smooth rival of a rough one that does."""
        roughs = np.array([at for at in self._measured if is_rough(self._dfs[at], self._problem)])
        rival = self._may_win(roughs).any() & (lams >= roughs.max(initial=0))
        return np.asarray(self._may_win(lams) | rival)

    def _may_win(self, lams: Floats) -> Mask:
        """Whether the score may be least within half a spacing of each lam."""
        goal = min(self._tried.values()) * (1 + DOUBT)
        with np.errstate(invalid="ignore"):  # Infinite lam has no bound.
            return np.asarray(~(self._bounds(lams[:, None] * _NEARBY) > goal).all(axis=1))

    def _bounds(self, lams: Floats) -> Floats:
        """Numbers below the scores at ``lams``, from those that were measured.

        The sums are those of 1/(lam + d) and of z^2/(lam + d)^2 for some d >= 0 and z. So 1/slack
        is concave in lam, and so is 1/sqrt(squares) (Reinsch 1971): each lies above its chords
        within them, and below them outside.
        """
        known = np.array(sorted(self._measured.keys() - {math.inf}))
        squares, slacks = np.transpose([self._measured[lam] for lam in known.tolist()])
        # These are divided by powers of min(lam, 1), and the theory speaks of lam itself.
        units = np.maximum(known, 1)
        roots = units / np.sqrt(np.maximum(squares, 1e-300))
        slack = 1 / np.interp(lams, known, units / slacks)
        after = np.searchsorted(known, lams * (1 - 1e-9))
        near = np.minimum(after, known.size - 2)
        rise = np.maximum(roots[near + 1] - roots[near], 0) / (known[near + 1] - known[near])
        # The floor is for a difference that has cancelled.
        root = np.maximum(roots[near] - (known[near] - lams) * rise, 1e-6 * roots[near])
        bounds = self._problem.gcv_and_df(Sums(1 / root / root, slack, lams))[0]
        return np.where(after == near, bounds, 0.0)

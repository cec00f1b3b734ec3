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
from .modern import NEARLY_ZERO, LeastSquares, is_rough, slack_lam_of
from .problem import Problem, gcv_and_df
from .survey import SPACING, lams_at

LONG = 20_000  # Sites. With fewer, condensing saves little.
# GCV from bins is within about 1e-3 of the truth, even if the data alternate at their very width.
DOUBT = 1e-2

_WIDEST_VARIANCES = 1e16  # With more, rounding could hide a bin's light points from its moments.
_FINEST_BIN = 6  # Sites. Fewer would hardly be condensed.
_FEW = 2_000  # Points, which are not worth condensing further.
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
        grid = lams_at(np.array([stiff]), SPACING * points[None])[0]
        first = int(np.count_nonzero(grid >= finest)) - 1
        self._measure(np.append(grid[first : first + LANES - 1], NEARLY_ZERO))
        self.slack_lam = slack_lam_of(self._measured[NEARLY_ZERO][1])
        del tried[NEARLY_ZERO]
        self._levels = [Bins.of(self._problem)]
        while first > 0:
            stop = max(first - LANES, -1) if self._levels[-1].y.size > _FEW else -1
            self._add_level(grid[stop + 1 : first + 1][::-1])
            first = stop + 1

    def _note(self, lams: Floats, scores: Floats, dfs: Floats) -> None:
        self._tried.update(zip(lams.tolist(), scores.tolist(), strict=True))
        self._dfs.update(zip(lams.tolist(), dfs.tolist(), strict=True))
        report("choosing lam", len(self._tried))

    def _measure(self, lams: Floats) -> None:
        sums = self._solver.sums_at(lams)
        self._measured.update(zip(lams.tolist(), zip(*sums[:2], strict=True), strict=True))
        self._note(lams, *self._problem.gcv_and_df(sums))

    def _add_level(self, lams: Floats) -> None:
        """Bins for ``lams``, whose floor makes their score go on from that of the first."""
        bins, rows = self._levels[-1].condensed(float(lams[0])), self._problem.y.size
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
        wanted = new[levels == 0]
        while (wanted := wanted[self._may_matter(wanted)]).size:
            # The bounds reach further the rougher lam is.
            picks = np.linspace(0, 1, min(wanted.size, LANES)) ** 2 * max(wanted.size - LANES, 0)
            picks = picks.astype(np.intp) + np.arange(picks.size)
            self._measure(wanted[picks])
            wanted = np.delete(wanted, picks)
        known = sorted(self._tried)
        found = [
            [
                table[lam] if lam in self._tried
                else np.interp(math.log(lam), np.log(known), [table[at] for at in known])
                for lam in asked.tolist()
            ]
            for table in (self._tried, self._dfs)
        ]  # fmt: skip
        return np.reshape(found[0], lams.shape), np.reshape(found[1], lams.shape)

    def _may_matter(self, lams: Floats) -> np.ndarray[tuple[int], np.dtype[np.bool_]]:
        """Whether each lam may be smooth, or may have the least score within half a spacing."""
        smooth = [lam for lam in self._measured if not is_rough(self._dfs[lam], self._problem)]
        roughs = [lam for lam in self._measured if lam not in smooth]
        goal = min(self._tried.values()) * (1 + DOUBT)
        return np.array(
            [
                lam >= max(roughs)
                or any(self._bound(min(at, max(roughs))) <= goal for at in lam * _NEARBY)
                for lam in lams
            ],
            dtype=bool,
        )

    def _bound(self, lam: float) -> float:
        """A number below the score at ``lam``, which lies between lam that were measured.

        The sums are those of 1/(lam + d) and of z^2/(lam + d)^2 for some d >= 0 and z. So 1/slack
        is concave in lam, and so is 1/sqrt(squares) (Reinsch 1971): each lies above its chords
        within them, and below them outside.
        """
        known = sorted(self._measured)
        after = max(bisect_right(known, lam * (1 - 1e-9)), 1)
        lams = known[after - 1 : after + 2]
        # These are divided by powers of min(lam, 1), and the theory speaks of lam itself.
        slacks = [max(at, 1) / self._measured[at][1] for at in lams]
        roots = [max(at, 1) / math.sqrt(self._measured[at][0] or 1e-300) for at in lams]
        if len(lams) < 3 or not math.isfinite(lams[2]):
            return 0.0
        slack = 1 / float(np.interp(lam, lams[:2], slacks[:2]))
        root = roots[1] - (lams[1] - lam) * max(roots[2] - roots[1], 0) / (lams[2] - lams[1])
        if root < 1e-6 * roots[1]:  # It has cancelled.
            root = 1e-6 * roots[1]
        sums = Sums(*np.array([[1 / root / root], [slack], [lam]]))
        return float(self._problem.gcv_and_df(sums)[0][0])

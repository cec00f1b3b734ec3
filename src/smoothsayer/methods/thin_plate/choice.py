"""The choice of the shift, and so of lam: by GCV (equation 2.3.15), REML or for given df."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy.spatial import KDTree

from ...core.progress import report
from ...core.validation import Floats, Indices
from ...wrappers.modern.thin_plate import Sides
from ..common.landscape import Edge, Landscape, bottoms_by_slope, edge_of
from .dual import Dual, Trial
from .factors import Reduction
from .problem import Bounds, Observations
from .scores import NEGLIGIBLE_DF, Rule, curve_of
from .system import System

STEP = 10**0.1  # Between neighbours on the report's grid, which runs from 15 steps below the
WINDOW = range(10, -16, -1)  # unconstrained choice to 10 above it.
_MARGIN = 5  # The grid grows until its minimum is this many steps from each end.
MOST_DF = 0.9  # Of the number of sites; beyond it, a minimum is suspect.
_PLAINLY_BETTER = 10
_FLAT = 1e-9  # A smaller change in the logarithm of the score is rounding error.
_ON_BOUND = 1e-4  # A value this close to a bound, in half ranges of the data, lies on it.
_MANY = 0.03  # The share of values on bounds from which the constrained score is not trusted.

Sums = TypeVar("Sums", float, Floats)


@dataclass(frozen=True)
class Choice:
    """A chosen shift, with the curve of scores in rising order of shift."""

    shift: float
    edge: Edge
    shifts: Floats
    scores: Floats
    changed: tuple[bool, ...] = ()  # Whether the active set differs from that of the shift before.
    trial: Trial | None = None
    rule: Rule = "gcv"


def score(data: Observations, trial: Trial) -> tuple[float, float]:
    """The GCV score in scaled units, and the degrees of freedom tr A."""
    return _score_of(data, trial.residual_squares(), trial.residual_freedom())


def _score_of(data: Observations, squares: Sums, freedom: Sums) -> tuple[Sums, Sums]:
    total = data.rows - len(data.sites) + freedom
    return data.rows * (squares + data.scatter) / total**2, len(data.sites) - freedom


def choose_unconstrained(system: System[Reduction], rule: Rule = "gcv") -> Choice:
    """The lowest local minimum; for GCV, the lowest that does not nearly interpolate, if any."""
    report("choosing lam")
    curve, lowest = curve_of(system, rule)
    top = system.trace / NEGLIGIBLE_DF
    shifts = top / STEP ** np.arange(int(math.log(top / lowest, STEP)), -1, -1)
    points = curve(shifts)
    start = int((points[2] < NEGLIGIBLE_DF / 2).nonzero()[0].max(initial=-1)) + 1
    shifts, points = shifts[start:], points[:, start:]
    scores, slopes, freedom = points
    rising = slopes > _FLAT
    turns = (rising[1:] > rising[:-1]).nonzero()[0].tolist()
    known = {shifts[i]: points[:, i] for turn in turns for i in (turn, turn + 1)}

    def point(shift: float) -> Floats:
        if shift not in known:
            known[shift] = curve(np.array([shift]))[:, 0]
        return known[shift]

    def slope(shift: float) -> float:
        return float(point(shift)[1]) - _FLAT

    minima = bottoms_by_slope(shifts, STEP, slopes - _FLAT, slope)
    lows, _, their_freedom = np.array([point(shift) for shift in minima]).T

    least_freedom = (1 - MOST_DF) * len(system.data.sites) if rule == "gcv" else 0.0
    trusted = their_freedom >= least_freedom
    if trusted.any() and not system.data.two_valued:
        # Data with hardly any noise does call for interpolation. Then the score is already far
        # lower where it can still be trusted. Runs of equal labels mimic that, so they are exempt.
        best_trusted = scores[freedom >= least_freedom].min(initial=np.inf)
        trusted &= lows <= _PLAINLY_BETTER * best_trusted
    shift = minima[int(np.argmin(np.where(trusted | ~trusted.any(), lows, np.inf)))]
    edge = edge_of(shift, shifts)
    if edge is None:
        place = int(shifts.searchsorted(shift))
        shifts = np.concatenate([shifts[:place], [shift], shifts[place:]])
        scores = np.concatenate([scores[:place], [lows[minima.index(shift)]], scores[place:]])
    return Choice(float(shift), edge, shifts, scores, rule=rule)


class Scan:
    """Constrained scores at a growing set of shifts, each solved from the last active set."""

    def __init__(self, dual: Dual) -> None:
        self._dual = dual
        self._seen: dict[float, tuple[float, Sides]] = {}
        self._least = math.inf
        self._last: Sides | None = None
        self._best_trial: Trial | None = None
        self.best: float | None = None

    def visit(self, shifts: Sequence[float]) -> float:
        """Score ``shifts``, and return the df of the last: infinite if it cannot be solved."""
        dual, data, df = self._dual, self._dual.system.data, math.inf
        sides, sums = dual.quick_scores(np.array(shifts), self._last)
        report("choosing lam", len(self._seen))
        solved = sums[:, 1] > 0
        quick = np.array(_score_of(data, sums[:, 0], np.where(solved, sums[:, 1], np.nan)))
        for shift, side, value, df in zip(shifts, sides, *quick.tolist(), strict=True):
            trial = None
            if math.isnan(df):
                report("choosing lam", len(self._seen))
                if (trial := dual.solve(shift, self._last)) is None:
                    df = math.inf
                    continue
                shift, side = trial.shift, trial.side
                value, df = score(data, trial)
            self._seen[shift], self._last = (value, side), side
            if value < self._least * (1 - _FLAT):
                self._least, self.best, self._best_trial = value, shift, trial
        return df

    def choice(self) -> Choice:
        if (shift := self.best) is None:
            raise RuntimeError("no value of lam could be solved for: the sites are too crowded")
        rising = sorted(self._seen)
        shifts = np.array(rising)
        scores, sides = map(np.array, zip(*map(self._seen.__getitem__, rising), strict=True))
        changed = (False, *(sides[1:] != sides[:-1]).any(axis=1).tolist())
        trial = self._best_trial or self._dual.solve(shift, self._seen[shift][1])
        return Choice(shift, edge_of(shift, shifts), shifts, scores, changed, trial)


def choose_among(dual: Dual, shifts: Sequence[float]) -> Choice:
    """The best of ``shifts``, which should fall in small steps."""
    scan = Scan(dual)
    scan.visit(shifts)
    return scan.choice()


def choose_constrained(dual: Dual, start: Choice) -> Choice:
    """The best on the report's grid round ``start``, extended while that is close to an end.

    The score jumps wherever the active set changes, so it is not refined between grid points.
    """
    data = dual.system.data
    most_df = MOST_DF * len(data.sites)
    lowest, highest = float(start.shifts[0]), float(start.shifts[-1])
    scan = Scan(dual)

    def near(end: float) -> bool:
        return scan.best is not None and abs(math.log(scan.best / end, STEP)) < _MARGIN - 0.5

    grid = [start.shift * STEP**step for step in WINDOW]
    grid = [shift for shift in grid if lowest <= shift <= highest]
    df = scan.visit(grid)
    top, bottom = grid[0], grid[-1]
    # A start at an end of the range says nothing of where the bounds put the minimum. On labels, a
    # score that is still falling at the bottom of the grid is heading for the spurious minimum.
    while df <= most_df and bottom / STEP >= lowest:
        if start.edge != "upper" and (data.two_valued or not near(bottom)):
            break
        bottom /= STEP
        df = scan.visit([bottom])
    while (near(top) or start.edge == "lower") and top * STEP <= highest:
        top *= STEP
        scan.visit([top])
    return scan.choice()


def _values_on_bounds(data: Observations, bounds: Bounds) -> int:
    """The number of sites whose value equals the nearest lower bound, or the nearest upper one."""
    on = np.zeros(len(data.sites), dtype=bool)
    at = data.space.scaled(bounds.at)
    placed = np.isfinite(at).all(axis=1)
    for bound in (bounds.lower, bounds.upper):
        if (given := np.isfinite(bound) & placed).any():
            with np.errstate(over="ignore"):
                levels = (bound[given] - data.level) / data.scale
            alike = levels.min() == levels.max()
            nearest = 0 if alike else KDTree(at[given]).query(data.sites)[1]
            on |= np.abs(levels.take(nearest, mode="clip") - data.means) <= _ON_BOUND
    return int(np.count_nonzero(on))


def values_held(data: Observations, bounds: Bounds, active: Indices) -> int:
    """About how many values the ``active`` bounds fit exactly, for no degree of freedom."""
    count = int(np.count_nonzero(active))
    return min(_values_on_bounds(data, bounds), count) if count else 0


def misleads_gcv(data: Observations, bounds: Bounds, bounded_sites: int) -> bool:
    """Whether so many values lie on the bounds that the constrained score favours interpolation.

    A bound that holds the fit at such a value leaves no residual there and costs no degree of
    freedom. The score takes that for a perfect prediction, and falls to 0 as lam does.

    Labels with few ``bounded_sites`` are the report's own problem, for which its rule is kept.
    """
    if data.two_valued and 2 * bounded_sites < len(data.sites):
        return False
    return _values_on_bounds(data, bounds) > max(2, _MANY * len(data.sites))


def choose_for_df(dual: Dual, df: float) -> tuple[float, Landscape]:
    """The shift whose fit has ``df`` degrees of freedom, and those of the shifts tried."""
    system, last = dual.system, None
    sites = len(system.data.sites)

    def freedom(shift: float) -> float:
        nonlocal last
        report("choosing lam", len(reached))
        if (trial := dual.solve(shift, last)) is None:
            return sites  # The shift is lost in rounding, as if it were 0.
        last = trial.side
        return score(system.data, trial)[1]

    reached: Landscape = Landscape(freedom)
    if df == sites:
        return 0.0, reached
    if df == system.polynomial_count and not dual.constraints:
        return math.inf, reached
    return reached.meeting(lambda found: df - found, system.trace / sites), reached

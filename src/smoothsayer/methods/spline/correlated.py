"""The choice of lam when neighbouring errors may be correlated.

Mallows' Cp, rss + 2 trace(A C), estimates the error of a fit with the hat matrix A if the errors
have the covariance C. For stationary errors the trace is a sum over frequencies, of the spline's
gain times the spectrum of the errors. The spectrum has to come from the residuals of some fit. So
we go from the stiffest fit to ever rougher ones, and stop at the first whose residuals look like
noise and give a Cp that asks for nothing rougher.
"""

import math
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from ...core.progress import report
from ...core.validation import Floats
from .cross_validation import Found, lam_by_gcv
from .modern import LeastSquares
from .noise_or_signal import MEDIAN_SQUARE, even_share, noise_shares, predicted_by_x
from .orders import cubic

_STAGE = "looking for correlated errors"
_FEWEST_SITES = 20
_STIFFEST = 1e-2  # As a share of the problem's stiff lam.
_DF_STEP = 1.25  # Between one fit and the next.
# As shares of the sites: the most df that leave enough residuals, and the most that Cp considers.
_ROUGHEST_JUDGE, _ROUGHEST_RIVAL = 1 / 3, 0.8
_CORRELATIONS = np.tanh(np.arange(21) * 0.115)
_STRONGEST = (
    0.82  # Near the cutoff, a stronger correlation of neighbours cannot be told from signal.
)
_BANDS = 400  # Of frequencies, in which the spectrum and the gain are taken to be constant.
# These four were set by simulation.
_MARGIN = 1.1  # On the spectrum: too low a one harms Cp far more than too high a one.
_WIDE_MARGIN = 1.25  # By which the spectrum may exceed the one that suits all frequencies.
_RISE = 1.3  # By which it may exceed that of a stiffer fit.
_DISTRUST = 1.25  # The power of the share of noise, which is itself too high.


class _Bands:
    """The frequencies of the cosine transform, in bands that widen as they rise."""

    def __init__(self, sites: int, order: int) -> None:
        edges = np.unique(np.geomspace(1, sites + 1, _BANDS).round().astype(int)) - 1
        self.starts, self.counts = edges[:-1], np.diff(edges)
        self.middles = self.starts + (self.counts - 1) / 2
        self._order = order
        cosines = np.cos(np.pi * self.middles / sites)
        phi = _CORRELATIONS[:, None]
        self._shapes = 1 / (1 + phi**2 - 2 * phi * cosines)

    def cutoff(self, df: float) -> float:
        """The frequency that a spline with these ``df`` halves."""
        return max(df - self._order / 2, 0.5) * float(np.sinc(1 / (2 * self._order)))

    def gains(self, df: float) -> Floats:
        """The share of each frequency that the spline keeps, were x evenly spaced."""
        ratios = np.maximum(self.middles - (self._order - 1) / 2, 0) / self.cutoff(df)
        gains = 1 / (1 + (ratios * (self.starts >= self._order)) ** (2 * self._order))
        missing = (df - self.counts @ gains) / (self.counts @ (1 - gains))
        return np.asarray(gains + missing * (1 - gains))

    def spectrum(self, residuals: Floats, df: float) -> Floats:
        """The spectrum of the errors that have left ``residuals`` in a fit with these ``df``.

        It matters most near the cutoff, where the fit has taken the errors up. There it is that
        of an autoregression which suits the frequencies just above.
        """
        from scipy.fft import dct

        squares = dct(residuals, norm="ortho") ** 2
        cutoff, sites = self.cutoff(df), residuals.size
        low, high = np.searchsorted(
            self.starts, [int(1.2 * cutoff) + 2, max(6 * cutoff, min(sites / 4, 1000), 40)]
        )
        kept = np.repeat(1 - self.gains(df)[low:], self.counts[low:])
        squares[self.starts[low] :] /= kept**2
        sums = np.add.reduceat(squares, self.starts)
        # Signal just above the cutoff can pass for correlation there, but not at all frequencies.
        spectrum = np.minimum(
            self._autoregression(sums, slice(low, high), _STRONGEST),
            _WIDE_MARGIN * self._autoregression(sums, slice(low, None), 1),
        )
        # A plateau that ends in a cliff is signal, whose shape no autoregression follows. The root
        # spares the dip of a long moving average.
        near = slice(self.starts[low], self.starts[low] + self.counts[low:high].sum())
        ratios = squares[near] / np.repeat(spectrum[low:high], self.counts[low:high])
        stretches = np.array([part.mean() for part in np.array_split(ratios, 5)])
        spectrum *= math.sqrt(even_share(stretches, ratios.size))
        # Further up, medians follow any shape and pass over the lines of a season.
        while high < self.starts.size:
            start = self.starts[high]
            stop = start + max(start // 3, 20)
            end = np.searchsorted(self.starts, stop if stop + 10 <= sites else sites)
            level = np.median(squares[start : start + self.counts[high:end].sum()]) / MEDIAN_SQUARE
            spectrum[high:end], high = min(level, spectrum[0]), end
        return np.asarray(spectrum)

    def _autoregression(self, sums: Floats, part: slice, strongest: float) -> Floats:
        """The spectrum of first order with the greatest Whittle likelihood on ``part``."""
        shapes, counts = self._shapes[strongest >= _CORRELATIONS, part], self.counts[part]
        levels = (sums[part] / shapes).sum(axis=1) / counts.sum()
        best = np.argmin(levels * np.exp(np.log(shapes) @ counts / counts.sum()))
        return np.asarray(levels[best] * self._shapes[best])


class _Fits(NamedTuple):
    lams: Floats
    dfs: Floats
    rss: Floats  # At the sites: the scatter within ties is the same for all.


def _fits(solver: LeastSquares, rough_lam: float) -> _Fits:
    """Fits in even steps of log lam from the stiffest on, and last the one at ``rough_lam``."""
    sites, rows = solver.problem.site_y.size, list[Floats]()

    def steps() -> Iterator[float]:
        lam = solver.problem.stiff_lam() * _STIFFEST
        while lam > rough_lam:
            yield lam
            lam /= _DF_STEP ** (2 * solver.order)

    def rows_at(lams: list[float]) -> Floats:
        report(_STAGE, len(rows))
        squares, slack, noise = solver.sums_at(np.array(lams))
        return np.column_stack([lams, sites - noise * slack, noise * (noise * squares)])

    lams = steps()
    batches = iter(lambda: list(islice(lams, solver.lanes)), [])
    for row in chain.from_iterable(map(rows_at, batches)):
        if row[1] > _ROUGHEST_RIVAL * sites:
            break
        rows.append(row)
    return _Fits(*np.transpose([*rows, *rows_at([rough_lam])]))


def lam_for_correlated_errors(solver: LeastSquares, rough_lam: float) -> Found | None:
    """A lam above ``rough_lam``, which suits independent errors; None if the data allow none."""
    problem = solver.problem
    sites = problem.site_y.size
    if sites < _FEWEST_SITES:
        return None
    x, root_weights = problem.sites.x * 2.0**-problem.units.x, problem.site_variances**-0.5
    fits, bands = _fits(solver, rough_lam), _Bands(sites, solver.order)
    traces = np.array([bands.counts * bands.gains(df) for df in fits.dfs])
    # A higher order predicts smoothed noise so well that it would pass for a function of x.
    judge = cubic(solver)
    left_out = judge.left_out(rough_lam if judge is solver else lam_by_gcv(judge).lam)
    misses = (problem.site_y - left_out) * root_weights
    least = np.full(bands.starts.size, math.inf)
    refuted = -1  # The roughest fit that is known to leave signal behind.
    for i, (lam, df) in enumerate(zip(fits.lams[:-1], fits.dfs, strict=False)):
        if df > _ROUGHEST_JUDGE * sites:
            break
        report(_STAGE, len(fits.lams) + i)
        residuals = (problem.site_y - solver.solve(lam).values) * root_weights
        # A rougher fit leaves less signal behind. If it seems to leave more noise, that is signal.
        spectrum = np.minimum(_MARGIN * bands.spectrum(residuals, df), _RISE * least)
        least = np.minimum(least, spectrum)
        if np.argmin(fits.rss + 2 * traces @ spectrum) > i:
            continue
        if predicted_by_x(residuals, misses):
            refuted = i
            continue
        spectrum *= noise_shares(x, residuals, bands.middles, bands.cutoff(df)) ** _DISTRUST
        least = np.minimum(least, spectrum)
        scores = fits.rss + 2 * traces @ spectrum
        if refuted < (best := int(np.argmin(scores))) <= i:
            lams = fits.lams[:-1]
            curve = dict(zip(lams, scores / sites, strict=False))
            return Found("cp", _vertex(lams, scores, max(best, i - 1)), curve)
    return None


def _vertex(lams: Floats, scores: Floats, at: int) -> float:
    """The least of a parabola in log lam, within half a step of ``lams[at]``."""
    if not 0 < at < lams.size - 1:
        return float(lams[at])
    stiffer, here, rougher = scores[at - 1 : at + 2]
    curvature = max(stiffer - 2 * here + rougher, abs(stiffer - rougher))
    steps = (stiffer - rougher) / (2 * curvature) if curvature else 0.0
    return float(lams[at] * (lams[at + 1] / lams[at]) ** steps)

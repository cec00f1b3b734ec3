"""Choosing the number of inflection points from the data."""

from dataclasses import replace
from functools import reduce

import numpy as np

from ...core.progress import report
from ..common.noise import Noise
from ..common.search import Search
from .descent import RANKING, Solution, minimise
from .modern import Solver
from .problem import Problem
from .residuals import largest_runs, long_run_variance, structure
from .shapes import monotonic_fit

MOST_CHOSEN_ZEROS = 24
BINS = 400  # Long series are binned, which keeps all the structure that a fit could follow.
_PATIENCE = 3  # Counts tried beyond the best: a new lobe takes two zeros.
_SIGNIFICANT = 3.0  # Standard errors of an autocorrelation.
_MOST_LIGHTENINGS = 4
_COSTLY = 9  # From this number on, a fit is worth some thought beforehand.
# A lobe gains more than a shifted run of rows does. These shares of its price leave room for that.
_AT_AN_END, _ANYWHERE = 0.25, 0.75
_CLEAR_GAIN, _FAINT_GAIN = 1.5, 0.5  # In prices of a zero.
_STEEP = 8.0  # A curve has a step where its slope is this many times the median.


def light_lam(problem: Problem, variance: float) -> float:
    """A lam that keeps h tame but leaves the data nearly free rein; less makes corners (WP-51)."""
    share = 1e-2 if problem.penalty_order == 1 else 1e-5
    # The more zeros, the further h must move just to even out their product.
    share /= 1 + (problem.max_zeros / 5) ** 2
    return max(share * variance, 1e-12 * problem.sample.spread)


def _least_scatter(problem: Problem) -> float:
    """What no curve with so few zeros can beat, as it has at most zeros + derivative sections."""
    sample, sections = problem.sample, problem.max_zeros + problem.derivative
    fits = (monotonic_fit(sample, sections, rising=rising) for rising in (True, False))
    return min(float(sample.weights @ sample.psi(sample.y - fit) ** 2) / 2 for fit in fits)


class CountSearch:
    """The number of zeros with the least Schwarz criterion, which is ``best`` after `run`.

    ``lams`` has the lam at which each number was judged. ``long_run`` is the long-run variance of
    the errors if they turned out to be correlated, and otherwise None.
    """

    def __init__(self, solver: Solver, problem: Problem, lam: float | None) -> None:
        sample = problem.sample
        spare = sample.n_sites - problem.derivative - problem.penalty_order
        self._most = max(min(spare, sample.x.size // 3 - 1, MOST_CHOSEN_ZEROS), 0)
        self._log_rows, self._variance = np.log(sample.x.size), sample.variance
        self._solver, self._problem, self._given_lam = solver, problem.binned(BINS), lam
        self._n = self._problem.sample.x.size
        # Data without noise would otherwise buy zeros with gains that no eye could see.
        self._negligible = 0.05 * self._n * self._variance + self._problem.sample.resolution
        self._small = self._n * self._variance + self._negligible  # A scatter that may be noise.
        self._fits: dict[int, Solution] = {}
        self._bounds: dict[int, float] = {}
        self._runs: dict[int, tuple[float, float]] = {}
        self._grown: dict[int, Solution] = {}
        self._put_off = range(0)
        self._thorough = self._passed_over = False
        self.lams: dict[int, float] = {}
        self.long_run: float | None = None
        self.best = 0

    def run(self) -> Search:
        self._choose()
        held_back = self._held_back()
        if held_back and self._passed_over:
            # Where the penalty binds, spare zeros can pay whatever the residuals show.
            self._thorough = True
            self._choose()
            held_back = self._held_back()
        if held_back:
            self.best, lam, fit = held_back
            self.lams[self.best], self._fits[self.best] = lam, fit
        counts = sorted(self._fits)
        scores = np.array([self._score(count) for count in counts])
        values = np.array(counts, float)
        return Search("n_inflections", "Schwarz", values, scores - scores.min(), self.best)

    def _choose(self) -> None:
        self.long_run, self.best = None, 0
        sample = self._problem.sample
        noise = Noise.of(sample.x, sample.y, sample.weights)
        if noise.span > 1:
            # What the data show of correlation spares the costly fits with many false lobes.
            self.long_run = noise.long_run**2
            self._climb(self._n * noise.total**2)
            if not long_run_variance(self._with_zeros(self.best), self._fit(self.best)):
                self.long_run, self.best = None, 0
        if self.long_run is None:
            self._climb(0.0)
        self._allow_for_correlation()

    def _with_zeros(self, count: int) -> Problem:
        counted = replace(self._problem, max_zeros=count)
        lam = self.lams.setdefault(count, self._given_lam or light_lam(counted, self._variance))
        return replace(counted, lam=lam)

    def _fit(self, count: int) -> Solution:
        if count not in self._fits:
            report("choosing the number of inflection points", len(self._fits))
            self._fits[count] = self._solver.rough(self._with_zeros(count))
        return self._fits[count]

    def _schwarz(self, scatter: float, count: int) -> float:
        n, scatter = self._n, max(scatter, self._negligible)
        misfit = n * np.log(scatter) if self.long_run is None else 2 * scatter / self.long_run
        # The last factor allows for short series, where a zero and its lobe use up two rows.
        return float(misfit + count * self._log_rows * n / (n - 2 * count))

    def _score(self, count: int) -> float:
        return self._schwarz(self._fit(count).scatter, count)

    def _bound(self, count: int) -> float:
        if count not in self._bounds:
            self._bounds[count] = _least_scatter(self._with_zeros(count))
        return self._bounds[count]

    def _hopeless(self, count: int, best: int) -> bool:
        # A long leap is costly to fit, and the bound is generous: ask it to pay its way twice.
        leap = count - best if count > best + _PATIENCE else 0
        allowed = self._score(best) - leap * self._log_rows
        # The bound falls as the number grows, so that of a smaller number may settle the matter.
        known = [bound for other, bound in self._bounds.items() if other <= count]
        if known and self._schwarz(min(known), count) <= allowed:
            return False
        return bool(self._schwarz(self._bound(count), count) > allowed)

    def _outdone(self, count: int) -> bool:
        """Whether a smaller number has so plainly explained the data that this one needs no fit."""
        leader = min(self._fits, key=self._score)
        if self._thorough or count < max(_COSTLY, leader):
            return False
        if structure(self._with_zeros(leader), self._fit(leader)) >= _SIGNIFICANT / 2:
            return False
        if not self._leaves_a_lobe(leader):
            outdone = self._ends_the_gains(leader)
            self._passed_over |= outdone
            return outdone
        # The next number is due in any case, and may take up what is left.
        following = leader + 1
        if following == count or following in self._fits or self._hopeless(following, leader):
            return False
        return self._score(following) < self._score(leader) and self._outdone(count)

    def _leaves_a_lobe(self, count: int) -> bool:
        """Whether some run of the residuals could pay for one."""
        fit = self._fit(count)
        if count not in self._runs:
            self._runs[count] = largest_runs(self._with_zeros(count), fit)
        at_an_end, anywhere = self._runs[count]
        one_more = self._schwarz(fit.scatter - at_an_end / _AT_AN_END, count + 1)
        two_more = self._schwarz(fit.scatter - anywhere / _ANYWHERE, min(count + 2, self._most))
        return min(one_more, two_more) <= self._score(count)

    def _ends_the_gains(self, count: int) -> bool:
        """Whether the last zero gained much, and the next gains little.

        Where the gains tail off instead, any of the next few numbers may win by a little.
        """
        fit, score, following = self._fit(count), self._score(count), count + 1
        price = self._schwarz(fit.scatter, following) - score
        if any(
            self._score(other) < score + _CLEAR_GAIN * price
            for other in self._fits
            if other < count
        ):
            return False
        if following not in self._grown:
            self._grown[following] = self._solver.grown(self._with_zeros(following), fit.curve)
        least = min(self._grown[following].scatter, self._fits.get(following, fit).scatter)
        return self._schwarz(least, following) > score + (1 - _FAINT_GAIN) * price

    def _better(self, best: int, count: int) -> int:
        if count not in self._fits and (self._hopeless(count, best) or self._outdone(count)):
            return best
        return count if self._score(count) < self._score(best) else best

    def _climb(self, all_noise: float) -> None:
        """Try growing numbers. A scatter up to ``all_noise`` is noise, whatever its structure."""
        count = self._head_start(all_noise)
        while count < self._most:
            if count >= self.best + _PATIENCE and self._is_noise(count, all_noise):
                break
            count = min(count + max(count // 3, 1), self._most)
            self.best = self._better(self.best, count)
        self._settle()

    def _head_start(self, all_noise: float) -> int:
        """If the climb is sure to pass the smallest numbers, put them off; return the last tried.

        By the end of the climb, their bounds may have ruled them out.
        """
        first, last = _PATIENCE + 1, 2 * _PATIENCE
        if self._most < last or self._bound(_PATIENCE - 1) <= self._small:
            return 0
        if self._bound(_PATIENCE - 1) <= all_noise and self._fit(first).scatter <= all_noise:
            return 0
        self._put_off = range(first - 1, -1, -1)
        self.best = reduce(self._better, range(first + 1, last + 1), first)
        # Whether the climb goes on depends on them only if one of them may be the best so far.
        if self._score(self.best) > self._schwarz(self._fit(first).scatter, 0):
            self.best = reduce(self._better, self._put_off, self.best)
        return last

    def _is_noise(self, tried: int, all_noise: float) -> bool:
        # While the residuals are not just noise, many small lobes may yet pay together. Mere
        # size may be due to outliers, so it keeps only the first few counts going.
        fit = self._fit(self.best)
        if fit.scatter <= all_noise:
            return True
        if tried < 2 * _PATIENCE and fit.scatter > self._small:
            return False
        return structure(self._with_zeros(self.best), fit) < _SIGNIFICANT

    def _settle(self) -> None:
        previous = None
        while self.best != previous:
            near = range(max(self.best - 2, 0), min(self.best + 2, self._most) + 1)
            self.best, previous = (
                reduce(self._better, [*near, *self._put_off], self.best),
                self.best,
            )

    def _allow_for_correlation(self) -> None:
        """Correlated errors buy lobes. Fewer lobes show more correlation, so this is repeated."""
        while found := long_run_variance(self._with_zeros(self.best), self._fit(self.best)):
            if found <= (self.long_run or 0):
                return
            self.long_run = found
            self.best = min(self._fits, key=self._score)
            self._settle()

    def _held_back(self) -> tuple[int, float, Solution] | None:
        """At a sharp step h must move far, and spare zeros do that free of penalty.

        So a smaller number that the penalty has held back is judged again with less of it. If
        it then wins, it is returned with its lam and its fit.
        """
        if self._given_lam is not None:
            return None
        rises = np.abs(np.diff(self._fit(self.best).curve.evaluate(np.linspace(0, 1, 201), 0)))
        if rises.max() <= _STEEP * np.median(rises):
            return None  # Elsewhere a corner would only stand in for a faint but true lobe.
        for count in range(self.best):
            if self._hopeless(count, self.best):
                continue
            problem, fit = self._with_zeros(count), self._fit(count)
            for _ in range(_MOST_LIGHTENINGS):
                gap = (self._schwarz(fit.scatter, count) - self._score(self.best)) / self._n
                if fit.penalty < self._variance or fit.penalty < 0.1 * fit.scatter * min(gap, 1):
                    break
                problem = replace(problem, lam=problem.lam / 10)
                fit = minimise(problem, fit.curve, RANKING)
                if not fit.usable:
                    break
                if self._schwarz(fit.scatter, count) < self._score(self.best):
                    return count, problem.lam, fit
        return None

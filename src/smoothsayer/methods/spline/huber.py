"""The spline under Huber's loss: Corollary 5 of Mächler (1995).

With r = (y - f)/sigma, the loss is r^2 up to |r| = c and 2c|r| - c^2 beyond. Once it is known which
rows are clipped, and on which side, the spline is one linear solve. Newton's method guesses those
rows from the last residuals, and ends exactly when the guess repeats. Where it cycles, as when
nearly every row is clipped, an interior-point method supplies the guess.
"""

import math
import sys
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...core.progress import report
from ...core.validation import Floats
from ...wrappers.modern.spline import Swept
from ..common.noise import noise_scale
from ..common.scaling import times_power_of_two
from .interior_point import InteriorPoint
from .modern import LeastSquares
from .orders import least_squares, sweep
from .problem import Problem, Solution

# Newton's method gives a clipped row no weight, only a pull. A trace of weight keeps the system
# regular, and is centred on the last fit, so that it has no effect at the solution.
_TRACE = 1e-13
# If clipped rows have this much leverage all the same, a few steps with a firmer trace follow.
_HELD_BY_TRACES, _FIRM_TRACE, _FIRM_STEPS = 1e-7, 1e-5, 3
_NEWTON_STEPS = 12
_INTERIOR_STEPS = 300
_PATIENCE = 5
_STAGE = "clipping outliers"
# The least c, as fractions of |y|/sigma. Below the first, rounding decides which rows are
# clipped; below the second, the weights of clipped rows could underflow.
_LEAST_OF_TYPICAL = 1e-13
_LEAST_OF_LARGEST = 1e-50
_SHARP = 1e-6  # A residual may be off by this fraction of c.
_REFINEMENTS = 3  # Each gains 16 digits, of the 50 that may lie between c and y.
# Outliers are to blame for a scale if, without the rows that are a tenth of it from the median
# of their neighbourhood, it falls a hundredfold; and enough rows are left.
_CARRIED_AWAY, _NEIGHBOURHOOD, _FEWEST_SOUND, _SOUND_SHARE = 10, 5, 6, 0.6
_FAR = 10  # Typical residuals, beyond which a row is plainly an outlier.
_ONLY_ROUNDING = 1e-12  # Errors below this fraction of a typical |y|/sigma count as none.


@dataclass(frozen=True, eq=False)
class _Step:
    """A weighted spline. The weight of a row is its share of 1/sigma^2."""

    shares: Floats
    swept: Swept
    site_variances: Floats
    residuals: Floats


def estimated_scale(problem: Problem) -> float:
    """The standard deviation of (y - f)/sigma without the outliers; 0 if no errors show.

    It comes from neighbouring rows, so it is the same for every lam.
    """
    x = problem.sites.spread(problem.sites.x) * 2.0**-problem.units.x
    order = np.lexsort((problem.weights, problem.y, x))
    # Tied rows that stood in order of y would look too alike. This shuffles them, always alike.
    scattered = np.arange(x.size) ** 2 * (math.sqrt(5) - 1) / 2 % 1
    order = order[np.lexsort((scattered, x[order]))]
    rows = np.array([x[order], problem.y[order], problem.weights[order]])
    scale = noise_scale(*rows, outliers=True)
    rounding = _ONLY_ROUNDING * np.median(np.abs(problem.y) * np.sqrt(problem.weights))
    # An outlier spoils the evidence of three rows, so one in six can carry that estimate away.
    near = _near_their_neighbours(rows[1], rows[2], scale / _CARRIED_AWAY)
    if max(_FEWEST_SOUND, _SOUND_SHARE * near.size) <= near.sum() < near.size:
        sound = noise_scale(*rows[:, near], outliers=True)
        if rounding < sound < scale / _CARRIED_AWAY**2:
            scale = sound
    return times_power_of_two(scale, problem.units.residual) if scale > rounding else 0.0


def _near_their_neighbours(y: Floats, weights: Floats, reach: float) -> NDArray[np.bool_]:
    """Whether each row is within ``reach`` of the median of the rows about it."""
    width = min(_NEIGHBOURHOOD, y.size)
    medians = np.median(sliding_window_view(y, width), axis=1)
    medians = np.pad(medians, (width // 2, (width - 1) // 2), mode="edge")
    return np.asarray(np.abs(y - medians) * np.sqrt(weights) <= reach)


class RobustProblem:
    """The splines of one problem under Huber's loss. Each solve starts from the last."""

    def __init__(self, problem: Problem, huber: float, scale: float = 1.0) -> None:
        self.problem = problem
        self.units = problem.units
        self.least_squares = least_squares(problem)
        self.c = huber * times_power_of_two(scale, -problem.units.residual)
        self._root_weights = np.sqrt(problem.weights)
        self._median = float(np.median(problem.y))
        self._deviations = (problem.y - self._median) * self._root_weights
        self.restart()
        self._largest = float(np.abs(self._deviations).max())
        least = max(
            _LEAST_OF_TYPICAL * float(np.median(np.abs(problem.y) * self._root_weights)),
            _LEAST_OF_LARGEST * self._largest,
        )
        if self.c < least:
            raise ValueError(
                f"huber is {huber}: beside these y/sigma it is lost in rounding; it must be at "
                f"least {times_power_of_two(1.01 * least, problem.units.residual) / scale:.3g}"
            )

    def restart(self) -> None:
        """Forget the last solve, which would decide among several minimisers."""
        self._last = np.zeros(self.problem.y.size)

    def slack_lam(self) -> float:
        # The loss discounts a row by the factor c/|r|, which acts like a greater lam. A rule need
        # not try to reach rows whose very rounding exceeds c.
        discount = self.c / self._largest if self._largest > self.c else 1
        return self.least_squares.slack_lam() * max(discount, sys.float_info.epsilon)

    def root_loss(self, lam: float) -> float:
        return self.solve(lam).root_loss

    def df(self, lam: float) -> float:
        return float(self.solve(lam).leverages.sum())

    def solve(self, lam: float) -> Solution:
        step = self._optimum(lam)
        if step is None:
            return self.least_squares.solve(lam)
        step = self._steadied(lam, step)
        leverages = self._leverages(step)
        root_loss = math.sqrt(self._loss(step.residuals).sum())
        spare = max(leverages.size - float(leverages.sum()), 0.0)
        return Solution(
            lam,
            step.swept.taylor,
            step.swept.leverage,
            step.site_variances,
            leverages,
            root_rss=math.sqrt(np.sum(step.residuals**2)),
            root_loss=root_loss,
            root_gcv=math.sqrt(leverages.size) * root_loss / spare if spare else math.inf,
            scatter=self.scatter(step.residuals, spare) if spare else math.nan,
        )

    def pseudo_data(self, lam: float) -> tuple[LeastSquares, float]:
        """Data whose least-squares spline at lam/share is the robust one at ``lam``; and the share.

        They are the fit plus the clipped residuals over the share of rows that are not clipped.
        """
        step = self._optimum(lam)
        if step is None:
            return self.least_squares, 1.0
        # If few rows are unclipped, their count is erratic. Scale down that of a wider window.
        sizes = np.abs(step.residuals)
        window = max(self.c, float(np.median(sizes)))
        share = float(np.mean(sizes <= window)) * self.c / window
        values = self.problem.sites.spread(step.swept.taylor[:, 0])
        y = values + self._pulls(step.residuals) / (share * self._root_weights)
        return least_squares(self.problem.with_y(y)), share

    def has_outliers(self, lam: float) -> bool:
        """Whether least squares, with a site left out, misses one of its rows by more than c."""
        misses = self.problem.y - self.problem.sites.spread(self.least_squares.left_out(lam))
        return bool(self._sides(misses * self._root_weights).any())

    def loo(self, lam: float) -> float:
        """The loss if each site is predicted from the others, which stay clipped or unclipped.

        A constant is taken off, by which one gross outlier would drown all other rows.
        """
        step = self._optimum(lam)
        left_out = self.least_squares.left_out(lam) if step is None else step.swept.left_out
        values = self.problem.sites.spread(left_out)
        errors = (self.problem.y - values) * self._root_weights
        sides = self._sides(self._deviations)
        # For a row clipped on the same side of the fit and of the median, y itself drops out.
        excess = np.where(
            sides * self._sides(errors) > 0,
            2 * self._pulls(self._deviations) * (self._median - values) * self._root_weights,
            self._loss(errors) - np.abs(sides) * self._loss(self._deviations),
        )
        return float(excess.sum())

    def chases_outliers(self, lam: float, stiffer: float) -> bool:
        """Whether the fit moves far at an outlier of the ``stiffer`` one, and predicts worse."""
        spread = self.problem.sites.spread
        before, after = (spread(self.solve(at).values) for at in (stiffer, lam))
        sizes, moves = np.abs([self.problem.y - before, after - before]) * self._root_weights
        typical = max(self.c, float(np.median(sizes)))
        if np.minimum(sizes, moves).max() <= _FAR * typical:
            return False
        # That is about what it would cost if every row were predicted worse by a typical error.
        return bool(self.loo(lam) - self.loo(stiffer) > 2 * self.c * typical * sizes.size)

    def _pulls(self, residuals: Floats) -> Floats:
        return np.clip(residuals, -self.c, self.c)

    def _sides(self, residuals: Floats) -> Floats:
        return np.asarray(np.sign(residuals) * (np.abs(residuals) > self.c))

    def _loss(self, residuals: Floats) -> Floats:
        pulls = self._pulls(residuals)
        return pulls * (2 * residuals - pulls)

    def scatter(self, residuals: Floats, spare: float) -> float:
        """The root of sum(pull^2)/(unclipped rows - df), where ``spare`` is all rows less df."""
        # If few rows are unclipped, their count is erratic. Scale down that of a wider window.
        sizes = np.sort(np.abs(residuals))
        window = max(self.c, float(sizes[-math.ceil(spare / 2)]))
        freedom = (spare - np.count_nonzero(sizes > window)) * self.c / window
        return math.sqrt(np.sum(self._pulls(residuals) ** 2) / freedom)

    def _weighted(self, lam: float, shares: Floats, pulls: Floats) -> _Step:
        """The spline on which each row acts with its share of the residual, plus its pull."""
        problem = self.problem
        weights = shares * problem.weights
        variances = 1 / problem.sites.total(weights)
        # Pooling by differences from one row would lose all digits if that row is an outlier.
        site_y = problem.sites.total(weights * problem.y + pulls * self._root_weights) * variances
        order = problem.order
        swept = sweep(order, problem.gaps, site_y, variances, lam, left_out=site_y.size > order)
        misses = problem.y - problem.sites.spread(swept.taylor[:, 0])
        # Where the curve reaches a gross outlier, y - f is rounding that can exceed c. The jump
        # of the highest derivative still gives the force there, and the rows must balance it.
        rounding = sys.float_info.epsilon * np.abs(swept.taylor[:, 0]) / np.sqrt(variances)
        blurred = (rounding > _SHARP * self.c) & (swept.leverage > 0.5)
        if lam < math.inf and blurred.any():
            jumps = np.diff(swept.taylor[:-1, -1], prepend=0, append=0)
            forces = (-1) ** order * math.factorial(2 * order - 1) * lam * jumps
            for _ in range(_REFINEMENTS):
                excess = problem.sites.total(weights * misses + pulls * self._root_weights) - forces
                misses -= problem.sites.spread(blurred * excess * variances)
        return _Step(shares, swept, variances, misses * self._root_weights)

    def _optimum(self, lam: float) -> _Step | None:
        """The minimiser, or None if it clips no row and so is the least-squares spline."""
        if lam == 0 and not self.problem.ties:
            return None
        step = self._newton(lam, self._last) or self._from_the_interior(lam)
        self._last = step.residuals
        return None if (step.shares == 1).all() else step

    def _newton_step(self, lam: float, residuals: Floats, trace: float) -> _Step:
        clipped = np.abs(residuals) > self.c
        shares = np.ones(clipped.size)
        shares[clipped] = trace * self.c / np.abs(residuals[clipped])
        return self._weighted(lam, shares, clipped * self._pulls(residuals) * (1 - trace))

    def _steadied(self, lam: float, step: _Step) -> _Step:
        """The same minimiser without the rounding errors that it has if it is hardly unique.

        Then only the traces of weight hold the curve, against pulls that cancel.
        """
        if self._leverages(step) @ (step.shares < _FIRM_TRACE) < _HELD_BY_TRACES:
            return step
        firm = step
        for _ in range(_FIRM_STEPS):
            before, firm = firm, self._newton_step(lam, firm.residuals, _FIRM_TRACE)
        if (self._sides(firm.residuals) != self._sides(before.residuals)).any():
            return step
        swept = step.swept._replace(taylor=firm.swept.taylor)
        return replace(step, swept=swept, residuals=firm.residuals)

    def _leverages(self, step: _Step) -> Floats:
        variances = self.problem.sites.spread(step.swept.leverage * step.site_variances)
        return step.shares * self.problem.weights * variances

    def _newton(self, lam: float, residuals: Floats) -> _Step | None:
        """The minimiser, or None as soon as the guesses stop settling down."""
        sides = self._sides(residuals)
        changes = math.inf
        for done in range(_NEWTON_STEPS):
            report(_STAGE, done)
            clipped = sides != 0
            step = self._newton_step(lam, residuals, _TRACE)
            new_sides = self._sides(step.residuals)
            before, changes = changes, int(np.count_nonzero(new_sides != sides))
            centred = np.abs(step.residuals[clipped]) <= 10 * np.abs(residuals[clipped])
            if not changes and centred.all():
                return step
            if changes >= before:
                break
            residuals, sides = step.residuals, new_sides
        return None

    def _from_the_interior(self, lam: float) -> _Step:
        path = InteriorPoint(self._deviations, self.c)
        guess = self._sides(self._deviations)
        gaps = [math.inf] * _PATIENCE
        for done in range(_INTERIOR_STEPS):
            report(_STAGE, done)
            step = path.advance(lambda shares, pulls: self._weighted(lam, shares, pulls))
            before, guess = guess, self._sides(step.residuals)
            settled = np.count_nonzero(guess != before) <= guess.size // 1000
            if settled and (exact := self._newton(lam, step.residuals)):
                return exact
            # Newton's method cannot finish if the minimiser is not unique, or a residual equals c.
            # Then go on to the rounding of a typical fitted value; if stalled, of the greatest.
            gaps.append(path.gap())
            sizes = np.abs(self.problem.sites.spread(step.swept.taylor[:, 0])) * self._root_weights
            size = sizes.max() if gaps[-1] > gaps[-_PATIENCE] / 2 else np.median(sizes)
            if gaps[-1] <= sys.float_info.epsilon * self.c * (self.c + size):
                return step
        raise RuntimeError(f"the robust spline did not converge in {_INTERIOR_STEPS} steps")

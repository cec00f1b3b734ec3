"""The price of a section: a little more than it could gain by chasing noise.

With independent errors that is 3 variance log(n). A turning point takes the largest of n squared
errors, about 2 variance log(n), and a monotone fit to noise gains about variance log(n). Correlated
errors hide from the differences that give the variance, but not from a fit that leaves them alone.
So the price is then raised until the residuals at that price bear it out.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.progress import report
from ...core.validation import Floats, Indices
from ...wrappers.modern.monotonic import fit_sections, priced_turns
from ..common.diagnosis import autocorrelations, has_cycles, likeness
from ..common.noise import Noise
from .evening import Series

CHASED = 3.0  # Variances times log(n).
_NOT_NORMAL = 1.5  # The factor for errors that were evened, or are coarsely rounded.
_MARGIN = 3.0  # For correlated errors, of which any fit swallows a part.
_MOST_DOUBT = 8.0  # The factor for a variance that rests on very few errors.
# Growth of the ladder in a smooth signal. Noise has less, or more if cubics interpolate it.
_SMOOTH = 80.0, 2000.0
_MANY = 8  # So many small sections may be taken for noise.
_NEARLY = 0.6  # The share of its due that the best candidate needs, if none has it all.


def _first_correlations(errors: Floats, reach: int) -> Floats:
    """The autocorrelations from lag 1, while they are positive, which may be up to ``reach``."""
    lags = 1 << min(max(reach // 2, 64), 2**14).bit_length()
    while 4 * lags <= errors.size:
        if (found := _in_stretches(errors, lags)).min() <= 0:
            break
        lags *= 4
    else:
        found = np.append(autocorrelations(errors), 0)
    return found[1 : np.argmax(found <= 0)]


def _in_stretches(errors: Floats, lags: int) -> Floats:
    """The autocorrelations at so many ``lags``, from short transforms, which stay in the cache."""
    stretches = np.pad(errors, (0, -errors.size % lags)).reshape(-1, lags)
    spectra = np.fft.rfft(stretches, 2 * lags)
    mirrored = spectra.conj()
    within = np.einsum("ij,ij->j", mirrored, spectra)
    across = np.einsum("ij,ij->j", mirrored[:-1], spectra[1:])
    across[1::2] *= -1  # The next stretch lies half a period on.
    sums = np.fft.irfft(within + across)[:lags]
    return np.asarray(sums / sums[0])


@dataclass(frozen=True, eq=False)
class Candidate:
    """The best sections of a series at some price, in either direction."""

    series: Series
    bounds: Indices

    @classmethod
    def at(cls, series: Series, price: float) -> "Candidate":
        return cls(series, priced_turns(series.y, series.weights, price, (0, 0))[0])

    @property
    def sections(self) -> int:
        return self.bounds.size - 1 - int(self.bounds[1] == 0)

    @cached_property
    def fitted(self) -> Floats:
        return fit_sections(self.series.y, self.series.weights, 0, 1, self.bounds)[0]

    @cached_property
    def residuals(self) -> Floats:
        return np.asarray((self.series.y - self.fitted) * np.sqrt(self.series.weights))

    @cached_property
    def freedom(self) -> int:
        """The residuals that show an error: those of pooled rows off the floor, less one a pool."""
        y, pooled = self.series.y, self.residuals != 0
        pools = np.count_nonzero(pooled[1:] & (self.fitted[1:] != self.fitted[:-1]))
        return int(np.count_nonzero(pooled & (y > y.min()) & (y < y.max())) - pools)

    @property
    def variance(self) -> float:
        return float(self.residuals @ self.residuals) / max(self.freedom, 1)

    @property
    def explains_all(self) -> bool:
        y, weights, _ = self.series
        total = weights @ (y - np.average(y, weights=weights)) ** 2
        return bool(self.residuals @ self.residuals < 0.03 * total)

    def correlated(self, least: float = 0.0) -> bool:
        correlation, standard_errors = likeness(self.residuals[:-1], self.residuals[1:])
        return correlation > least and standard_errors > 2.5

    @property
    def cyclic(self) -> bool:
        return has_cycles(self.residuals) or has_cycles(np.diff(self.residuals))

    @cached_property
    def due(self) -> float:
        """The price that these residuals call for, if they are noise."""
        if self.freedom < 1:
            return math.inf
        errors = self.residuals / np.abs(self.residuals).max()
        correlations = _first_correlations(errors, errors.size // self.sections)
        span = 1 + 2 * float(correlations.sum())
        chased = CHASED * math.log(max(errors.size / span, 8))
        # Satterthwaite's degrees of freedom, and the quantile of Student's t for them.
        squares = errors * errors
        freedom = min(3 * squares.sum() ** 2 / (squares @ squares), self.freedom)
        freedom /= 1 + 2 * correlations @ correlations
        doubt = math.expm1(min(chased / freedom, 9)) * freedom / chased
        return float(_MARGIN * min(doubt, _MOST_DOUBT) * chased * span * self.variance)


def _rising_prices(first: Candidate, price: float) -> Iterator[tuple[Candidate, float, float]]:
    """Each candidate down to one section, with the first and the last price at which it was met."""
    candidate, low, passes = first, price, 0
    while candidate.sections > 1:
        report("pricing the sections", passes := passes + 1)
        # Many sections are far from a decision, and cost as much time as few.
        step = min(max(candidate.due / price, 2), 8) if candidate.sections > 200 else 2
        following = Candidate.at(candidate.series, price * step)
        if following.sections != candidate.sections or price >= candidate.due:
            yield candidate, low, price
        if following.sections != candidate.sections:
            candidate, low = following, price * step
        price *= step
    yield candidate, low, max(price, candidate.due) if candidate.freedom > 0 else price


def section_price(series: Series) -> tuple[float, bool]:
    """The price, and whether it allows for correlation."""
    noise = Noise.of(None, series.y, series.weights)
    # Narrow peaks swell second differences more than fourth ones, which are less steady.
    variance = min(noise.scale**2, 1.7 * noise.finest**2)
    price = CHASED * math.log(series.y.size) * variance
    if not price:
        return price, False
    first = Candidate.at(series, price)
    if _independent(noise, first, price):
        if not series.plain:
            price = _NOT_NORMAL * price * max(1, first.variance / variance)
        return price, False
    raised = _borne_out(first, price, smooth=_SMOOTH[0] < noise.growth(1) < _SMOOTH[1])
    return (price, False) if raised is None else (raised, True)


def _independent(noise: Noise, first: Candidate, price: float) -> bool:
    chance = math.exp(3 / math.sqrt(first.fitted.size))
    if noise.span > 1 or noise.growth(1) > 1.5 * chance or first.correlated():
        return False
    if noise.growth(2) < 1.5 * chance:
        return True
    # That rise may be signal. If it is noise, a fit with fewer sections leaves it in plain view.
    return not Candidate.at(first.series, 2 * _MARGIN * price).correlated(0.45)


def _borne_out(first: Candidate, price: float, *, smooth: bool) -> float | None:
    """The least price that its residuals bear out. None if what they hold is no noise."""
    present = Candidate.at(first.series, 0).sections
    # In data that may have no noise at all, a few wiggles are small peaks.
    most = present - (_MANY if smooth else 2)
    best, strength = None, _NEARLY
    for candidate, low, high in _rising_prices(first, price):
        if candidate.sections > most:
            continue
        # A wiggle or two among as many peaks may just be the smallest of the noise.
        dropped = present - candidate.sections
        if high >= candidate.due and dropped > min(candidate.sections, _MANY - 3):
            if candidate is not first and candidate.cyclic:
                break
            # One section always bears its price out. It takes more to call every peak noise.
            if candidate.sections > 1 or (candidate.explains_all and not smooth):
                return high
            return high if best is None and most > _MANY else best
        # Peaks that fall short of their due still stand out, if no others come near them.
        if (standing := max(high / candidate.due, high / low / 16)) > strength:
            best, strength = high, standing
    return best

"""The peaks of a fit, and their sizes. SciPy is imported only when a size is needed."""

import numpy as np

from ...core.validation import Floats, Indices
from ..common.scaling import exact_level, exponent_of, times_power_of_two


def extrema(values: Floats, least_prominence: float | None = None) -> Indices:
    """The interior maxima, each at the first place of its flat top."""
    run_starts = np.flatnonzero(values[1:] != values[:-1]) + 1
    rises = values[run_starts] > values[run_starts - 1]
    places = run_starts[:-1][rises[:-1] & ~rises[1:]]
    if least_prominence is None:
        return places
    return places[prominences(values, places) >= least_prominence]


def prominences(values: Floats, places: Indices) -> Floats:
    from scipy.signal import peak_prominences

    # Only the turns matter, and SciPy would walk over all the rest once for each peak.
    turns = np.unique(np.r_[0, extrema(values), extrema(-values), values.size - 1])
    return np.asarray(peak_prominences(values[turns], np.searchsorted(turns, places))[0])


def widths(x: Floats, values: Floats, places: Indices) -> Floats:
    """At half the prominence, in the units of x."""
    from scipy.signal import peak_widths

    low, high = float(values.min()), float(values.max())
    values = times_power_of_two(values - exact_level(low, high), -exponent_of(max(-low, high)))
    # Half the prominence is met before the bases are, so the ends can stand in for those.
    ends = np.zeros_like(places), np.full_like(places, values.size - 1)
    sides = peak_widths(values, places, prominence_data=(prominences(values, places), *ends))[2:]
    left, right = (np.interp(side, np.arange(x.size), x) for side in sides)
    return np.asarray(right - left)

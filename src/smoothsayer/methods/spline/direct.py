"""The short way to a cubic spline at a given lam, for a short series that is clean already.

It gives the very fit of the general way, to which it leaves every doubt and every refusal.
"""

import math
from typing import Any

import numpy as np

from ...core.abscissae import Axis, Sites
from ...core.validation import Floats
from ...wrappers.modern.spline import of_clean_data
from ..common.fit import Call
from .problem import Solution
from .result import SplineFit, assemble
from .units import Units

_LONGEST = 10_000  # Beyond, the checks cost little beside the spline.
_NUMBERS = (float, int, np.float64)
_AXES, _ONE = (Axis(),), np.ones(1)
_DEFAULTS = {
    "s": None, "lam": None, "df": None, "huber": None, "scale": None, "engine": "modern",
    "shape": None, "m": 2,
}  # fmt: skip


def _vector(values: Any) -> Floats | None:
    """``values`` as a short vector of numbers, if they are plainly that."""
    if type(values) is not np.ndarray:
        if type(values) not in (list, tuple) or len(values) > _LONGEST:
            return None
        try:
            values = np.array(values)
        except (ValueError, TypeError):
            return None
    plain = values.ndim == 1 and values.dtype.char in "dfilq" and values.size <= _LONGEST
    return values if plain else None


def _is_number(value: Any) -> bool:
    return type(value) in _NUMBERS and (type(value) is not int or abs(value) < 2**63)


def direct_fit(x: Any, y: Any, sigma: Any, weights: Any, lam: Any) -> SplineFit | None:
    """None unless the kernel can take these arguments as they are. No other may be given."""
    if not _is_number(lam) or (x := _vector(x)) is None or (y := _vector(y)) is None:
        return None
    n, given = x.size, sigma if weights is None else weights
    if n < 3 or y.size != n or not (sigma is None or weights is None):
        return None
    if given is None or _is_number(given):
        uncertainty = _ONE if given is None else np.array([given], np.float64)
    elif (vector := _vector(given)) is not None and vector.size == n:
        uncertainty = vector
    else:
        return None
    if (found := of_clean_data(x, y, uncertainty, weights is not None, lam)) is None:
        return None

    table, units, scaled_lam, squares, slack = found
    x, leverages, noise = table[0], table[9], min(scaled_lam, 1.0)
    data = {"x": x, "y": table[1], "sigma": None, "weights": None}
    if given is not None:
        data["sigma" if weights is None else "weights"] = table[3]
    root_rss, freedom = noise * math.sqrt(squares), noise * slack
    solution = Solution(
        *(scaled_lam, table[5:9].T, leverages, table[4], leverages, root_rss, root_rss),
        root_gcv=math.sqrt(n) * math.sqrt(squares) / slack,
        scatter=root_rss / math.sqrt(freedom) if freedom else math.nan,
    )
    call = Call(_AXES, data, _DEFAULTS | {"lam": float(lam)})
    return assemble(call, Sites(x, None), Units(*units), solution, table[2])

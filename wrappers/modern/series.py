"""The typed call to ``fortran/modern/series``."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.validation import Floats
from ..extensions import kernel


def copy_with_ranges(
    source: NDArray[Any], copy: Floats, lows: Floats, highs: Floats, *, across: bool
) -> None:
    """``series_copy``, for series that are the columns if they lie ``across``, else the rows."""
    with np.errstate(over="ignore"):
        floats = np.ascontiguousarray(source, np.float64)
    kernel("series").series_copy(across, floats.T, copy.T, lows, highs)

"""Large matrix operations in pieces, between which progress is reported and Ctrl-C is seen."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.linalg import blas

from ...core.progress import report
from ...core.validation import Floats

WORK = 8e9  # The operations of one piece, which BLAS does in a fraction of a second.
SLOW = 12  # What an operation costs outside BLAS, in those within it.
_FEWEST = 32  # Thinner pieces would wait for memory.


def spans(count: int, cost: float, stage: str, fewest: int = _FEWEST) -> Iterator[slice]:
    """Consecutive slices of ``count`` items, of which each takes ``cost`` operations."""
    step = max(fewest, int(WORK / max(cost, 1.0)))
    for start in range(0, count, step):
        if step < count:
            report(stage, start, count)
        yield slice(start, min(start + step, count))


def by_columns(
    function: Callable[[Floats], Floats], columns: Floats, cost: float, fewest: int = _FEWEST
) -> Floats:
    """``function(columns)``, if that treats each column alone, for ``cost`` operations."""
    if cost * columns.shape[1] <= WORK:
        return np.asarray(function(columns))
    stage = "solving for the constraints"
    return np.hstack(
        [function(columns[:, s]) for s in spans(columns.shape[1], cost, stage, fewest)]
    )


def product(matrix: Floats, columns: Floats) -> Floats:
    return by_columns(matrix.__matmul__, columns, 2 * matrix.size)


def less_gram(matrix: Floats, rows: Floats) -> Floats:
    """``matrix - rows' rows``, in the upper triangle."""
    for span in spans(len(rows), matrix.size, "solving for the constraints"):
        matrix = blas.dsyrk(-1.0, rows[span].T, 1.0, matrix, overwrite_c=span.start > 0)
    return matrix

"""The tables that a fit writes: the user's own with the fitted values, and that of the peaks."""

import sys
from itertools import count
from typing import Any

import numpy as np

from ...storage.atomic import atomic_writer
from ...tables import number_cells, write_csv
from ..problem import Problem
from ..terminal import remark


def _table(problem: Problem, added: dict[str, list[str]]) -> tuple[list[str], list[Any]]:
    """The user's columns and the ``added`` ones, whose names take precedence."""
    table = problem.table
    names = list(table.names)
    for index, name in enumerate(table.names):
        if name.casefold() in added:
            spare = (f"{name}_{number}" for number in count(1))
            names[index] = next(other for other in spare if other not in names)
            remark(f"the file's own column {name!r} is written as {names[index]!r}")
    return [*names, *added], [*map(table.plain, range(len(names))), *added.values()]


def write_fitted(path: str | None, problem: Problem, fit: Any) -> None:
    names, columns = _table(problem, {"fitted": number_cells(problem.in_table_order(fit.fitted))})
    if path is None:
        write_csv(sys.stdout.buffer, names, columns)
    else:
        with atomic_writer(path) as stream:
            write_csv(stream, names, columns)


def write_peaks(problem: Problem, fit: Any) -> None:
    """The rows at which the fit peaks, with its rise from and fall to the troughs beside them."""
    x, fitted = problem.keywords["x"], fit.fitted
    peaks, troughs = np.asarray(fit.peaks, dtype=np.intp), np.asarray(fit.troughs, dtype=np.intp)
    lows = fitted[[np.argmin(x), *troughs, np.argmax(x)]]
    before = np.searchsorted(x[troughs], x[peaks])
    rows = problem.rows[peaks].tolist()
    added = {
        "fitted": number_cells(fitted[peaks]),
        "rise": [f"{rise:.6g}" for rise in fitted[peaks] - lows[before]],
        "fall": [f"{fall:.6g}" for fall in fitted[peaks] - lows[before + 1]],
    }
    names, columns = _table(problem, added)
    own = len(problem.table.names)
    columns[:own] = [[cells[row] for row in rows] for cells in columns[:own]]
    if not problem.x[0].sources:
        names, columns = ["row", *names], [[str(row + 1) for row in rows], *columns]
    write_csv(sys.stdout.buffer, names, columns)

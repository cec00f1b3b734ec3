"""The tables that a fit writes: at the rows of the data, at other points, and at its peaks."""

import argparse
import sys
from collections import defaultdict
from collections.abc import Sequence
from contextlib import nullcontext
from itertools import compress, count, groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.validation import Floats
from ...storage.atomic import atomic_writer
from ...tables import Table, number_cells, write_csv
from ..points import Columns, grid, read_points
from ..problem import Problem
from ..terminal import remark
from .quantities import evaluate

Fits = Sequence[tuple[Problem, Any]]
Sheet = list[tuple[str, Sequence[str]]]  # The name and the cells of each column.
Places = list[tuple[Sheet, Columns]]


def _own(table: Table, rows: Sequence[int] | None = None) -> Sheet:
    columns = map(table.plain, range(len(table.names)))
    chosen = columns if rows is None else ([cells[row] for row in rows] for cells in columns)
    return list(zip(table.names, chosen, strict=True))


def _joined(own: Sheet, added: Sheet) -> Sheet:
    """The user's columns and the ``added`` ones, whose names take precedence."""
    names = [name for name, _ in [*own, *added]]
    taken = {name.casefold() for name, _ in added}
    for index, (name, cells) in enumerate(own):
        if name.casefold() in taken:
            spare = (f"{name}_{number}" for number in count(1))
            names[index] = next(other for other in spare if other not in names)
            remark(f"the file's own column {name!r} is written as {names[index]!r}")
            own[index] = names[index], cells
    return own + added


def _values(
    problem: Problem, fit: Any, x: Columns, arguments: argparse.Namespace
) -> dict[str, Floats]:
    """All that was asked for at points which need not be those of the data."""
    beyond = np.zeros(len(x[0]), dtype=bool)
    for variable, column in zip(problem.x, x, strict=True):
        known = variable.values[problem.rows]
        beyond |= (column < known.min()) | (column > known.max())
    if beyond.any():
        remark(f"{problem.prefix}the fit is extrapolated at {beyond.sum():,} of the points")
    with problem.naming_lines():
        return evaluate(problem, fit, problem.points(x), arguments)


def at_the_data(fits: Fits, arguments: argparse.Namespace) -> Sheet:
    table = fits[0][0].table
    added: dict[str, Floats] = defaultdict(lambda: np.full(len(table), np.nan))
    for problem, fit in fits:
        with problem.naming_lines():
            parts = [(problem.rows, evaluate(problem, fit, None, arguments))]
        if arguments.fill and (gaps := np.setdiff1d(problem.members, problem.rows)).size:
            x = [each.values[gaps] for each in problem.x]
            parts.append((gaps, _values(problem, fit, x, arguments)))
        for rows, part in parts:
            for name, column in part.items():
                added[name][rows] = column
    return _joined(_own(table), [(name, number_cells(added[name])) for name in added])


def _x_cells(values: NDArray[Any]) -> Sequence[str]:
    if values.dtype.kind == "m":
        return [time[11:] for time in np.datetime_as_string(np.datetime64(0, "D") + values)]
    if values.dtype.kind == "M" and (values.astype("M8[D]") == values).all():
        values = values.astype("M8[D]")
    return number_cells(values) if values.dtype.kind == "f" else list(values.astype(str).tolist())


def other_points(problems: Sequence[Problem], arguments: argparse.Namespace) -> Places:
    """For each group, the points of --grid or --points: their columns of text, and their x."""
    x, places = problems[0].x, []
    if arguments.points is not None:
        table, points = read_points("--points", arguments.points, problems[0].table, x)
        whole, placed = _own(table), np.zeros(len(table), dtype=bool)
    for group, alike in groupby(problems, lambda problem: problem.group):
        if arguments.points is None:
            used = np.concatenate([problem.rows for problem in alike])
            columns = grid("--grid", arguments.grid, [each.values[used] for each in x])
            own = [(each.name, _x_cells(ticks)) for each, ticks in zip(x, columns, strict=True)]
        else:
            # Where the points have a column of --group too, each belongs to its own group.
            mine = np.ones(len(table), dtype=bool)
            for name in (shared := [name for name in group if table.find(name) is not None]):
                mine &= [cell.strip() == group[name] for cell in table.text(name)]
            placed |= mine
            group = {name: label for name, label in group.items() if name not in shared}
            own = [(name, list(compress(cells, mine))) for name, cells in whole]
            columns = [each[mine] for each in points]
        labels: Sheet = [(name, [label] * len(columns[0])) for name, label in group.items()]
        places.append(([*labels, *own], columns))
    if arguments.points is not None and not placed.all():
        raise table.source.error("the data have no such group", table.lines[int(placed.argmin())])
    return places


def _stacked(sheets: Sequence[Sheet]) -> Sheet:
    stacks = zip(*sheets, strict=True)
    return [(parts[0][0], [cell for _, cells in parts for cell in cells]) for parts in stacks]


def at_other_points(fits: Fits, places: Places, arguments: argparse.Namespace) -> Sheet:
    added: list[Sheet] = []
    own = []
    groups = groupby(fits, lambda pair: pair[0].group)
    for (_, alike), (sheet, x) in zip(groups, places, strict=True):
        if len(x[0]):
            values: dict[str, Floats] = {}
            for problem, fit in alike:
                values |= _values(problem, fit, x, arguments)
            own.append(sheet)
            added.append([(name, number_cells(column)) for name, column in values.items()])
    return _joined(_stacked(own), _stacked(added))


def at_the_peaks(fits: Fits, prominences: bool) -> Sheet:
    """The rows at which a fit peaks, with its rise from and fall to the troughs beside them."""
    rows, added = [], []
    for problem, fit in fits:
        x, fitted = problem.keywords["x"], fit.fitted
        peaks, troughs = (np.asarray(each, dtype=np.intp) for each in (fit.peaks, fit.troughs))
        lows = fitted[[np.argmin(x), *troughs, np.argmax(x)]]
        before = np.searchsorted(x[troughs], x[peaks])
        rows += problem.rows[peaks].tolist()
        sheet: Sheet = [
            ("series", [problem.y.name] * len(peaks)),
            ("fitted", number_cells(fitted[peaks])),
            ("rise", [f"{rise:.6g}" for rise in fitted[peaks] - lows[before]]),
            ("fall", [f"{fall:.6g}" for fall in fitted[peaks] - lows[before + 1]]),
        ]
        if prominences:
            sheet.append(("prominence", [f"{each:.6g}" for each in fit.prominences]))
            sheet.append(("width", [f"{each:.6g}" for each in fit.widths]))
        added.append(sheet if problem.is_one_of_several_y else sheet[1:])
    first = fits[0][0]
    numbers: Sheet = [] if first.x[0].sources else [("row", [str(row + 1) for row in rows])]
    return numbers + _joined(_own(first.table, rows), _stacked(added))


def write_sheet(path: str | None, sheet: Sheet) -> None:
    with nullcontext(sys.stdout.buffer) if path is None else atomic_writer(path) as stream:
        write_csv(stream, [name for name, _ in sheet], [cells for _, cells in sheet])

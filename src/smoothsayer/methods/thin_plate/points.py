"""Points as callers have them: arrays, data frames and timestamps, in any number of dimensions."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.abscissae import Axis, as_abscissae
from ...core.progress import interruptibly
from ...core.validation import Floats, Indices, as_array, as_plain_array
from ...wrappers.modern.thin_plate import distinct

MANY_ROWS = 10**6  # More can take a second to sort.


def _as_table(name: str, values: Any) -> Any:
    """An array; but a data frame stays one, since each of its columns has a type of its own."""
    if hasattr(values, "iloc"):
        return values if values.ndim == 2 else values.to_frame()
    return as_plain_array(name, values)


def _is_float_table(table: Any) -> bool:
    """Whether the columns need no reading one by one."""
    return type(table) is np.ndarray and table.dtype.kind == "f" and table.ndim == 2


def _is_plain(axis: Axis) -> bool:
    return isinstance(axis.origin, int) and not axis.origin


def _columns(name: str, table: Any) -> list[tuple[str, Any]]:
    if isinstance(table, np.ndarray) and table.dtype.kind == "f":
        as_array(name, table, copy=False)  # Here a bad entry is named by its row and column.
    if table.ndim == 1:
        return [(name, table)]
    indexer = getattr(table, "iloc", table)
    width = table.shape[1]
    return [(name if width == 1 else f"{name}[:, {j}]", indexer[:, j]) for j in range(width)]


def read_sites(name: str, values: ArrayLike) -> tuple[tuple[Axis, ...], Floats]:
    """The axis of each coordinate, and the (n, d) coordinates. A vector means d = 1."""
    table = _as_table(name, values)
    if table.ndim not in (1, 2):
        raise ValueError(f"{name} has shape {table.shape}: it must be (n, d), a point in each row")
    if 0 in table.shape:
        raise ValueError(f"{name} is empty: too few points for any fit")
    if _is_float_table(table):
        return (Axis(),) * table.shape[1], as_array(name, table)
    axes, columns = zip(*(as_abscissae(*column) for column in _columns(name, table)), strict=True)
    return axes, np.column_stack(columns)


def read_points(name: str, values: ArrayLike, axes: tuple[Axis, ...]) -> Floats:
    """Coordinates on the data's axes, of shape (..., d). For d = 1 the last axis is optional."""
    d = len(axes)
    one_row = d > 1 and getattr(values, "ndim", None) == 1
    table = as_plain_array(name, values) if one_row else _as_table(name, values)
    shape = table.shape
    if shape == (0,) or (d == 1 and len(shape) < 2):
        shape = (*shape, d)
    if shape[-1:] != (d,):
        raise ValueError(
            f"{name} has shape {table.shape}: it must be (k, {d}), a point in each row"
        )
    if 0 in shape:
        return np.empty(shape)
    if _is_float_table(table) and all(map(_is_plain, axes)):
        return as_array(name, table)
    if table.ndim != 2:
        table = table.reshape(-1, d) if d > 1 else table.reshape(-1)
    columns = zip(axes, _columns(name, table), strict=True)
    return np.column_stack([axis.coordinates(*column) for axis, column in columns]).reshape(shape)


def distinct_rows(points: Floats) -> tuple[Indices, Indices]:
    """The first row at each distinct point, in lexical order, and the point of each row."""
    return interruptibly(distinct, points, long=len(points) > MANY_ROWS)


def twins(points: Floats, others: Floats) -> tuple[Indices, Indices]:
    """The rows of ``points`` that are also among ``others``, and the first such row of those."""
    first, of_row = distinct_rows(np.concatenate([others, points]))
    twin = first[of_row[len(others) :]]
    rows = (twin < len(others)).nonzero()[0]
    return rows, twin[rows]


def values_at(
    evaluate: Callable[[Floats], Floats],
    axes: tuple[Axis, ...],
    points: ArrayLike,
    name: str = "points",
) -> Floats:
    """``evaluate``, which takes (p, d) coordinates, at the caller's points and in their shape."""
    coordinates = read_points(name, points, axes)
    rows = coordinates.reshape(-1, len(axes))
    values = evaluate(rows) if len(rows) else np.empty(0)
    if not np.isfinite(values).all():
        row = int(np.argmin(np.isfinite(values)))
        raise ValueError(f"{name}[{row}] is so far from the data that the spline overflows there")
    return values.reshape(coordinates.shape[:-1])

"""Pictures of thin-plate splines and of the class probabilities made from them."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from numpy.typing import NDArray

from ..core.validation import Floats, Indices
from . import style
from .band import draw_band

Evaluate = Callable[[Floats], Floats]
PROBABILITY_LEVELS = (0.1, 0.5, 0.9)
_MOST_SHOWN, _SAMPLE = 10_000, 1500  # Rows on a map. More would hide it, so a sample is shown.
_CLASS_STYLES: tuple[dict[str, Any], ...] = (
    {"marker": "o", "color": style.FIT, "markerfacecolor": "none"},
    {"marker": "+", "color": style.MARK},
)
_CLASS_SHADES = LinearSegmentedColormap.from_list("classes", ["#cfe5f3", "white", "#f9dcc5"])


class Axis(Protocol):
    def positions(self, coordinates: Floats) -> NDArray[Any]: ...


class Band(NamedTuple):
    level: float
    errors: Evaluate


def _spans(x: Floats, count: int) -> list[Floats]:
    margin = 0.03 * np.ptp(x, axis=0) if x.shape[1] > 1 else 0.0
    return list(np.linspace(x.min(axis=0) - margin, x.max(axis=0) + margin, count).T)


def sample_surface(
    evaluate: Evaluate, x: Floats, count: int = 120
) -> tuple[Floats, Floats, Floats]:
    """Grid lines over the box of the (n, 2) points ``x``, and values as ``contour`` wants them."""
    across, up = _spans(x, count)
    mesh = np.stack(np.meshgrid(across, up), axis=-1)
    return across, up, evaluate(mesh.reshape(-1, 2)).reshape(count, count)


def _placed(axes: Sequence[Axis], columns: Sequence[Floats] | Floats) -> list[NDArray[Any]]:
    return [axis.positions(column) for axis, column in zip(axes, columns, strict=True)]


def _draw_curve(
    ax: Axes, evaluate: Evaluate, axis: Axis, x: Floats, label: str, color: str
) -> None:
    (grid,) = _spans(x, 800)
    ax.plot(axis.positions(grid), evaluate(grid[:, None]), color=color, label=label)


def _finish(ax: Axes) -> Axes:
    ax.spines[["top", "right"]].set_visible(False)
    style.draw_legend(ax)
    for text in ax.get_legend().get_texts():  # type: ignore[union-attr]
        text.set_parse_math(False)  # Class labels are the user's text.
    return ax


def rows_on_map(count: int) -> slice | Indices:
    if count <= _MOST_SHOWN:
        return slice(None)
    return np.random.default_rng(0).choice(count, _SAMPLE, replace=False)


def draw_fit(
    ax: Axes | None,
    evaluate: Evaluate,
    axes: Sequence[Axis],
    x: Floats,
    z: Floats,
    fitted: Floats,
    held: Floats,
    band: Band | None = None,
) -> Axes:
    """``held`` are the points at which a bound is active."""
    ax = style.axes_or_new(ax)
    held_style: dict[str, Any] = {"color": style.MARK, "markersize": 5, "label": "active bound"}
    if len(axes) == 1:
        style.draw_data(ax, axes[0].positions(x[:, 0]), z)
        _draw_curve(ax, evaluate, axes[0], np.vstack([x, held]), "thin-plate spline", style.FIT)
        if band:
            grid = _spans(np.vstack([x, held]), 400)[0][:, None]
            places = axes[0].positions(grid[:, 0])
            draw_band(ax, places, evaluate(grid), band.errors(grid), band.level)
        if len(held):
            ax.plot(axes[0].positions(held[:, 0]), evaluate(held), "D", **held_style)
        ax.set(xlabel="x", ylabel="z")
    elif len(axes) == 2:
        across, up, values = sample_surface(evaluate, np.vstack([x, held]))
        shades = ax.contourf(*_placed(axes, [across, up]), values, levels=12, cmap="viridis")
        ax.figure.colorbar(shades, ax=ax, label="thin-plate spline")
        rows = rows_on_map(len(z))
        ax.scatter(
            axes[0].positions(x[rows, 0]),
            axes[1].positions(x[rows, 1]),
            c=z[rows],
            s=18 if len(z) <= 500 else 4,
            cmap=shades.cmap,
            vmin=shades.get_clim()[0],
            vmax=shades.get_clim()[1],
            edgecolors="white",
            linewidths=0.6 if len(z) <= 500 else 0.2,
        )
        label = "data" if len(z) <= _MOST_SHOWN else f"{_SAMPLE} of the data"
        ax.plot([], [], "o", color=style.DATA, markersize=4, label=f"{label}, coloured by z")
        if len(held):
            held_style["markersize"] = 5 if len(held) <= 60 else 2.5
            ax.plot(*_placed(axes, held.T), "D", **held_style)
        ax.set(xlabel="x[0]", ylabel="x[1]")
    else:
        style.draw_data(ax, fitted, z)
        ends = [fitted.min(), fitted.max()]
        ax.plot(ends, ends, color=style.FIT, label="z = fitted")
        ax.set(xlabel="fitted", ylabel="z")
    return _finish(ax)


def draw_classes(
    ax: Axes, places: Sequence[NDArray[Any]], z: Floats, labels: Sequence[str]
) -> None:
    """Circles where z is 0 and crosses where it is 1."""
    across, up = places
    for value, (label, look) in enumerate(zip(labels, _CLASS_STYLES, strict=True)):
        rows = z == value
        # A legend would drop a label that starts with an underscore.
        shown = f" {label}" if label.startswith("_") else label
        ax.plot(across[rows], up[rows], linestyle="", markersize=4.5, label=shown, **look)


def draw_probability(
    ax: Axes | None,
    probability: Evaluate,
    axes: Sequence[Axis],
    x: Floats,
    z: Floats,
    classes: NDArray[Any],
) -> Axes:
    ax = style.axes_or_new(ax)
    labels = [str(label) for label in classes]
    meaning = f"probability of {labels[1]}"
    if len(axes) == 1:
        draw_classes(ax, [axes[0].positions(x[:, 0]), z], z, labels)
        _draw_curve(ax, probability, axes[0], x, "estimate", "black")
        ax.set_xlabel("x")
        ax.set_ylabel(meaning, parse_math=False)
    elif len(axes) == 2:
        across, up, values = sample_surface(probability, x)
        grid = _placed(axes, [across, up])
        shades = ax.contourf(*grid, values, levels=np.linspace(0, 1, 11), cmap=_CLASS_SHADES)
        ax.figure.colorbar(shades, ax=ax).set_label(meaning, parse_math=False)
        crossed = [level for level in PROBABILITY_LEVELS if values.min() < level < values.max()]
        if crossed:
            widths = [1.5 if level == 0.5 else 0.6 for level in crossed]
            ax.clabel(ax.contour(*grid, values, crossed, colors="black", linewidths=widths))
        rows = rows_on_map(len(z))
        draw_classes(ax, _placed(axes, x[rows].T), z[rows], labels)
        ax.set(xlabel="x[0]", ylabel="x[1]")
    else:
        draw_classes(ax, [probability(x), np.arange(len(z))], z, labels)
        ax.axvline(0.5, color="black", linewidth=0.8)
        ax.set_xlabel(meaning, parse_math=False)
        ax.set_ylabel("row")
    return _finish(ax)

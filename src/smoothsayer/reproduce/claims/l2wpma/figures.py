"""Figs. 2 and 3, on the data that we recovered from the drawings."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ....core.validation import Floats
from ....methods.monotonic import MonotonicFit, piecewise_monotonic
from ....wrappers.published.demetriou import l2wpma
from ...evidence import Drawing, Evidence, Slip, by_two_routes, holds, to_digits
from ...formulas import evaluate, typeset
from ...registry import Printed, Run, claim
from .example import engines_agree

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROUNDING = 1e-12  # Both engines average at most 400 numbers of order 1, in double precision.
_RESOLUTION = 0.002  # Of the vector drawings.
_MOST_POINTS = 1000
_SEED = 1
_CAPTION = Slip("200", "400")  # L2W-18
_OBJECTIVE_OF_THE_ORIGINAL = "7.309332"  # On the data of Fig. 2, in single precision.
_REMARKS = (
    "The guide gives neither the range of x nor its random numbers. We recovered both from the "
    "drawings: x is even on [-2.5, 2], and the noise is s/65535 - 0.5, where s starts at 1 and "
    "goes on as (25173 s + 13849) mod 65536.",
    "The turning points and their heights are not printed as numbers. A model read them from the "
    f"vector drawings of the typeset guide, whose resolution is {_RESOLUTION}.",
    "The number of points is found in two ways: as the one for which the data have the drawn "
    "heights at the drawn places, and as the multiple of 50 for which the best fit turns at them.",
)


@cache
def _uniform_numbers() -> Floats:
    states = [_SEED]
    while len(states) < _MOST_POINTS:
        states.append((25173 * states[-1] + 13849) % 65536)
    return np.asarray(np.array(states) / 65535)


def _data(printed: Printed, n: int) -> tuple[Floats, Floats]:
    x = np.linspace(-2.5, 2, n)
    noise = float(printed["noise"]) * (2 * _uniform_numbers()[:n] - 1)
    return x, np.asarray(evaluate(printed["curve"], x=x, sin=np.sin) + noise)


def _best_fit(printed: Printed, n: int) -> MonotonicFit:
    x, y = _data(printed, n)
    return piecewise_monotonic(y, printed["k"], x=x)


def _points_drawn(printed: Printed) -> tuple[int, int]:
    places, heights = np.array(printed["turning_points"]), np.array(printed["heights"], float)

    def nearest(candidates: Iterable[tuple[int, ArrayLike]]) -> int:
        misses = {n: np.abs(np.resize(at, heights.size) - heights).max() for n, at in candidates}
        return min(misses, key=misses.__getitem__)

    sizes = range(places.max(), _MOST_POINTS + 1)
    fits = {n: _best_fit(printed, n) for n in range(50, _MOST_POINTS + 1, 50)}
    return (
        nearest((n, _data(printed, n)[1][places - 1]) for n in sizes),
        nearest((n, fit.fitted[fit.turning_points]) for n, fit in fits.items()),
    )


def _figure(printed: Printed, run: Run, erratum: Slip | None = None) -> tuple[Evidence, Floats]:
    run.seed("l2wpma: the guide's own generator, for Figs. 2 and 3", _SEED)
    k, counts = printed["k"], _points_drawn(printed)
    n = counts[0]
    x, y = _data(printed, n)
    faithful, modern = l2wpma(y, k), _best_fit(printed, n)
    turns = faithful.itheta[1:-1].tolist()
    rows = [by_two_routes("number of points", str(printed["n"]), counts, erratum)]
    drawn = zip(printed["turning_points"], printed["heights"], turns, strict=True)
    for j, (place, height, turn) in enumerate(drawn, 1):
        found = float(faithful.y[turn - 1])
        apart = abs(found - float(height))
        rows += [
            holds(f"turning point {j}", f"point {place}", f"point {turn}", place == turn),
            holds(
                f"turning point {j}, height",
                f"drawn at {height}",
                f"{found:.4f}, which is {apart:.4f} away",
                apart <= _RESOLUTION,
                value=found,
            ),
        ]

    def draw(figure: "Figure") -> None:
        from ....plots import style

        ax, grid = modern.plot(figure.subplots()), np.linspace(x[0], x[-1], 1000)
        curve = evaluate(printed["curve"], x=grid, sin=np.sin)
        ax.plot(grid, curve, "--", color=style.DATA, linewidth=0.8, label=typeset(printed["curve"]))
        for j, turn in enumerate(turns):
            offset = (0, -16 if j % 2 else 8)
            place = x[turn - 1], y[turn - 1]
            ax.annotate(str(turn), place, offset, textcoords="offset points", ha="center")
        ax.margins(y=0.1)
        style.draw_legend(ax)

    caption = f"The best fit with {k} sections to the {n} points, which are numbered from 1."
    safeguard = engines_agree(f"k = {k}", faithful, modern, _ROUNDING)
    return Evidence(rows, _REMARKS, [Drawing(caption, draw)], [safeguard]), y


@claim("l2wpma.fig2")
def too_few_sections(printed: Printed, run: Run) -> Evidence:
    evidence, y = _figure(printed, run)
    fit, more = (l2wpma(y, printed[key], precision="single") for key in ("k", "same_k"))
    apart = float(np.abs(fit.y - more.y).max())
    kept = (fit.y == y.astype(np.float32))[fit.itheta[-2] :]
    rows = [
        holds(
            "the caption",
            f"k = {printed['same_k']} gives the same fit",
            f"largest difference {apart:.2g}",
            apart == 0,
        ),
        holds(
            "the rightmost section",
            "most errors go unnoticed there, since they leave the data in order",
            f"{kept.sum()} of its {kept.size} points keep their values",
            kept.mean() > 0.5,
        ),
    ]
    original = to_digits("the original program's objective", _OBJECTIVE_OF_THE_ORIGINAL, fit.ss)
    return replace(
        evidence,
        comparisons=[*evidence.comparisons, *rows],
        safeguards=[*evidence.safeguards, original],
    )


@claim("l2wpma.fig3")
def enough_sections(printed: Printed, run: Run) -> Evidence:
    return _figure(printed, run, _CAPTION)[0]

"""`smoothing_spline` for many series: side by side where that can be done, and else one by one."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...core.validation import Floats, Indices
from ..common.arguments import DF_TOLERANCE, sigma_of
from ..common.fit import Call
from ..common.fits import Refitted
from ..common.series import STAGE, Series
from ..common.threads import blocks, in_threads
from .arguments import check
from .choice import choose
from .many_result import SplineFits
from .modern import LeastSquares
from .problem import Problem
from .result import SplineFit
from .sketch import LONG
from .stack import SUSPICIONS, Stack

Alone = Callable[..., tuple[SplineFit, list[str]]]

PER_ROW = ("sigma", "weights")
PER_SERIES = ("lam", "s", "df", "huber", "scale")

# Values of y. In a large block many series share each lam, and Python has less to do. Without a
# search there are no copies to keep in the cache, and it can be larger still.
_BLOCK, _BLOCK_AT_ONE_LAM = 2**20, 2**22
# The look at a suspect series can take as long as the fits of hundreds. So the call warns from this
# many of each kind, and leaves the others until `remarks` is read.
_LOOKED_AT = 16
_FEWEST = 4  # Series.
_LONGEST = 2**16
# Within these powers of two, lam and the third derivative cannot leave double precision.
_TAME = 100


def fit_many(series: Series, alone: Alone) -> SplineFits:
    """``alone`` checks and fits one series, and gives the remarks on it."""
    # An error in what all series share is not the fault of the first.
    with series.layout.blaming(0 if series.own else None):
        call, sites = check(**series.arguments(0))
        model = Problem(sites, call.data["y"], sigma_of(call.data), call.options["m"])
    if not (_is_plain(series, call) and _is_tame(series, model)):
        return SplineFits._by_loop(series, alone)

    stacks, options = Stacks(series, model), call.options
    searching = not isinstance(options["lam"], float) and options["df"] is None
    if "lam" in series.own:
        lams = series.own["lam"].astype(np.float64)
    elif options["df"] is not None:  # The df of a spline do not depend on y.
        lams = np.ldexp([choose(LeastSquares(model), options).lam], model.units.lam)
    else:
        lams = np.empty(series.count) if searching else np.array([options["lam"]])
    fitted, remarks = series.blank(), dict[int, Any]()
    known = {name: np.empty(series.count) for name in ("df", "rss", "gcv")}

    unusual, suspects = np.ones(series.count, bool), np.zeros((SUSPICIONS, series.count), bool)

    def in_lanes(block: slice) -> None:
        """Fill in the block, and note which of its series have to be fitted alone after all."""
        stack = stacks.of(block)
        if searching:
            lams[block] = np.ldexp(stack.lams_by_gcv(), stack.lam_unit)
        for name, values in stack.solve(stacks.scaled(lams, block, stack), fitted[block]).items():
            known[name][block] = values
        dfs = known["df"][block]
        apart = options["df"] is not None and np.abs(dfs - options["df"]) > DF_TOLERANCE
        if searching:
            apart, suspects[:, block] = stack.lines_and_suspects(dfs)
        unusual[block] = stack.near_overflow() | apart

    def attempt(block: slice) -> None:
        with suppress(ValueError):  # One by one, it will be seen which series is at fault.
            in_lanes(block)

    def by_itself(index: int) -> None:
        fit, remarks[index] = alone(**series.arguments(index))
        fitted[index] = fit.fitted
        for name, values in (known | {"lam": lams} if searching else known).items():
            values[index] = getattr(fit, name)

    one_lam = not searching and not series.own and not model.ties
    pieces = stacks.blocks(_BLOCK_AT_ONE_LAM if one_lam else _BLOCK)
    in_threads(attempt, pieces, series.workers, STAGE)
    for kind in suspects:
        unusual[_sample(np.flatnonzero(kind & ~unusual), known["df"])] = True
    series.each(by_itself, np.flatnonzero(unusual))
    known |= {"lam": np.broadcast_to(lams, series.count), "loss": known["rss"]}
    single, curves = Refitted(series, alone), Curves(stacks, lams, alone)
    unseen = np.flatnonzero(suspects.any(axis=0) & ~unusual)
    return SplineFits._of_rows(
        *(series.layout, call, series.y, fitted, remarks, single, series.workers),
        _known=known,
        _curves=curves,
        _further_remarks=partial(single.remarks, unseen) if unseen.size else None,
    )


def _sample(indices: Indices, dfs: Floats) -> Indices:
    """Some of the series, from the smoothest to the roughest; all, if they are few."""
    ranks = np.linspace(0, indices.size - 1, min(indices.size, _LOOKED_AT)).round().astype(np.intp)
    return indices[np.argsort(dfs[indices], kind="stable")[ranks]]


def _is_plain(series: Series, call: Call) -> bool:
    """Whether the call asks for cubic splines by least squares, with lam given or by GCV."""
    options, own = call.options, set(series.own)
    if series.count < _FEWEST or not 2 < series.length <= _LONGEST or own - {"lam", *PER_ROW}:
        return False
    if (options["m"], options["engine"]) != (2, "modern") or any(
        options[name] is not None for name in ("s", "huber", "shape")
    ):
        return False
    if "lam" in own:
        lams = series.own["lam"]
        return lams.dtype.kind in "iuf" and bool((lams >= 0).all())
    if options["df"] is not None:
        return not own
    return isinstance(options["lam"], float) or (
        options["lam"] in (None, "gcv") and series.length < LONG
    )


def _is_tame(series: Series, model: Problem) -> bool:
    """Whether all series have x and weights that are valid and far from the extremes."""
    sizes = [2.0**model.units.x, 2.0**model.units.sigma, model.gaps.min(), model.weights.max()]
    for name in set(PER_ROW) & set(series.own):
        sizes += [series.own[name].min(), series.own[name].max()]
    return model.site_y.size > 2 and all(2.0**-_TAME < size < 2.0**_TAME for size in sizes)


@dataclass(frozen=True, eq=False)
class Stacks:
    """The series of a call, a block at a time. ``model`` is the problem of the first."""

    series: Series
    model: Problem

    def blocks(self, values: int, length: int = 0) -> list[slice]:
        most = max(values // max(self.series.length, length), 32)
        return blocks(self.series.count, most, self.series.workers)

    def of(self, block: slice) -> Stack:
        own = {name: self.series.own.get(name) for name in PER_ROW}
        data = {name: None if rows is None else rows[block] for name, rows in own.items()}
        has_own = any(rows is not None for rows in data.values())
        y, ranges = self.series.y[block], (self.series.lows[block], self.series.highs[block])
        return Stack(self.model, y, ranges, sigma_of(data | {"x": y}) if has_own else None)

    @staticmethod
    def scaled(lams: Floats, block: slice, stack: Stack) -> Floats:
        """The block's part of the caller's ``lams``, which may be one for all, in its units."""
        with np.errstate(over="ignore", under="ignore"):
            return np.asarray(np.ldexp(lams if lams.size == 1 else lams[block], -stack.lam_unit))


@dataclass(frozen=True, eq=False)
class Curves:
    """The splines of series that were solved side by side. They are solved again when needed."""

    stacks: Stacks
    lams: Floats
    alone: Alone

    def single(self, index: int) -> SplineFit:
        """The fit of one series, without a new search."""
        settled = {"lam": float(self.lams[index % self.lams.size]), "df": None}
        return self.alone(**self.stacks.series.arguments(index) | settled)[0]

    def at(self, points: Floats, nu: int) -> Floats:
        """Derivative ``nu`` with a row for each series. It is not finite if it overflows."""
        stacks, series = self.stacks, self.stacks.series
        values = np.empty_like(series.y, shape=(series.count, points.size))

        def fill(block: slice) -> None:
            stack = stacks.of(block)
            values[block] = stack.at(stacks.scaled(self.lams, block, stack), points.ravel(), nu)

        pieces = stacks.blocks(_BLOCK // 32, points.size)
        in_threads(fill, pieces, series.workers, "reading the series")
        return values.reshape(series.count, *points.shape)

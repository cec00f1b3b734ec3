"""The modern engine with a shape that holds in the whole box of the data."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from ...core.progress import report
from ...wrappers.modern.thin_plate import Sides
from ..common.fit import Call
from ..common.landscape import edge_of
from .accuracy import errors
from .choice import MOST_DF, Choice, choose_for_df, misleads_gcv, score
from .constraints import Constraints
from .dual import Dual, Trial
from .exchange import MOST_CUTS, Effort, Settled, Watch, settle
from .factors import Cholesky
from .modern import Engine, chosen_solution, solution_for_df, solution_for_lam, solve_or_stiffen
from .problem import Bounds, Observations
from .result import Solution
from .shape import Shape, find_cliff
from .space import Surface
from .system import System

_STEP = 10**0.5
_ROUGH = Effort(looseness=10.0, most_cuts=1000, thorough=False)  # Enough to compare values of lam.
_FULL = Effort(affordable=3 * MOST_CUTS)  # The margin is for a poor forecast.
# A cliff takes constraints in proportion to its length over its width, however few the data are.
_ROUGH_AT_CLIFF = _ROUGH._replace(most_cuts=600, affordable=1200)
_FULL_AT_CLIFF = Effort(most_cuts=4000, affordable=4500)
_MOST_SITES_AT_CLIFF = 1000  # More sites can need that many constraints by themselves.
_LOOK = Effort(most_rounds=1)
_NOISE, _SLACK = 0.02, 0.25  # Of the tolerance: rounding error, and what a cut may be missed by.
_MOST_CORRECTIONS = 6
# Constraints for each site. Up to here, it is quicker to turn them to the engine's tridiagonal form
# than to factorise again.
_FEW = 0.04


def solve(call: Call, data: Observations, bounds: Bounds) -> Solution:
    """The modern engine's exact fit, with the shape that ``call`` asks for, if any."""
    engine = Engine(data, call.options["lam"], call.options["df"])
    if (shape := Shape.of(call.options)) is None:
        return engine.fit(bounds)
    z = call.data["z"]
    return ShapedEngine(engine, bounds, shape, float(z.max()) - float(z.min())).fit()


class _Held(NamedTuple):
    dual: Dual
    trial: Trial
    settled: Settled


class _UnresolvedError(Exception):
    """Rounding error is as large as the breaches."""


class ShapedEngine:
    """Wraps the ``engine`` for the same data without a shape, whose choice of lam is the start."""

    def __init__(self, engine: Engine, bounds: Bounds, shape: Shape, z_range: float) -> None:
        self._engine, self._bounds, self._data = engine, bounds, engine.data
        sites, space = engine.data.sites, engine.data.space
        cliff = find_cliff(shape, bounds, space, z_range or engine.data.scale)
        corners = sites.min(axis=0), sites.max(axis=0)
        self._watch = Watch(shape, space, *corners, z_range, sites, cliff)
        self._rough, self._full = _ROUGH, _FULL
        if cliff and len(sites) <= _MOST_SITES_AT_CLIFF:
            self._rough, self._full = _ROUGH_AT_CLIFF, _FULL_AT_CLIFF
        direct = isinstance(engine.system.form, Cholesky)
        self._system = engine.system if direct else System(engine.data, Cholesky)
        self._scores: dict[float, tuple[float, float]] = {}

    def fit(self) -> Solution:
        engine = self._engine
        if engine.df is not None:
            held, solution = self._for_df(engine.df)
        elif isinstance(engine.lam, float):
            held = self._hold_or_stiffen(self._data.shift(engine.lam))
            solution = solution_for_lam(held.dual, held.trial, engine.lam)
        else:
            held, solution = self._chosen()
        enforced, remarks = held.settled.enforced, held.settled.remarks
        return replace(solution, enforced=enforced, remarks=(*solution.remarks, *remarks))

    def _hold(self, shift: float, effort: Effort, start: _Held | None = None) -> _Held:
        last: tuple[Dual, Trial] | None = None
        given = start.trial.side[: len(start.dual.given.constraints)] if start else None
        tolerance = self._watch.tolerance(self._data.scale)

        def solve(cuts: Constraints, guess: Sides) -> tuple[Surface, Sides]:
            nonlocal last, given
            few = len(cuts) + len(self._bounds.at) < _FEW * len(self._data.sites)
            system = self._engine.system if few and not effort.thorough else self._system
            dual = Dual(system, self._bounds, cuts, _SLACK * tolerance)
            known = np.zeros(len(dual.given.constraints), np.intc) if given is None else given
            trial = solve_or_stiffen(dual, shift, np.concatenate([known, guess]))
            surface = dual.finish(trial)[0]
            if cuts and not max(errors(dual, trial, surface)) < _NOISE * max(tolerance, 1e-4):
                raise _UnresolvedError
            last, given = (dual, trial), trial.side[: len(known)]
            return surface, trial.side[len(known) :]

        settled = settle(solve, self._watch, effort, start.settled if start else None)
        assert last is not None
        return _Held(*last, settled)

    def _hold_or_stiffen(self, shift: float) -> _Held:
        least = max(shift, self._system.resolution)
        for attempt in [shift, *(least * 100.0**i for i in range(1, 12))]:
            try:
                return self._hold(attempt, self._full)
            except _UnresolvedError:
                continue
        raise self._unmet()

    def _unmet(self) -> RuntimeError:
        cause = "points of at with conflicting bounds are too close to each other"
        return RuntimeError(
            f"{self._watch.shape.name} and the bounds could not be met together in double "
            f"precision: {self._watch.cliff or cause}"
        )

    def _descent(self, top: float, bottom: float) -> Iterator[tuple[float, _Held]]:
        """Rough fits at falling shifts. Each takes more constraints, until there are too many."""
        held = None
        for step in range(int(math.log(top / bottom, _STEP) + 1e-9) + 1):
            report("choosing lam", step)
            shift = top / _STEP**step
            if (held := self._visit(shift, held)) is None:
                return
            yield shift, held

    def _visit(self, shift: float, start: _Held | None) -> _Held | None:
        try:
            held = self._hold(shift, self._rough, start)
        except _UnresolvedError:
            return None
        if self._scores and not held.settled.reached:
            return None
        self._scores[shift] = score(self._data, held.trial)
        return held

    def _top(self, start: float) -> float:
        """A whole number of steps from ``start``, where the fit is close to a polynomial."""
        return start * _STEP ** math.ceil(math.log(10 * self._system.trace / start, _STEP))

    def _chosen(self) -> tuple[_Held, Solution]:
        engine, data, shape = self._engine, self._data, self._watch.shape
        assert engine.start is not None
        dual = Dual(engine.system, self._bounds)
        choice = engine.choose(dual)
        held = self._hold(choice.shift, _LOOK)
        remarks: list[str] = []
        if not held.settled.reached:
            bounds, bounded_sites = self._bounds, dual.bounded_sites
            if shape.bounded:
                bounds = shape.bounds_at(data.space.coordinates(data.sites))
                bounded_sites = len(data.sites)
            misled = misleads_gcv(data, bounds, bounded_sites)
            if engine.lam == "gcv" or (engine.lam is None and not misled):
                choice, remarks = self._by_gcv(choice.shift, float(engine.start.shifts[0]))
            held = self._hold_or_stiffen(choice.shift)
        solution = chosen_solution(held.dual, replace(choice, trial=held.trial))
        return held, replace(solution, remarks=(*solution.remarks, *remarks))

    def _by_gcv(self, start: float, lowest: float) -> tuple[Choice, list[str]]:
        """Down from a polynomial, until the score has stopped falling near ``start`` or below."""
        top = self._top(start)
        bottom = min(top, max(lowest, start / _STEP**3))
        best: tuple[float, _Held] | None = None
        cut_short = False
        plainly = 1 - 1 / self._data.rows  # Half a degree of freedom moves the score so much.
        for shift, held in self._descent(top, bottom):
            value, df = self._scores[shift]
            if best is None or value < self._scores[best[0]][0] * plainly:
                best = shift, held
            past = shift < 1.01 * min(best[0] / _STEP, start * _STEP)
            if past or df > MOST_DF * len(self._data.sites) or shift < 0.99 * bottom * _STEP:
                break
        else:
            cut_short = True
        if best is None:
            raise self._unmet()
        shift, tried = best[0], list(self._scores)
        for between in (shift * _STEP**0.5, shift / _STEP**0.5):
            inside = tried[-1] < between < tried[0] and best[0] < tried[0]
            if inside and self._visit(between, best[1]):
                shift = min(shift, between, key=lambda each: self._scores[each][0])
        shifts = np.array(sorted(self._scores))
        scores = np.array([self._scores[each][0] for each in shifts])
        edge = edge_of(shift, shifts)
        if shift == shifts[0] and cut_short:
            advice = self._watch.cliff or "give lam if the surface is too smooth"
            remark = (
                "the search for lam stopped where the shape became too hard to hold, before "
                f"cross-validation had turned upwards: {advice}"
            )
            return Choice(shift, None, shifts, scores), [remark]
        return Choice(shift, edge, shifts, scores), []

    def _for_df(self, df: float) -> tuple[_Held, Solution]:
        """Fits with the shape, in turn with the shift at which their constraints leave ``df``."""
        shift, reached = choose_for_df(Dual(self._system, self._bounds), df)
        held = self._hold(shift, _LOOK)
        if held.settled.reached:
            return held, solution_for_df(held.dual, held.trial, df, shift, *reached.curve())
        start = min(max(shift, self._system.resolution), self._system.trace)
        bottom = max(self._system.resolution, start / _STEP**12)
        crossed = any(
            self._scores[each][1] >= df for each, _ in self._descent(self._top(start), bottom)
        )
        misses = {each: abs(found - df) for each, (_, found) in self._scores.items()}
        closest = min(misses.values(), default=0.0)
        shift = max((each for each in misses if misses[each] <= closest + 0.01), default=start)
        held = self._hold_or_stiffen(shift)
        for _ in range(_MOST_CORRECTIONS if crossed and held.settled.reached else 0):
            if (shift := _shift_for_df(held, df)) == held.trial.shift:
                break
            try:
                held = self._hold(shift, self._full, held)
            except _UnresolvedError:
                break
            if held.settled.rounds == 1 or not held.settled.reached:
                break
        self._scores[held.trial.shift] = score(self._data, held.trial)
        shifts = np.array(sorted(self._scores))
        dfs = np.array([self._scores[each][1] for each in shifts])
        return held, solution_for_df(held.dual, held.trial, df, held.trial.shift, shifts, dfs)


def _shift_for_df(held: _Held, df: float) -> float:
    """The shift nearby at which the same constraints leave ``df``, or come closest to it."""
    dual, here = held.dual, held.trial
    side = here.side
    excesses = {0.0: score(dual.system.data, here)[1] - df}

    def excess(log_ratio: float) -> float:
        nonlocal side
        if log_ratio not in excesses:
            trial = solve_or_stiffen(dual, here.shift * math.exp(log_ratio), side)
            side, miss = trial.side, score(dual.system.data, trial)[1] - df
            excesses[log_ratio] = miss if abs(miss) > 1e-7 * df else 0.0
        return excesses[log_ratio]

    near = 0.0
    for size in (0.25, 1.0, 2.5, 7.0):
        far = math.copysign(size, excesses[0.0])
        if excess(far) * excesses[0.0] <= 0:
            return here.shift * math.exp(brentq(excess, near, far, xtol=1e-7, disp=False))
        near = far
    return here.shift

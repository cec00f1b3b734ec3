"""From a statement to its evidence."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...core.results import SmoothingWarning
from ..evidence import Comparison, Drawing, Evidence, Verdict, to_digits
from .entry import brief
from .printed import Series
from .problem import Problem
from .readings import other_readings, worst_miss
from .rounding import leeway
from .statement import Statement

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NEAR = 5  # Units of the last digit.


def _solve(statement: Statement) -> list[str]:
    """Fit, and return the fit's warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SmoothingWarning)
        try:
            _ = statement.problem.fit
        except Exception as error:
            with statement.culprit(error).blamed():
                raise
    return list(dict.fromkeys(f"The fit warns: {warning.message}." for warning in caught))


def _values(series: Series, problem: Problem) -> NDArray[Any]:
    with series.entry.blamed():
        values = series.of(problem)
        series.check(values, problem)
    return values


def _as_stated(problem: Problem, argument: str) -> str:
    return problem.convention if problem.convention and argument == "lam" else argument


def _described(statement: Statement) -> Iterator[str]:
    problem = statement.problem
    given = {_as_stated(problem, k): v for k, v in problem.arguments.items() if np.isscalar(v)}
    settings = [f"{name} = {brief(value)}" for name, value in given.items()]
    if problem.convention:
        settings.append(f"which makes lam = {problem.lam:.6g}")
    if problem.scale_x:
        settings.append("each coordinate divided by its range")
    rows = f"the means at {problem.n} distinct x" if problem.pool_ties else f"{problem.n} rows"
    how = f", with {', '.join(settings)}" if settings else ""
    yield f"We ran {problem.method.function_name} on {rows}{how}."
    for series in statement.printed:
        if isinstance(given.get(series.name), int | float) and not series.varying:
            yield f"{series.name} is an input too, so its agreement shows little."


def _within_rounding(
    statement: Statement, tables: list[list[Comparison]], progress: Callable[[int, int], None]
) -> Iterator[str]:
    """Judge again, in place, the numbers that miss; and say how."""
    found = leeway(statement.problem, statement.rounded, statement.printed, progress)
    places = [
        (table, row)
        for table, series in zip(tables, statement.printed, strict=True)
        for row in range(len(series.cells))
    ]
    for cell, (table, row) in enumerate(places):
        old = table[row]
        if old.verdict == Verdict.REPRODUCED or old.value is None or math.isnan(found.low[cell]):
            continue
        low, high = (
            to_digits("", old.printed, end[cell]).computed for end in (found.low, found.high)
        )
        words = f"the rounding leaves about {low} to {high}"
        if found.reached[cell] and found.clashes[cell]:
            words += ", but not together with the other printed values"
        elif not found.reached[cell] and found.low[cell] <= float(old.printed) <= found.high[cell]:
            words += ", but the fit jumps, and we found no input that gives the print"
        agrees = found.reached[cell] and not found.clashes[cell]
        verdict = Verdict.CONSISTENT if agrees else Verdict.DIFFERS
        table[row] = replace(old, computed=f"{old.computed} ({words})", verdict=verdict)
    widths = [
        f"{_as_stated(statement.problem, name)} by up to {span.half.max():.3g}"
        for name, span in statement.rounded.items()
    ]
    ending = ", and it does not clash with the other printed values."
    if not found.jointly:
        ending = ". With so many inputs, each value was judged alone."
    yield (
        f"The inputs were rounded for print: {', '.join(widths)}. A value is consistent if we "
        f"found inputs within that rounding whose fit gives it{ending}"
    )


def _explained(
    statement: Statement, found: Sequence[NDArray[Any]], missed: Sequence[int]
) -> Iterator[str]:
    problem, printed = statement.problem, statement.printed
    miss = worst_miss([printed[i] for i in missed], [found[i] for i in missed])
    if math.isfinite(miss) and not statement.rounded:
        near = " That is a near miss: rounding allows 0.5." if miss < _NEAR else ""
        yield f"The largest miss is {miss:.3g} units of the last digit printed.{near}"
    yield from other_readings(problem, printed, found, missed)


def _draw(statement: Statement, figure: "Figure") -> None:
    from ...plots import style

    problem, ax = statement.problem, figure.subplots()
    problem.fit.plot(ax)
    if problem.positions.ndim > 1 or problem.response.ndim > 1:
        return
    places, heights = [], []
    for series in statement.printed:
        if series.name == "fitted" and not series.varying and not series.given.get("nu"):
            at = problem.positions
            if "at" in series.given:
                at = np.ravel(problem.scaled("at", series.given["at"]))
            places += series.beside(at[np.array(series.rows) - 1] if series.rows else at)
            heights += [cell.number for cell in series.cells]
    if places:
        ax.plot(places, heights, "o", fillstyle="none", color=style.MARK, label="printed")
        style.draw_legend(ax)


def judge(statement: Statement, progress: Callable[[int, int], None]) -> Evidence:
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        cautions = _solve(statement)
        found = [_values(series, statement.problem) for series in statement.printed]
        tables = list(map(Series.compared_with, statement.printed, found))
        remarks = [*statement.remarks, *_described(statement), *cautions]

        def missed() -> list[int]:
            verdicts = [{row.verdict for row in table} for table in tables]
            return [index for index, seen in enumerate(verdicts) if Verdict.DIFFERS in seen]

        if statement.rounded and missed():
            remarks += _within_rounding(statement, tables, progress)
        notes = list(_explained(statement, found, missed())) if missed() else []
    drawing = Drawing("The data and our fit.", partial(_draw, statement), (7.5, 3.6))
    return Evidence([row for table in tables for row in table], remarks, [drawing], notes=notes)

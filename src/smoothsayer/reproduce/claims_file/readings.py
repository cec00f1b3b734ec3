"""Other readings of a claim that differs. They explain a miss, and never change a verdict."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...conventions import CONVENTIONS, r_knots
from ..evidence import Verdict
from .printed import Series
from .problem import METHODS, Problem, distinct
from .quantities import quantities
from .r_spline import AsInR

Reading = tuple[str, Problem]
_FAILURES = ValueError, RuntimeError, ArithmeticError, AttributeError  # R lacks some results.
_MOST_ROWS = 2000  # Beyond this only the two methods of nearly linear cost are fitted again.
_MOST_ROWS_FAITHFUL = 300
_MUCH_CLOSER = 30
_TELLING_DIGITS = 3  # With fewer, one of the many quantities would match by chance.
_MOST_SHOWN = 3


def _of_lam(problem: Problem) -> Iterator[Reading]:
    lam, n, own = problem.lam, problem.n, problem.method.convention
    if not isinstance(lam, float | int) or not 0 < lam < math.inf:
        return
    stated = problem.arguments["lam"]
    found = {
        f"lam multiplied by n = {n}": lam * n,
        f"lam divided by n = {n}": lam / n,
        "lam doubled": lam * 2,
        "lam halved": lam / 2,
        "the reciprocal of lam": 1 / lam,
        "the square of lam": lam * lam,
    }
    for name, convention in CONVENTIONS.items() if own else ():
        with suppress(*_FAILURES):
            words = f"{stated:g} read as {name} ({convention.meaning})"
            found[words] = problem.convert(stated, name, str(own))
    by_value: dict[str, list[str]] = {}
    for words, value in found.items():
        by_value.setdefault(f"{value:.12g}", []).append(words)
    by_value.pop(f"{lam:.12g}", None)
    for names in by_value.values():
        other = replace(problem.changed(lam=found[names[0]]), convention=None)
        yield ", or ".join(names[:_MOST_SHOWN]), other


def _of_weights(problem: Problem) -> Iterator[Reading]:
    for name, other, power in (("sigma", "weights", -2.0), ("weights", "sigma", 1.0)):
        if name not in problem.arguments:
            continue
        given = np.asarray(problem.arguments[name], dtype=float)
        powers = {f"{name} read as {other}": -1 / 2 if name == "sigma" else -2}
        powers[f"{name} read as the variance"] = 1 / 2 if name == "sigma" else -1
        powers[f"{name} read as 1/sigma"] = -1 if name == "sigma" else 2
        for words, exponent in powers.items():
            yield words, problem.changed(**{name: given**exponent})
        level = np.mean(given**power) ** (1 / power)
        yield "the weights scaled to a mean of 1", problem.changed(**{name: given / level})
        yield f"no {name}", problem.changed(**{name: None})


def _of_options(problem: Problem) -> Iterator[Reading]:
    given, parameters, n = problem.arguments, problem.method.parameters, problem.n
    if "s" in given:
        yield f"s multiplied by n = {n}", problem.changed(s=given["s"] * n)
        yield "the square of s", problem.changed(s=given["s"] * given["s"])
    if isinstance(given.get("k"), int):
        yield "k read as the number of turning points", problem.changed(k=given["k"] + 1)
    if "first" in parameters:
        first = "decreasing" if problem.fit.first == "increasing" else "increasing"
        yield f'first = "{first}"', problem.changed(first=first)
    if "standardize" in parameters:
        other = not given.get("standardize", False)
        yield f"standardize = {str(other).lower()}", problem.changed(standardize=other)
        words = "x left unscaled" if problem.scale_x else 'scale_x = "range", as fields::Tps does'
        yield words, replace(problem, scale_x=not problem.scale_x)
    if "x" in given and len(distinct(given["x"])[0]) < len(given["x"]):
        other = not problem.pool_ties
        yield f"pool_ties = {str(other).lower()}", replace(problem, pool_ties=other)
    if n <= _MOST_ROWS_FAITHFUL and problem.method is not METHODS["wp"]:  # Its port is slow.
        engine = "faithful" if problem.fit.engine == "modern" else "modern"
        yield f'engine = "{engine}"', problem.changed(engine=engine)


def _of_r(problem: Problem) -> Iterator[Reading]:
    is_plain = problem.arguments.keys() <= {"x", "y", "sigma", "weights", "lam"}
    if not (problem.convention or "").startswith("r.") or not is_plain or problem.n > _MOST_ROWS:
        return
    fields = problem.method, problem.arguments
    words = "the curve of R's smooth.spline, which takes 0.3330 for 1/3 in its penalty"
    stem = str(problem.convention).removesuffix("-default-knots")
    yield words, AsInR(*fields, stem, problem.pool_ties)
    sites = distinct(problem.positions)[0]
    if (count := r_knots(sites, all_knots=False).size) < sites.size:
        convention = "r.spar-default-knots" if stem == "r.spar" else stem
        words += f", and by default only {count} of the {sites.size} distinct x as knots"
        yield words, AsInR(*fields, convention, problem.pool_ties, all_knots=False)


def _agrees(series: Series, values: NDArray[Any]) -> bool:
    return all(row.verdict == Verdict.REPRODUCED for row in series.compared_with(values))


def worst_miss(printed: Sequence[Series], found: Sequence[NDArray[Any]]) -> float:
    """In units of the last digit printed; infinite if a word or a length is wrong."""
    worst = 0.0
    for series, values in zip(printed, found, strict=True):
        cells = np.array([(cell.number, cell.unit) for cell in series.cells]).reshape(-1, 2)
        misses = np.abs(series.numbers(values) - cells[:, 0]) / cells[:, 1]
        if values.size == series.texts.size and np.isfinite(misses).all():
            worst = max(worst, misses.max(initial=0))
        elif not _agrees(series, values):
            return math.inf
    return worst


def _of_the_problem(
    problem: Problem, printed: Sequence[Series], missed: Sequence[Series], miss: float
) -> Iterator[str]:
    if problem.n > _MOST_ROWS and problem.method in (METHODS["thin-plate"], METHODS["wp"]):
        yield f"With more than {_MOST_ROWS} rows, no other reading of the inputs was tried."
        return
    readings = [*_of_lam(problem), *_of_weights(problem), *_of_options(problem), *_of_r(problem)]
    exact, close = [], []
    for words, other in readings:
        with suppress(*_FAILURES):
            if worst_miss(missed, [series.of(other) for series in missed]) >= miss:
                continue
            found = [series.of(other) for series in printed]
            if all(map(_agrees, printed, found)):
                exact.append(words)
            elif (left := worst_miss(printed, found)) * _MUCH_CLOSER < miss < math.inf:
                close.append((left, words))
    tried = f"of the {len(readings)} tried"
    for words in exact[:_MOST_SHOWN]:
        yield f"Another reading, {tried}, reproduces every printed value: {words}."
    # One or two numbers come close to some reading by chance.
    if close and not exact and sum(len(series.cells) for series in missed) > 2:
        left, words = min(close)
        yield (
            f"Another reading, {tried}, comes much closer: {words}. "
            f"Its largest miss is {left:.3g} units of the last digit."
        )


def _other_values(
    problem: Problem, series: Series, values: NDArray[Any]
) -> Iterator[tuple[str, Any]]:
    n = problem.n
    if values.dtype.kind in "iu" and values.ndim:
        shift = -1 if series.counted_from else 1
        yield (
            f"the rows counted from {series.counted_from + shift} (see counted_from)",
            values + shift,
        )
    if values.dtype.kind != "f":
        return
    if values.size == series.texts.size == len(series.cells):
        units = np.array([cell.unit for cell in series.cells])
        yield "our values cut off, not rounded", np.trunc(values.ravel() / units) * units
    if values.shape == (n,) == problem.positions.shape:
        yield (
            "our values in rising order of x",
            values[np.argsort(problem.positions, kind="stable")],
        )
    if sum(cell.digits for cell in series.cells) < _TELLING_DIGITS:
        return
    yield from {
        f"ours multiplied by n = {n}": values * n,
        f"ours divided by n = {n}": values / n,
        "ours doubled": values * 2,
        "ours halved": values / 2,
        "the square of ours": values**2,
        "the square root of ours": np.sqrt(values),
        "ours with the other sign": -values,
    }.items()
    for name in [] if series.given else quantities(problem.method):
        with suppress(*_FAILURES):
            if (
                not series.varying
                and (other := replace(series, name=name).of(problem)).size == values.size
            ):
                yield f"the fit's {name}", other


def other_readings(
    problem: Problem,
    printed: Sequence[Series],
    found: Sequence[NDArray[Any]],
    missed: Sequence[int],
) -> Iterator[str]:
    """Sentences on what would reproduce the series of ``printed`` whose indices are ``missed``."""
    miss = worst_miss(printed, found)
    # A reading that changes lam would miss a lam that is only printed back.
    inputs = {*problem.arguments, problem.convention}
    results = [each for i, each in enumerate(printed) if i in missed or each.name not in inputs]
    yield from _of_the_problem(problem, results, [printed[index] for index in missed], miss)
    for series, values in ((printed[index], found[index]) for index in missed):
        others = _other_values(problem, series, values)
        matches = [
            words for words, other in others if other.dtype.kind in "iuf" and _agrees(series, other)
        ]
        if matches:
            yield f"The print of {series.label} equals {', or '.join(matches[:_MOST_SHOWN])}."

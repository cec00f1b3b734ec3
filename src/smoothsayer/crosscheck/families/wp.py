"""Cases for the Wp smoother. Its criterion is not convex, so uniqueness is never claimed."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.random import RandomState

from ...certificates.solvers.wp import Problem, downhill_of, move_inflections, pose
from ...certificates.solvers.wp_newton import Iterate, NoMinimumError
from ...certificates.wp import TOLERANCE
from ...core.validation import Floats
from ...storage.reference import recorded
from ..case import Arguments, Case, without
from .curves.wp import probes
from .family import Family, Reference, Tolerances, UnfairError, short, shuffled, uneven

TOLERANCES = Tolerances(TOLERANCE, "the fit solves a discretised differential equation", 1e-3)
_ORIGIN = "finite elements with Newton's method, independent of the engines"


def _minima(problem: Problem) -> Iterator[Iterate]:
    count = problem.n_inflections or 0
    roots = (np.arange(count) + 0.5) / (count or 1)
    for sign in (1, -1) if problem.sign is None else (problem.sign,):
        criterion = problem.criterion(
            problem.lam or 0, roots if problem.inflections is None else problem.inflections, sign
        )
        with suppress(NoMinimumError):
            yield downhill_of(problem, criterion, problem.rows.y, steps=40)


def _straight(problem: Problem) -> Reference | None:
    """The line, if the data bend against the given sign everywhere or not at all."""
    rows = problem.rows
    plain = problem.nu == 2 and problem.huber is None and rows.sites.size == rows.y.size
    if not plain or problem.inflections is None or problem.inflections.size:
        return None
    bends = np.diff(np.diff(rows.y[rows.first]) / np.diff(rows.sites))
    if np.abs(bends).max() > 1e-12 and (problem.sign is None or (problem.sign * bends).max() > 0):
        return None
    x = rows.sites[rows.site]
    line = np.asarray(np.polyval(np.polyfit(x, rows.y, 1, w=np.sqrt(rows.weights)), x), dtype=float)
    objective = rows.squares(line) / 2 * problem.y_range**2
    origin = "the least-squares line, the limit when the data never bend the allowed way"
    return Reference(problem.in_units_of_y(line), objective, None, origin)


def reference(arguments: Arguments) -> Reference:
    if (unit := np.max(arguments.get("weights", 1))) != 1:  # The solver expects them near 1.
        plain = {name: arguments[name] / unit for name in ("weights", "lam")}
        answer = reference(arguments | plain)
        return replace(answer, objective=answer.objective and float(unit * answer.objective))
    problem = pose(**arguments)
    if (line := _straight(problem)) is not None:
        return line
    minima = sorted(_minima(problem), key=lambda each: each.objective)
    if not minima:
        raise UnfairError("the fit drifts to a polynomial")
    found = minima[0]
    if problem.inflections is None and minima[1:] and minima[1].objective < 2 * found.objective:
        raise UnfairError("moving the inflection points might favour the other sign")
    try:
        found = found if problem.inflections is not None else move_inflections(found)
        criterion = found.criterion
        again = downhill_of(problem, criterion, problem.rows.y, finer=True, steps=40)
    except NoMinimumError as error:
        raise UnfairError(str(error)) from error
    roots = np.sort(np.concatenate([[0, 1], criterion.inflections]))
    inside = np.abs(problem.rows.y - found.fitted) < criterion.corner
    if np.abs(again.fitted - found.fitted).max() > 0.01 * TOLERANCE:
        raise UnfairError("two starts reach different minima")
    if np.diff(roots).min() < 0.02 or inside.mean() < 0.6:
        raise UnfairError("the minimum is close to degenerate")
    if problem.rows.sites.size < roots.size + problem.nu + problem.k - 1:
        raise UnfairError("there are fewer points than parameters")
    objective = found.objective * problem.y_range**2
    curve = probes(problem, found, arguments["x"])
    return Reference(problem.in_units_of_y(found.fitted), objective, None, _ORIGIN, curve=curve)


def stored() -> Iterator[Case]:
    x = np.arange(1, 33) / 32
    truth = np.exp(-1.1 * x) * np.sin(3.75 * np.pi * (1.1 * x - 1 / 8) ** 2)
    y = short(truth + RandomState(1989).normal(0, 0.06, x.size))
    origin = (
        "the damped sine of Mächler (1989), chapter 1, at its true inflection points and with "
        f"our own noise, as his is lost; values from {_ORIGIN}"
    )
    for lam in 3e-3, 2e-4:
        roots = np.array([0.305, 0.583, 0.776, 0.925])
        arguments = {"x": x, "y": y, "inflections": roots, "sign": 1, "lam": lam}
        answer = replace(reference(arguments), origin=origin)
        yield TOLERANCES.case(f"published/lam={lam:g}", "computed", arguments, answer)
    origin = "the boundary value problem solved by Taylor steps of order 28"
    for entry in recorded("wp")["cases"]:
        arguments = {name: entry[name] for name in ("x", "y", "sign", "lam")}
        arguments["inflections"] = entry["w"]
        if entry["huber_c"] is not None:
            arguments |= {"huber": entry["huber_c"], "scale": entry["scale"]}
        expected = entry["expected"]
        answer = Reference(np.array(expected["f"]), expected["objective"], None, origin)
        yield TOLERANCES.case(f"recorded/{entry['name']}", "recorded", arguments, answer)


def waveform(
    random: RandomState, x: Floats, count: int, sign: int, nu: int
) -> tuple[Floats, Floats]:
    """A curve whose derivative ``nu`` has ``count`` evenly spread zeros, and points near them."""
    speed, phase = np.pi * (count or 0.7), 0.0 if count else -0.35 * np.pi
    truth = sign * (-1) ** count * np.cos(speed * x + phase - nu * np.pi / 2)
    roots = (np.arange(count) + 0.5 + random.uniform(-0.05, 0.05, count)) / (count or 1)
    return truth, roots.round(3)


def wave(
    random: RandomState, n: int, count: int, lam: float = 1e-3, sign: int = 1, nu: int = 2
) -> Arguments:
    x = uneven(random, n)
    truth, roots = waveform(random, x, count, sign, nu)
    y = truth + random.normal(0, 0.08 if count else 0.03, n)
    return {"x": x, "y": short(y), "inflections": roots, "sign": sign, "lam": lam}


def _robust(random: RandomState, setting: tuple[int, float, float]) -> Arguments:
    count, corner, scale = setting
    arguments = wave(random, 40, count)
    arguments["y"][random.choice(40, 4, replace=False)] += random.choice([-1, 1], 4)
    return arguments | {"huber": corner, "scale": scale}


def _free(random: RandomState, setting: tuple[int, float, int]) -> Arguments:
    arguments = without(wave(random, 40, *setting), "inflections", "sign")
    return arguments | {"n_inflections": setting[0]}


def _generalised(random: RandomState, setting: tuple[int, int]) -> Arguments:
    nu, k = setting
    orders = {"derivative": nu} if nu != 2 else {}
    orders |= {"penalty_order": k} if k != 1 else {}
    return wave(random, 40, 2, 1e-2 / 100 ** (k - 1), nu=nu) | orders


def _moved(random: RandomState, setting: tuple[float, float, float, float]) -> Arguments:
    x_offset, x_unit, y_offset, y_unit = setting
    arguments = wave(random, 25, 2)
    return arguments | {
        "x": x_offset + x_unit * arguments["x"],
        "y": y_offset + y_unit * arguments["y"],
        "inflections": x_offset + x_unit * arguments["inflections"],
        "lam": short(arguments["lam"] * x_unit * y_unit**2),
    }


def _line(random: RandomState, bend: float) -> Arguments:
    x = np.sort(random.choice(32, 12, replace=False)) / 32
    return {"x": x, "y": 1 + x / 2 + bend * x * x, "inflections": [], "sign": 1, "lam": 0.01}


FAMILIES = (
    Family("tiny", lambda r, size: wave(r, *size), [(5, 0, 0.01), (6, 1, 0.01), (8, 2, 0.01)]),
    Family("lines", _line, (0, -1)),
    Family(
        "fixed",
        lambda random, setting: wave(random, 35, setting[0], sign=setting[1]),
        [*product((0, 1, 2), (1, -1)), (3, -1), (5, 1)],
    ),
    Family("huber", _robust, [(0, 1.345, 0.04), (1, 2, 0.08), (3, 1, 0.15)]),
    Family("free-sign", lambda r, s: without(wave(r, 30, 1, sign=s), "sign"), (1, -1)),
    Family("free-inflections", _free, [(0, 1e-2, -1), (1, 1e-2, 1), (2, 1e-2, -1), (3, 3e-2, 1)]),
    Family("unsorted-x", lambda random, count: shuffled(random, wave(random, 25, count)), (1, 2)),
    Family("tied-x", lambda random, count: shuffled(random, wave(random, 20, count), 12), (0, 2)),
    Family("generalised", _generalised, [(1, 1), (3, 1), (1, 2), (2, 2), (3, 2)]),
    Family("offset", _moved, [(1.7e9, 3600, 0, 1), (0, 1, -1e6, 1)], needs_double=True),
    Family("units", _moved, [(0, 1e-6, 0, 1e5), (0, 1e6, 0, 1e-9)], needs_double=True),
    Family("extreme-lam", lambda random, lam: wave(random, 30, 2, lam), (1e-5, 1, 1e4, 1e9)),
    Family("long", lambda random, n: wave(random, n, 3, 0.1), (400, 1500)),
)

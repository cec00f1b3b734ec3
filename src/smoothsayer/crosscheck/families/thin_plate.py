"""Cases for the thin-plate spline. Villalobos' own data were never published."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
from numpy.random import RandomState

from ...certificates._column import arithmetic_error
from ...certificates.solvers.thin_plate import Problem, at_lam, pose
from ...certificates.thin_plate import TOLERANCE
from ...core.validation import Floats
from ...storage.reference import recorded
from ..case import Arguments, Case
from .curves.thin_plate import probes
from .family import Family, Reference, Tolerances, UnfairError, short, shuffled
from .later import in_first_terms
from .spectrum import Spectrum, chosen

TOLERANCES = Tolerances(TOLERANCE, "a dense solve loses up to half of double precision", 1e-3)
_ORIGIN = "the bordered system with iterative refinement, independent of the engines"


def _with_curve(
    answer: Reference, problem: Problem, arguments: Arguments, multipliers: Floats
) -> Reference:
    x = np.reshape(arguments["x"], (answer.fitted.size, -1))
    held = multipliers != 0
    nodes = np.vstack([x, np.reshape(arguments.get("at", []), (-1, x.shape[1]))[held]])
    values = np.append(answer.fitted, np.where(multipliers > 0, problem.lower, problem.upper)[held])
    nodes, first = np.unique(nodes, axis=0, return_index=True)
    units = x.std(axis=0) if arguments.get("standardize") else np.ones(x.shape[1])
    return replace(answer, curve=probes(nodes, values[first], problem.m, units))


def reference(arguments: Arguments) -> Reference:
    problem = pose(**in_first_terms(arguments))
    sites = problem.rows.sites
    if len(sites) == problem.polynomials.shape[1]:
        raise UnfairError("DSCOMP itself refuses points that a polynomial interpolates")
    if np.linalg.cond(problem.polynomials[: len(sites)].astype(float)) > 1e4:
        raise UnfairError("the points barely determine a polynomial")
    if problem.lam is None:
        if len(problem.at):
            raise UnfairError("programs define GCV differently with bounds")
        spectrum, df = Spectrum.of_thin_plate(problem), arguments.get("df")
        answer = chosen(spectrum, df, lambda lam: at_lam(problem, lam).fitted, _ORIGIN)
        return _with_curve(answer, problem, arguments, np.empty(0))
    solution = at_lam(problem, problem.lam)
    if solution.error > 0.01 * arithmetic_error(problem.rows.y, TOLERANCE):
        raise UnfairError("the system is too ill-conditioned")
    answer = Reference(solution.fitted, None, True, _ORIGIN)
    return _with_curve(answer, problem, arguments, solution.multipliers)


def stored() -> Iterator[Case]:
    origin = "the optimality system solved in 400-bit ball arithmetic, its active set proved"
    for entry in recorded("thin_plate")["cases"]:
        names = ("x", "z", "m", "sigma", "lower", "upper", "lam")
        arguments = {name: entry[name] for name in names} | {"at": entry["s"]}
        answer = Reference(np.array(entry["expected"]["fitted"]), None, True, origin)
        yield TOLERANCES.case(f"recorded/{entry['name']}", "recorded", arguments, answer)


def surface(
    random: RandomState, n: int = 30, d: int = 2, m: int = 2, stiffness: float = 1
) -> Arguments:
    x = random.uniform(-1, 1, (n, d)).round(4)
    z = np.sin(2.5 * x[:, 0] + random.uniform(0, 6)) + x[:, -1] ** 2 + random.normal(0, 0.15, n)
    arguments: Arguments = {"x": x, "z": short(z)} | ({} if m == 2 else {"m": m})
    if np.linalg.matrix_rank(x - x[0]) < d or len(np.unique(x, axis=0)) < n:
        return surface(random, n, d, m, stiffness)
    return arguments | {"lam": short(stiffness * pose(**arguments).typical_lam, 3)}


def _weighted(random: RandomState, n: int, d: int = 2, decades: float = 1) -> Arguments:
    sigma = short(10 ** random.uniform(-decades / 2, decades / 2, n), 3)
    return surface(random, n, d) | {"sigma": sigma}


def _tiny(random: RandomState, setting: tuple[int, int, int]) -> Arguments:
    d, m, spare = setting
    return surface(random, math.comb(m - 1 + d, d) + spare, d, m, 30)


def _lattice(random: RandomState, side: int) -> Arguments:
    x = np.array(list(product(range(side), repeat=2)), dtype=float)
    return {"x": x, "z": short(np.cos(x[:, 0]) + random.normal(0, 0.3, len(x))), "lam": 0.01}


def _bounded(random: RandomState, setting: tuple[str, int, bool]) -> Arguments:
    sides, d, weighted = setting
    arguments = _weighted(random, 30, d) if weighted else surface(random, 30, d)
    count = 8 * d
    at = random.uniform(-1.1, 1.1, (count, d)).round(4)
    if sides == "on data":
        at[::2] = arguments["x"][: count // 2]
    low, high = np.quantile(arguments["z"], [0.3, 0.7])
    lower, upper = (short(level + random.uniform(-0.03, 0.03, count), 4) for level in (low, high))
    if sides == "equal":
        lower[:3] = upper[:3]
    bounds = {"lower": lower, "upper": upper}
    return arguments | {"at": at} | ({sides: bounds[sides]} if sides in bounds else bounds)


def _probabilities(random: RandomState, n: int) -> Arguments:
    """The report's use: classes as 0 and 1, with the fit kept in [0, 1] on a grid."""
    z = np.arange(n) % 2
    x = (random.normal(size=(n, 2)) * (1 + z[:, None]) + 1.5 * z[:, None]).round(4)
    ticks = np.linspace(x.min(axis=0), x.max(axis=0), 7).round(4).T
    at = np.array(list(product(*ticks)))
    return {"x": x, "z": z, "at": at, "lower": np.zeros(49), "upper": np.ones(49), "lam": 0.002}


def _gcv(random: RandomState, setting: tuple[int, int, bool]) -> Arguments:
    n, d, weighted = setting
    arguments = _weighted(random, n, d, 0.5) if weighted else surface(random, n, d)
    del arguments["lam"]
    return arguments


def _replicates(random: RandomState, setting: tuple[int, bool]) -> Arguments:
    n, weighted = setting
    return shuffled(random, (_weighted if weighted else surface)(random, n), 8)


def _moved(
    random: RandomState, setting: tuple[float, tuple[float, float], float, float]
) -> Arguments:
    x_offset, x_units, z_offset, z_unit = setting
    arguments = surface(random)
    return {
        "x": x_offset + arguments["x"] * x_units,
        "z": z_offset + z_unit * arguments["z"],
        "lam": short(arguments["lam"] * x_units[0] * x_units[1]),
    }


def _close_pair(random: RandomState, gap: float) -> Arguments:
    arguments = surface(random)
    arguments["x"][1] = arguments["x"][0] + gap
    return arguments


FAMILIES = (
    Family("tiny", _tiny, [*product((1, 2, 3), [2], (1, 2, 4)), (2, 3, 1), (2, 3, 3)]),
    Family(
        "plane",
        lambda random, setting: surface(random, setting[0], stiffness=setting[1]),
        list(product((10, 60), (0.1, 1, 100))),
    ),
    Family("lattice", _lattice, (2, 4, 8)),
    Family(
        "orders",
        lambda random, setting: surface(random, 45, *setting),
        [(1, 1), (1, 2), (1, 3), (2, 3), (2, 4), (3, 2), (3, 3), (4, 3), (5, 3)],
    ),
    Family(
        "weights",
        lambda random, size: _weighted(random, *size),
        [(6, 2), (40, 2), (25, 1), (30, 3)],
    ),
    Family("wide-weights", partial(_weighted, decades=4), (15, 40), needs_double=True),
    Family("replicates", _replicates, list(product((4, 25), (False, True)))),
    Family("one-sided", _bounded, list(product(("lower", "upper"), (1, 2), (False, True)))),
    Family("two-sided", _bounded, list(product(["both"], (1, 2, 3), (False, True)))),
    Family("equalities", _bounded, list(product(["equal"], (2, 3), (False, True)))),
    Family("bounds-on-data", _bounded, list(product(["on data"], (1, 2), (False, True)))),
    Family("probabilities", _probabilities, (20, 50, 90)),
    Family("gcv", _gcv, [(30, 1, False), (50, 2, False), (60, 2, True)]),
    Family(
        "offset",
        _moved,
        [(5e6, (1e3, 1e3), 0, 1), (-1e6, (1, 1), 0, 1), (0, (1, 1), 1e5, 1)],
        needs_double=True,
    ),
    Family(
        "units",
        _moved,
        [
            *((0, units, 0, 1) for units in [(1e-6, 1e-6), (1e6, 1e6), (1, 20)]),
            *((0, (1, 1), 0, unit) for unit in (1e-20, 1e20)),
        ],
        needs_double=True,
    ),
    Family(
        "extreme-lam",
        lambda random, stiffness: surface(random, stiffness=stiffness),
        (1e-12, 1e-4, 1e5, 1e9, 1e20),
        needs_double=True,
    ),
    Family("interpolation", lambda random, d: surface(random, 20, d, stiffness=0), (1, 2, 3)),
    Family("close-x", _close_pair, (1e-4, 1e-9), needs_double=True),
    Family("long", lambda random, n: surface(random, n, stiffness=0.3), (250, 600)),
)

"""Cases for piecewise monotonic fits."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
from numpy.random import RandomState

from ...certificates.monotonic import TOLERANCE
from ...certificates.solvers.monotonic import optima, pose
from ...storage.reference import published, recorded
from ..case import Arguments, Case
from .curves.monotonic import probes
from .family import Family, Reference, Tolerances, short, shuffled

TOLERANCES = Tolerances(TOLERANCE, "a block mean is good to about n roundings", 1e-5)
_SINGLE = Tolerances(1e-5, "the original ran in single precision", 1e-5)


def reference(arguments: Arguments) -> Reference:
    problem = pose(**arguments)
    fits = np.array(optima(problem, every=True))
    unique = np.ptp(fits, axis=0).max() <= TOLERANCE * np.ptp(problem.rows.y)
    origin = "the plain quadratic recurrence over all cuts, independent of the engines"
    rows = problem.rows
    # Without x, programs differ on whether the rows lie at 0, 1, ... or at 1, 2, ...
    curve = probes(rows.sites, fits[0][rows.first]) if "x" in arguments else ()
    return Reference(fits[0], rows.squares(fits[0]), bool(unique), origin, curve=curve)


def _guide_table(number: int) -> Iterator[Case]:
    table = published()[f"l2wpma.table{number}"]
    printed = {name: np.array(values, dtype=float) for name, values in table["printed"].items()}
    data: Arguments = {"y": printed["f"]}
    if "x" in printed:
        # The guide's formula (10); its own column of weights has too few digits.
        inverse_gaps = 1 / np.diff(printed["x"])
        data["weights"] = np.append(inverse_gaps.mean(), inverse_gaps)
        data["weights"] /= data["weights"].sum()
    for k, fit in enumerate(printed["fits"], 1):
        answer = replace(
            reference(data | {"k": k}),
            fitted=fit,
            origin=f"{table['source']}, model-transcribed",
            leeway=0.5e-4,
            leeway_reason="half a unit in the fourth printed decimal",
        )
        yield TOLERANCES.case(f"published/table{number}-k{k}", "published", data | {"k": k}, answer)


def stored() -> Iterator[Case]:
    yield from _guide_table(1)
    yield from _guide_table(2)
    for entry in sorted(recorded("l2wpma")["cases"], key=lambda entry: entry["precision"]):
        if entry["k"] < 1:
            continue
        arguments = {"y": entry["f"], "k": entry["k"]}
        if set(entry["expected"]["wf"]) != {1}:
            arguments["weights"] = entry["expected"]["wf"]
        if entry["iorder"] == -1:
            arguments["first"] = "decreasing"
        origin = "output of L2WPMA (Demetriou 2007), compiled by gfortran 12.2"
        if "sign_not_restored" in entry["quirks"]:
            origin += ", with the sign that it fails to restore put right"
        fitted = np.array(entry["expected"]["y"])
        answer = Reference(fitted, entry["expected"]["ss"], entry["unique"], origin)
        single = entry["precision"] == "single"
        name = f"recorded{'-single' * single}/{entry['name']}"
        yield (_SINGLE if single else TOLERANCES).case(name, "recorded", arguments, answer)


def _noise(random: RandomState, size: tuple[int, int]) -> Arguments:
    return {"y": short(random.normal(size=size[0])), "k": size[1]}


def _waves(random: RandomState, size: tuple[int, int], noise: float = 0.5) -> Arguments:
    x = np.linspace(0, 5, size[0])
    return {"y": short(np.sin(5 * x) - x + random.uniform(-noise, noise, x.size)), "k": size[1]}


def _small_integers(random: RandomState, size: tuple[int, int]) -> Arguments:
    return {"y": random.randint(0, 3, size[0]), "k": size[1]}


def _plateaus(random: RandomState, size: tuple[int, int]) -> Arguments:
    levels = random.randint(-9, 10, size[0]) / 4
    return {"y": np.repeat(levels, random.randint(1, 9, levels.size)), "k": size[1]}


def _near_ties(random: RandomState, size: tuple[int, int]) -> Arguments:
    """Violations and rival optima 1e-6 apart, which a hidden epsilon gets wrong."""
    y = random.randint(0, 3, size[0]) + 1e-6 * random.randint(-9, 10, size[0])
    return {"y": y.round(6), "k": size[1]}


def _plain_shapes(random: RandomState, setting: tuple[str, int]) -> Arguments:
    steps = short(np.cumsum(random.uniform(0.1, 1, 9)))
    shapes = {
        "rising": steps,
        "falling": -steps,
        "constant": np.full(9, steps[0]),
        "valley": np.abs(steps - steps[4]),
        "zigzag": steps * (-1) ** np.arange(9),
    }
    return {"y": shapes[setting[0]], "k": setting[1]}


def _decreasing(random: RandomState, size: tuple[int, int]) -> Arguments:
    return _noise(random, size) | {"first": "decreasing"}


def _weighted(random: RandomState, size: tuple[int, int], decades: float = 2) -> Arguments:
    weights = short(10 ** random.uniform(-decades / 2, decades / 2, size[0]), 3)
    return _noise(random, size) | {"weights": weights}


def _with_x(random: RandomState, setting: tuple[int, int, int, bool]) -> Arguments:
    n, k, extra, weighted = setting
    arguments = (_weighted if weighted else _noise)(random, (n, k))
    arguments["x"] = short(np.cumsum(random.uniform(0.1, 1, n)) - 2)
    return shuffled(random, arguments, extra)


def _combined(random: RandomState, size: tuple[int, int]) -> Arguments:
    return _with_x(random, (*size, size[0] // 2, True)) | {"first": "decreasing"}


def _moved(random: RandomState, setting: tuple[float, float, int]) -> Arguments:
    offset, unit, k = setting
    return {"y": offset + unit * _waves(random, (60, k))["y"], "k": k}


def _long(random: RandomState, setting: tuple[int, int, float]) -> Arguments:
    return _waves(random, setting[:2], setting[2])


def _grid(*axes: Any) -> list[tuple[Any, ...]]:
    return list(product(*axes))


FAMILIES = (
    Family("tiny", _noise, _grid((1, 2, 3, 4, 5), (1, 2, 3, 6))),
    Family(
        "plain-shapes",
        _plain_shapes,
        _grid(("rising", "falling", "constant", "valley", "zigzag"), (1, 2, 3, 8)),
    ),
    Family("noise", _noise, [*_grid((8, 30, 100), (1, 2, 3, 4, 5, 7)), (60, 25), (150, 70)]),
    Family("waves", _waves, _grid((40, 200), (1, 2, 3, 6, 8, 13))),
    Family("tied-y", _small_integers, _grid((4, 7, 12, 40), (1, 2, 3, 4, 6))),
    Family("plateaus", _plateaus, _grid((4, 9, 25), (1, 2, 3, 4, 7))),
    Family("near-ties", _near_ties, _grid((8, 24), (1, 2, 3, 5, 20)), needs_double=True),
    Family("decreasing", _decreasing, _grid((1, 2, 7, 40), (1, 2, 3, 4))),
    Family("weights", _weighted, _grid((3, 12, 60), (1, 2, 3, 4, 6))),
    Family(
        "wide-weights",
        lambda random, size: _weighted(random, size, 12),
        _grid((10, 50), (1, 2, 3, 5)),
        needs_double=True,
    ),
    Family("unsorted-x", _with_x, _grid((6, 40), (1, 2, 4), [0], (False, True))),
    Family("tied-x", _with_x, _grid((1, 6, 30), (1, 2, 4), [9], (False, True))),
    Family("combined", _combined, _grid((8, 40), (1, 2, 3, 6))),
    Family("offset", _moved, _grid((1e6, -1e9), [1], (1, 2, 5, 8)), needs_double=True),
    Family("units", _moved, _grid([0], (1e-30, 1e-9, 1e30), (1, 3, 6)), needs_double=True),
    Family(
        "long",
        _long,
        [(400, 4, 0.5), (1200, 9, 0.01), (5000, 6, 0), (20_000, 1, 0.5), (5000, 2, 0.5)],
    ),
)

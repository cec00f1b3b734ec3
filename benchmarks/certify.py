"""How often `certify` passes a right table of rounded numbers, and catches a misprint in one."""

import argparse
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from harness import duration, met, print_table

import smoothsayer as ss
from smoothsayer.cli.method_options import FUNCTIONS

DATA = Path(__file__).resolve().parents[1] / "examples" / "data"
SEED = 30_000  # The search was developed on other seeds.
DRAWS = {"monotonic": 100, "spline": 40, "thin-plate": 30, "wp": 15}
Random = np.random.Generator


class Sample(NamedTuple):
    """Unrounded data, and the places to which a table prints them; None leaves x exact."""

    x: Any
    y: Any
    sigma: Any
    inflections: int
    x_places: int | None
    y_places: int
    significant: bool = False
    outliers: bool = False


def sine(random: Random, n: int) -> Sample:
    x = random.uniform(0, 1, n)
    return Sample(x, np.sin(6 * x) + random.normal(0, 0.2, n), None, 1, 3, 3)


def decay(random: Random, n: int) -> Sample:
    x = np.sort(10 ** random.uniform(-0.5, 1.3, n))
    sigma = 4 + 25 * np.exp(-x / 5)
    return Sample(x, 30 + 800 * np.exp(-x / 5) + random.normal(0, sigma), sigma, 0, 4, 4, True)


def peak(random: Random, n: int) -> Sample:
    x = np.linspace(400, 700, n) + random.normal(0, 1, n)
    y = 5 / (1 + ((x - 530) / 45) ** 2) + 0.15 * random.standard_t(2, n)
    return Sample(x, y, np.full(n, 0.2), 2, 1, 2, outliers=True)


def growth(random: Random, n: int) -> Sample:
    x = np.repeat(random.uniform(1, 18, n // 3), 3)
    y = 75 + 100 / (1 + np.exp(-(x - 9) / 3)) + random.normal(0, 4, x.size)
    return Sample(x, y, 12 / np.sqrt(random.integers(3, 30, x.size)), 1, 1, 1)


def sunspots(random: Random, n: int) -> Sample:
    years, counts = np.loadtxt(DATA / "sunspots_yearly.csv", delimiter=",", skiprows=1).T
    rows = random.integers(years.size - 16) + np.arange(16)
    return Sample(years[rows], np.sqrt(counts[rows]), None, 3, None, 2)


def carbon_dioxide(random: Random, n: int) -> Sample:
    levels = np.genfromtxt(DATA / "co2_weekly.csv", delimiter=",", skip_header=1)[:, 1]
    weeks = np.flatnonzero(np.isfinite(levels))
    rows = weeks[random.integers(weeks.size - n) + np.arange(n)]
    return Sample(1958.24 + rows * 7 / 365.25, np.log(levels[rows]), None, 2, 4, 5)


KINDS: dict[str, Callable[[Random, int], Sample]] = {
    "sine, 3 decimals": sine,
    "decay with sigma, 4 digits": decay,
    "peak with outliers": peak,
    "growth with replicates, coarse x": growth,
    "root of sunspots": sunspots,
    "log of CO2": carbon_dioxide,
}


def problem(method: str, sample: Sample, random: Random) -> dict[str, Any]:
    """Arguments for the method, which state the smoothness in one of the ways that it has."""
    x, y, n = sample.x, sample.y, sample.y.size
    weights = np.ones(n) if sample.sigma is None else sample.sigma**-2.0
    given: dict[str, Any] = {} if sample.sigma is None else {"weights": weights}
    if method == "monotonic":
        return given | {"x": x, "y": y, "k": int(random.integers(1, 7))}
    if method == "wp":
        unit = np.ptp(x) * np.ptp(y) ** 2 * weights.mean()
        given |= {"huber": 1.345, "scale": 0.2} if sample.outliers else {}
        lam = unit * 10 ** random.uniform(-4, -2)
        return given | {"x": x, "y": y, "n_inflections": sample.inflections, "lam": lam}
    given = {} if sample.sigma is None else {"sigma": sample.sigma}
    if method == "spline":
        given |= {"x": x, "y": y} | ({"huber": 1.345} if sample.outliers else {})
    else:
        given |= {"x": np.c_[x, random.uniform(x.min(), x.max(), n)], "z": y}
        given["standardize"] = bool(random.integers(2))
        if random.integers(2):
            given |= {"at": given["x"], "upper": np.quantile(y, 0.85)}
    df, way = round(random.uniform(4, 8), 1), random.integers(4)
    if way == 0:
        return given | {"df": df}
    fit = getattr(ss, FUNCTIONS[method])(**given, df=df)
    if way == 1 and method == "spline" and not sample.outliers:
        return given | {"s": float(weights @ (y - fit.fitted) ** 2)}
    return given | {"lam": fit.lam}


def last_place(values: Any, places: int, significant: bool) -> Any:
    return 10.0 ** ((np.floor(np.log10(np.abs(values))) + 1 if significant else 0) - places)


def table(method: str, sample: Sample, random: Random) -> tuple[Any, dict[str, Any]]:
    """The printed column, and the other keywords of `certify`."""
    arguments = problem(method, sample, random)
    fitted = getattr(ss, FUNCTIONS[method])(**arguments).fitted
    if "lam" in arguments and random.integers(3) == 0:
        del arguments["lam"]
    own = {"x": sample.x_places, "at": sample.x_places, "fitted": sample.y_places}
    own |= dict.fromkeys(("y", "z", "upper"), sample.y_places)
    arguments["fitted"] = fitted
    decimals, digits = {}, {}
    for name in arguments.keys() & {*own, "weights", "sigma", "lam", "s"}:
        places, significant = own.get(name, 3), sample.significant or name not in own
        if places is not None:
            unit = last_place(arguments[name], places, significant)
            arguments[name] = np.round(arguments[name] / unit) * unit
            (digits if significant else decimals)[name] = places
    column = {"decimals": decimals.pop("fitted", None), "digits": digits.pop("fitted", None)}
    options = column | {"data_decimals": decimals, "data_digits": digits, "advise": False}
    return arguments.pop("fitted"), arguments | options


def draw(method: str, kind: str, seed: int) -> tuple[bool, bool]:
    """Whether a right table passes, and whether a misprint of ten units in it is caught."""
    random = np.random.default_rng([seed, list(DRAWS).index(method), list(KINDS).index(kind)])
    sample = KINDS[kind](random, int(random.choice([24, 36, 60])))
    column, keywords = table(method, sample, random)
    passed = ss.certify(method, column, **keywords).holds
    row = random.integers(column.size)
    unit = last_place(column[row], sample.y_places, sample.significant)
    column[row] += random.choice([-10, 10]) * unit
    return passed, not ss.certify(method, column, **keywords).holds


def rates(method: str, draws: int, seed: int) -> Iterator[list[str]]:
    totals = np.zeros(2, dtype=int)
    for kind in KINDS:
        start = time.process_time()
        passed, caught = np.sum([draw(method, kind, seed + i) for i in range(draws)], axis=0)
        each = duration((time.process_time() - start) / draws)
        yield [method, kind, f"{passed} of {draws}", f"{caught} of {draws}", each]
        totals += passed, caught
    passed, caught = totals / (draws * len(KINDS))
    summary = f"{passed:.1%}, {met(passed == 1)}", f"{caught:.1%}, {met(caught >= 0.95)}"
    yield [method, "**all**", *summary, ""]


def proofs() -> list[list[str]]:
    random, x = np.random.default_rng(SEED), np.linspace(0, 1, 17_000)
    rows = []
    for name, y in ("noise", 0 * x), ("sin(5x) - x and noise", 3 * (np.sin(5 * x) - x)):
        y = y + random.normal(size=x.size)
        fitted, start = ss.piecewise_monotonic(y, 8).fitted, time.process_time()
        holds = ss.certify("monotonic", fitted, y=y, k=8).holds
        rows.append([name, "yes" if holds else "**no**", duration(time.process_time() - start)])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=[*DRAWS, "proof"], help="methods, or proof")
    parser.add_argument("--draws", type=int, help="for each method and kind of data")
    parser.add_argument("--seed", type=int, default=SEED)
    options = parser.parse_args()
    warnings.simplefilter("ignore", ss.SmoothingWarning)
    print(
        "## Certificates\n\n"
        "Each draw fits unrounded data of 16 to 60 rows, and prints the data and the fit.\n"
        "Weights, sigma, lam and s get three digits. The smoothness is stated as lam, s or df, or\n"
        "left out. Half the surfaces have bounds, and half are standardised. The misprint is ten\n"
        "units in the last place of one fitted value. The targets are that every right table\n"
        "passes, and that 95% of misprints are caught.\n"
    )
    print_table(
        ["method", "data", "right tables passed", "misprints caught", "CPU time of a draw"],
        (
            row
            for method in options.parts
            if method in DRAWS
            for row in rates(method, options.draws or DRAWS[method], options.seed)
        ),
    )
    if "proof" in options.parts:
        print("The proof of a global optimum for 17,000 points and k = 8:\n")
        print_table(["data", "certified", "CPU time"], proofs())


if __name__ == "__main__":
    main()

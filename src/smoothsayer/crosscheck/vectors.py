"""The vector format, which serves for exported cases and for saved failures alike."""

import json
import os
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from .. import __version__
from ..certificates._certify import examiner, response_name
from ..core.validation import as_array, as_choice, as_integer, as_number, as_vector, for_each_row
from ..storage.versioned import read_stored
from .case import HUGE, Case, Probe, as_arrays, as_lists
from .families.later import in_first_terms

FORMAT = "smoothsayer-vectors"
VERSION = 1
SCHEMA = Path(__file__).with_name(f"vectors-v{VERSION}.schema.json")


def case_as_json(case: Case) -> dict[str, Any]:
    curve = [as_lists(probe._asdict()) for probe in case.curve]
    return as_lists(vars(case)) | {"arguments": as_lists(case.arguments), "curve": curve}


def vectors_text(method: str, cases: Sequence[Case], seed: int | None) -> str:
    """JSON with one line for each case, which keeps it fit for diff and grep."""
    head = {
        "format": FORMAT,
        "version": VERSION,
        "generator": f"smoothsayer {__version__}",
        "method": method,
        "seed": seed,
        "count": len(cases),
    }
    lines = ",\n".join(json.dumps(case_as_json(case), allow_nan=False) for case in cases)
    return f'{json.dumps(head)[:-1]}, "cases": [\n{lines}\n]}}\n'


def _read_probe(entry: dict[str, Any]) -> Probe:
    points, room = as_array("points", entry["points"]), as_array("room", entry["room"])
    expected, gain = (as_vector(n, entry[n], ("points", len(points))) for n in ("expected", "gain"))
    orders = [as_integer("nu", order, at_least=0) for order in np.ravel(entry["nu"])]
    nu = tuple(orders) if np.ndim(entry["nu"]) else orders[0]
    room = for_each_row("room", room, ("points", len(points))) if room.ndim else room
    return Probe(points, nu, bool(entry["beyond"]), expected, gain, room)


def _read_case(method: str, entry: dict[str, Any]) -> Case:
    values = {field.name: entry[field.name] for field in fields(Case) if field.name != "curve"}
    values["curve"] = tuple(map(_read_probe, entry.get("curve", ())))
    values["arguments"] = arguments = as_arrays(entry["arguments"])
    json.dumps(as_lists(arguments), allow_nan=False)
    if entry["family"] != HUGE:  # Those are past the limits of the certificates.
        first_terms = arguments if method in ("monotonic", "wp") else in_first_terms(arguments)
        examiner(method).pose(**first_terms)
    data = response_name(method)
    values["expected"] = as_vector("expected", entry["expected"], (data, len(arguments[data])))
    values["tolerance"] = as_number("tolerance", entry["tolerance"], at_least=0)
    for name in "single_tolerance", "objective":
        values[name] = None if entry[name] is None else as_number(name, entry[name])
    values |= {name: str(entry[name]) for name in ("id", "family")}
    return Case(**values)


def read_vectors(
    path: str | os.PathLike[str], method: str, families: Sequence[str] = ()
) -> list[Case]:
    """The cases in a file, of the named families or of all."""
    content = read_stored(path, FORMAT, VERSION, "a file of vectors or saved failures")
    if content.get("method") != method:
        raise ValueError(f"{path} holds cases for {content.get('method')}, not for {method}")
    if not isinstance(content.get("cases"), list) or not content["cases"]:
        raise ValueError(f"{path} holds no cases")
    cases = []
    for number, entry in enumerate(content["cases"], 1):
        try:
            cases.append(_read_case(method, entry))
        except KeyError as error:
            raise ValueError(f"{path}, case {number}: {error} is missing") from None
        except (ValueError, TypeError, AttributeError, ArithmeticError) as error:
            raise ValueError(f"{path}, case {number}: {error}") from None
    names = list(dict.fromkeys(case.family for case in cases))
    chosen = [as_choice("family", name, names) for name in families] or names
    return [case for case in cases if case.family in chosen]

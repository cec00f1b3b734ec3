"""The vector format, which serves for exported cases and for saved failures alike."""

import json
import os
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from .. import __version__
from ..certificates._certify import examiner, response_name
from ..core.validation import as_choice, as_number, as_vector
from ..storage.versioned import read_stored
from .case import Case, as_arrays, as_lists

FORMAT = "smoothsayer-vectors"
VERSION = 1
SCHEMA = Path(__file__).with_name(f"vectors-v{VERSION}.schema.json")


def case_as_json(case: Case) -> dict[str, Any]:
    return as_lists(vars(case)) | {"arguments": as_lists(case.arguments)}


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


def _read_case(method: str, entry: dict[str, Any]) -> Case:
    values = {field.name: entry[field.name] for field in fields(Case)}
    values["arguments"] = arguments = as_arrays(entry["arguments"])
    json.dumps(as_lists(arguments), allow_nan=False)
    examiner(method).pose(**arguments)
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

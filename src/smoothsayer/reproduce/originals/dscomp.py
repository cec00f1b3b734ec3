"""Runs of the Ratfor listing in appendix A2 of Villalobos (1983)."""

import math
import os
import tempfile
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from ...core.results import SmoothingWarning
from ...wrappers import DscompInputError, DscompResult, DscompSolverError, dscomp, dseval
from .summary import Case, Gap, Original, difference

_OPTIONS = ("lamvec", "sigma", "bigeig", "nvalle", "nvalri", "ioptv", "istate", "isave")
_SPOILT = 2e-7  # The estimated error from which our DSCOMP gives ierr = -40 (DSC-28).


def _fit(given: Case, splmatrix: Path) -> DscompResult:
    bl = [-math.inf if bound is None else bound for bound in given["bl"]]
    bu = [math.inf if bound is None else bound for bound in given["bu"]]
    options = {name: given[name] for name in _OPTIONS if name in given}
    if given.get("isave"):
        options["splmatrix"] = splmatrix
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SmoothingWarning)  # ierr is compared instead.
        return dscomp(given["x"], given["s"], given["z"], given["m"], bl, bu, **options)


def _status(call: Callable[[], object]) -> int:
    try:
        call()
    except (DscompInputError, DscompSolverError) as error:
        return error.ierr
    return 0


def _refusal(case: Case, splmatrix: Path) -> Iterator[Gap]:
    given = case["inputs"]
    dim, m = given["dim"], given["m"]
    coef = np.zeros(len(given["z"]) + len(given["bl"]) + math.comb(dim + m - 1, dim))
    calls = {
        "ierr": lambda: _fit(given, splmatrix),
        "dseval_ierr": lambda: dseval(given["x"], m, given["s"], given["xtab"], coef),
    }
    for name, code in case["outputs"].items():
        yield Gap(name, difference(_status(calls[name]), code))


def _solution(case: Case, found: DscompResult) -> Iterator[Gap]:
    given, record, tolerance = case["inputs"], case["outputs"], case["tolerance"]
    # The listing has no -40, which is fair only where the listing itself has lost digits.
    excused = found.ierr == -40 and tolerance["hofxta"] > _SPOILT
    yield Gap("ierr", 0.0 if excused else difference(found.ierr, 0, 1))
    for name in ("indlam", "nvalam", "nactiv", "bigm", "powers"):
        yield Gap(name, difference(getattr(found, name), record[name], 1))

    # Either side is right for an equality.
    equality = [
        low is not None and low == up for low, up in zip(given["bl"], given["bu"], strict=True)
    ]
    ours, theirs = (np.where(equality, np.sign(s), s) for s in (found.istate, record["istate"]))
    yield Gap("istate", difference(ours, theirs, 1))
    # The listing writes iactch at the last lambda and where the active set changes (DSC-19).
    changes = [value is not None for value in record["iactch"][:-1]]
    flips = np.cumsum([False, *reversed(changes)])[::-1] % 2
    yield Gap("iactch", difference(found.iactch, flips, 1))

    hofxta = dseval(given["x"], given["m"], given["s"], given["xtab"], found.coef, found.powers)
    values = vars(found) | {"hofxta": hofxta}
    scales = {"lamvec": 1, "voflam": np.abs(np.array(record["voflam"], dtype=float))}
    for name in ("thetam", "lamvec", "coef", "hhat", "voflam", "hofxta"):
        if record[name] != [None]:  # voflam for one lambda (DSC-19).
            size = difference(values[name], record[name], scales.get(name))
            yield Gap(name, size, tolerance[name])


def _run(case: Case) -> Iterator[Gap]:
    given = case["inputs"]
    with tempfile.TemporaryDirectory(prefix="smoothsayer-") as folder:
        splmatrix = Path(folder, "splmatrix")
        if "saved_from" in given:
            _fit(given | given["saved_from"] | {"isave": 1}, splmatrix)
            if "keep_bytes" in given:
                os.truncate(splmatrix, given["keep_bytes"])
        if case["outputs"]["ierr"]:
            yield from _refusal(case, splmatrix)
        else:
            yield from _solution(case, _fit(given, splmatrix))


ORIGINAL = Original(
    engine="dscomp",
    program="DSCOMP and DSEVAL",
    kind="repaired listing",
    recording=(
        "The report's Ratfor listing, taken from OCR text, model-repaired until it ran, and"
        " compiled today. Two lost passages were rewritten after a reading of ours, and QPFC, which"
        " was never listed, has a stand-in. It is not the author's binary of 1983."
    ),
    criterion=(
        "Statuses, the chosen lambda and the active sets are equal. Real outputs lie within the"
        " tolerance recorded with each run, which was set without our code and is wider where the"
        " listing itself loses digits. Our added status -40 is allowed only there."
    ),
    files={"dscomp_listing": _run},
)

"""Runs of the Pascal listings in appendices B and C of Mächler (1989), a procedure at a time."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ...pascal_port import comp_presmu, minism, penalty, presm_ini, presmu, rho, smooth
from ...pascal_port.out import Trace
from ...pascal_port.robc import RobCDef
from .summary import Case, Gap, Original, difference

_TOLERANCE = 1e-8
_RELATIVE_CHANGES = ("RelChg", "QuotPL", "maxRelChg")  # These sink to rounding errors of 1.
_AXIS_OF_ONE_FUNCTION = {"Ux": 0, "A": 0, "Fx": -1}  # Each function is judged by its own size.
_QUICK_POINTS = 16


def _take(given: Case, names: str) -> list[Any]:
    return [given[name] for name in names.split()]


def _columns(lines: Sequence[Any], names: str) -> Case:
    return {name: [getattr(line, name) for line in lines] for name in names.split()}


def _rho(given: Case) -> Case:
    functions = (rho.Rho, rho.Psi, rho.DPsi)
    values = {f.__name__: [f(x, given["RobC"]) for x in given["x"]] for f in functions}
    return values | {"ExpectRho": rho.ExpectRho(given["RobC"])}


def _local_fits(given: Case) -> presmu.LocalFits:
    return presmu.LOWRegXp(*_take(given, "CompCoef DerivOrd Deg hB WgtFunc Xp Yp RobIter RobC"))


def _inflections(given: Case) -> Case:
    fits = _local_fits(given)
    found = presmu.WpEst(
        given["Deg"], given["Xp"], given["NoIter"], fits.Fx, fits.A, fits.D0, fits.D1
    )
    return vars(found) | {"IndWp": found.IndWp + 1}


def _pre_smoother(given: Case) -> Case:
    names = "Deg Deg1 WgtFunc WgtFunc1 H EnlargeH H1Hfact HloHfact RobIter Pre_CRob"
    par, trace = comp_presmu.PreSmuPar(*_take(given, names)), given["trace"]
    found = comp_presmu.CompPreSmu(
        given["Xp"], given["Yp"], given["nWpReq"], par, given.get("nWpKeep"), trace
    )
    tried = _columns(trace.bandwidths, "HH nWp")
    return found._asdict() | {"IndWp": found.IndWp + 1, "hTryV": tried["HH"], "nWpV": tried["nWp"]}


def _shooting(given: Case) -> Case:
    names = "Xp Yp Wp SignLwp Lambda DVERKtol MShTol RelChgTol PenaLikBnd MaxnIter Ux ScaleY"
    found = smooth.MShootSmooth(*_take(given, f"{names} rob trace"))
    printed = _columns(given["trace"].newton, "PenaLik RSS RelChg QuotPL fncalls noTolIncrem")
    return found._asdict() | {"TestOut": printed}


def _trials(given: Case) -> Case:
    """CompDirection, and then FuncWp at Wp and at each row of Wpf."""
    names = "Xp Yp SignLwp Lambda DVERKtol MShTol maxSmIter ScaleY rob trace PenaLikBnd Ux"
    search = minism.Search(**{name: given[name] for name in names.split()}, workLeft=math.inf)
    for points in [given["Wp"], *given["Wpf"]]:
        minism.FuncWp(search, points)
        search.First = False
    return {
        "DirMat": minism.CompDirection(*_take(given, "Xp Wp PWp RankWp_opt")),
        "MinTab": _columns(given["trace"].MinTab, "RSS PenaLik nIter Converged best"),
        "Ux": search.Ux,
        "nSmIter": search.nSmIter,
        "MinPenaLik": search.ActMinPenaLik,
    }


# Each gives the port's outputs under the Pascal names, with indices from 1.
_PROCEDURES: dict[str, Callable[[Case], Case]] = {
    "Med3": lambda given: {"Med3": presmu.Med3(*_take(given, "a b c"))},
    "Rho": _rho,
    "RunMed": lambda given: {"Ysm": presmu.RunMed(*_take(given, "Yp Len"))},
    "NWpEst": lambda given: {"NWpEst": presmu.NWpEst(*_take(given, "F2x nWpReq"))},
    "OrthPolEv23": lambda given: dict(
        zip(("F2", "F3"), presmu.OrthPolEv23(*_take(given, "X Deg A D0 D1")), strict=True)
    ),
    "LOWRegXp": lambda given: vars(_local_fits(given)),
    "WpEst": _inflections,
    "GetPreSmuPar": lambda given: vars(presm_ini.GetPreSmuPar(*_take(given, "nWpReq Xp"))),
    "CompPreSmu": _pre_smoother,
    "PenLik": lambda given: penalty.PenLik(*_take(given, "Umat Xp Yp Lambda ScaleY rob"))._asdict(),
    "MShootSmooth": _shooting,
    "FuncWp": _trials,
}


def _compare(outputs: Case, records: Case) -> Iterator[Gap]:
    for name, record in records.items():
        if isinstance(record, dict):
            yield from _compare(outputs[name], record)
            continue
        scale = np.abs(np.array(record, dtype=float)).max(
            axis=_AXIS_OF_ONE_FUNCTION.get(name),
            keepdims=True,
            initial=name in _RELATIVE_CHANGES,
        )
        yield Gap(name, difference(outputs[name], record, scale), _TOLERANCE)


def _run(case: Case) -> Iterator[Gap]:
    given: Case = {
        name: np.array(value, dtype=float) if isinstance(value, list) else value
        for name, value in case["inputs"].items()
    }
    given["trace"] = Trace()
    if "RobC" in given:
        given["rob"] = RobCDef(given["RobC"], rho.ExpectRho(given["RobC"]))
    return _compare(_PROCEDURES[case["routine"]](given), case["outputs"])


def _is_slow(case: Case) -> bool:
    iterates = case["routine"] in ("CompPreSmu", "MShootSmooth", "FuncWp")
    return iterates and len(case["inputs"]["Xp"]) > _QUICK_POINTS


ORIGINAL = Original(
    engine="wp",
    program="Wp",
    kind="repaired listing",
    recording=(
        "Single procedures of the thesis's Pascal listing, taken from OCR text, model-repaired"
        " after a reading of our port, and compiled today. The integrator and other unlisted"
        " routines have stand-ins, and the main program was never listed, so no whole fit is on"
        " record. It is not the author's binary of 1989."
    ),
    criterion=(
        f"Every output and printed iterate lies within {_TOLERANCE:.0e} of its size, so counts are"
        " equal. Sums are taken in another order, and the tolerance is 100 times the most that a"
        " recorded output moves when y changes in its last bit."
    ),
    files={"wp_listing": _run},
    is_slow=_is_slow,
)

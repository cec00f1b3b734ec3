"""Asking a candidate for its curve, and judging the answer."""

import inspect
import math
import traceback
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .case import Probe

_ORDINALS = "", "first", "second", "third"


class Miss(NamedTuple):
    """``part`` names what is wrong in words that suit any case, and ``detail`` gives numbers."""

    part: str
    detail: str


def questions(probes: Sequence[Probe]) -> list[dict[str, Any]]:
    """The value of the key ``evaluate``."""
    return [{"points": probe.points.tolist(), "nu": probe.nu} for probe in probes]


def _binds(fit: Callable[..., Any], *places: Any, **names: Any) -> bool:
    try:
        inspect.signature(fit).bind(*places, **names)
    except TypeError:
        return False
    except ValueError:  # Compiled functions may have no signature.
        return not names
    return True


def evaluated(fit: Callable[..., Any], points: Any, nu: Any, declining: bool = True) -> Any:
    """What a command would answer: a list, or None to decline, or the text of an error."""
    points, nu = np.array(points, dtype=float), nu if np.isscalar(nu) else tuple(nu)
    try:
        if not np.any(nu) and _binds(fit, points):
            values = fit(points)
        elif _binds(fit, points, nu):
            values = fit(points, nu)
        elif _binds(fit, points, nu=nu):
            values = fit(points, nu=nu)
        else:
            return None
        return np.ma.filled(np.ma.asarray(values, dtype=float), np.nan).ravel().tolist()
    except (Exception, SystemExit) as error:
        # These are how libraries refuse a point or an order.
        if declining and isinstance(error, NotImplementedError | ValueError | TypeError):
            return None
        return traceback.format_exception_only(error)[-1].strip()


def _name(probe: Probe) -> str:
    order = int(np.sum(probe.nu))
    what = f"the {_ORDINALS[order]} derivative" if 0 < order < 4 else "the curve"
    return f"{what} {'beyond' if probe.beyond else 'among'} the data"


def _numbers(answer: Any, count: int) -> list[float] | None:
    if not isinstance(answer, list) or len(answer) != count:
        return None
    if any(type(each) not in (int, float, type(None)) for each in answer):
        return None
    return [math.nan if each is None else float(min(max(each, -1e308), 1e308)) for each in answer]


def judge_curve(probes: Sequence[Probe], answers: Any, tolerance: float) -> tuple[int, Miss | None]:
    """How many probes were answered, and the first that was answered wrongly."""
    if not isinstance(answers, list) or len(answers) != len(probes):
        wanted = f"a list with one entry for each of the {len(probes)} in evaluate"
        return 1, Miss("the form of the curve", f"gave a curve that is not {wanted}")
    answered = 0
    for probe, answer in zip(probes, answers, strict=True):
        if answer is None:
            continue
        numbers = _numbers(answer, len(probe.points))
        if numbers is None:
            said = f"{str(answer)[:120]}, and not {len(probe.points)} numbers"
            return 1, Miss(_name(probe), f"gave {said}, for {_name(probe)}")
        values = np.array(numbers)
        if probe.beyond and np.isnan(values).all():
            continue  # Some libraries decline to extrapolate in this way.
        answered += 1
        allowed = probe.gain * tolerance + probe.room
        with np.errstate(over="ignore"):
            excess = np.nan_to_num(np.abs(values - probe.expected) - allowed, nan=np.inf)
        if excess[worst := int(excess.argmax())] > 0:
            return answered, Miss(
                _name(probe),
                f"has the right fitted values, but {_name(probe)} is wrong: "
                f"fit({probe.points[worst].tolist()}, nu={probe.nu}) is {values[worst]:.10g}, and "
                f"should be within {allowed[worst]:.2g} of {probe.expected[worst]:.10g}",
            )
    return answered, None

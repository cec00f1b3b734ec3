"""The saved form of a `LogOddsFit`."""

from typing import Any

import numpy as np

from ..common.section import Section
from ..thin_plate.problem import MOST_POINTS
from ..thin_plate.saved import read_surface, write_surface
from .log_odds import LogOddsFit


def _are_plain(labels: Any) -> bool:
    """Whether these are two labels that JSON can hold."""
    if not isinstance(labels, list) or len(labels) != 2:
        return False
    return all(
        isinstance(label, str | int) or (isinstance(label, float) and np.isfinite(label))
        for label in labels
    )


def write(fit: LogOddsFit) -> tuple[dict[str, Any], dict[str, Any]]:
    if fit.classes.dtype.kind in "mM" or not _are_plain(fit.classes.tolist()):
        raise ValueError(f"the labels are {fit.classes}: only text and finite numbers can be saved")
    names = ("classes", "lam", "m", "df")
    return {name: getattr(fit, name) for name in names}, write_surface(fit._surface)


def read_data(data: Section, axes: int) -> dict[str, Any]:
    x = data.array("x", None, axes)
    return {"x": x, "z": data.array("z", len(x))}


def read(result: Section, function: Section, **shared: Any) -> LogOddsFit:
    result.require(_are_plain(result["classes"]), "classes", "must be two labels")
    return LogOddsFit(
        classes=np.array(result["classes"]),
        lam=result.number("lam", finite=False),
        m=result.integer("m", 1, MOST_POINTS),
        df=result.number("df", finite=False),
        _surface=read_surface(function, len(shared["_call"].axes)),
        **shared,
    )

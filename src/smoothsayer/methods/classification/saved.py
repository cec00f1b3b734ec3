"""The saved forms of a `LogOddsFit` and of a `PosteriorClassifier`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..common.section import Section
from ..thin_plate.problem import MOST_POINTS
from ..thin_plate.result import ThinPlateFit
from ..thin_plate.saved import read_surface, write_surface
from .classifier import PosteriorClassifier
from .log_odds import LogOddsFit


def _are_plain(labels: Any, count: int) -> bool:
    """Whether these are so many labels that JSON can hold."""
    if not isinstance(labels, list) or len(labels) != count:
        return False
    return all(
        isinstance(label, str | int) or (isinstance(label, float) and np.isfinite(label))
        for label in labels
    )


def _require_plain(classes: NDArray[Any]) -> None:
    if classes.dtype.kind in "mM" or not _are_plain(classes.tolist(), len(classes)):
        raise ValueError(f"the labels are {classes}: only text and finite numbers can be saved")


def write(fit: LogOddsFit) -> tuple[dict[str, Any], dict[str, Any]]:
    _require_plain(fit.classes)
    names = ("classes", "lam", "m", "df")
    return {name: getattr(fit, name) for name in names}, write_surface(fit._surface)


def read_data(data: Section, axes: int) -> dict[str, Any]:
    x = data.array("x", None, axes)
    return {"x": x, "z": data.array("z", len(x))}


def read(result: Section, function: Section, **shared: Any) -> LogOddsFit:
    result.require(_are_plain(result["classes"], 2), "classes", "must be two labels")
    return LogOddsFit(
        classes=np.array(result["classes"]),
        lam=result.number("lam", finite=False),
        m=result.integer("m", 1, MOST_POINTS),
        df=result.number("df", finite=False),
        _surface=read_surface(function, len(shared["_call"].axes)),
        **shared,
    )


def write_classifier(model: PosteriorClassifier) -> tuple[dict[str, Any], tuple[ThinPlateFit, ...]]:
    """Its own keys, and the splines, whose calls hold the other options."""
    splines = model._require_fitted()
    _require_plain(model.classes_)
    priors = None if model.priors is None else model.priors_
    most = model.max_constraints
    return {"classes": model.classes_, "priors": priors, "max_constraints": most}, splines


def read_classifier(file: Section, splines: list[ThinPlateFit]) -> PosteriorClassifier:
    count, call = max(len(splines), 2), splines[0]._call
    alike = all(np.array_equal(spline._x, splines[0]._x) for spline in splines)
    shares = np.array([spline._y.mean() for spline in splines])
    suitable = alike and len(splines) != 2 and ((shares > 0) & (shares < 1)).all()
    file.require(suitable, "splines", "are not those of the classes of one sample")
    file.require(_are_plain(file["classes"], count), "classes", f"must be {count} labels")
    priors = None if file["priors"] is None else file.positive("priors", count)
    model = PosteriorClassifier(
        priors=priors,
        m=splines[0].m,
        lam=call.options.get("lam"),
        standardize=call.options.get("standardize", True),
        max_constraints=file["max_constraints"],
        knots=call.data.get("knots", call.options.get("knots")),
    )
    return model._adopt(np.array(file["classes"]), priors, splines)

"""The report as one self-contained HTML page."""

import base64
import io
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from .changes import flatten
from .evidence import MEANINGS, Drawing
from .report import Report
from .runner import Outcome
from .tally import agreement, misses

_DOTS_PER_INCH = 140
# Control characters, marks that reverse the direction of text, and halves of characters.
_UNSEEN = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def _picture(drawing: Drawing) -> dict[str, str]:
    figure = Figure(figsize=drawing.size, layout="constrained")
    drawing.draw(figure)
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=_DOTS_PER_INCH)
    return {"caption": drawing.caption, "png": base64.b64encode(png.getvalue()).decode()}


def _pictures(outcome: Outcome) -> list[dict[str, str]]:
    if outcome.claim.record is not None:
        return list(map(_picture, outcome.evidence.drawings))
    # A user's numbers may be beyond what can be drawn, and must still get their report.
    try:
        with warnings.catch_warnings(action="ignore"):
            return list(map(_picture, outcome.evidence.drawings))
    except (ValueError, ArithmeticError, IndexError):
        return []


def _visible(value: Any) -> Any:
    return _UNSEEN.sub(lambda m: ascii(m[0])[1:-1], value) if type(value) is str else value


def _counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def render(report: Report, outcomes: Sequence[Outcome]) -> str:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_visible,
    )
    templates.filters |= {"agreement": agreement, "misses": misses, "counted": _counted}
    templates.globals |= {"report": report, "is_users": "claims_files" in report}
    claims = [
        entry | {"pictures": _pictures(outcome)}
        for entry, outcome in zip(report["claims"], outcomes, strict=True)
    ]
    return templates.get_template("report.html.jinja").render(
        claims=claims, meanings=MEANINGS, environment=flatten(report["environment"])
    )

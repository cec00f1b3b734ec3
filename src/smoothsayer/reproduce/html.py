"""The report as one self-contained HTML page."""

import base64
import io
from collections.abc import Sequence
from pathlib import Path

import jinja2
from matplotlib.figure import Figure

from ..storage import reference
from .changes import flatten
from .evidence import MEANINGS, Drawing
from .registry import METHODS
from .report import Report
from .runner import Outcome


def _picture(drawing: Drawing) -> dict[str, str]:
    figure = Figure(figsize=drawing.size, layout="constrained")
    drawing.draw(figure)
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=120)
    return {"caption": drawing.caption, "png": base64.b64encode(png.getvalue()).decode()}


def render(report: Report, outcomes: Sequence[Outcome]) -> str:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    groups: dict[str, list[dict[str, object]]] = {}
    for entry, outcome in zip(report["claims"], outcomes, strict=True):
        pictures = [_picture(drawing) for drawing in outcome.evidence.drawings]
        groups.setdefault(METHODS[outcome.claim.method], []).append(entry | {"pictures": pictures})
    return templates.get_template("report.html.jinja").render(
        report=report,
        groups=groups,
        meanings=MEANINGS,
        errata=reference.errata(),
        environment=flatten(report["environment"]),
    )

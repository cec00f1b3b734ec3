"""Reading the package data in ``reference_outputs``."""

import json
import tomllib
from importlib.resources import files
from pathlib import Path
from typing import Any

# An editable install leaves the data in the checkout, and gives true paths only for files.
ROOT = Path(str(files("smoothsayer") / "reference_outputs" / "record.json")).parent


def recorded(name: str) -> dict[str, Any]:
    """``recorded/<name>.json``: outputs of other programs, or high-precision solutions."""
    content: dict[str, Any] = json.loads((ROOT / "recorded" / f"{name}.json").read_bytes())
    return content


def _entries(folder: str) -> dict[str, dict[str, Any]]:
    entries: dict[str, dict[str, Any]] = {}
    for path in sorted((ROOT / folder).glob("*.toml")):
        entries |= tomllib.loads(path.read_text(encoding="utf-8"))
    return entries


def published() -> dict[str, dict[str, Any]]:
    """Each claim by id: ``title``, ``source``, ``expected_verdict``, ``errata``, ``printed``."""
    return _entries("published")


def errata() -> dict[str, dict[str, Any]]:
    """Each erratum, quirk, defect and OCR repair by id: ``kind``, ``where``, ``text``."""
    return _entries("errata")

"""Saved fits: the parts of the file that all methods share. ``docs/saved-fits.md`` is its page.

Each method's ``saved.py`` has `write`, which gives the file's ``result`` and ``function``, and
`read_data` and `read`, which make the fit from the file again.
"""

import hashlib
import json
import math
import os
import re
from importlib import import_module, metadata
from types import ModuleType
from typing import Any

import numpy as np

from ..core.abscissae import Axis
from ..storage.atomic import atomic_writer
from ..storage.versioned import read_stored
from .common.fit import Call, Fit, Known
from .common.search import Search
from .common.section import NOT_FINITE, Section

FORMAT, VERSION = "smoothsayer-fit", 1
_MOST_BYTES = 2_000_000_000
_FOLDERS = {
    "monotonic": "monotonic",
    "spline": "spline",
    "thin-plate": "thin_plate",
    "wp": "wp",
    "log-odds": "classification",
}


def _form(method: str) -> ModuleType:
    return import_module(f".{_FOLDERS[method]}.saved", __package__)


def _plain(value: Any) -> Any:
    """``value`` in the types of strict JSON."""
    if isinstance(value, np.ndarray | np.generic):
        if value.dtype.kind in "biuf" and np.isfinite(value).all():
            return value.tolist()
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return (
        NOT_FINITE[str(value)] if isinstance(value, float) and not math.isfinite(value) else value
    )


def _texts(content: dict[str, Any]) -> dict[str, str]:
    return {key: json.dumps(value, sort_keys=True) for key, value in content.items()}


def _members(texts: dict[str, str]) -> list[str]:
    return [f"{json.dumps(key)}: {text}" for key, text in texts.items()]


def _checksum(texts: dict[str, str]) -> str:
    """Of the content as ``json.dumps(content, sort_keys=True)`` writes it, so layout is free."""
    whole = "{" + ", ".join(_members(dict(sorted(texts.items())))) + "}"
    return hashlib.sha256(whole.encode()).hexdigest()


def save(fit: Fit, path: str | os.PathLike[str]) -> None:
    call = fit._call
    result, function = _form(fit.method).write(fit)
    searches = {
        name: {key: item for key, item in vars(search).items() if key != "parameter"}
        for name, search in fit.searches.items()
    }
    shared = {"fitted": fit.fitted, "objective": fit.objective, "searches": searches}
    content = {
        "format": FORMAT,
        "version": VERSION,
        "smoothsayer": metadata.version("smoothsayer"),
        "method": fit.method,
        "options": call.options,
        "origins": [str(axis.origin) for axis in call.axes],
        "data": call.data,
        "result": shared | result,
        "function": function,
    }
    texts = _texts(_plain(content))
    texts["sha256"] = json.dumps(_checksum(texts))
    written = ("{\n" + ",\n".join(_members(texts)) + "\n}\n").encode()
    if len(written) > _MOST_BYTES:
        raise ValueError(
            f"the fit would take {len(written) // 10**6} MB, and a saved fit may take "
            f"{_MOST_BYTES // 10**6} MB at most"
        )
    with atomic_writer(path) as stream:
        stream.write(written)


def load(path: str | os.PathLike[str]) -> Any:
    """Read a fit that was written by its ``save`` method. Nothing is solved, and no code is run.

    Parameters
    ----------
    path
        The JSON file.

    Returns
    -------
    MonotonicFit, SplineFit, ThinPlateFit, WpFit or LogOddsFit
        A fit with the same bits in every attribute as the one that was saved.

    Raises
    ------
    ValueError
        If the file is damaged, is not a saved fit, or has a format newer than this release.

    Examples
    --------
    >>> import tempfile, smoothsayer as ss
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ss.piecewise_monotonic([1, 3, 2, 5], 1).save(f"{folder}/fit.json")
    ...     fit = ss.load(f"{folder}/fit.json")
    >>> fit([0.5, 2.5])
    array([1.75, 3.75])
    """
    content = read_stored(path, FORMAT, VERSION, "a saved fit of smoothsayer", _MOST_BYTES)
    try:
        stated = content.pop("sha256", None)
        if stated != _checksum(_texts(content)):
            raise ValueError("its content does not match its checksum, sha256")
        return _read(Section(content))
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is damaged: {error}") from None


def _read(file: Section) -> Any:
    form = _form(file.choice("method", tuple(_FOLDERS)))
    origins, result = file["origins"], file.section("result")
    file.require(isinstance(origins, list) and origins, "origins", "must have one for each axis")
    axes = tuple(map(_axis, origins))
    data = form.read_data(file.section("data"), len(axes))
    searches = result.section("searches")
    return form.read(
        result,
        file.section("function"),
        fitted=result.array("fitted", len(data.get("y", data.get("z")))),
        searches={name: _search(name, searches.section(name)) for name in searches.content},
        _call=Call(axes, data, file.section("options").content),
        _objective=Known(result.number("objective", finite=False)),
    )


def _axis(origin: Any) -> Axis:
    if isinstance(origin, str) and re.fullmatch(r"-?\d{1,20}", origin):
        return Axis(int(origin))
    if isinstance(origin, str) and re.match(r"-?\d+-\d\d-\d\d", origin):
        return Axis(np.datetime64(origin))
    raise ValueError(f"origins has {origin!r}: it must be a whole number or a date, as text")


def _search(name: str, stored: Section) -> Search:
    stored.require(isinstance(stored["criterion"], str), "criterion", "must be text")
    values = stored.array("values", None, finite=False)
    scores = stored.array("scores", values.size, finite=False)
    chosen = stored["chosen"]
    if type(chosen) is not int:
        chosen = stored.number("chosen", finite=False)
    return Search(name, stored["criterion"], values, scores, chosen)

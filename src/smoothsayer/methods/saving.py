"""Saved fits: the parts of the file that all methods share. ``docs/saved-fits.md`` is its page.

Each method's ``saved.py`` has `write`, which gives the file's ``result`` and ``function``, and
`read_data` and `read`, which make the fit from the file again. The file of many series holds those
parts for each of them.
"""

import hashlib
import json
import math
import os
import re
from collections.abc import Iterable
from importlib import import_module, metadata
from types import ModuleType
from typing import Any

import numpy as np

from ..core.abscissae import Axis
from ..core.progress import report
from ..storage.atomic import atomic_writer
from ..storage.versioned import read_stored
from .common.fit import Call, Fit, Known
from .common.fits import Fits
from .common.search import Search
from .common.section import NOT_FINITE, Section
from .common.series import Layout

FORMAT, VERSION = "smoothsayer-fit", 1
_SAMPLE = 20  # Series from which the size of the whole file is foreseen.
_MOST_BYTES = 2_000_000_000
_FOLDERS = {
    "monotonic": "monotonic",
    "spline": "spline",
    "thin-plate": "thin_plate",
    "wp": "wp",
    "log-odds": "classification",
}
_MANY = {"monotonic-series": "MonotonicFits", "spline-series": "SplineFits"}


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


def _parts(fit: Fit) -> dict[str, Any]:
    result, function = _form(fit.method).write(fit)
    searches = {
        name: {key: item for key, item in vars(search).items() if key != "parameter"}
        for name, search in fit.searches.items()
    }
    shared = {"fitted": fit.fitted, "objective": fit.objective, "searches": searches}
    return {
        "options": fit._call.options,
        "origins": [str(axis.origin) for axis in fit._call.axes],
        "data": fit._call.data,
        "result": shared | result,
        "function": function,
    }


def _require_room(size: int) -> None:
    if size > _MOST_BYTES:
        raise ValueError(
            f"the fit would take {size // 10**6} MB, and a saved fit may take "
            f"{_MOST_BYTES // 10**6} MB at most"
        )


def _texts_of_many(fits: Fits[Any]) -> dict[str, str]:
    texts, size = [], 0
    for index, fit in enumerate(fits):
        parts = _parts(fit) | {"remarks": fits.remarks.get(index, ())}
        texts.append(json.dumps(_plain(parts), sort_keys=True))
        size += len(texts[-1])
        _require_room(size * len(fits) // max(len(texts), min(_SAMPLE, len(fits))))
        report("saving the series", len(texts), len(fits))
    return _texts({"shape": fits.series_shape, "axis": fits.axis}) | {
        "series": f"[{', '.join(texts)}]"
    }


def save(fit: Fit, path: str | os.PathLike[str]) -> None:
    if isinstance(fit, Fits):
        _write(f"{fit.method}-series", _texts_of_many(fit), path)
    else:
        _write(fit.method, _texts(_plain(_parts(fit))), path)


def save_classifier(
    keys: dict[str, Any], splines: Iterable[Fit], path: str | os.PathLike[str]
) -> None:
    _write("classifier", _texts(_plain(keys | {"splines": [*map(_parts, splines)]})), path)


def _write(method: str, body: dict[str, str], path: str | os.PathLike[str]) -> None:
    head = {
        "format": FORMAT,
        "version": VERSION,
        "smoothsayer": metadata.version("smoothsayer"),
        "method": method,
    }
    texts = _texts(head) | body
    texts["sha256"] = json.dumps(_checksum(texts))
    written = ("{\n" + ",\n".join(_members(texts)) + "\n}\n").encode()
    _require_room(len(written))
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
    Fit or PosteriorClassifier
        A fit of the class of the one that was saved, with the same bits in every attribute.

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
        file = Section(content)
        method = file.choice("method", (*_FOLDERS, *_MANY, "classifier"))
        if method == "classifier":
            return _read_classifier(file)
        return _read_many(file, method) if method in _MANY else _read(file, method)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is damaged: {error}") from None


def _read_classifier(file: Section) -> Any:
    from .classification.saved import read_classifier

    stored = file["splines"]
    file.require(isinstance(stored, list) and stored, "splines", "must be a list of fits")
    parts = (Section(content, f"splines[{index}]") for index, content in enumerate(stored))
    return read_classifier(file, [_read(part, "thin-plate") for part in parts])


def _read_many(file: Section, name: str) -> Any:
    method, stored = name.removesuffix("-series"), file["series"]
    file.require(isinstance(stored, list) and stored, "series", "must be a list of fits")
    shape = tuple(map(int, file.indices("shape", None, below=len(stored) + 1)))
    file.require(shape and math.prod(shape) == len(stored), "shape", "does not suit the series")
    outcomes = []
    for index, content in enumerate(stored):
        part = Section(content, f"series[{index}]")
        remarks = part["remarks"]
        texts = isinstance(remarks, list) and all(isinstance(text, str) for text in remarks)
        part.require(texts, "remarks", "must be a list of texts")
        outcomes.append((_read(part, method), remarks))
        same = outcomes[-1][0].fitted.size == outcomes[0][0].fitted.size
        part.require(same, "data", "has another length than that of the first series")
        report("loading the series", index + 1, len(stored))
    kind = getattr(import_module(f".{_FOLDERS[method]}", __package__), _MANY[name])
    return kind._of(Layout(shape, file.integer("axis", 0, len(shape))), outcomes)


def _read(file: Section, method: str) -> Any:
    form = _form(method)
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

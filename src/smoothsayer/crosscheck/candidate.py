"""A program under test, and the reading of its answers."""

import inspect
import json
import os
import shutil
import sys
import traceback
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..core.validation import Floats
from .case import Arguments, Probe, as_arrays, as_lists, response, without
from .curve import evaluated, questions
from .process import CandidateError, Process

__all__ = ["Candidate", "CandidateError", "UnsupportedError", "answer_of", "open_candidate"]

Subject = Callable[..., Any] | str | Sequence[str | os.PathLike[str]]
LOOPS = Path(__file__).with_name("loops")  # Serving loops in other languages.
_IMPORT_SECONDS = 20.0


class UnsupportedError(Exception):
    """The candidate declined the case."""


def _excerpt(value: object, length: int = 300) -> str:
    text = str(value)
    return text if len(text) <= length else f"{text[:length]}..."


def _as_fitted(result: Any) -> Any:
    fitted = result["fitted"] if isinstance(result, dict) else getattr(result, "fitted", result)
    try:
        if np.ndim(fitted) and np.asarray(fitted).dtype.kind in "iufO":
            return np.ma.filled(np.ma.asarray(fitted, dtype=float), np.nan).tolist()
    except (TypeError, ValueError, OverflowError):
        pass
    return _excerpt(repr(result))


def answer_of(function: Callable[..., Any], request: Arguments) -> Any:
    """Call a Python candidate, and put the result as the protocol has it."""
    arguments = without(request, "evaluate")
    with suppress(TypeError, ValueError):  # Compiled functions may have no signature.
        taken = inspect.signature(function).parameters
        if all(each.kind != each.VAR_KEYWORD for each in taken.values()):
            for name in sorted(arguments.keys() - taken.keys()):
                return {"unsupported": f"the function has no argument {name}"}
    try:
        result = function(**as_arrays(arguments))
    except NotImplementedError as refusal:
        return {"unsupported": str(refusal)}
    except (Exception, SystemExit) as error:
        return {"error": traceback.format_exception_only(error)[-1].strip()}
    if isinstance(result, str) and result == "unsupported":
        return result
    if isinstance(result, dict) and "fitted" not in result:
        return {str(name): str(value) for name, value in result.items()}
    if not callable(result):
        return {"fitted": _as_fitted(result)}
    if hasattr(result, "fitted"):
        fitted = _as_fitted(result)
    else:
        x = arguments.get("x", np.arange(len(response(arguments))))
        fitted = evaluated(result, x, (0,) * len(x[0]) if np.ndim(x[0]) else 0, declining=False)
        if isinstance(fitted, str):
            return {"error": fitted}
    curve = [evaluated(result, **question) for question in request.get("evaluate", ())]
    return {"fitted": fitted, "curve": curve or None}


def _fitted_in(answer: Any, count: int) -> Floats:
    if answer == "unsupported":
        raise UnsupportedError("")
    fields = answer if isinstance(answer, dict) else {}
    if fields.get("fitted") is None and fields.get("unsupported") not in (None, False):
        reason = fields["unsupported"]
        raise UnsupportedError("" if reason is True else _excerpt(reason))
    if fields.get("error") is not None:
        raise CandidateError("error", f"reported an error: {_excerpt(fields['error'])}")
    values = fields.get("fitted")
    if not isinstance(values, list) or any(type(each) not in (int, float) for each in values):
        wanted = '{"fitted": [numbers]}'
        raise CandidateError("bad answer", f"answered {_excerpt(answer, 120)} and not {wanted}")
    if len(values) != count:
        raise CandidateError("bad answer", f"gave {len(values)} fitted values for {count} rows")
    for row, value in enumerate(values):
        if not abs(value) <= sys.float_info.max:
            raise CandidateError("bad answer", f"gave {_excerpt(value, 30)} as fitted[{row}]")
    return np.array(values, dtype=float)


class Candidate(ABC):
    name: str
    curves = False  # Whether it is asked for its curve.

    @abstractmethod
    def _answer(self, arguments: Arguments) -> Any: ...

    def close(self) -> None:  # noqa: B027
        """Leave nothing running."""

    def fit(self, arguments: Arguments) -> Floats:
        """The fitted values, or `UnsupportedError` or `CandidateError`."""
        return self.fit_with_curve(arguments, ())[0]

    def fit_with_curve(self, arguments: Arguments, probes: Sequence[Probe]) -> tuple[Floats, Any]:
        """Also its answers to the probes, as they came, or None."""
        asked = {"evaluate": questions(probes)} if probes and self.curves else {}
        answer = self._answer(arguments | asked)
        return _fitted_in(answer, response(arguments).size), answer.get("curve") if asked else None


class _Function(Candidate):
    """Runs in this process: easy to debug, but with no time limit."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.name = getattr(function, "__qualname__", type(function).__name__)

    def _answer(self, arguments: Arguments) -> Any:
        # A caller's test suite may turn warnings into errors, but a warning is no wrong answer.
        with warnings.catch_warnings(action="ignore"):
            return answer_of(self.function, arguments)


class _Command(Candidate):
    """One process serves case after case, and another takes over when it breaks down."""

    def __init__(self, words: Sequence[str], name: str, timeout: float) -> None:
        self.words, self.name, self.timeout = words, name, timeout
        self.process: Process | None = None

    def _started(self) -> Process:
        if self.process is None:
            self.process = Process(self.words, {"SMOOTHSAYER_LOOPS": str(LOOPS)})
        return self.process

    def _exchange(self, request: bytes, timeout: float, longest: int) -> Any:
        try:
            line = self._started().exchange(request, timeout, longest)
            try:
                return "unsupported" if line.strip() == b"unsupported" else json.loads(line)
            except (ValueError, RecursionError):
                shown = _excerpt(line.decode(errors="replace"), 120)
                raise CandidateError("rubbish", f"printed {shown!r}, which is not JSON") from None
        except BaseException:
            self.close(patience=0)
            raise

    def _request(self, arguments: Arguments) -> Any:
        request = json.dumps(as_lists(arguments), allow_nan=False).encode() + b"\n"
        return self._exchange(request, self.timeout, 2**20 + 100 * response(arguments).size)

    def _answer(self, arguments: Arguments) -> Any:
        served = self._started().answers > 0
        try:
            return self._request(arguments)
        except CandidateError as error:
            # A program may answer one case and then end.
            if not (served and error.status == 0):
                raise
        return self._request(arguments)

    def close(self, patience: float = 1.0) -> None:
        if self.process is not None:
            process, self.process = self.process, None
            process.stop(patience)


class _Isolated(_Command):
    """A Python function in a process of its own, which says when it has been imported."""

    def __init__(self, target: str, timeout: float) -> None:
        if not all(target.rpartition(":")):
            raise ValueError(f"{target!r} names no function: write MODULE:FUNCTION")
        words = [sys.executable, "-P", "-m", f"{__package__}.worker", target]
        super().__init__(words, target, timeout)
        self._started()  # It loads while the cases are being solved.

    def _answer(self, arguments: Arguments) -> Any:
        if not self._started().answers:
            greeting = self._exchange(b"", self.timeout + _IMPORT_SECONDS, 2**20)
            if greeting != "ready":
                raise ValueError(f"cannot load {self.name}: {_excerpt(greeting)}")
        return self._request(arguments)


def _opened(subject: Subject, timeout: float) -> Candidate:
    if callable(subject):
        return _Function(subject)
    if isinstance(subject, str):
        return _Isolated(subject, timeout)
    words = [os.fspath(word) for word in subject]
    if not words:
        raise ValueError("the command is empty")
    if shutil.which(words[0]) is None:
        raise ValueError(f"{words[0]!r} is not a program that can be run (no shell is used)")
    return _Command(words, " ".join(words), timeout)


def open_candidate(subject: Subject, timeout: float, curves: bool | None = None) -> Candidate:
    """From a function, the text MODULE:FUNCTION, or a command as a list of words."""
    candidate = _opened(subject, timeout)
    # A function never sees the key that asks for the curve, but a command would.
    candidate.curves = (callable(subject) or isinstance(subject, str)) if curves is None else curves
    return candidate

"""Calls into the extension modules, noted as the Fortran sees them: hidden arguments and all."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any
from unittest import mock

import numpy as np
from numpy.typing import NDArray

from smoothsayer.wrappers.extensions import kernel

from .signatures import Argument, Routine, evaluate

Values = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Call:
    routine: Routine
    before: Values  # Every slot.
    after: Values  # The outputs.


def _initial(argument: Argument, known: Values) -> NDArray[Any]:
    shape = [evaluate(size, known) for size in argument.dimensions]
    return np.full(shape, evaluate(argument.default or "0", known), argument.dtype)


def _complete(routine: Routine, given: dict[str, Any]) -> Values:
    """Copies of the given arguments, and the others as f2py makes them."""
    known = {
        slot.name: np.array(given[slot.name], slot.dtype, ndmin=min(len(slot.dimensions), 1))
        for slot in routine.slots
        if given.get(slot.name) is not None
    }
    while waiting := [slot for slot in routine.slots if slot.name not in known]:
        unknown = {slot.name for slot in waiting}
        for slot in waiting:
            needs = re.findall(r"\w+", " ".join([*slot.dimensions, slot.default or ""]))
            if unknown.isdisjoint(needs):
                known[slot.name] = _initial(slot, known)
        if unknown.isdisjoint(known):
            raise ValueError(f"{routine.name}: cannot work out {', '.join(sorted(unknown))}")
    return known


def _noting(routine: Routine, function: Callable[..., Any], calls: list[Call]) -> Any:
    # f2py's first line has the order of the inputs: "y,mode = name(x,f,[l1,overwrite_x])".
    inputs = re.findall(r"\w+", str(function.__doc__).splitlines()[0].partition("(")[2])
    returned = [slot for slot in routine.slots if "out" in slot.intent]

    def noted(*positional: Any, **named: Any) -> Any:
        given = dict(zip(inputs, positional, strict=False)) | named
        before = _complete(routine, given)
        result = function(*positional, **named)
        results = result if isinstance(result, tuple) else [] if result is None else [result]
        outputs = [*zip(returned, results, strict=True)]
        outputs += [(slot, given[slot.name]) for slot in routine.slots if "inout" in slot.intent]
        # f2py does not clear an array with the intent `cache`, so parts of it may be anything.
        after = {s.name: np.array(v, s.dtype) for s, v in outputs if "cache" not in s.intent}
        calls.append(Call(routine, before, after))
        return result

    return noted


@contextmanager
def recording(routines: Sequence[Routine]) -> Iterator[list[Call]]:
    calls: list[Call] = []
    with ExitStack() as patches:
        for routine in routines:
            module = kernel(routine.module)
            noted = _noting(routine, getattr(module, routine.name), calls)
            patches.enter_context(mock.patch.object(module, routine.name, noted))
        yield calls

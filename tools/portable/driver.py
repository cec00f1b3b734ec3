"""The generated half of driver.c, and the two files through which it is spoken to."""

import re
import struct
from collections.abc import Iterator, Sequence

import numpy as np

from .recording import Call, Values
from .signatures import ROOT, Argument, Routine

C_NAMES = {"i1": "int8_t", "i4": "int32_t", "i8": "int64_t", "f4": "float", "f8": "double"}


def lapack_symbols() -> set[str]:
    shim = (ROOT / "wrappers/lapack/shim.c").read_text()
    return {f"{name}_" for name in re.findall(r"X\((?:blas|lapack), (\w+)", shim)}


def _type(argument: Argument) -> str:
    return C_NAMES[argument.dtype.str[1:]]


def header(routines: Sequence[Routine]) -> str:
    # These let the program link. The routines that reach them are not replayed.
    lines = [f"void {symbol}(void) {{ abort(); }}" for symbol in sorted(lapack_symbols())]
    cases = []
    for number, routine in enumerate(routines):
        types, values = [], []
        for place, argument in enumerate(routine.arguments, bool(routine.result)):
            types.append(_type(argument) if argument.by_value else "void *")
            values.append(f"*({_type(argument)} *)" * argument.by_value + f"slot[{place}]")
        result = _type(routine.result) if routine.result else "void"
        lines.append(f"{result} {routine.symbol}({', '.join(types)});")
        store = f"*({result} *)slot[0] = " if routine.result else ""
        cases.append(f"case {number}: {store}{routine.symbol}({', '.join(values)}); break;")
    opening = "static void call(int routine, void **slot) { switch (routine) {"
    return "\n".join([*lines, opening, *cases, "} }", ""])


def encode(calls: Sequence[Call], routines: Sequence[Routine]) -> bytes:
    parts = []
    for call in calls:
        parts.append(struct.pack("<2q", routines.index(call.routine), len(call.routine.slots)))
        for slot in call.routine.slots:
            value = call.before[slot.name]
            parts.append(struct.pack("<2q", value.itemsize, value.size))
            parts.append(value.astype(slot.dtype.newbyteorder("<")).tobytes(slot.order))
    return b"".join(parts)


def decode(calls: Sequence[Call], results: bytes) -> Iterator[Values]:
    """For each call, the counterpart of `Call.after`."""
    at = 0
    for call in calls:
        found = {}
        for slot in call.routine.slots:
            before = call.before[slot.name]
            if slot.name in call.after:
                flat = np.frombuffer(results, slot.dtype.newbyteorder("<"), before.size, at)
                shape = call.after[slot.name].shape
                found[slot.name] = flat.astype(slot.dtype).reshape(shape, order=slot.order)
            at += before.nbytes
        yield found

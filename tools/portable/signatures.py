"""The routines as the f2py signature files declare them."""

import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.f2py import auxfuncs, capi_maps, crackfortran

ROOT = Path(__file__).resolve().parents[2]
PRECISIONS = {"single": "real", "double": "double precision"}
C_TYPES = {"signed_char": "i1", "int": "i4", "long_long": "i8", "float": "f4", "double": "f8"}


@dataclass(frozen=True)
class Argument:
    name: str
    dtype: np.dtype[Any]
    intent: frozenset[str]
    dimensions: tuple[str, ...]
    default: str | None

    @classmethod
    def of(cls, name: str, declared: dict[str, Any]) -> "Argument":
        dtype = np.dtype(C_TYPES[capi_maps.getctype(declared)])
        intent, dimensions = declared.get("intent", ["in"]), declared.get("dimension", ())
        return cls(name, dtype, frozenset(intent), tuple(dimensions), declared.get("="))

    @property
    def by_value(self) -> bool:
        return "c" in self.intent and not self.dimensions and "out" not in self.intent

    @property
    def order(self) -> Any:
        return "C" if "c" in self.intent else "F"


@dataclass(frozen=True)
class Routine:
    name: str
    module: str  # The extension module, without its underscore.
    library: str  # As fortran/Makefile names it.
    symbol: str
    arguments: tuple[Argument, ...]
    result: Argument | None

    @property
    def label(self) -> str:
        return self.name + ("" if self.library == "modern" else f" ({self.module.split('_')[-1]})")

    @property
    def slots(self) -> tuple[Argument, ...]:
        """All that is stored of a call. The outputs are in the order that f2py returns."""
        return (self.result, *self.arguments) if self.result else self.arguments


def parse(text: str, module: str, library: str) -> Iterator[Routine]:
    crackfortran.verbose = 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "signature.pyf")
        path.write_text(text.replace("@MODULE@", "kernel"))
        [parsed] = crackfortran.crackfortran([str(path)])
    for block in (block for interface in parsed["body"] for block in interface["body"]):
        name, declared = block["name"], block["vars"]
        symbol = auxfuncs.getfortranname(block) + ("" if auxfuncs.isintent_c(block) else "_")
        arguments = tuple(Argument.of(each, declared[each]) for each in block["args"])
        result = None
        if block["block"] == "function":
            result = Argument.of(name, declared[block.get("result", name)] | {"intent": ["out"]})
        yield Routine(name, module, library, symbol, arguments, result)


def routines() -> list[Routine]:
    """Those of L2WPMA and `smooth` in both precisions, and those of every modern kernel."""
    found: list[Routine] = []
    for name in ("l2wpma", "smooth"):
        text = (ROOT / f"wrappers/published/signatures/{name}.pyf").read_text()
        for precision, real in PRECISIONS.items():
            module = f"{name}_{precision}"
            found += parse(text.replace("@REAL@", real), module, module)
    for path in sorted(ROOT.glob("wrappers/modern/signatures/*.pyf")):
        found += parse(path.read_text(), path.stem, "modern")
    return [routine for routine in found if routine.name != "link_lapack"]  # That one is C.


def evaluate(expression: str, values: dict[str, Any]) -> Any:
    """One of f2py's C expressions for a size or a default. Its divisions are of sizes."""
    for in_c, in_python in {"/": "//", "&&": " and ", "||": " or "}.items():
        expression = expression.replace(in_c, in_python)
    choice = r"(^|\()([^?()]*)\?([^:]*):"
    expression = re.sub(choice, r"\1(\3) if (\2) else ", expression)

    def shape(array: Any, axis: int) -> int:
        return array.shape[axis] if axis < array.ndim else 1

    functions = {"shape": shape, "size": np.size, "MAX": max, "MIN": min}
    numbers = {name: value if value.ndim else value.item() for name, value in values.items()}
    return eval(expression.strip(), functions, numbers)

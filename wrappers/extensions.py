"""Access to the compiled extension modules."""

from contextlib import suppress
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..core.validation import as_choice, refuse_where

Precision = Literal["single", "double"]
Reals = NDArray[np.floating[Any]]


def kernel(name: str, precision: Precision | None = None) -> ModuleType:
    """The module built from the signature file ``<name>.pyf``, in one precision if it has two."""
    if precision is not None:
        name += "_" + as_choice("precision", precision, ("single", "double"))
    return _module(name)


@cache
def _module(name: str) -> ModuleType:
    """The build for AVX2, if there is one and NumPy uses those instructions. It rounds alike."""
    extensions = np.show_config(mode="dicts").get("SIMD Extensions", {})
    if {"AVX2", "X86_V3"} & {*extensions.get("baseline", ()), *extensions.get("found", ())}:
        with suppress(ImportError):
            return import_module(f"._{name}_avx2", __package__)
    return import_module(f"._{name}", __package__)


@cache
def linked(name: str) -> ModuleType:
    """A `kernel` that calls BLAS or LAPACK, linked to those of SciPy."""
    module = kernel(name)
    if module.link_lapack():
        raise ImportError("this SciPy does not export BLAS and LAPACK with 32-bit integers")
    return module


def real_type(precision: Precision) -> type[np.float32] | type[np.float64]:
    single = as_choice("precision", precision, ("single", "double")) == "single"
    return np.float32 if single else np.float64


def in_precision(name: str, values: NDArray[np.float64], precision: Precision) -> Reals:
    """A rounded copy of finite values, which a routine may overwrite."""
    with np.errstate(over="ignore", under="ignore"):
        rounded: Reals = values.astype(real_type(precision))
    refuse_where(name, values, ~np.isfinite(rounded), f"it overflows in {precision} precision")
    return rounded

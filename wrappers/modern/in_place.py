"""SciPy's BLAS and LAPACK on parts of a matrix, which its Python wrappers would copy."""

import ctypes
from collections.abc import Callable
from functools import cache

from scipy.linalg import cython_blas, cython_lapack

from ...core.validation import Floats

_name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(
    ("PyCapsule_GetName", ctypes.pythonapi)
)
_address_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


@cache
def _routine(name: str) -> Callable[..., None]:
    capsule = (cython_blas.__pyx_capi__ | cython_lapack.__pyx_capi__)[name]
    signature = _name_of(capsule)
    if b"int64" in signature or b"long" in signature:
        raise RuntimeError(f"this SciPy's {name} takes 64-bit integers, which are not supported")
    return ctypes.CFUNCTYPE(None)(_address_of(capsule, signature))


def call(name: str, *arguments: str | int | float | Floats) -> None:
    """Call a routine that has no status, with the GIL released.

    A matrix is a slice of a Fortran-ordered array, and stands for its leading dimension too.
    """
    passed: list[object] = []
    for argument in arguments:
        if isinstance(argument, str):
            passed.append(argument.encode())
        elif isinstance(argument, int):
            passed.append(ctypes.byref(ctypes.c_int(argument)))
        elif isinstance(argument, float):
            passed.append(ctypes.byref(ctypes.c_double(argument)))
        else:
            assert argument[:, :1].flags.f_contiguous
            leading = max(argument.strides[1] // 8, len(argument))
            passed += [ctypes.c_void_p(argument.ctypes.data), ctypes.byref(ctypes.c_int(leading))]
    _routine(name)(*passed)

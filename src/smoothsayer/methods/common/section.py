"""One object of a saved fit, read with every type and shape checked."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.validation import Choice, Floats, Indices, as_choice, as_integer, refuse_where

# JSON has no such numbers, so they are written as these words.
NOT_FINITE = {"inf": "Infinity", "-inf": "-Infinity", "nan": "NaN"}


class Section:
    """A JSON object. Each error is a ``ValueError`` that names the key by its whole path."""

    def __init__(self, content: Any, path: str = "") -> None:
        if not isinstance(content, dict):
            raise ValueError(f"{path} is not an object")
        self.content: dict[str, Any] = content
        self._prefix = f"{path}." if path else ""

    def __getitem__(self, key: str) -> Any:
        if key not in self.content:
            raise ValueError(f"{self._prefix}{key} is missing")
        return self.content[key]

    def require(self, holds: Any, key: str, cause: str) -> None:
        if not holds:
            raise ValueError(f"{self._prefix}{key} {cause}")

    def section(self, key: str) -> "Section":
        return Section(self[key], self._prefix + key)

    def choice(self, key: str, choices: Sequence[Choice]) -> Choice:
        return as_choice(self._prefix + key, self[key], choices)

    def integer(self, key: str, at_least: int, at_most: int) -> int:
        return as_integer(self._prefix + key, self[key], at_least=at_least, at_most=at_most)

    def array(self, key: str, *shape: int | None, finite: bool = True) -> Floats:
        """A read-only array of this shape, in which None stands for any length."""
        content = self[key]
        self.require(content is not None, key, "is null")
        try:
            array = np.array(content, dtype=np.float64)
        except (ValueError, TypeError, OverflowError):
            raise ValueError(f"{self._prefix}{key} is not made of numbers") from None
        if array.shape == (0,) and len(shape) == 2 and shape[1] is not None:
            array = array.reshape(0, shape[1])
        fits = array.ndim == len(shape) and all(
            wanted in (None, length) for wanted, length in zip(shape, array.shape, strict=True)
        )
        self.require(fits, key, f"has shape {array.shape}, which does not suit the rest")
        if finite:
            refuse_where(self._prefix + key, array, ~np.isfinite(array), "it must be finite")
        array.setflags(write=False)
        return array

    def optional(self, key: str, *shape: int | None, finite: bool = True) -> Floats | None:
        return None if self[key] is None else self.array(key, *shape, finite=finite)

    def indices(self, key: str, *shape: int | None, below: int) -> Indices:
        array = self.array(key, *shape)
        legal = (array == np.floor(array)) & (array >= 0) & (array < below)
        refuse_where(self._prefix + key, array, ~legal, f"it must be one of 0 to {below - 1}")
        return array.astype(np.intp)

    def rising(self, key: str, at_least: int) -> Floats:
        """A vector of ``at_least`` so many numbers, which never fall."""
        array = self.array(key, None)
        holds = array.size >= at_least and (array[1:] >= array[:-1]).all()
        self.require(holds, key, f"must be {at_least} or more numbers in rising order")
        return array

    def number(self, key: str, *, finite: bool = True) -> float:
        return float(self.array(key, finite=finite))

    def optional_number(self, key: str) -> float | None:
        return None if self[key] is None else self.number(key, finite=False)

    def positive(self, key: str, *shape: int | None) -> Floats:
        array = self.array(key, *shape)
        refuse_where(self._prefix + key, array, array <= 0, "it must be positive")
        return array

"""What the results of all methods have in common."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np


class SmoothingWarning(UserWarning):
    """A fit was returned, but something about it deserves a look."""


@dataclass(frozen=True, eq=False, repr=False)
class Frozen:
    """Base of frozen dataclasses whose arrays are read-only too, also after unpickling.

    Give it only arrays that the result owns, never the caller's.
    """

    @classmethod
    def _made(cls, **fields: Any) -> Self:
        """As ``cls(**fields)`` with every field given, in half the time. Small fits notice that."""
        result = object.__new__(cls)
        result.__setstate__(fields)
        return result

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        Frozen.__post_init__(self)

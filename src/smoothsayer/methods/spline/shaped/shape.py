"""The shapes that a spline can be given, and their names."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from ....core.validation import Floats

ShapeName = Literal["increasing", "decreasing", "convex", "concave"]

_DIRECTIONS = {"increasing": 1, "decreasing": -1}
_BENDS = {"convex": 1, "concave": -1}
NAMES = (*_DIRECTIONS, *_BENDS)


def as_shape(
    shape: str | Sequence[str] | None, engine: str = "modern", order: int = 2
) -> tuple[str, ...] | None:
    """The names in ``shape``, with the direction first; None if there are none."""
    if shape is None:
        return None
    many = isinstance(shape, list | tuple | np.ndarray) and getattr(shape, "ndim", 1) == 1
    given = list(shape) if many else [shape]
    for place, name in enumerate(given):
        if not (isinstance(name, str) and name in NAMES):
            raise ValueError(
                f"shape{f'[{place}]' if many else ''} is {name!r}: it must be "
                + " or ".join(map(repr, NAMES))
                + ("" if many else ", or a list of two of them")
            )
    names = tuple(name for name in NAMES if name in given)
    for (one, other), curve in ((_DIRECTIONS, "constant"), (_BENDS, "straight line")):
        if one in names and other in names:
            raise ValueError(
                f"shape has both {one!r} and {other!r}, which contradict each other: "
                f"only a {curve} is both"
            )
    if names and engine == "faithful":
        raise ValueError(
            'shape is given, but engine is "faithful", and de Boor\'s routines cannot keep a '
            'shape: use engine="modern"'
        )
    if names and order > 2:
        raise ValueError(
            f"shape is given with m={order}, but the solver can keep a shape between the data "
            f"only on pieces of degree 3 or less, and these have degree {2 * order - 1}: use m=2"
        )
    if order == 1 and Shape.of(names).bend:
        raise ValueError(
            f"shape is {names[-1]!r} with m=1, but that spline is level outside the data, and so "
            "bends both ways: use m=2"
        )
    return names or None


class Shape(NamedTuple):
    """The signs that f' and f'' must keep; 0 leaves one free."""

    direction: int
    bend: int

    @classmethod
    def of(cls, names: Sequence[str]) -> "Shape":
        return cls(*(sum(signs.get(name, 0) for name in names) for signs in (_DIRECTIONS, _BENDS)))

    def holds(self, gaps: Floats, taylor: Floats) -> bool:
        """Whether the spline with these Taylor coefficients has the shape everywhere."""
        slopes = self.direction * taylor[:, 1]
        if (slopes < 0).any():
            return False
        if taylor.shape[1] == 2:
            return True
        if self.bend:
            return bool((self.bend * taylor[:, 2] >= 0).all())
        # The middle Bernstein coefficient of f' may be as low as minus the others' geometric mean.
        middles, roots = slopes[:-1] + self.direction * gaps * taylor[:-1, 2], np.sqrt(slopes)
        return bool((middles >= -roots[:-1] * roots[1:]).all())

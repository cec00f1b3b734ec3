"""Labels of any type, as numbers from 0. For two classes that is the report's variable 2.1.1."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core.validation import Floats, as_plain_array, refuse_where, require_vector


def _is_missing(label: Any) -> bool:
    try:
        return label is None or bool(label != label)
    except TypeError:  # pandas' NA has no truth value.
        return True


def read_labels(
    name: str, values: ArrayLike, rows: int, most: int = 2
) -> tuple[NDArray[Any], Floats]:
    """The classes in sorted order, from two to ``most``, and the index of each row's class."""
    labels = as_plain_array(name, values)
    require_vector(name, labels, ("x", rows))
    missing = np.array([*map(_is_missing, labels)]) if labels.dtype == object else labels != labels
    refuse_where(name, labels, missing, "drop rows without a label first")
    try:
        classes, codes = np.unique(labels, return_inverse=True)
    except TypeError:
        raise ValueError(f"{name} mixes types of label that cannot be compared") from None
    if not 2 <= len(classes) <= most:
        counted = "one class" if len(classes) == 1 else f"{len(classes)} classes"
        needed = "exactly two" if most == 2 else f"from 2 to {most}"
        raise ValueError(f"{name} has {counted}: {needed} are needed")
    return classes, codes.astype(np.float64)

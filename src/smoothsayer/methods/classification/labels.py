"""Two-class labels of any type, as the 0/1 variable of the report's section 2.1."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core.validation import Floats, as_plain_array, refuse_where, require_vector


def _is_missing(label: Any) -> bool:
    try:
        return label is None or bool(label != label)
    except TypeError:  # pandas' NA has no truth value.
        return True


def read_labels(name: str, values: ArrayLike, rows: int) -> tuple[NDArray[Any], Floats]:
    """The two classes in sorted order, and 1 for each row of the second class, else 0."""
    labels = as_plain_array(name, values)
    require_vector(name, labels, ("x", rows))
    missing = np.array([*map(_is_missing, labels)]) if labels.dtype == object else labels != labels
    refuse_where(name, labels, missing, "drop rows without a label first")
    try:
        classes, codes = np.unique(labels, return_inverse=True)
    except TypeError:
        raise ValueError(f"{name} mixes types of label that cannot be compared") from None
    if len(classes) != 2:
        counted = "one class" if len(classes) == 1 else f"{len(classes)} classes"
        raise ValueError(f"{name} has {counted}: exactly two are needed")
    return classes, codes.astype(np.float64)

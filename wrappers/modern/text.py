"""The call to ``fortran/modern/text``."""

import numpy as np

from ...core.validation import Floats
from ..extensions import kernel


def plain_numbers(lines: str, separator: str, width: int) -> Floats | None:
    """The rows of ASCII ``lines``, with NaN for an empty cell or NA; None if they hold more."""
    text = np.frombuffer(bytearray(lines + "\n", "ascii"), np.int8)
    values, cells = kernel("text").text_to_numbers(text, ord(separator), width, np.nan, text.size)
    return np.array(values[:cells].reshape(-1, width)) if cells else None

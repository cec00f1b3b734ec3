"""Numbers that stand for a missing value, such as -99.99."""

import re

import numpy as np

from ..core.validation import Floats

# Runs of one digit, the limits of integer and float types, and the fills of well logs and netCDF.
_CODE = re.compile(
    r"-?(?:99+[0-8]?(?:\.9*)?|9\.9+|([78])\1\1+(?:\.\1+)?|[67]999|3276[78]|214748364[78])|65535"
    r"|-(?:1|9|0\.99+|999\.25|1000+)|-?[\d.]+e\+[2-9]\d+"
)


def likely_codes(values: Floats) -> list[float]:
    """The extreme values that look like codes and lie far from all others."""
    rest = values[~gaps] if (gaps := np.isnan(values)).any() else values
    peeled: list[tuple[float, bool]] = []  # Each code, and whether it is repeated.
    while rest.size and len(peeled) < 6:
        if not (
            ends := [end for end in (rest.min(), rest.max()) if _CODE.fullmatch(f"{end:.12g}")]
        ):
            break
        code = float(max(ends, key=abs))
        others = rest[rest != code]
        peeled.append((code, rest.size - others.size > 1))
        rest = others
    if not peeled or rest.size < 3 or (low := rest.min()) == (high := rest.max()):
        return []

    def is_far(code: float, repeated: bool) -> bool:
        gap = max(low - code, code - high) / (high - low)
        if code < 0 <= low and (code < -1 or (repeated and high > 1)):
            return True  # Among counts and amounts, the sign is enough.
        return bool(gap > (1 if code == -1 or not repeated else 0.25))

    return [code for code, repeated in peeled if is_far(code, repeated)]

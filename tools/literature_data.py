"""Write the data of two examples in reference_outputs/literature from their published recipes."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parents[1] / "reference_outputs" / "literature"
_MODULUS = 2**31 - 1


def _lehmer(state: int, multiplier: int, divisor: int) -> Iterator[float]:
    while True:
        state = state * multiplier % _MODULUS
        yield state / divisor


def _single(value: float) -> float:
    return float(np.float32(value))


def cubgcv() -> Iterator[tuple[float, float]]:
    draws = _lehmer(12345, 16807, 2**31)
    for i in range(1, 51):
        x = _single((i - 0.5) / 50) + (2 * next(draws) - 1) / 150
        yield x, math.sin(_single(4.71238) * x) + _single(0.3) * (2 * next(draws) - 1)


def sas_large() -> Iterator[tuple[float, float]]:
    draws = _lehmer(57391, 397204094, _MODULUS)
    for x in (step / 50 for step in range(-250, 251)):
        noise = math.sqrt(-2 * math.log(next(draws))) * math.cos(2 * math.pi * next(draws))
        yield x, 5 * math.sin(3 * x) + noise


if __name__ == "__main__":
    for name, rows in {"cubgcv.csv": cubgcv(), "sas-large.csv": sas_large()}.items():
        lines = ["x,y", *(f"{x!r},{y!r}" for x, y in rows)]
        (FOLDER / name).write_text("\n".join(lines) + "\n", encoding="utf-8")

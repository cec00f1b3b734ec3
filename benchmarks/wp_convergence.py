"""How often the main program of the Pascal port ends converged, on few points.

To measure another version, name the folder that holds its ``pascal_port``, as
``git archive COMMIT pascal_port | tar -x -C FOLDER`` makes it.
"""

import argparse
import sys
import time
from collections.abc import Iterator
from importlib import import_module
from typing import Any

import numpy as np
from harness import print_table

SIZES = (8, 12, 16, 20, 24, 32)
HUBER = {"RobC": 1.345}


def draw(n: int, number: int) -> tuple[np.ndarray, np.ndarray]:
    """A damped sine with three inflection points."""
    x = np.linspace(0, 1, n)
    noise = np.random.default_rng([1989, n, number]).normal(0, 0.06, n)
    return x, np.exp(-1.1 * x) * np.sin(3.75 * np.pi * (x - 1 / 8) ** 2) + noise


def converges(port: str, n: int, number: int, options: dict[str, Any]) -> bool:
    try:
        result = import_module(f"{port}.supplied.main").Main(*draw(n, number), 1e-3, 3, **options)
    except RuntimeError:
        return False
    return not result.fault


def rows(port: str, held: int, searched: int) -> Iterator[list[object]]:
    columns = [
        (draws, loss | {"DoMinimize": search})
        for draws, search in ((held, False), (searched, True))
        for loss in ({}, HUBER)
    ]
    totals = np.zeros(len(columns), int)
    for n in SIZES:
        counts = [sum(converges(port, n, i, how) for i in range(draws)) for draws, how in columns]
        totals += counts
        yield [n, *counts]
    sizes = [draws * len(SIZES) for draws, _ in columns]
    yield ["all", *(f"{total} of {size}" for total, size in zip(totals, sizes, strict=True))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", help="default: the installed package")
    parser.add_argument("--held", type=int, default=10, help="draws for each n, with no search")
    parser.add_argument("--searched", type=int, default=2, help="and with the search")
    asked = parser.parse_args()
    port = "smoothsayer.pascal_port"
    if asked.folder:
        sys.path.insert(0, asked.folder)
        port = "pascal_port"

    print("## Wp, the Pascal port on few points\n")
    print(
        "Fits that end converged, of seeded damped sines with three inflection points, noise 0.06\n"
        f"and lam = 0.001. For each n there are {asked.held} draws with the points held where the\n"
        f"pre-smoother puts them, and only {asked.searched} with the slow search over the points.\n"
        "Huber's loss has its corner at 1.345, and the pre-smoother's scale.\n"
    )
    header = ["n", "held", "held, Huber", "searched", "searched, Huber"]
    print_table(header, rows(port, asked.held, asked.searched))
    print(f"{time.process_time():.0f} CPU seconds", file=sys.stderr)


if __name__ == "__main__":
    main()

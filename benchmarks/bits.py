"""Which results keep every bit across optimisation levels, thread counts and BLAS kernels."""

import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from harness import print_table
from numpy.typing import NDArray

import smoothsayer as ss
from smoothsayer.storage.reference import recorded

Results = dict[str, NDArray[np.float64]]
UNOPTIMISED = {"PYTHONPATH": str(Path(__file__).resolve().parents[1] / "build" / "checked-site")}
TWO_THREADS = {"OPENBLAS_NUM_THREADS": "2"}
OLDER_KERNELS = {"OPENBLAS_CORETYPE": "Nehalem"}


def fits() -> dict[str, Callable[[], NDArray[np.float64]]]:
    rng = np.random.default_rng(0)
    # Long enough for OpenBLAS to split a dot product or a factorisation between threads.
    x = np.sort(rng.uniform(0, 5, 30_000))
    y = np.sin(2 * x) + rng.normal(0, 0.3, x.size)
    sites = rng.uniform(size=(400, 2))
    z = (sites.sum(axis=1) + rng.normal(0, 0.2, 400) > 1).astype(float)
    bounds = {"at": rng.uniform(size=(30, 2)), "lower": 0, "upper": 1}
    case = recorded("wp")["cases"][0]
    few = np.s_[::150]
    return {
        "monotonic, faithful": lambda: ss.piecewise_monotonic(y[::20], 5, engine="faithful").fitted,
        "monotonic, modern": lambda: ss.piecewise_monotonic(y, "auto").fitted,
        "spline, faithful": lambda: (
            ss.smoothing_spline(x[few], y[few], s=18, engine="faithful").fitted
        ),
        "spline, modern, given lam": lambda: ss.smoothing_spline(x, y, lam=1).fitted,
        "spline, modern, GCV": lambda: ss.smoothing_spline(x, y).fitted,
        "thin-plate, faithful": lambda: (
            ss.thin_plate_spline(sites[:150], z[:150], lam=1e-4, engine="faithful", **bounds).fitted
        ),
        "thin-plate, modern, given lam": lambda: (
            ss.thin_plate_spline(sites, z, lam=1e-4, **bounds).fitted
        ),
        "thin-plate, modern, GCV": lambda: ss.thin_plate_spline(sites, z, **bounds).fitted,
        "Wp, faithful": lambda: (
            ss.wp_smooth(case["x"], case["y"], 0, lam=case["lam"], engine="faithful").fitted
        ),
        "Wp, modern": lambda: ss.wp_smooth(x[few], y[few], 3, lam=0.1).fitted,
    }


def results_under(settings: dict[str, str]) -> Results:
    """The fits from a new process: the release build with one thread, but for ``settings``."""
    plain = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment = plain | {"OPENBLAS_NUM_THREADS": "1"} | settings
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "fits.npz"
        subprocess.run([sys.executable, __file__, path], env=environment, check=True)
        with np.load(path) as stored:
            return dict(stored)


def report() -> None:
    print("## Bits\n")
    print(
        "The largest change in the fitted values, which are of order 1, from those of the release\n"
        "build (-O2) with one BLAS thread. The last column stands for another processor: OpenBLAS\n"
        "is told to use its kernels of 2008, without AVX or fused multiply-add.\n"
    )
    variants = {"-O0": UNOPTIMISED, "two BLAS threads": TWO_THREADS}
    if platform.machine() == "x86_64":
        variants["other BLAS kernels"] = OLDER_KERNELS
    base, *others = map(results_under, [{}, *variants.values()])
    gaps = {name: [abs(other[name] - base[name]).max() for other in others] for name in base}
    rows = [[name, *(f"{g:.0e}" if g else "same bits" for g in row)] for name, row in gaps.items()]
    print_table(["fit", *variants], rows)


if __name__ == "__main__":
    if sys.argv[1:]:
        np.savez(sys.argv[1], **{name: fit() for name, fit in fits().items()})
    else:
        report()

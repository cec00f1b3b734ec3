"""The low-rank thin-plate fit beside `mgcv::bam`, on a hundred thousand and a million points."""

import inspect
import tempfile
import time
from pathlib import Path

import numpy as np
from choices_low_rank import waves
from harness import duration, headline, met, peak_megabytes, print_table
from numpy.typing import NDArray
from r_peers import has_r, run_r

import smoothsayer as ss

MODELS = ("te(u, v, k = c(30, 30))", "s(u, v, k = 200)")
# A million rows would take longer to pass as JSON than to fit.
BAM = """
    read <- function(name) as.data.frame(matrix(
        readBin(file.path(folder, name), "double", 3e6), ncol = 3, byrow = TRUE,
        dimnames = list(NULL, c("u", "v", "z"))))
    data <- read("data"); new <- read("new"); library(mgcv)
    taken <- system.time(fit <- bam(as.formula(paste("z ~", model)), data = data, discrete = TRUE))
    misses <- predict(fit, new, discrete = FALSE) - new$z  # Else it rounds the new points too.
    list(seconds = taken[[1]] + taken[[2]], error = sqrt(mean(misses^2)),
         tuned = as.numeric(grepl("openblas|mkl|blis|accelerate", sessionInfo()$BLAS, TRUE)))
"""


def draw(n: int, noise: float) -> NDArray[np.float64]:
    rng = np.random.default_rng(n)
    x = rng.random((n, 2))
    return np.column_stack([x, waves(x) + noise * rng.standard_normal(n)])


def memory(n: int) -> float:
    return peak_megabytes(
        "from __future__ import annotations\nimport numpy as np, smoothsayer as ss\n"
        f"{inspect.getsource(waves)}{inspect.getsource(draw)}data = draw({n}, 0.1)\n"
        "ss.thin_plate_spline(data[:, :2], data[:, 2])"
    )


def main() -> None:
    print(
        "## Large surfaces\n\n"
        "The surface is sin(12u) cos(9v) + exp(-((u - 0.6)² + (v - 0.4)²)/0.005), at uniform "
        "points of the unit square, with normal noise of 0.1. All get the same rows and choose "
        "their own smoothing; `bam` has `discrete = TRUE`. Times are CPU seconds of one run, and "
        "the error is the root mean square at 20,000 new points. The targets are an error within "
        "10% of the lesser of `bam`'s two, a third of the time of the quicker, and a peak resident "
        "memory of 1 GB for the whole process.\n"
    )
    rows, new, tuned = [], draw(20_000, 0.0), None
    ss.thin_plate_spline(new[:, :2], new[:, 2], knots=30, df=10)  # Loads the modules.
    for n in (10**5, 10**6):
        data = draw(n, 0.1)
        start = time.process_time()
        fit = ss.thin_plate_spline(data[:, :2], data[:, 2])
        seconds = time.process_time() - start
        error, megabytes = np.sqrt(np.mean((fit(new[:, :2]) - new[:, 2]) ** 2)), memory(n)
        target = ratio = ""
        if has_r("mgcv"):
            with tempfile.TemporaryDirectory() as folder:
                data.tofile(Path(folder, "data"))
                new.tofile(Path(folder, "new"))
                peers = run_r(BAM, [{"folder": folder, "model": model} for model in MODELS])
            for model, peer in zip(MODELS, peers, strict=True):
                found = duration(float(peer["seconds"])), f"{peer['error']:.4f}"
                rows.append([f"{n:,}", f"`bam`, `{model}`", *found, "", "", ""])
            tuned = bool(peers[0]["tuned"])
            worse = error / min(peer["error"] for peer in peers)
            speedup = float(min(peer["seconds"] for peer in peers)) / seconds
            target = f"error × {worse:.2f}: {met(worse <= 1.1)}; time: {met(speedup >= 3)}; "  # noqa: RUF001
            task = "thin-plate spline, a million points, smoothing chosen"
            ratio = headline(speedup, task, "mgcv::bam") if n == 10**6 else f"{speedup:.3g}"
        found = duration(seconds), f"{error:.4f}", f"{megabytes:.0f} MB", ratio
        target += f"memory: {met(megabytes <= 1000)}"
        rows.append([f"{n:,}", f"smoothsayer, {len(fit.knots)} knots", *found, target])
    print_table(["n", "method", "time", "error", "memory", "times as fast", "targets"], rows)
    if tuned is None:
        print("R with mgcv is not installed, so there is no comparison.")
        return
    print(
        "R had an optimised BLAS, as NumPy has."
        if tuned
        else "R had the reference BLAS, which slows `bam` and so flatters the ratios."
    )


if __name__ == "__main__":
    main()

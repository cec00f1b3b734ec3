"""The thin-plate spline's automatic choices on awkward data, beside fields::Tps and mgcv."""

import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from harness import met, print_table
from r_peers import has_r, run_r

import smoothsayer as ss

SEED = 7301  # No rule was tuned on it.
ROWS, DRAWS, QUIET_DRAWS = 150, 10, 100
PEERS = """
u <- x[, 1]; v <- x[, 2]; new <- data.frame(u = probes[, 1], v = probes[, 2])
attempt <- function(values) tryCatch(c(values), error = function(e) rep(NA, nrow(probes)))
list(tps = attempt(predict(fields::Tps(x, z, weights = w, give.warnings = FALSE), probes)),
     gam = attempt(predict(mgcv::gam(z ~ s(u, v, k = 50), weights = w, method = "REML"), new)))
"""
CLIPS = {"floor": (0.0, None), "ceiling": (None, 0.1), "floor and ceiling": (-0.2, 0.3)}
WELL_BEHAVED = ("plain", "clustered", "heavy tails", "thin region", "thin region, nearly linear")
AWKWARD = ("sigma over 3 decades", "sigma over 12 decades", *CLIPS, "unequal units")


@dataclass
class Case:
    x: np.ndarray
    z: np.ndarray
    weights: np.ndarray
    probes: np.ndarray
    truth: np.ndarray
    bounds: dict[str, Any] = field(default_factory=dict)

    def fit(self, **options: Any) -> tuple[ss.ThinPlateFit, list[str]]:
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            fit = ss.thin_plate_spline(self.x, self.z, weights=self.weights, **options)
        return fit, [str(warning.message) for warning in said]

    def error(self, values: np.ndarray) -> float:
        return float(np.sqrt(np.mean((values - self.truth) ** 2)))


def draw(kind: str, number: int, rows: int = ROWS) -> Case:
    rng = np.random.default_rng([SEED, number, rows, *kind.encode()])
    x = rng.random((rows + 300, 2))
    if kind == "clustered":
        x = 0.7 * rng.random((8, 2))[rng.integers(8, size=len(x))] + 0.3 * x
    if kind.startswith("thin"):
        x *= [1, 0.02]
    truth = np.sin(6 * x[:, 0]) * x[:, 1]
    if kind.startswith("thin"):
        truth = np.sin((2 if "linear" in kind else 9) * x[:, 0]) + np.cos(4 * x[:, 1])
    sigma = np.ones(rows)
    if kind.startswith("sigma"):
        sigma = 10 ** (int(kind.split()[2]) * (rng.random(rows) - 0.5))
    noise = rng.standard_t(4, rows) / 2**0.5 if kind == "heavy tails" else rng.normal(size=rows)
    z, bounds = truth[:rows] + 0.1 * sigma * noise, {}
    if kind in CLIPS:
        z, truth = np.clip(z, *CLIPS[kind]), np.clip(truth, *CLIPS[kind])
        bounds = dict(zip(("at", "lower", "upper"), (x[:rows], *CLIPS[kind]), strict=True))
    if kind == "unequal units":
        x *= [1000, 1]
    return Case(x[:rows], z, sigma**-2, x[rows:], truth[rows:], bounds)


def error_row(kind: str, with_r: bool) -> list[str]:
    cases = [draw(kind, number) for number in range(DRAWS)]
    columns = []
    for lam, bounded in [(None, True), ("gcv", True), ("reml", True), (None, False)]:
        fits = [case.fit(lam=lam, **case.bounds if bounded else {}) for case in cases]
        errors = [case.error(fit(case.probes)) for case, (fit, _) in zip(cases, fits, strict=True)]
        columns.append(f"{np.median(errors):.3g} ({sum(bool(said) for _, said in fits)})")
    if not with_r:
        return [kind, *columns, "no R", "no R"]
    found = run_r(PEERS, [{"x": c.x, "z": c.z, "w": c.weights, "probes": c.probes} for c in cases])
    for peer in ("tps", "gam"):
        errors = [case.error(each[peer]) for case, each in zip(cases, found, strict=True)]
        failed = np.count_nonzero(np.isnan(errors))
        columns.append(f"{failed} failed" if failed else f"{np.median(errors):.3g}")
    return [kind, *columns]


def warning_row(kind: str, rows: int) -> list[object]:
    said = [draw(kind, number, rows).fit()[1] for number in range(QUIET_DRAWS)]
    causes = ("upper edge", "lower edge", "hands the data back", "structure", "standardize")
    counts = [sum(cause in " ".join(remarks) for remarks in said) for cause in causes]
    warned = sum(map(bool, said))
    return [kind, rows, *counts, warned, met(warned <= 0.02 * QUIET_DRAWS)]


def main() -> None:
    print("## Thin-plate splines, automatic choices\n")
    print(f"The median RMS error at new points in {DRAWS} draws of {ROWS} rows, and in brackets")
    print("the number of fits that warned. The peers have no bounds; Tps scales each coordinate.\n")
    with_r = has_r("fields", "mgcv")
    print_table(
        ["data", "default", '"gcv"', '"reml"', "no bounds", "fields::Tps", "mgcv, REML, k = 50"],
        (error_row(kind, with_r) for kind in ("plain", "thin region", *AWKWARD)),
    )
    print(f"Default fits that warn, of {QUIET_DRAWS} on well-behaved data. The target is 2%.\n")
    print_table(
        ["data", "n", "upper edge", "lower edge", "handed back", "structure", "units", "any", ""],
        (warning_row(kind, rows) for kind in WELL_BEHAVED for rows in (50, ROWS)),
    )


if __name__ == "__main__":
    main()

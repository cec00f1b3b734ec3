"""Speed, memory and accuracy of the thin-plate engine and of its class probabilities."""

import warnings
from functools import partial

import numpy as np
from harness import best_times, duration, headline, met, peak_megabytes, print_table
from scipy.interpolate import RBFInterpolator
from scipy.special import expit

import smoothsayer as ss
from smoothsayer.reproduce.claims.dscomp.populations import BIVARIATE
from smoothsayer.storage.reference import recorded

LARGE = 2000
LAM = 1e-5


def constrained_search() -> None:
    print(
        "Constrained GCV on samples from the report's four distributions, n = 140, with 100 "
        "constraints chosen by its rule. Both engines try 26 values of lam.\n"
    )
    rows = []
    for kind in (1, 2, 3, 4):
        x, z = BIVARIATE[kind].draw(np.random.default_rng(kind), 140)
        classifier = ss.PosteriorClassifier(standardize=False, max_constraints=100).fit(x, z)
        fit = partial(
            ss.thin_plate_spline, x, z, at=classifier.constraint_points_, lower=0, upper=1
        )
        ours, theirs = best_times(fit, partial(fit, engine="faithful"), rounds=15)
        gap = np.abs(fit().fitted - fit(engine="faithful").fitted).max()
        times = duration(ours), duration(theirs), f"{theirs / ours:.1f}"
        rows.append([kind, *times, "at least 20", met(theirs >= 20 * ours), f"{gap:.0e}"])
    print_table(["type", "modern", "faithful", "ratio", "target", "", "fits differ by"], rows)


def large_fits() -> None:
    print(
        f"n = {LARGE}, d = 2, against SciPy's `RBFInterpolator`. At a given lam a fit of this size "
        "computes `df` and `gcv` only when they are read.\n"
    )
    rng = np.random.default_rng(0)
    x = rng.random((LARGE, 2))
    z = np.sin(5 * x[:, 0]) * x[:, 1] + 0.1 * rng.standard_normal(LARGE)
    peer = partial(RBFInterpolator, x, z, smoothing=8 * np.pi * LARGE * LAM)
    fit = partial(ss.thin_plate_spline, x, z)
    peer_fit, peer_values, fixed, scored, searched = best_times(
        peer, lambda: peer()(x), lambda: fit(lam=LAM), lambda: fit(lam=LAM).df, fit
    )

    def row(task: str, ours: float, theirs: float, most: float | None) -> list[str]:
        target = [f"at most {most:.2g}", met(ours <= most * theirs)] if most else ["", ""]
        return [task, duration(ours), duration(theirs), f"{ours / theirs:.2f}", *target]

    print_table(
        ["task", "ours", "peer", "our time over the peer's", "target", ""],
        [
            row("given lam, with values at the data", fixed, peer_values, 1 / 1.5),
            row("the same, and reading `df`", scored, peer_values, None),
            row("GCV, against the peer's one fit without values", searched, peer_fit, 4),
        ],
    )
    task = f"thin-plate spline through {LARGE} points, given lam"
    speed = headline(peer_values / fixed, task, "SciPy's `RBFInterpolator`")
    print(f"In the first row we are {speed} times as fast.\n")


def memory() -> None:
    print("Growth of peak memory, in n-by-n matrices, for a fit and its values at 20,000 points.\n")
    program = (
        "import numpy as np, smoothsayer as ss\n"
        "x = np.random.default_rng(0).random((20000, 2))\n"
        "z = np.sin(5 * x[:, 0]) + 0.1 * np.sin(1e6 * x[:, 1])\n"
        "fit = ss.thin_plate_spline(x[:{n}], z[:{n}], {options})\n"
        "fit(x), fit.df"
    )
    idle = peak_megabytes(program.format(n=100, options=""))
    tasks = {"given lam": f"lam={LAM}", "GCV": "", "GCV, 100 bounds": "at=x[-100:], upper=0.9"}
    rows = []
    for task, options in tasks.items():
        used = (
            (peak_megabytes(program.format(n=LARGE, options=options)) - idle) * 1e6 / 8 / LARGE**2
        )
        rows.append([task, f"{used:.1f}", "at most 4", met(used <= 4)])
    print_table([f"n = {LARGE}", "matrices", "target", ""], rows)


def accuracy() -> None:
    cases = recorded("thin_plate")["cases"]
    print(f"Largest errors over the {len(cases)} recorded cases, proved in 400-bit arithmetic.\n")
    errors, same = [], 0
    for case in cases:
        options = {name: case[name] for name in ("m", "sigma", "lower", "upper", "lam")}
        fit, exact = (
            ss.thin_plate_spline(case["x"], case["z"], at=case["s"], **options),
            case["expected"],
        )
        errors.append(
            [
                np.abs(fit.fitted - exact["fitted"]).max(),
                np.abs(fit(case["eval_points"]) - exact["at_eval_points"]).max(),
                abs(fit.gcv / exact["gcvc"] - 1),
            ]
        )
        same += fit.active.tolist() == exact["active"]
    worst = np.max(errors, axis=0)
    print_table(
        ["fitted values", "other points", "GCV, relative", "same active set", "target", ""],
        [
            [
                *(f"{error:.0e}" for error in worst),
                f"{same} of {len(cases)}",
                "1e-8",
                met(worst.max() <= 1e-8 and same == len(cases)),
            ]
        ],
    )


def probabilities(replicates: int = 12) -> None:
    print(
        "Root mean square error of the estimated probability on 500 new points, averaged over "
        f"{replicates} samples of 140 from each of the report's distributions. The last column "
        "takes for each sample the best of nine values of lam, knowing the truth.\n"
    )
    rows = []
    for kind in (1, 2, 3, 4):
        rng, errors = np.random.default_rng(kind), []
        for _ in range(replicates):
            x, z = BIVARIATE[kind].draw(rng, 140)
            test = BIVARIATE[kind].draw(rng, 500)[0]
            estimates = [ss.PosteriorClassifier().fit(x, z).predict_proba(test)[:, 1]]
            for lam in (None, *np.geomspace(1e-3, 10, 8), np.inf):
                estimates.append(expit(ss.log_odds_spline(x, z, lam=lam)(test)))
            error = np.sqrt(np.mean((estimates - BIVARIATE[kind].posterior(test)) ** 2, axis=1))
            errors.append([error[0], error[1], error[2:].min()])
        rows.append([kind, *(f"{mean:.3f}" for mean in np.mean(errors, axis=0))])
    print_table(["type", "`PosteriorClassifier`", "`log_odds_spline`", "log odds, best lam"], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", ss.SmoothingWarning)
    print("## Thin-plate splines\n")
    for section in (constrained_search, large_fits, memory, accuracy, probabilities):
        section()

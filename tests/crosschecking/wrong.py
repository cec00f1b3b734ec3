"""Subtly wrong implementations: slips that real ports make. Each takes the case's keywords."""

from itertools import pairwise

import numpy as np
from scipy.optimize import isotonic_regression

import smoothsayer as ss

ENGINES = {
    "monotonic": "piecewise_monotonic",
    "spline": "smoothing_spline",
    "thin-plate": "thin_plate_spline",
    "wp": "wp_smooth",
}
WRONG = []


def wrong(method, family=None):
    def register(slip):
        def engine(**case):
            return getattr(ss, ENGINES[method])(**case).fitted

        WRONG.append((method, slip.__name__, family, lambda **case: slip(engine, case)))
        return slip

    return register


def without(case, *names):
    return {name: value for name, value in case.items() if name not in names}


def changed(case, name, change):
    return case | {name: change(case[name])} if name in case else case


def result(fitted, curve):
    def fit(points, nu=0):
        return curve(points, nu) if np.any(nu) else curve(points)

    fit.fitted = fitted
    return fit


def single(values):
    return np.asarray(values, dtype=np.float32).astype(float)


@wrong("monotonic")
def greedy_turning_points(fit, case):
    """Adds the best single cut at a time, and never moves an earlier one."""
    y, k = case["y"], case["k"]
    if case.keys() != {"y", "k"} or y.size > 30 or k < 3:
        return fit(**case)

    def pieces(cuts):
        spans = enumerate(pairwise([0, *cuts, y.size]))
        return np.concatenate(
            [isotonic_regression(y[a:b], increasing=m % 2 == 0).x for m, (a, b) in spans if b > a]
        )

    cuts = []
    for _ in range(k - 1):
        options = (sorted([*cuts, cut]) for cut in range(y.size + 1))
        cuts = min(options, key=lambda cuts: np.sum((pieces(cuts) - y) ** 2))
    return pieces(cuts)


@wrong("monotonic")
def free_first_direction(fit, case):
    fits = [fit(**case | {"first": first}) for first in ("increasing", "decreasing")]
    return min(fits, key=lambda f: np.sum(case.get("weights", 1) * (f - case["y"]) ** 2))


@wrong("monotonic")
def squared_weights(fit, case):
    return fit(**changed(case, "weights", np.square))


@wrong("monotonic")
def tiny_weights_floored(fit, case):
    return fit(**changed(case, "weights", lambda w: np.maximum(w, 1e-7 * w.max())))


@wrong("monotonic")
def ties_in_x_split(fit, case):
    order = np.argsort(case.get("x", np.arange(case["y"].size)), kind="stable")
    return fit(**case | {"x": np.argsort(order)})


@wrong("monotonic")
def small_violations_ignored(fit, case):
    exact = fit(**case)
    return np.where(np.abs(exact - case["y"]) < 2e-6 * np.ptp(case["y"]), case["y"], exact)


@wrong("monotonic")
def sections_capped(fit, case):
    return fit(**changed(case, "k", lambda k: min(k, 32)))


@wrong("monotonic")
def means_from_running_sums(fit, case):
    exact = fit(**case)
    if case.keys() != {"y", "k"}:
        return exact
    edges = np.concatenate([[0], np.flatnonzero(np.diff(exact)) + 1, [exact.size]])
    sums = np.append(0, np.cumsum(case["y"] + 1e5)) - 1e5 * np.arange(exact.size + 1)
    return np.repeat(np.diff(sums[edges]) / np.diff(edges), np.diff(edges))


@wrong("spline")
def sigma_as_variance(fit, case):
    return fit(**changed(case, "sigma", np.sqrt))


@wrong("spline")
def lam_off_by_a_hundredth_percent(fit, case):
    return fit(**changed(case, "lam", lambda lam: 1.0001 * lam))


@wrong("spline")
def stops_near_s(fit, case):
    return fit(**changed(case, "s", lambda s: 0.9999 * s))


@wrong("spline")
def ties_lose_their_weight(fit, case):
    _, site, counts = np.unique(case["x"], return_inverse=True, return_counts=True)
    return fit(**case | {"sigma": case.get("sigma", 1) * np.sqrt(counts[site])})


@wrong("spline")
def values_left_in_sorted_order(fit, case):
    return fit(**case)[np.argsort(case["x"], kind="stable")]


@wrong("spline")
def lam_through_a_rounded_p(fit, case):
    return fit(**changed(case, "lam", lambda lam: 1 / float(single(1 / (1 + lam))) - 1))


@wrong("spline")
def gcv_on_a_coarse_grid(fit, case):
    if "lam" in case or "s" in case:
        return fit(**case)
    return fit(**case, lam=10 ** (round(2 * np.log10(ss.smoothing_spline(**case).lam)) / 2))


@wrong("spline")
def corner_of_huber_fixed(fit, case):
    return fit(**changed(case, "huber", lambda _: 1.345))


@wrong("thin-plate")
def n_minus_one_in_the_mean(fit, case):
    return fit(**changed(case, "lam", lambda lam: lam * (1 - 1 / case["z"].size)))


@wrong("thin-plate")
def n_counts_distinct_points(fit, case):
    share = len(np.unique(case["x"], axis=0)) / case["z"].size
    return fit(**changed(case, "lam", lambda lam: lam * share))


@wrong("thin-plate")
def clips_instead_of_constraining(fit, case):
    free = fit(**without(case, "at", "lower", "upper"))
    return np.clip(free, np.min(case.get("lower", -np.inf)), np.max(case.get("upper", np.inf)))


@wrong("thin-plate")
def violated_bounds_stay_active(fit, case):
    if "lower" not in case or "upper" not in case:
        return fit(**case)
    free = ss.thin_plate_spline(**without(case, "at", "lower", "upper"))(case["at"])
    lower = np.where(free > case["upper"], case["upper"], case["lower"])
    upper = np.where(free < case["lower"], case["lower"], case["upper"])
    return fit(**case | {"lower": lower, "upper": upper})


@wrong("thin-plate")
def bounds_met_to_a_millionth(fit, case):
    return fit(**changed(case, "upper", lambda upper: upper + 1e-6))


@wrong("thin-plate")
def pi_in_five_digits(fit, case):
    return fit(**changed(case, "lam", lambda lam: lam * 3.1416 / np.pi))


@wrong("thin-plate")
def points_in_single_precision(fit, case):
    return fit(**changed(case, "x", single))


@wrong("wp")
def half_the_squares(fit, case):
    return fit(**changed(case, "lam", lambda lam: 2 * lam))


@wrong("wp")
def lam_off_by_a_tenth_percent(fit, case):
    return fit(**changed(case, "lam", lambda lam: 1.001 * lam))


@wrong("wp")
def inflections_chosen_with_another_lam(fit, case):
    """The slip of the thesis's PenLik: right at fixed w, and biased in the search over w."""
    if "inflections" in case:
        return fit(**case)
    biased = ss.wp_smooth(**case | {"lam": 2 * case["lam"]})
    fixed = {"inflections": biased.inflections, "sign": biased.sign}
    return fit(**without(case, "n_inflections") | fixed)


@wrong("wp")
def inflections_moved_to_data_points(fit, case):
    x = case["x"]
    return fit(**changed(case, "inflections", lambda w: x[np.abs(x - w[:, None]).argmin(axis=1)]))


@wrong("wp")
def corner_not_scaled(fit, case):
    return fit(**changed(case, "scale", lambda _: 1.0))


@wrong("wp")
def lam_for_unit_range(fit, case):
    return fit(**changed(case, "lam", lambda lam: lam * np.ptp(case["x"])))


@wrong("wp")
def gives_up_on_a_line(fit, case):
    if np.size(case.get("inflections", [])) < 4:
        return fit(**case)
    return np.polynomial.Polynomial.fit(case["x"], case["y"], 1)(case["x"])

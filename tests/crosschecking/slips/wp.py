"""Slips that need a combination, an edge or a curve, each with a family that catches it."""

import numpy as np
from crosschecking.wrong import changed, result, without, wrong

import smoothsayer as ss


@wrong("wp", "lopsided")
def inflections_are_spread_evenly_when_close(fit, case):
    def spread(w):
        close = w.size > 1 and np.diff(w).min() < 0.1 * np.ptp(case["x"])
        return w + 0.02 * np.ptp(case["x"]) * np.linspace(-1, 1, w.size) if close else w

    return fit(**changed(case, "inflections", spread))


@wrong("wp", "lopsided")
def inflections_near_an_end_are_dropped(fit, case):
    low = case["x"].min() + 0.08 * np.ptp(case["x"])
    return fit(**changed(case, "inflections", lambda w: w[w > low]))


@wrong("wp", "odd-shapes")
def count_overrules_the_places(fit, case):
    return fit(**without(case, "inflections") if "n_inflections" in case else case)


@wrong("wp", "odd-shapes")
def at_most_six_inflections(fit, case):
    return fit(**changed(case, "inflections", lambda w: w[-6:]))


@wrong("wp", "option-pairs")
def weights_move_the_corner(fit, case):
    if "weights" not in case:
        return fit(**case)
    w = case["weights"]
    return fit(**changed(case, "scale", lambda s: s * np.sqrt(np.median(w) / w.mean())))


@wrong("wp", "odd-shapes")
def given_sign_is_overruled_by_the_data(fit, case):
    return fit(**without(case, "sign") if np.size(case.get("inflections", [])) else case)


@wrong("wp", "lopsided-free")
def search_never_leaves_its_even_start(fit, case):
    right, x = ss.wp_smooth(**case), case["x"]
    if "inflections" in case or not right.inflections.size:
        return right.fitted
    start = x.min() + np.ptp(x) * (np.arange(right.inflections.size) + 0.5) / right.inflections.size
    reached = np.clip(right.inflections, start - 0.1 * np.ptp(x), start + 0.1 * np.ptp(x))
    if np.array_equal(reached, right.inflections):
        return right.fitted
    return fit(**without(case, "n_inflections") | {"inflections": reached})


@wrong("wp", "published")
def slope_is_in_units_of_the_range(fit, case):
    right = ss.wp_smooth(**case)
    return result(right.fitted, lambda at, nu=0: right(at, nu) * np.ptp(case["x"]) ** nu)


@wrong("wp", "option-pairs")
def huber_is_dropped_for_the_search(fit, case):
    if "inflections" in case or "huber" not in case:
        return fit(**case)
    found = ss.wp_smooth(**without(case, "huber"))
    return fit(**without(case, "n_inflections") | {"inflections": found.inflections})


@wrong("wp", "pairs")
def second_order_lam_has_the_wrong_power_of_the_range(fit, case):
    factor = np.ptp(case["x"]) ** (case.get("penalty_order", 1) - 1)
    return fit(**case | {"lam": case["lam"] * np.clip(factor, 0.5, 2)})


@wrong("wp", "huge")
def weights_are_dropped_past_500_rows(fit, case):
    return fit(**without(case, "weights") if case["y"].size > 500 else case)


@wrong("wp", "odd-shapes")
def line_ignores_the_weights(fit, case):
    right = ss.wp_smooth(**case)
    return fit(**without(case, "weights")) if right.outcome == "polynomial" else right.fitted


@wrong("wp", "published")
def curve_between_the_points_is_a_cubic(fit, case):
    right = ss.wp_smooth(**case)
    return result(right.fitted, ss.smoothing_spline(case["x"], right.fitted, lam=0))

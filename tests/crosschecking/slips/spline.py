"""Slips that need a combination, an edge or a curve, each with a family that catches it."""

import numpy as np
from crosschecking.wrong import changed, result, without, wrong

import smoothsayer as ss


def remembered(memory, key, value):
    """A cache of one entry, whose key leaves something out."""
    if memory.get("key") != key:
        memory.update(key=key, value=value())
    return memory["value"]


@wrong("spline", "in-turn")
def stale_factors_when_only_sigma_changes(fit, case, memory={}):  # noqa: B006
    key = case["x"].tobytes(), case.get("lam"), "sigma" in case
    sigma = remembered(memory, key, lambda: case.get("sigma", 1.0))
    return fit(**case | {"sigma": sigma}) if "lam" in case else fit(**case)


@wrong("spline", "long")
def lam_of_one_is_taken_for_a_default(fit, case):
    return fit(**without(case, "lam") if case.get("lam") == 1 else case)


@wrong("spline", "round-numbers")
def s_equal_to_n_is_taken_for_a_default(fit, case):
    return fit(**changed(case, "s", lambda s: s - np.sqrt(2 * s) if s == case["y"].size else s))


@wrong("spline", "huber")
def huber_stops_after_25_reweightings(fit, case):
    if "huber" not in case or "lam" not in case:
        return fit(**case)
    sigma, trust = case.get("sigma", 1), 1
    for _ in range(25):
        fitted = fit(**without(case, "huber") | {"sigma": sigma / np.sqrt(trust)})
        trust = case["huber"] / np.maximum(np.abs(case["y"] - fitted) / sigma, case["huber"])
    return fitted


@wrong("spline", "extreme-huber")
def tiny_corner_is_raised(fit, case):
    usual = "sigma" not in case and 0.1 < np.ptp(case["y"]) < 100
    return fit(**changed(case, "huber", lambda c: max(c, 0.1) if usual else c))


@wrong("spline", "published")
def positive_data_get_a_positive_fit(fit, case):
    return np.maximum(fit(**case), 0) if (case["y"] >= 0).all() else fit(**case)


@wrong("spline", "gcv")
def gcv_inflates_df_by_two_percent(fit, case):
    if case.keys() & {"lam", "s"}:
        return fit(**case)
    lams = ss.smoothing_spline(**case).lam * np.exp(np.linspace(0, 0.2, 21))
    fits = [ss.smoothing_spline(**case, lam=lam) for lam in lams]
    return min(fits, key=lambda f: f.rss / (case["y"].size - 1.02 * f.df) ** 2).fitted


@wrong("spline", "stiff-gcv")
def gcv_never_goes_below_four_df(fit, case):
    low = not case.keys() & {"lam", "s"} and ss.smoothing_spline(**case).df < 4
    return fit(**case, df=4) if low else fit(**case)


@wrong("spline", "option-pairs")
def gcv_never_goes_past_half_the_rows(fit, case):
    half = case["y"].size / 2
    high = not case.keys() & {"lam", "s"} and ss.smoothing_spline(**case).df > half
    return fit(**case, df=half) if high else fit(**case)


@wrong("spline", "published")
def equal_ends_are_taken_for_a_period(fit, case):
    x, y = case["x"], case["y"]
    fitted = np.array(fit(**case))
    if y[x.argmin()] == y[x.argmax()]:
        fitted[[x.argmin(), x.argmax()]] = fitted[[x.argmin(), x.argmax()]].mean()
    return fitted


@wrong("spline", "round-numbers")
def whole_x_are_taken_for_row_numbers(fit, case):
    x = case["x"]
    counted = (x % 1 == 0).all() and np.median(np.diff(np.sort(x))) == 1
    return fit(**case | {"x": np.unique(x, return_inverse=True)[1]}) if counted else fit(**case)


@wrong("spline", "spread-x")
def x_over_many_decades_is_merged(fit, case):
    x = case["x"]
    near = x - x.min() < 1e-6 * np.ptp(x)
    return fit(**case | {"x": np.where(near, x.min(), x)})


@wrong("spline", "published")
def curve_is_flat_far_from_the_data(fit, case):
    right, x = ss.smoothing_spline(**case), case["x"]
    low, high = x.min() - 10 * np.ptp(x), x.max() + 10 * np.ptp(x)
    return result(right.fitted, lambda at, nu=0: right(np.clip(at, low, high), nu))


@wrong("spline", "option-pairs")
def tied_weights_are_averaged_under_huber(fit, case):
    if "huber" not in case or "sigma" not in case:
        return fit(**case)
    site = np.unique(case["x"], return_inverse=True)[1]
    return fit(**case | {"sigma": (np.bincount(site, case["sigma"]) / np.bincount(site))[site]})


@wrong("spline", "option-pairs")
def s_forgets_the_scatter_of_ties_under_huber(fit, case):
    if "huber" not in case or "s" not in case or "sigma" not in case:
        return fit(**case)
    least = ss.smoothing_spline(**without(case, "s"), lam=0).loss
    return fit(**case | {"s": case["s"] + least})


@wrong("spline", "huge")
def huber_is_dropped_past_2000_rows(fit, case):
    return fit(**without(case, "huber") if case["y"].size > 2000 else case)


@wrong("spline", "bound")
def search_for_s_is_capped_near_the_line(fit, case):
    right = ss.smoothing_spline(**case)
    capped = "s" in case and 2 + 1e-6 < right.df < 2.05
    return fit(**without(case, "s"), df=2.05) if capped else right.fitted


@wrong("spline", "option-pairs")
def s_of_zero_is_taken_for_none_with_unsorted_x(fit, case):
    return fit(
        **without(case, "s") if case.get("s") == 0 and np.diff(case["x"]).min() < 0 else case
    )


@wrong("spline", "recorded")
def three_points_ignore_sigma(fit, case):
    return fit(**without(case, "sigma") if case["y"].size == 3 else case)


@wrong("spline", "published")
def slope_beyond_the_left_end_is_the_chord(fit, case):
    right, x = ss.smoothing_spline(**case), np.unique(case["x"])
    chord = np.diff(right(x[:2])) / np.diff(x[:2])
    return result(
        right.fitted,
        lambda at, nu=0: np.where((at < x[0]) & (nu == 1), chord, right(at, nu)),
    )


@wrong("spline", "published")
def curve_is_right_only_for_a_few_points_at_once(fit, case):
    right = ss.smoothing_spline(**case)
    return result(right.fitted, lambda at, nu=0: right(np.sort(at) if len(at) > 32 else at, nu))


@wrong("spline", "option-pairs")
def huber_is_ignored_when_s_is_given(fit, case):
    return fit(**without(case, "huber") if "s" in case else case)


@wrong("spline", "option-pairs")
def gcv_assumes_sorted_x(fit, case):
    return fit(**case if case.keys() & {"lam", "s"} else changed(case, "x", np.sort))


@wrong("spline", "pairs")
def gcv_searches_a_fixed_range(fit, case):
    if case.keys() & {"lam", "s"}:
        return fit(**case)
    return fit(**case, lam=np.clip(ss.smoothing_spline(**case).lam, 1e-15, 1e15))

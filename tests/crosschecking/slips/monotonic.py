"""Slips that need a combination, an edge or a curve, each with a family that catches it."""

import numpy as np
from crosschecking.wrong import changed, result, wrong
from scipy.interpolate import CubicSpline


@wrong("monotonic", "recorded")
def zero_stands_for_missing(fit, case):
    y = case["y"]
    weights = case.get("weights", np.ones(y.size))
    return fit(**case | {"weights": np.where(y == 0, 1e-9 * weights, weights)})


@wrong("monotonic", "special-values")
def minus_999_stands_for_missing(fit, case):
    y = case["y"]
    weights = case.get("weights", np.ones(y.size))
    return fit(**case | {"weights": np.where(np.isin(y, (-999, -9999)), 1e-9 * weights, weights)})


@wrong("monotonic", "recorded")
def whole_numbers_stay_whole(fit, case):
    whole = all((case[name] % 1 == 0).all() for name in case.keys() & {"y", "weights"})
    return np.trunc(fit(**case)) if whole and "weights" in case else fit(**case)


@wrong("monotonic", "signed-zeros")
def negative_zero_is_another_x(fit, case):
    return fit(**changed(case, "x", lambda x: np.where((x == 0) & np.signbit(x), -1e-300, x)))


@wrong("monotonic", "option-pairs")
def only_sixteen_tied_rows_are_pooled(fit, case):
    if "x" not in case:
        return fit(**case)
    order = np.argsort(case["x"], kind="stable")
    x, rank = case["x"][order], np.empty(order.size)
    rank[order] = np.arange(x.size) - np.searchsorted(x, x)
    weights = case.get("weights", np.ones(x.size))
    return fit(**case | {"weights": np.where(rank < 16, weights, 1e-12 * weights)})


@wrong("monotonic", "cascades")
def blocks_merge_back_at_most_200_times(fit, case):
    exact, y = fit(**case), case["y"]
    if case["k"] > 1 or "x" in case or y.size < 202:
        return exact
    swallowed = (np.diff(y[-202:-1]) > 0).all() and np.ptp(exact[-202:]) == 0
    return np.append(y[:-201], exact[-201:]) if swallowed else exact


@wrong("monotonic", "cascades")
def spikes_are_clipped(fit, case):
    y = case["y"]
    middle, width = np.median(y), np.subtract(*np.quantile(y, [0.9, 0.1]))
    reach = 100 * width if y.size > 20 and width > 1e-3 * y.std() else np.inf
    return fit(**case | {"y": np.clip(y, middle - reach, middle + reach)})


@wrong("monotonic", "unsorted-x")
def curve_overshoots_between_the_points(fit, case):
    if np.unique(case.get("x", 0)).size < 3:
        return fit(**case)
    fitted, (x, first) = fit(**case), np.unique(case["x"], return_index=True)
    return result(fitted, CubicSpline(x, fitted[first]))


@wrong("monotonic", "option-pairs")
def weights_are_not_reversed_with_descending_x(fit, case):
    descending = "x" in case and (np.diff(case["x"]) < 0).all()
    return fit(**changed(case, "weights", lambda w: w[::-1] if descending else w))


@wrong("monotonic", "unsorted-x")
def x_is_sorted_by_size_and_not_sign(fit, case):
    mixed = "x" in case and case["x"].min() < 0 < case["x"].max() and "weights" in case
    return fit(**changed(case, "x", np.abs) if mixed else case)


@wrong("monotonic", "huge")
def long_noisy_data_are_binned_in_pairs(fit, case):
    y = case["y"]
    if not (2000 < y.size < 2**16 and "weights" in case and "first" not in case):
        return fit(**case)
    return fit(**case | {"x": np.argsort(np.argsort(case.get("x", np.arange(y.size)))) // 2})


@wrong("monotonic", "pairs")
def k_is_held_in_a_byte_when_decreasing(fit, case):
    return fit(**changed(case, "k", lambda k: k % 256 or 1) if "first" in case else case)


@wrong("monotonic", "published")
def weights_that_sum_to_one_are_squared(fit, case):
    return fit(**changed(case, "weights", lambda w: w * w if np.isclose(w.sum(), 1) else w))


@wrong("monotonic", "recorded")
def sections_shorter_than_two_rows_are_refused_at_the_end(fit, case):
    fitted = np.array(fit(**case))
    if fitted.size > 100 and "x" not in case and case["k"] > 1:
        steps = np.diff(fitted[-40:])
        earlier = steps[:-1][steps[:-1] != 0]
        if earlier.size and steps[-1] * earlier[-1] < 0:
            fitted[-1] = fitted[-2]
    return fitted


@wrong("monotonic", "pairs")
def weights_have_an_absolute_floor(fit, case):
    return fit(**changed(case, "weights", lambda w: np.maximum(w, 1e-16)))


@wrong("monotonic", "huge")
def index_overflows_16_bits(fit, case):
    return fit(**case)[np.arange(case["y"].size).astype(np.uint16)]

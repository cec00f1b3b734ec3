"""Slips that need a combination, an edge or a curve, each with a family that catches it."""

import numpy as np
from crosschecking.wrong import changed, result, single, without, wrong

import smoothsayer as ss


@wrong("thin-plate", "odd-bounds")
def bound_of_zero_is_taken_for_none(fit, case):
    return fit(**changed(case, "upper", lambda upper: upper if upper.any() else upper + np.inf))


@wrong("thin-plate", "odd-bounds")
def last_of_repeated_bounds_wins(fit, case):
    if "at" not in case:
        return fit(**case)
    last = -1 - np.unique(case["at"][::-1], axis=0, return_index=True)[1]
    return fit(**case | {name: case[name][last] for name in case.keys() & {"at", "lower", "upper"}})


@wrong("thin-plate", "odd-bounds")
def only_the_first_hundred_bounds(fit, case):
    return fit(**case | {name: case[name][:100] for name in case.keys() & {"at", "lower", "upper"}})


@wrong("thin-plate", "odd-bounds")
def far_bounds_are_dropped(fit, case):
    if "at" not in case:
        return fit(**case)
    x = case["x"]
    near = (np.abs(case["at"] - x.mean(axis=0)) < 1.5 * np.ptp(x, axis=0)).all(axis=1)
    return fit(**case | {name: case[name][near] for name in case.keys() & {"at", "lower", "upper"}})


@wrong("thin-plate", "odd-bounds")
def square_at_is_transposed(fit, case):
    return fit(**changed(case, "at", lambda at: at.T if at.shape[0] == at.shape[1] else at))


@wrong("thin-plate", "option-pairs")
def ties_judged_by_two_coordinates(fit, case):
    _, first, site = np.unique(case["x"][:, :2], axis=0, return_index=True, return_inverse=True)
    merged = case["x"][first][site.ravel()]
    solvable = np.linalg.matrix_rank(merged - merged[0]) == merged.shape[1]
    return fit(**case | {"x": merged}) if solvable else fit(**case)


@wrong("thin-plate", "recorded")
def bounds_ignored_past_three_dimensions(fit, case):
    return fit(**without(case, "at", "lower", "upper") if case["x"].shape[1] > 3 else case)


@wrong("thin-plate", "odd-clouds")
def slim_clouds_are_standardized(fit, case):
    widths = np.ptp(case["x"], axis=0)
    return fit(**case, standardize=bool(widths.max() > 50 * widths.min()))


@wrong("thin-plate", "one-sided")
def curve_forgets_the_bounds(fit, case):
    return result(fit(**case), ss.thin_plate_spline(**without(case, "at", "lower", "upper")))


@wrong("thin-plate", "recorded")
def order_four_has_the_constant_of_order_three_in_space(fit, case):
    odd = case.get("m") == 4 and case["x"].shape[1] != 2
    return fit(**changed(case, "lam", lambda lam: 30 * lam if odd else lam))


@wrong("thin-plate", "recorded")
def six_dimensions_lose_a_factor(fit, case):
    return fit(**changed(case, "lam", lambda lam: 2 * lam if case["x"].shape[1] > 5 else lam))


@wrong("thin-plate", "pairs")
def bounds_in_single_precision_with_an_offset(fit, case):
    return fit(**changed(case, "at", single) if np.abs(case["x"]).min() > 1e3 else case)


@wrong("thin-plate", "huge")
def bounds_are_dropped_past_500_points(fit, case):
    return fit(**without(case, "at", "lower", "upper") if case["z"].size > 500 else case)


@wrong("thin-plate", "huge")
def sigma_is_dropped_past_1000_points(fit, case):
    return fit(**without(case, "sigma") if case["z"].size > 1000 else case)


@wrong("thin-plate", "round-numbers")
def classes_are_clipped_to_probabilities(fit, case):
    classes = np.isin(case["z"], (0, 1)).all() and "at" not in case
    return np.clip(fit(**case), 0, 1) if classes else fit(**case)


@wrong("thin-plate", "option-pairs")
def gcv_is_tuned_without_the_weights_of_replicates(fit, case):
    if "lam" in case or "sigma" not in case:
        return fit(**case)
    even = case | {"sigma": np.mean(case["sigma"] ** -2) ** -0.5}
    return fit(**case, lam=ss.thin_plate_spline(**even).lam)

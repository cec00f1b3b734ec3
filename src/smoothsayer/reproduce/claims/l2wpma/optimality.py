"""The recurrence's matrices (14) and (15), the multipliers, and equation (8)."""

import numpy as np

from ....core.validation import Floats
from ...evidence import Comparison, Evidence, exactly, misprint, misstatement, to_digits
from ...registry import Printed, Run, claim
from .example import column, engines_agree, run_faithful, run_modern

_SECTIONS = 4
_PRINTED_ROUNDING = 0.01  # A difference of two multipliers, each printed with two decimals.


def _matrix(printed: Printed, *, weighted: bool) -> Evidence:
    faithful = run_faithful(printed, _SECTIONS, weighted=weighted)
    modern = run_modern(printed, _SECTIONS, weighted=weighted)
    rows = []
    for m, pair in enumerate(zip(printed["itau"], faithful.itau.tolist(), strict=True), 1):
        for j, (shown, found) in enumerate(zip(*pair, strict=True), 1):
            label = f"ITAU({m}, {j})"
            if weighted and (m, j) == faithful.itau.shape:  # L2W-13: it is the last turning point.
                routes = found, modern.turning_points[-1] + 1
                rows.append(misprint(label, str(shown), "12", routes))
            else:
                rows.append(exactly(label, shown, found))
    turning_points = faithful.itheta[1:-1].tolist()
    rows.append(exactly("turning points, by (7)", printed["turning_points"], turning_points))
    return Evidence(rows, safeguards=[engines_agree("k = 4", faithful, modern)])


@claim("l2wpma.matrix14")
def matrix14(printed: Printed, run: Run) -> Evidence:
    return _matrix(printed, weighted=False)


@claim("l2wpma.matrix15")
def matrix15(printed: Printed, run: Run) -> Evidence:
    return _matrix(printed, weighted=True)


@claim("l2wpma.multipliers")
def multipliers(printed: Printed, run: Run) -> Evidence:
    rows: list[Comparison] = []
    safeguards: list[Comparison] = []
    for name, weighted in (("unit", False), ("weighted", True)):
        faithful = run_faithful(printed, _SECTIONS, weighted=weighted).par
        modern = run_modern(printed, _SECTIONS, weighted=weighted).multipliers
        for i, shown in printed[name].items():
            label = f"{'Table 2' if weighted else 'Fig. 1'}, lambda[{i}]"
            rows.append(to_digits(label, shown, faithful[int(i) - 1]))
            safeguards.append(to_digits(f"{label}, modern engine", shown, modern[int(i) - 1]))
    return Evidence(rows, safeguards=safeguards)


@claim("l2wpma.equation8")
def equation8(printed: Printed, run: Run) -> Evidence:
    f = column(printed, "f")
    # Route 1 takes the guide's own multipliers with the faithful fit; route 2 is all modern.
    modern = run_modern(printed, _SECTIONS, weighted=False)
    routes = [
        (run_faithful(printed, _SECTIONS, weighted=False).y, column(printed, "multipliers")),
        (modern.fitted, modern.multipliers),
    ]

    def misfit(route: int, sign: int) -> Floats:
        fitted, lambdas = routes[route]
        return np.asarray(np.abs(2 * (fitted - f) + sign * np.diff(lambdas, append=0)))

    def judge(label: str, sign: int, rows: slice, forms: dict[int, str]) -> Comparison:
        def true(route: int, sign: int) -> bool:
            return bool(misfit(route, sign)[rows].max() <= _PRINTED_ROUNDING)

        correction = f"{forms[-sign]}; as printed it is off by {misfit(0, sign)[rows].max():.2f}"
        mended = true(0, -sign), true(1, -sign)
        return misstatement(
            label, forms[sign], correction, print_holds=true(0, sign), routes=mended
        )

    sums = {1: "sum of lambda[i] (e[i] - e[i-1])", -1: "sum of lambda[i] (e[i-1] - e[i])"}
    rows = [judge("gradient, by (8)", printed["equation_sign"], slice(None), sums)]  # L2W-9
    for key, sign in printed["identity_signs"].items():  # L2W-16
        i = int(key)
        forms = {1: f"lambda[{i}] - lambda[{i + 1}]", -1: f"lambda[{i + 1}] - lambda[{i}]"}
        rows.append(judge(f"2 w (y - f) at i = {i}", sign, slice(i - 1, i), forms))
    return Evidence(rows, ["The example is that of Fig. 1, with lambda[1] = lambda[15] = 0."])

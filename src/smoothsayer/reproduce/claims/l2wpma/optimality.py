"""The recurrence's matrices (14) and (15), the multipliers, and equation (8)."""

from functools import partial

import numpy as np

from ...evidence import Comparison, Evidence, Slip, by_two_routes, exactly, to_digits
from ...formulas import evaluate, formula
from ...registry import Printed, Run, claim
from .example import column, engines_agree, run_faithful, run_modern

_SECTIONS = 4
_ROUNDING = 1e-5  # Of single precision, in multipliers of up to 4.4.
_SLIPS = {
    "gradient": Slip("lam[i]*(e[i - 1] - e[i])", "lam[i]*(e[i] - e[i - 1])"),  # L2W-9
    "13": Slip("lam[14] - lam[13]", "lam[13] - lam[14]"),  # L2W-16
}


def _matrix(printed: Printed, *, weighted: bool) -> Evidence:
    faithful = run_faithful(printed, _SECTIONS, weighted=weighted)
    modern = run_modern(printed, _SECTIONS, weighted=weighted)
    rows = []
    for m, pair in enumerate(zip(printed["itau"], faithful.itau.tolist(), strict=True), 1):
        for j, (shown, found) in enumerate(zip(*pair, strict=True), 1):
            label = f"ITAU({m}, {j})"
            if weighted and (m, j) == faithful.itau.shape:  # L2W-13: it is the last turning point.
                routes = found, int(modern.turning_points[-1]) + 1
                rows.append(by_two_routes(label, str(shown), routes, Slip("7", "12")))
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
    solutions = []  # The gradient and the multipliers, both by index from 1.
    for weighted in (False, True):
        faithful = run_faithful(printed, _SECTIONS, weighted=weighted)
        modern = run_modern(printed, _SECTIONS, weighted=weighted)
        for fitted, lam in ((faithful.y, faithful.par), (modern.fitted, modern.multipliers)):
            solutions.append((np.r_[0, 2 * faithful.wf * (fitted - f)], np.r_[0, lam]))

    def of_gradient(text: str) -> list[float]:
        e, indices = np.eye(f.size + 1), range(2, f.size + 1)
        return [
            np.abs(gradient - sum(evaluate(text, lam=lam, e=e, i=i) for i in indices)).max()
            for gradient, lam in solutions
        ]

    def of_identity(i: int, text: str) -> list[float]:
        return [abs(gradient[i] - evaluate(text, lam=lam)) for gradient, lam in solutions]

    label = "the terms whose sum is the gradient, by (8)"
    rows = [formula(label, printed["term"], of_gradient, _ROUNDING, _SLIPS["gradient"])]
    for i, text in printed["identities"].items():
        misfits = partial(of_identity, int(i))
        rows.append(formula(f"2 w (y - f) at i = {i}", text, misfits, _ROUNDING, _SLIPS.get(i)))
    remark = (
        "Tried on both four-section fits of the guide. The two routes are the faithful engine, "
        "whose multipliers are those that the guide prints, and the modern engine."
    )
    return Evidence(rows, [remark])

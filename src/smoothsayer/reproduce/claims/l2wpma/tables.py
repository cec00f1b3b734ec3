"""Tables 1 and 2, and the driver's output in Fig. 1."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ....wrappers.published.demetriou import l2wpma
from ...evidence import Comparison, Drawing, Evidence, Slip, by_two_routes, exactly, to_digits
from ...formulas import evaluate, formula
from ...registry import Printed, Run, claim
from .example import engines_agree, run_faithful, run_modern

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HOW = "Computed by the faithful engine in single precision, as in the guide."


def _each(
    label: str, printed: Sequence[str], values: Iterable[float], first: int = 1
) -> list[Comparison]:
    pairs = enumerate(zip(printed, values, strict=True), first)
    return [to_digits(label.format(i), text, value) for i, (text, value) in pairs]


def _table(printed: Printed, *, weighted: bool) -> Evidence:
    rows, safeguards, fits = [], [], []
    if weighted:
        rows += _each("w[{}]", printed["weights"], run_faithful(printed, 1, weighted=True).wf)
    for k, (values, total) in enumerate(zip(printed["fits"], printed["sums"], strict=True), 1):
        faithful = run_faithful(printed, k, weighted=weighted)
        modern = run_modern(printed, k, weighted=weighted)
        rows += _each(f"k = {k}, y[{{}}]", values, faithful.y)
        label = f"k = {k}, sum of squares"
        if weighted and k == 3:  # L2W-14
            routes = faithful.ss, modern.objective
            rows.append(by_two_routes(label, total, routes, Slip("0.0422", "0.0421")))
        else:
            rows.append(to_digits(label, total, faithful.ss))
        safeguards.append(engines_agree(f"k = {k}", faithful, modern))
        fits.append(faithful)

    def draw(figure: "Figure") -> None:
        from ....plots import style

        panels = figure.subplots(2, 4, sharex=True, sharey=True).flat
        for k, (ax, fit) in enumerate(zip(panels, fits, strict=True), 1):
            style.draw_data(ax, fit.x, fits[-1].y)
            ax.plot(fit.x, fit.y, color=style.FIT)
            ax.set_title(f"k = {k}", fontsize="medium")

    drawings = [Drawing("The table's eight fits to the data (dots).", draw, (8, 3.8))]
    return Evidence(rows, [_HOW], drawings, safeguards)


@claim("l2wpma.table1")
def table1(printed: Printed, run: Run) -> Evidence:
    return _table(printed, weighted=False)


@claim("l2wpma.table2")
def table2(printed: Printed, run: Run) -> Evidence:
    return _table(printed, weighted=True)


@claim("l2wpma.fig1")
def fig1(printed: Printed, run: Run) -> Evidence:
    # The OCR text lacks some of these numbers; the typeset page has them all (L2W-17).
    output = run_faithful(printed, printed["ksectn"], weighted=False)
    modern = run_modern(printed, printed["ksectn"], weighted=False)
    lists = ("lower", "iupper", "itheta", "iact", "iakn")
    rows = [
        *(exactly(name.upper(), printed[name], getattr(output, name).tolist()) for name in lists),
        *_each("PAR(IACT({}))", printed["active_multipliers"], output.par[output.iact - 1]),
        *_each("Y(IAKN({}))", printed["coefficients"], output.y[output.iakn - 1]),
        *_each("WF({})", [printed["weight"]] * len(printed["f"]), output.wf),
        *_each("Y({})", printed["y"], output.y),
        *_each("PAR({})", printed["par"], output.par[1:], first=2),
        to_digits("objective", printed["objective"], output.ss),
    ]
    drawing = Drawing(
        "The fit that Fig. 1 lists, with its points numbered from 1.",
        lambda figure: modern.plot(figure.subplots()).set_xticks(output.x),
    )
    return Evidence(rows, [_HOW], [drawing], [engines_agree("k = 4", output, modern)])


@claim("l2wpma.even-weights")
def even_weights(printed: Printed, run: Run) -> Evidence:
    def misfits(modewf: int, text: str) -> list[float]:
        gaps = []
        for n, step in ((2, 1.0), (14, 0.25), (101, 8.0)):
            x = 3 + step * np.arange(n)
            weights = l2wpma(np.sin(x), 2, x=x, modewf=modewf).wf
            gaps.append(float(np.abs(weights - evaluate(text, N=n, I1=1)).max()))
        return gaps

    rounding = 1e-14  # Of a sum of at most 101 equal numbers.
    rows = [
        formula(f"WF(i) for MODEWF = {mode}", printed["weight"], partial(misfits, mode), rounding)
        for mode in (2, 3)
    ]
    return Evidence(rows, ["Tried on 2, 14 and 101 evenly spaced points, with I1 = 1."])

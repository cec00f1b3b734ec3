"""The housing starts of Figs. 1.4 to 1.8 of the thesis and Fig. 1 of the paper.

Mächler smoothed the series as adjusted by the program SABL, which is not to be had. So nothing is
compared, but the figures are redrawn on a plainer adjustment if the raw series is given.
"""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ....core.validation import Floats
from ....methods.wp import wp_smooth
from ....tables import read_table
from ...evidence import Drawing, Evidence, holds, lost
from ...registry import Printed, Run, claim
from .rivals import Contest

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MONTHS = 108
_YEARS = 1966 + np.arange(_MONTHS) / 12
_LOWESS_MARGIN = 12  # Fig. 1.7 leaves out "boundary regions" of LOWESS; we take a year.


def read_starts(path: Path) -> Floats:
    """The raw series, in thousands: the column with "start" in its name, or else the last."""
    table = read_table(path)
    named = [index for index, name in enumerate(table.names) if "start" in name.lower()]
    column = named[-1] if named else len(table.names) - 1
    starts = table.numbers(column)
    if starts.size != _MONTHS:
        raise ValueError(
            f"{path.name} has {starts.size} rows: it must have one for each of the {_MONTHS} "
            "months from January 1966 to December 1974"
        )
    if not (starts > 0).all():
        line = table.lines[int(np.argmin(starts > 0))]
        raise ValueError(f"{path.name}, line {line}: the starts must be a positive number")
    if (np.diff(starts) >= 0).all() or (starts[12:] == starts[:-12]).all():
        raise ValueError(
            f"{path.name}: column {column + 1} holds years, months or dates; "
            "name the column of housing starts 'starts'"
        )
    return starts


def seasonally_adjusted(starts: Floats) -> Floats:
    """Square roots, less each month's mean departure from a centred average over twelve months."""
    roots = np.sqrt(starts)
    trend = np.convolve(roots, np.array([0.5, *[1] * 11, 0.5]) / 12, "valid")
    seasons = np.roll((roots[6:-6] - trend).reshape(-1, 12).mean(axis=0), 6)
    return np.asarray(roots - np.resize(seasons - seasons.mean(), roots.size))


def _drawing(
    figures: str, subject: str, y: Floats, curves: Mapping[str, Callable[[Floats], Floats]]
) -> Drawing:
    def draw(figure: "Figure") -> None:
        from ....plots import style

        ax, grid = figure.subplots(), np.linspace(_YEARS[0], _YEARS[-1], 800)
        style.draw_data(ax, _YEARS, y)
        colours = (style.FIT, style.MARK, style.SECOND)
        for (label, curve), colour in zip(curves.items(), colours, strict=False):
            ax.plot(grid, curve(grid), color=colour, linewidth=1.3, label=label)
        ax.set_xlabel("APPROXIMATE: not the seasonal adjustment that Mächler used")
        ax.set_ylabel("square root of thousands of starts")
        style.draw_legend(ax)

    return Drawing(f"After {figures}, on an approximate seasonal adjustment: {subject}.", draw)


def _redraw(printed: Printed, y: Floats) -> Evidence:
    x = _YEARS
    unit = float(np.ptp(x) * np.ptp(y) ** 2)
    fits = {text: wp_smooth(x, y, 3, lam=float(text) * unit) for text in printed["lambdas"]}
    wp = fits[printed["lambdas"][0]]
    residuals = y - wp.fitted
    contest = Contest(x, y, wp, _LOWESS_MARGIN)
    spline, stiff_spline = contest.equal_spline, contest.stiff_spline
    lowess, stiff_lowess = contest.equal_lowess, contest.stiff_lowess
    row = printed["mistyped_row"] - 1
    mistyped = y.copy()
    mistyped[row] = float(printed["mistyped_value"])
    robust = wp_smooth(x, mistyped, 3, lam=wp.lam, huber=float(printed["huber"]))
    plain = wp_smooth(x, mistyped, 3, lam=wp.lam)

    ours = {
        "y[11]": y[row],
        "residual variance": contest.variance,
        "lag-1 autocorrelation": residuals[1:] @ residuals[:-1] / (residuals @ residuals),
        "residual sum of squares (1995)": residuals @ residuals,
        "inflection points of the equally close spline (1995)": spline.n_inflections,
    }
    comparisons = [
        lost(name, text, f"approximate series: {ours[name]:.4g}")
        for name, text in printed["values"].items()
    ]
    drawings = [
        _drawing("Fig. 1.4", "Wp with 3 inflection points", y, {"Wp": wp}),
        _drawing(
            "Fig. 1.5",
            "three values of sm.lambda",
            y,
            {f"sm.lambda = {text}": fit for text, fit in fits.items()},
        ),
        _drawing(
            "Fig. 1.6",
            "equal residual variance",
            y,
            {"Wp": wp, "spline": spline.curve, "LOWESS": lowess.curve},
        ),
        _drawing(
            "Fig. 1.7",
            "the closest fits with 3 inflection points (for LOWESS, outside the end years)",
            y,
            {"Wp": wp, "spline": stiff_spline.curve, "LOWESS": stiff_lowess.curve},
        ),
        _drawing(
            "Fig. 1.8",
            "one mistyped value",
            mistyped,
            {f"Wp, Huber's c = {printed['huber']}": robust, "least squares": plain},
        ),
        _drawing(
            "Fig. 1 of the paper",
            "Wp and two cubic splines",
            y,
            {
                "Wp": wp,
                "spline, equally close": spline.curve,
                "spline, 3 inflections": stiff_spline.curve,
            },
        ),
    ]
    remarks = [
        "Approximate: the square roots are adjusted by a classical decomposition, not by SABL, and "
        "fitted by the modern engines. The thesis does not define sm.lambda; we read it as lambda "
        "for data scaled to the unit square. The numbers are not expected to match the print."
    ]
    converged = [fit.converged for fit in (*fits.values(), robust, plain)]
    found = f"{sum(converged)} of {len(converged)}"
    return Evidence(
        comparisons, remarks, drawings, [holds("Wp fits", "converge", found, all(converged))]
    )


@claim("wp.housing-starts")
def housing_starts(printed: Printed, run: Run) -> Evidence:
    if run.housing_starts is not None:
        return _redraw(printed, seasonally_adjusted(run.housing_starts))
    remark = (
        "The series as adjusted by SABL is lost. To redraw the figures on an approximate "
        "adjustment, give --housing-starts a table whose column 'starts' holds US housing starts "
        "in thousands, for each month of 1966 to 1974 (the S data set hstart)."
    )
    return Evidence([lost(name, text) for name, text in printed["values"].items()], [remark])

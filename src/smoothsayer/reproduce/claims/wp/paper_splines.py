"""The paper's case against cubic splines, tried on seeded draws around three curves."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ....core.validation import Floats
from ....methods.wp import WpFit, wp_smooth
from ...evidence import Comparison, Drawing, Evidence, holds
from ...registry import Printed, Run, claim
from . import rivals
from .rivals import Smooth

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Like the paper's example: 108 values, three inflection points, and noise of about this size.
_X = np.linspace(0, 1, 108)
_SIGMA = 0.3
_CURVES: dict[str, Floats] = {
    "two even cycles": 2 * np.sin(4 * np.pi * _X),
    "two quickening cycles": 2 * np.sin(4 * np.pi * _X * (0.6 + 0.4 * _X)),
    "a dip and a sharp peak": 4 / (1 + (8 * _X - 5.6) ** 2) - 1.5 * np.exp(-((5 * _X - 0.5) ** 2)),
}
_DRAWS, _DRAWS_IN_FULL = 12, 100
_SETTING = (
    f"Each draw has {_X.size} even x and normal noise of standard deviation {_SIGMA}. Wp may have "
    "three inflection points, and chooses lambda from the residuals' autocorrelation. A statement "
    "holds if it does in most draws."
)


class _Rerun(NamedTuple):
    wp: WpFit
    variance: float
    equal_variance: Smooth
    equal_count: Smooth


def _rerun(y: Floats) -> _Rerun:
    wp = wp_smooth(_X, y, 3)
    variance = float(np.mean((y - wp.fitted) ** 2))
    return _Rerun(
        wp,
        variance,
        rivals.spline_with_variance(_X, y, variance),
        rivals.spline_with_inflections(_X, y, wp.n_inflections),
    )


def _reruns(run: Run) -> dict[str, list[_Rerun]]:
    rng = np.random.default_rng(run.seed("wp: noise for the paper's comparison", 1995))
    if __name__ not in run.shared:
        draws = _DRAWS_IN_FULL if run.full else _DRAWS
        done: dict[str, list[_Rerun]] = {name: [] for name in _CURVES}
        for draw in range(draws):
            for name, truth in _CURVES.items():
                done[name].append(_rerun(truth + _SIGMA * rng.normal(size=_X.size)))
            run.progress(draw + 1, draws)
        run.shared[__name__] = done
    reruns: dict[str, list[_Rerun]] = run.shared[__name__]
    return reruns


def _wp_has_less(name: str, what: str, pairs: list[tuple[float, float]]) -> Comparison:
    wp, spline = np.array(pairs).T
    share = float(np.mean(wp < spline))
    found = f"in {share:.0%} of draws; medians {np.median(wp):.3g} and {np.median(spline):.3g}"
    return holds(name, f"Wp has {what}", found, share > 0.5, value=share, sampled=True)


def _erosion(truth: Floats, fitted: Floats) -> float:
    """How far the fit falls short of the true curve's extrema, on average."""
    turns = np.diff(np.sign(np.diff(truth))) / 2
    return float(turns @ (fitted - truth)[1:-1] / np.abs(turns).sum())


def _drawing(run: Run, rival: Callable[[_Rerun], Smooth], tuning: str) -> Drawing:
    name = list(_CURVES)[-1]
    rerun = _reruns(run)[name][0]

    def draw(figure: "Figure") -> None:
        from ....plots import style

        ax, spline = rerun.wp.plot(figure.subplots()), rival(rerun)
        label = f"spline ({spline.n_inflections} inflection points)"
        ax.plot(_X, spline.fitted, color=style.SECOND, linewidth=1.2, label=label)
        style.draw_legend(ax)

    return Drawing(f"The first draw of {name}, with the spline of {tuning}.", draw)


@claim("wp.paper.wiggles")
def _wiggles(printed: Printed, run: Run) -> Evidence:
    comparisons = [
        _wp_has_less(
            name,
            "fewer inflection points",
            [(one.wp.n_inflections, one.equal_variance.n_inflections) for one in reruns],
        )
        for name, reruns in _reruns(run).items()
    ]
    drawing = _drawing(run, lambda rerun: rerun.equal_variance, "equal residual variance")
    everything = [one for reruns in _reruns(run).values() for one in reruns]
    surplus = np.array(
        [one.equal_variance.n_inflections - one.wp.n_inflections for one in everything]
    )
    tally = (
        f"Over all draws the spline has more in {np.mean(surplus > 0):.0%}, as many in "
        f"{np.mean(surplus == 0):.0%} and fewer in {np.mean(surplus < 0):.0%}. On a plain sine, "
        "whose curvature is even, it often needs no extra ones."
    )
    gap = max(abs(one.equal_variance.variance / one.variance - 1) for one in everything)
    equal = holds("residual variances", "are equal", f"within {gap:.0e}", gap < 1e-6)
    return Evidence(comparisons, [_SETTING, tally], [drawing], [equal])


@claim("wp.paper.erosion")
def _erodes_less(printed: Printed, run: Run) -> Evidence:
    comparisons = [
        _wp_has_less(
            name,
            "less erosion",
            [
                (_erosion(truth, one.wp.fitted), _erosion(truth, one.equal_count.fitted))
                for one in _reruns(run)[name]
            ],
        )
        for name, truth in _CURVES.items()
    ]
    measure = "Erosion is the mean amount by which a fit falls short of the true curve's extrema."
    drawing = _drawing(run, lambda rerun: rerun.equal_count, "as few inflection points")
    return Evidence(comparisons, [_SETTING, measure], [drawing])

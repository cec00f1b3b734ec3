"""The paper's case against cubic splines, tried on seeded draws around three curves."""

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ....core.validation import Floats
from ....methods.wp import wp_smooth
from ...evidence import Drawing, Evidence, holds
from ...registry import Printed, Run, claim
from ...sampling import usually
from .rivals import Contest, Smooth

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
_DRAWN = list(_CURVES)[-1]
_SETTING = (
    "The paper shows this on the housing starts, which are lost, so we try it on three curves of "
    f"our own. Each draw has {_X.size} even x and normal noise of standard deviation {_SIGMA}. Wp "
    "may have three inflection points, and chooses lambda from the residuals' autocorrelation."
)


def _contests(run: Run, name: str) -> Iterator[Contest]:
    rng = np.random.default_rng(run.seed("wp: noise for the paper's comparison", 1995))
    done = run.shared.setdefault(f"{__name__}: {name}", [])
    for draw in itertools.count():
        noise = rng.normal(size=(len(_CURVES), _X.size))[list(_CURVES).index(name)]
        if draw == len(done):
            y = _CURVES[name] + _SIGMA * noise
            done.append(Contest(_X, y, wp_smooth(_X, y, 3)))
        yield done[draw]


def _erosion(truth: Floats, fitted: Floats) -> float:
    """How far the fit falls short of the true curve's extrema, on average."""
    turns = np.diff(np.sign(np.diff(truth))) / 2
    return float(turns @ (fitted - truth)[1:-1] / np.abs(turns).sum())


def _drawing(contest: Contest, spline: Smooth, tuning: str) -> Drawing:
    def draw(figure: "Figure") -> None:
        from ....plots import style

        ax = contest.wp.plot(figure.subplots())
        spline.plot(ax, style.SECOND, f"spline ({spline.n_inflections} inflection points)")
        style.draw_legend(ax)

    return Drawing(f"The first draw of {_DRAWN}, with the spline of {tuning}.", draw)


@claim("wp.paper.wiggles")
def _wiggles(printed: Printed, run: Run) -> Evidence:
    seen: dict[str, list[Contest]] = {name: [] for name in _CURVES}

    def surplus(contest: Contest) -> int:
        return contest.equal_spline.n_inflections - contest.wp.n_inflections

    def in_turn() -> Iterator[bool]:
        for name, contests in itertools.cycle([(name, _contests(run, name)) for name in _CURVES]):
            seen[name].append(next(contests))
            yield surplus(seen[name][-1]) > 0

    statement = "the spline has more inflection points than Wp"
    row = usually("the three curves in turn", statement, in_turn(), full=run.full)
    tally = "; ".join(
        f"for {name}, more in {sum(surplus(one) > 0 for one in contests)} and fewer in "
        f"{sum(surplus(one) < 0 for one in contests)} of {len(contests)}"
        for name, contests in seen.items()
    )
    remark = (
        f"A tie counts against the statement. By curve, the spline has: {tally}. On a plain sine, "
        "whose curvature is even, it often needs no extra ones."
    )
    gap = max(
        abs(one.equal_spline.variance / one.variance - 1) for each in seen.values() for one in each
    )
    equal = holds("residual variances", "are equal", f"within {gap:.0e}", gap < 1e-6)
    first = seen[_DRAWN][0]
    drawing = _drawing(first, first.equal_spline, "equal residual variance")
    return Evidence([row], [_SETTING, remark], [drawing], [equal])


@claim("wp.paper.erosion")
def _erodes_less(printed: Printed, run: Run) -> Evidence:
    comparisons = [
        usually(
            name,
            "Wp has less erosion",
            (
                _erosion(truth, one.wp.fitted) < _erosion(truth, one.stiff_spline.fitted)
                for one in _contests(run, name)
            ),
            full=run.full,
        )
        for name, truth in _CURVES.items()
    ]
    measure = "Erosion is the mean amount by which a fit falls short of the true curve's extrema."
    first = next(_contests(run, _DRAWN))
    drawing = _drawing(first, first.stiff_spline, "as few inflection points")
    return Evidence(comparisons, [_SETTING, measure], [drawing])

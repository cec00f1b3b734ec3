"""The figures of sections 4.1 and 4.2, redrawn from new samples: the report's are lost."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.interpolate import RBFInterpolator

from ....core.validation import Floats
from ...evidence import Comparison, Drawing, Evidence, holds, lost
from ...registry import Printed, Run, claim
from ...sampling import usually
from .populations import BIVARIATE, UNIVARIATE, Populations, normal_posterior
from .simulation import MEASURES, SEED, Results, Setting, Splines, fit_splines, generator

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Sample = tuple[Floats, Floats, Splines]
_TYPES = (1, 2, 3, 4)
_FIGURES = {1: "14 to 4.1.17", 2: "18 to 4.1.21", 3: "22 to 4.1.27", 4: "28 to 4.1.33"}
_MEANINGS = (
    "right, forced",
    "right, with doubt",
    "wrong, with doubt",
    "as the truth, forced",
    "strong agreement",
    "strong disagreement",
)
_CANDIDATES = 11  # The figures show the most ordinary of this many samples.
_PEER_TOLERANCE = 1e-6  # The peer solves the bordered system unscaled, and lam can be huge.
_NO_DIFFERENCE = 0.05  # The share of points on which two rules may differ and be called the same.


def _legend(figure: "Figure", ax: Any) -> None:
    figure.legend(
        *ax.get_legend_handles_labels(), loc="outside upper center", ncols=6, frameon=False
    )


def _draw_measures(means: Floats, ticks: list[int], name: str, figure: "Figure") -> None:
    from ....plots import style

    looks = [("L", ":", style.SECOND), ("Q", "--", style.MARK), ("S", "-", style.FIT)]
    panels = figure.subplots(2, 3, sharex=True)
    for i, ax in enumerate(panels.flat):
        for j, (model, dashes, color) in enumerate(looks):
            ax.plot(ticks, means[:, i, j], f"o{dashes}", color=color, markersize=4, label=model)
        ax.set_title(f"{MEASURES[i]}: {_MEANINGS[i]}", fontsize="medium")
        ax.set(xticks=ticks, xlabel=name if i > 2 else "", ylabel="" if i % 3 else "per cent")
    _legend(figure, panels[0, 0])


def measure_drawings(results: dict[Setting, Results]) -> list[Drawing]:
    def drawing(caption: str, settings: list[Setting], varied: int, name: str) -> Drawing:
        means = np.array([results[setting].scores.mean(axis=0) for setting in settings])
        ticks = [setting[varied] for setting in settings]
        return Drawing(caption, partial(_draw_measures, means, ticks, name), (7.5, 4.8))

    by_type, by_size = [(kind, 140) for kind in _TYPES], [(3, n) for n in (50, 90, 140)]
    return [
        drawing("Figures 4.1.2 to 4.1.7: our means for n = 140.", by_type, 0, "type"),
        drawing("Figures 4.1.8 to 4.1.13: our means for type 3.", by_size, 1, "n"),
    ]


def _draw_densities(figure: "Figure") -> None:
    from ....plots import style
    from ....plots.thin_plate import sample_surface

    boxes = {
        1: [[-3, -4], [5, 4]],
        2: [[-5, -10], [15, 10]],
        3: [[-5, -6], [7, 6]],
        4: [[-10] * 2, [10] * 2],
    }
    for kind, ax in zip(_TYPES, figure.subplots(1, 4), strict=True):
        populations = BIVARIATE[kind]
        for mixture, color in ((populations.first, style.MARK), (populations.second, style.FIT)):
            *grid, values = sample_surface(mixture.density, np.array(boxes[kind], float))
            levels = values.max() * np.array([0.1, 0.4, 0.7])
            ax.contour(*grid, values, levels, colors=color, linewidths=0.9)
        ax.set(title=f"type {kind}", aspect="equal")


def _draw_gcv(ax: Any, splines: Splines) -> None:
    """As in the report, the symbol changes wherever the set of active constraints does."""
    fit = splines.bounded
    changed = splines.search.changed if splines.search else np.zeros(len(fit.gcv_lams))
    crosses = np.cumsum(changed) % 2 == 0
    for marker, shown in (("+", crosses), ("o", ~crosses)):
        points = np.log10(fit.gcv_lams[shown]), fit.gcv_values[shown]
        ax.plot(*points, marker, color="black", markersize=4, markerfacecolor="none")
    ax.set(xlabel="log10 lambda", title="approximate GCV")


def _draw_type(kind: int, x: Floats, z: Floats, splines: Splines, figure: "Figure") -> None:
    from ....plots import style
    from ....plots.thin_plate import PROBABILITY_LEVELS, draw_classes, sample_surface

    truth = sample_surface(BIVARIATE[kind].posterior, x)
    spline = sample_surface(splines.bounded.evaluate, x)
    quadratic = sample_surface(partial(normal_posterior, x, z, pooled=False), x)
    _draw_gcv(figure.add_subplot(2, 3, 1), splines)
    panels = [
        (2, "spline and data", spline, "-"),
        (3, "spline", spline, "-"),
        (6, "quadratic", quadratic, "-."),
    ]
    for place, title, estimate, dashes in panels:
        ax = figure.add_subplot(2, 3, place, title=title)
        levels = [0.5] if place == 2 else PROBABILITY_LEVELS
        ax.contour(*truth, levels, colors=style.DATA, linestyles="--", linewidths=0.9)
        ax.contour(*estimate, levels, colors="black", linestyles=dashes, linewidths=0.9)
        if place == 2:
            draw_classes(ax, list(x.T), z, ["A2", "A1"])
    for place, title, (across, up, values) in ((4, "true", truth), (5, "spline", spline)):
        solid: Any = figure.add_subplot(2, 3, place, projection="3d", title=title)
        solid.plot_surface(*np.meshgrid(across, up), values, cmap="viridis", rcount=30, ccount=30)
        solid.set(xticks=[], yticks=[], zticks=[0, 1])


def _fitted_sample(populations: Populations, n: int, rng: np.random.Generator) -> Sample:
    x, z = populations.draw(rng, n)
    return x, z, fit_splines(x, z)


def _typical(samples: list[Sample]) -> Sample:
    return sorted(samples, key=lambda sample: sample[2].bounded.df)[len(samples) // 2]


def _optimal(label: str, x: Floats, z: Floats, splines: Splines) -> Comparison:
    """SciPy's spline through the active bounds must be ours, and keep the other bounds."""
    fit, at = splines.bounded, splines.at
    held = fit.active > 0
    kernel, per_lam = ("cubic", 12) if x.shape[1] == 1 else ("thin_plate_spline", 8 * np.pi)
    smoothing = np.repeat([per_lam * len(z) * fit.lam, 0], [len(z), held.sum()])
    values = np.concatenate([z, fit.active[held] - 1])
    peer = RBFInterpolator(np.vstack([x, at[held]]), values, kernel=kernel, smoothing=smoothing)
    excess = np.abs(peer(at) - 0.5).max(initial=0) - 0.5
    gap = max(float(np.abs(peer(x) - fit.fitted).max()), float(excess))
    statement = f"agrees with RBFInterpolator to {_PEER_TOLERANCE:g}"
    return holds(label, statement, f"{gap:.0e}", gap <= _PEER_TOLERANCE)


@claim("dscomp.figures-4.1")
def _bivariate_figures(printed: Printed, run: Run) -> Evidence:
    run.seed("Villalobos' Monte Carlo study", SEED)
    rows = [lost("Figure 4.1.1", "lost", "redrawn from Table 4.1", paraphrase=True)]
    caption = "Figure 4.1.1: density contours of A1 (orange) and A2 (blue)."
    drawings, safeguards = [Drawing(caption, _draw_densities, (9, 2.7))], []
    for kind in _TYPES:
        streams = [generator((kind, 140), replicate) for replicate in range(5)]
        x, z, splines = _typical([_fitted_sample(BIVARIATE[kind], 140, rng) for rng in streams])
        name = f"Figures 4.1.{_FIGURES[kind]}"
        found = f"redrawn, with {splines.bounded.df:.1f} degrees of freedom"
        rows.append(lost(name, "lost", found, paraphrase=True))
        caption = (
            f"{name}: type {kind}, the one of our first five replicates with the median degrees "
            "of freedom. Contours are at 0.5, and on the right also at 0.1 and 0.9; those of the "
            "true probability are dashed. Crosses are from A1."
        )
        drawings.append(Drawing(caption, partial(_draw_type, kind, x, z, splines), (9, 5.8)))
        safeguards.append(_optimal(f"the spline for type {kind}", x, z, splines))
    return Evidence(rows, drawings=drawings, safeguards=safeguards)


def _draw_line(
    populations: Populations, x: Floats, z: Floats, splines: Splines, figure: "Figure"
) -> None:
    from ....plots import style
    from ....plots.thin_plate import draw_classes

    line = np.linspace(x.min(), x.max(), 500)[:, None]
    fits = {"unconstrained": splines.free, "constrained": splines.bounded}
    for ax, (title, fit) in zip(figure.subplots(1, 2, sharey=True), fits.items(), strict=True):
        draw_classes(ax, [x[:, 0], z], z, ["A2", "A1"])
        ax.plot(line, populations.posterior(line), color=style.DATA, label="true")
        quadratic = normal_posterior(x, z, line, pooled=False)
        ax.plot(line, quadratic, "--", color=style.SECOND, label="quadratic")
        ax.plot(line, fit.evaluate(line), "-.", color="black", label="spline")
        ax.set_title(title)
    _legend(figure, ax)


def _endless_samples(
    populations: Populations, n: int, rng: np.random.Generator
) -> Iterator[Sample]:
    while True:
        yield _fitted_sample(populations, n, rng)


def _classify_alike(test: Floats, sample: Sample) -> bool:
    free, bounded = (fit.evaluate(test) > 0.5 for fit in (sample[2].free, sample[2].bounded))
    return bool(np.mean(free != bounded) <= _NO_DIFFERENCE)


@claim("dscomp.figures-4.2")
def _univariate_figures(printed: Printed, run: Run) -> Evidence:
    seed = run.seed("Villalobos' univariate examples", SEED)
    rows, drawings, safeguards = [], [], []
    for number, (populations, n) in enumerate(UNIVARIATE, 1):
        label, rng = f"example {number}", np.random.default_rng([seed, number])
        test = populations.draw(rng, 1000)[0]
        to_draw, for_range, for_classes = itertools.tee(_endless_samples(populations, n, rng), 3)
        typical = _typical(list(itertools.islice(to_draw, _CANDIDATES)))
        caption = (
            f"Figures 4.2.{2 * number - 1} and 4.2.{2 * number}: of {_CANDIDATES} samples, the "
            "one with the median degrees of freedom."
        )
        drawings.append(Drawing(caption, partial(_draw_line, populations, *typical)))
        safeguards.append(_optimal(f"the spline for {label}", *typical))
        rows += [
            usually(
                f"{label}: range",
                "the unconstrained spline leaves [0, 1]",
                (len(splines.at) > 0 for _, _, splines in for_range),
                full=run.full,
            ),
            usually(
                f"{label}: classes",
                f"both splines classify alike (all but {_NO_DIFFERENCE:.0%} of points)",
                map(partial(_classify_alike, test), for_classes),
                full=run.full,
            ),
        ]
    remark = (
        "Where GCV without bounds chooses a straight line, the report's grid of lambda gives only "
        "near-straight lines, so the bounds just tilt it. PosteriorClassifier searches further."
    )
    return Evidence(rows, [remark], drawings, safeguards)

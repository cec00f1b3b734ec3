import numpy as np
import pytest
from matplotlib.figure import Figure
from thin_plate.oracles import sample

import smoothsayer as ss


def legend_after_drawing(plot):
    ax = Figure(figsize=(3, 2), dpi=40).subplots()
    assert plot(ax) is ax
    ax.figure.draw_without_rendering()
    return [text.get_text().strip() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize(
    ("d", "entry"), [(1, "active bound"), (2, "active bound"), (3, "z = fitted")]
)
def test_a_fit_in_each_dimension(d, entry):
    _, x, z = sample(0, n=30, d=d)
    assert entry in legend_after_drawing(ss.thin_plate_spline(x, z, at=x, lower=0, lam=1e-4).plot)


@pytest.mark.parametrize("d", [1, 2, 3])
def test_class_labels_stay_text(d):
    _, x, z = sample(0, n=40, d=d, noise=1)
    labels = [r"$\frac{$", "_other"]
    y = np.where(z > 0, *labels)
    for fit in (ss.PosteriorClassifier(lam=1e-3).fit(x, y), ss.log_odds_spline(x, y, lam=0.1)):
        assert legend_after_drawing(fit.plot)[:2] == labels


def test_the_gcv_curve_needs_a_search():
    _, x, z = sample(0, n=40)
    assert legend_after_drawing(ss.thin_plate_spline(x, z).plot_gcv) == ["GCV", "chosen lam"]
    with pytest.raises(ValueError, match="lam was given"):
        ss.thin_plate_spline(x, z, lam=1).plot_gcv()


def test_a_band_about_a_curve_and_the_touches_of_a_box():
    _, x, z = sample(0, n=30, d=1)
    fit = ss.thin_plate_spline(x, z, at="box", lower=0, lam=1e-4)
    assert {"90% band", "active bound"} <= set(
        legend_after_drawing(lambda ax: fit.plot(ax, band=0.9))
    )
    with pytest.raises(ValueError, match="needs a curve"):
        ss.thin_plate_spline(*sample(0)[1:], lam=1.0).plot(band=True)

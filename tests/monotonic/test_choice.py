"""The automatic choices, on data whose peaks are known by construction."""

import numpy as np
import pytest
from scipy.ndimage import median_filter
from scipy.signal import find_peaks, lfilter, peak_widths

import smoothsayer as ss
from smoothsayer.methods.monotonic import evening, price
from smoothsayer.wrappers.modern.monotonic import fit_sections, priced_turns, search_turns

X = np.linspace(0, 1, 600)
rng = np.random.default_rng


def bands(*peaks, x=X):
    return sum(height * np.exp(-(((x - centre) / width) ** 2)) for centre, width, height in peaks)


THREE = bands((0.2, 0.04, 40), (0.5, 0.05, 15), (0.8, 0.03, 25))
KINDS = {
    "plain": lambda r: r.normal(THREE),
    "counted": lambda r: r.poisson(2 + 30 * THREE),
    "oversampled": lambda r: np.interp(np.linspace(0, 1, 1500), X[::2], r.normal(THREE[::2])),
    "correlated": lambda r: THREE + lfilter([0.6], [1, -0.8], r.normal(size=X.size)),
    "floored": lambda r: np.maximum(r.normal(THREE), 2),
    "heavy-tailed": lambda r: THREE + r.standard_t(3, X.size),
    "rounded": lambda r: (r.normal(THREE) / 3).round(),
    "falling": lambda r: r.normal(THREE - 30 * X),
}


@pytest.mark.filterwarnings("ignore::smoothsayer.SmoothingWarning")
@pytest.mark.parametrize("kind", KINDS)
def test_clear_peaks_are_counted_nine_times_in_ten(kind):
    fits = [ss.piecewise_monotonic(KINDS[kind](rng(seed)), "auto") for seed in range(20)]
    assert sum(fit.peaks.size == 3 for fit in fits) >= 18


def test_falling_data_are_treated_as_rising_data_are():
    false_peaks = 0
    for seed in range(40):
        y = 10 - 0.02 * np.arange(100) + rng(seed).normal(0, 0.5, 100)
        fit, mirrored = (ss.piecewise_monotonic(each, "auto") for each in (y, -y))
        assert (fit.fitted == -mirrored.fitted).all()
        false_peaks += fit.peaks.size > 0
    assert false_peaks <= 4


def test_two_peaks_in_counts():
    mean = 5 + bands((300, 35, 2000), (700, 35, 300), x=np.arange(1000))
    assert ss.piecewise_monotonic(rng(0).poisson(mean), "auto").peaks.size == 2


def test_a_counted_spectrum():
    x = np.linspace(0, 1, 2000)
    mean = 2 + bands((0.25, 0.04, 400), (0.5, 0.04, 200), (0.8, 0.04, 300), x=x)
    fit = ss.piecewise_monotonic(rng(0).poisson(mean), "auto")
    assert x[fit.peaks] == pytest.approx([0.25, 0.5, 0.8], abs=0.02)  # Half a band's width.


def test_one_band_on_a_finer_grid():
    x = np.linspace(0, 1, 500)
    y = bands((0.5, 0.1, 1), x=x) + rng(0).normal(0, 0.01, 500)
    assert ss.piecewise_monotonic(np.interp(np.linspace(0, 1, 2500), x, y), "auto").peaks.size == 1


def test_a_sine_floored_at_zero():
    y = np.maximum(10 * np.sin(np.linspace(0, 4 * np.pi, 2000)) + rng(0).normal(size=2000), 0)
    assert ss.piecewise_monotonic(y, "auto").peaks.size == 2


def test_without_noise_a_small_peak_counts():
    assert ss.piecewise_monotonic(THREE + bands((0.65, 0.02, 1)), "auto").peaks.size == 4


def test_tied_rows_show_that_a_zigzag_of_few_sites_is_real():
    x = np.arange(200) % 10
    assert ss.piecewise_monotonic(rng(0).normal(3 * (x % 2)), "auto", x=x).k == 9


def test_units_and_the_order_of_rows_do_not_matter():
    y, order = KINDS["correlated"](rng(0)), rng(1).permutation(X.size)
    moved = ss.piecewise_monotonic(1e-90 * (y[order] + 1e4), "auto", x=X[order], weights=1e70)
    assert order[moved.peaks].tolist() == ss.piecewise_monotonic(y, "auto").peaks.tolist()


@pytest.mark.parametrize("engine", ["modern", "faithful"])
@pytest.mark.parametrize(
    ("k", "first", "expected"),
    [
        ("auto", None, (2, "decreasing")),
        ("auto", "increasing", (3, "increasing")),
        (2, "auto", (2, "decreasing")),
        (2, None, (2, "increasing")),
    ],
)
def test_the_first_direction(engine, k, first, expected):
    fit = ss.piecewise_monotonic(rng(0).normal(50 * abs(X - 0.5)), k, first=first, engine=engine)
    assert (fit.k, fit.first) == expected


def test_one_section_against_the_data():
    y = 10 - 0.2 * np.arange(50) + rng(0).normal(0, 0.5, 50)
    with pytest.warns(ss.SmoothingWarning, match='first="decreasing"'):
        constant = ss.piecewise_monotonic(y, 1)
    assert (ss.piecewise_monotonic(y, 1, first="increasing").fitted == constant.fitted).all()
    assert np.ptp(ss.piecewise_monotonic(y, 1, first="auto").fitted) > 5


def test_a_turn_on_an_outlier_is_named():
    y = rng(0).normal(THREE)
    y[390] = 500
    with pytest.warns(ss.SmoothingWarning, match="row 390.*weights"):
        ss.piecewise_monotonic(y, "auto")


def test_cycles_too_short_to_count_are_not_left_in_silence():
    with pytest.warns(ss.SmoothingWarning, match="give k"):
        ss.piecewise_monotonic(rng(0).normal(9 * np.sin(2 * np.arange(200))), "auto")


def test_sizes_of_peaks_are_those_of_scipy():
    order = rng(1).permutation(X.size)
    fit = ss.piecewise_monotonic(rng(0).normal(THREE)[order], 12, x=X[order])
    places, sizes = find_peaks(fit(X), prominence=0)
    assert fit.prominences == pytest.approx(sizes["prominences"])
    assert fit.widths == pytest.approx(peak_widths(fit(X), places)[0] * X[1])
    assert ss.piecewise_monotonic([1, 2], 1).widths.size == 0


def test_sizes_of_a_triangle_on_uneven_x():
    fit = ss.piecewise_monotonic([0, 4, 1], 2, x=[0, 8, 10])
    assert (fit.prominences.tolist(), fit.widths.tolist()) == ([3], [4])


def test_a_least_prominence(tmp_path):
    y = rng(0).normal(THREE, 0.3)
    fit = ss.piecewise_monotonic(y, "auto", min_prominence=30)
    assert (fit.k, fit.peaks.size) == (2, 1)
    assert ss.piecewise_monotonic(y, "auto", min_prominence=99).k == 1
    given = ss.piecewise_monotonic(y, 6, min_prominence=20)
    assert (given.fitted == ss.piecewise_monotonic(y, 6).fitted).all()
    given.save(tmp_path / "fit.json")
    assert X[ss.load(tmp_path / "fit.json").peaks] == pytest.approx([0.2, 0.8], abs=0.01)
    with pytest.raises(ValueError, match="min_prominence"):
        ss.piecewise_monotonic(y, 2, min_prominence=-1)


def test_a_narrow_high_peak_outlasts_a_broad_low_one():
    y = rng(0).normal(bands((0.3, 0.1, 10), (0.8, 0.008, 20)), 0.1)
    fit = ss.piecewise_monotonic(y, "auto", min_prominence=15)
    assert X[fit.peaks] == pytest.approx([0.8], abs=0.005)


def test_the_priced_search_finds_the_least_of_the_table():
    r = rng(0)
    for trial in range(300):
        n, fee = r.integers(1, 60), 10 ** r.uniform(-2, 1.5)
        y = [r.normal(size=n), r.normal(size=n).cumsum(), 1.0 * r.integers(0, 3, n)][trial % 3]
        weights = r.uniform(0.1, 3, n)
        bounds, _ = priced_turns(y, weights, fee, (fee, 0))
        found = fit_sections(y, weights, 0, 1, bounds)[1] + fee * (bounds.size - 2)
        table = search_turns(y, weights, n + 1)[1] + fee * np.arange(n + 1)
        assert found == pytest.approx(table.min(), abs=1e-10)


def test_auto_gives_the_fit_of_its_own_k():
    y = rng(0).poisson(40 + 35 * np.sin(np.arange(3000) * np.pi / 30))
    fit = ss.piecewise_monotonic(y, "auto")
    assert fit.peaks.size == 50
    assert (fit.fitted == ss.piecewise_monotonic(y, fit.k, first=fit.first).fitted).all()


def test_auto_is_not_bound_by_the_table():
    y = rng(0).normal(30 * np.sin(np.arange(80_000) * np.pi / 20))
    fit = ss.piecewise_monotonic(y, "auto")
    assert (fit.peaks.size, fit.objectives) == (2000, None)


@pytest.mark.parametrize("reach", [10, 300, 5000])
@pytest.mark.parametrize("memory", [0.5, 0.995])
def test_correlations_from_short_transforms_are_the_lagged_products(reach, memory):
    errors = lfilter([1], [1, -memory], rng(0).normal(size=5003))
    direct = np.correlate(errors, errors, "full")[errors.size :] / (errors @ errors)
    expected = direct[: np.argmax(direct <= 0)]
    np.testing.assert_allclose(price._first_correlations(errors, reach), expected, atol=1e-13)


@pytest.mark.parametrize("reach", [1, 2, 3])
def test_running_medians_are_those_of_scipy(reach):
    y = rng(0).integers(0, 9, 500).astype(float)
    expected = median_filter(y, 2 * reach + 1, mode="mirror")
    assert (evening._running_median(y, reach) == expected).all()

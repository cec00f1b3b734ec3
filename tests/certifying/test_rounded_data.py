"""Tables whose data were rounded too: right ones pass, and wrong ones still fail."""

import tomllib
from importlib.resources import files

import numpy as np
import pytest

import smoothsayer as ss
from smoothsayer import certify
from smoothsayer.certificates import _column, _witness, spline, thin_plate, wp
from smoothsayer.certificates.rounding import intervals
from smoothsayer.certificates.solvers import response

FUNCTIONS = {
    "monotonic": ss.piecewise_monotonic,
    "spline": ss.smoothing_spline,
    "thin-plate": ss.thin_plate_spline,
    "wp": ss.wp_smooth,
}
RANDOM = np.random.default_rng(13)
X = RANDOM.uniform(0, 2, 30)
X[1] = X[0] + 2e-4  # These two tie in print.
Y = np.sin(3 * X) + RANDOM.normal(0, 0.15, 30)
SIGMA = RANDOM.uniform(0.1, 0.2, 30)
PLANE = np.column_stack([X, RANDOM.uniform(0, 9, 30)])
GRID = RANDOM.uniform(0, [2, 9], (12, 2))
CURVE, SURFACE = {"x": X, "y": Y}, {"x": PLANE, "z": Y}
PROBLEMS = [
    ("monotonic", CURVE | {"k": 3, "weights": SIGMA}),
    ("spline", CURVE | {"lam": 0.0123456}),
    ("spline", CURVE | {"sigma": SIGMA, "s": 31.23456}),
    ("spline", CURVE | {"sigma": 0.15432, "huber": 0.8, "lam": 0.51234}),
    ("spline", CURVE | {"weights": SIGMA, "df": 6.5}),
    ("thin-plate", SURFACE | {"weights": SIGMA, "df": 12, "standardize": True}),
    ("thin-plate", SURFACE | {"at": PLANE, "upper": 0.61234, "lam": 0.00234}),
    ("thin-plate", SURFACE | {"at": GRID, "lower": -0.31234, "m": 3, "lam": 0.00234}),
    ("wp", CURVE | {"n_inflections": 1, "lam": 0.12345}),
    ("wp", CURVE | {"inflections": [1.04321], "lam": 0.12345, "huber": 1, "scale": 0.15432}),
]


def printed(arguments, places=3):
    return {
        name: value if isinstance(value, int | str) else np.round(value, places)
        for name, value in arguments.items()
    }


@pytest.mark.parametrize(("method", "arguments"), PROBLEMS)
def test_a_right_table_passes_and_a_misprint_is_placed(method, arguments):
    column, table = FUNCTIONS[method](**arguments).fitted.round(3), printed(arguments)
    certificate = certify(method, column, decimals=3, data_decimals=3, **table)
    assert certificate
    if method != "monotonic":
        # The engine, which the certificate never calls, bears the witness out.
        witness = certificate.witness
        assert np.abs(FUNCTIONS[method](**witness).fitted - column).max() < 5.6e-4
        for name in witness.keys() & table.keys():
            assert np.abs(witness[name] - np.asarray(table[name], float)).max() <= 5.000001e-4
    column[7] += 0.01
    misprint = certify(method, column, decimals=3, data_decimals=3, advise=False, **table)
    assert not misprint
    assert misprint.distance_row == 7
    assert 0.005 < misprint.distance < 0.015


@pytest.mark.parametrize(
    ("method", "arguments", "other"),
    [
        ("monotonic", CURVE | {"k": 3}, {"k": 7}),
        ("spline", CURVE | {"lam": 0.05}, {"lam": 0.06}),
        ("spline", CURVE | {"s": 0.9}, {"s": 0.95}),
        ("spline", CURVE | {"df": 6}, {"df": 6.2}),
        ("spline", CURVE | {"lam": 0.05}, {"huber": 0.2}),
        ("thin-plate", SURFACE | {"lam": 0.05}, {"standardize": True}),
        ("thin-plate", SURFACE | {"lam": 0.002}, {"at": PLANE, "upper": 0.6}),
        ("wp", CURVE | {"inflections": [1.04], "lam": 0.1}, {"lam": 0.15}),
    ],
)
def test_rounding_does_not_excuse_another_problem(method, arguments, other):
    column = FUNCTIONS[method](**arguments).fitted.round(3)
    table = printed(arguments | other)
    assert not certify(method, column, decimals=3, data_decimals=3, advise=False, **table)


def test_all_eight_columns_of_table_2():
    text = (files("smoothsayer") / "reference_outputs/published/l2wpma.toml").read_text("utf-8")
    table = tomllib.loads(text)["l2wpma.table2"]["printed"]
    x, y, weights, fits = (np.array(table[name], float) for name in ("x", "f", "weights", "fits"))
    assert len(fits) == 8
    for k, column in enumerate(fits, 1):
        problem = {"x": x, "y": y, "weights": weights, "k": k, "decimals": 4}
        assert certify("monotonic", column, data_decimals=4, **problem)
        assert certify("monotonic", column, data_decimals={"weights": 4}, **problem)
        as_exact = certify("monotonic", column, **problem)
        assert as_exact.passes_with == (None if k == 8 else {"data_decimals": 4})
        for typo in 1e-3 * np.eye(14):
            assert not certify("monotonic", column + typo, data_decimals=4, advise=False, **problem)


def test_the_order_of_rows_that_tie_in_print_is_read_off_the_column():
    random = np.random.default_rng(5)
    for _ in range(100):
        x, k = random.uniform(0, 1, 40), int(random.integers(1, 9))
        y = np.sin(6 * x) + random.normal(0, 0.2, 40)
        column = ss.piecewise_monotonic(y, k, x=x, first="increasing").fitted.round(3)
        table = {"x": x.round(1), "y": y.round(3), "k": k, "decimals": 3}
        assert certify("monotonic", column, data_decimals={"x": 1, "y": 3}, **table)


def test_ties_do_not_hide_a_worse_turning_point():
    table = {"x": [1, 1, 2, 3, 4, 5, 6], "y": [0, 0.1, 4, 0, 0, 9, 3], "k": 2, "decimals": 2}
    assert certify("monotonic", [0, 0.1, 1.33, 1.33, 1.33, 9, 3], data_decimals=2, **table)
    worse = certify("monotonic", [0, 0.1, 4, 3, 3, 3, 3], data_decimals=2, **table)
    assert [each.name for each in worse.violated] == ["global optimum"]


def test_turning_points_that_rounding_moves():
    # Unrounded, the second peak is the higher; in print the first is.
    column = ss.piecewise_monotonic(
        [0, 0.96, 0.04, 1.04, 0], 2, weights=[1, 1.14, 1, 0.96, 1]
    ).fitted
    table = {"y": [0, 1, 0, 1, 0], "weights": [1, 1.1, 1, 1, 1], "k": 2, "decimals": 2}
    assert column[3] == 1.04
    assert certify("monotonic", column.round(2), data_decimals=1, **table)


@pytest.mark.parametrize("lam", [0, 4e-4, np.inf])
def test_lam_at_its_limits_or_printed_as_zero(lam):
    column = ss.smoothing_spline(X, Y, lam=lam).fitted.round(3)
    assert certify("spline", column, decimals=3, data_decimals=3, **printed(CURVE | {"lam": lam}))
    assert certify("spline", column, decimals=3, data_decimals=3, **printed(CURVE))


def test_a_weight_printed_as_zero():
    problem = CURVE | {"weights": np.where(np.arange(30) == 4, 3e-4, 1.0), "lam": 0.05}
    column = ss.smoothing_spline(**problem).fitted.round(3)
    assert certify("spline", column, decimals=3, data_decimals=3, **printed(problem))


def test_a_straight_wp_fit_to_dates():
    days = np.datetime64("2001-01-01") + np.arange(12)
    y = np.sqrt(np.arange(1.0, 13))
    column = np.polyval(np.polyfit(np.arange(12), y, 1), np.arange(12)).round(3)
    table = {"x": days, "y": y.round(2), "n_inflections": 0, "sign": 1, "lam": 1, "decimals": 3}
    assert certify("wp", column, data_decimals={"y": 2}, **table).witness["x"] is days


def test_a_long_spline_takes_the_sparse_route():
    random = np.random.default_rng(2)
    x = random.uniform(0, 1, response._QUICKER_DENSE + 50)
    y = np.sin(3 * x) + random.normal(0, 0.2, x.size)
    column, table = ss.smoothing_spline(x, y, lam=0.02).fitted.round(3), printed({"x": x, "y": y})
    assert certify("spline", column, decimals=3, data_decimals=3, lam=0.02, **table)
    assert not certify(
        "spline", column, decimals=3, data_decimals=3, lam=0.03, advise=False, **table
    )


def exact_solutions():
    yield spline._Exact.follow(CURVE | {"sigma": SIGMA, "huber": 0.8, "lam": 0.5})
    bounded = SURFACE | {"at": GRID, "lower": np.full(12, -0.3), "lam": 1e-3, "standardize": True}
    yield thin_plate._Bounds(False).solve(bounded)
    for options in {"n_inflections": 1}, {"inflections": np.array([0.5, 1.5]), "derivative": 1}:
        arguments = CURVE | {"lam": 0.1} | options
        column = _column.Column(ss.wp_smooth(**arguments).fitted, 1e-6, np.zeros(30))
        yield next(wp._starts(column, arguments, {}))


def test_responses_are_the_derivatives_of_the_exact_fits():
    random = np.random.default_rng(0)
    for exact in exact_solutions():
        linear = exact.response()
        rates = linear.loss.rates(exact.arguments)
        for name in exact.arguments.keys() & {*rates, *linear.by}:
            value = np.asarray(exact.arguments[name], float)
            step = 1e-5 * (random.normal(size=value.shape) if value.ndim else value)
            up, down = (exact.follow(exact.arguments | {name: value + e}) for e in (step, -step))
            matrix = linear.by["pull" if name in rates else name]
            expected = (up.fitted - down.fitted) / 2
            # Wp's inflection points enter by one-sided differences, which are good to about 1e-4.
            error = np.abs(matrix @ (rates.get(name, 1) * np.ravel(step)) - expected).max()
            assert error < 2e-3 * np.abs(expected).max(), name


def test_the_verdict_does_not_rest_on_the_search(monkeypatch):
    monkeypatch.setattr(_witness, "least_excess", lambda _, errors, low, high: (high, 0 * errors))
    column = ss.smoothing_spline(X, Y, lam=0.06).fitted.round(3)
    table = printed(CURVE | {"lam": 0.05})
    assert not certify("spline", column, decimals=3, data_decimals=3, advise=False, **table)


def test_a_number_covers_what_could_have_been_so_rounded():
    arguments = {"x": [[1990, 0.25], [1991, 0.5]], "z": [1.25, 30.5], "lam": 1.234e-4, "m": 2}
    found = intervals(arguments, digits=3)
    assert list(found) == ["x", "z"]
    np.testing.assert_allclose(found["x"].half, [[0, 5e-4], [0, 5e-4]])
    np.testing.assert_allclose(found["z"].half, [0.005, 0.05])
    mixed = intervals(arguments, {"x": [0, 2]}, {"lam": 4})
    np.testing.assert_allclose(mixed["x"].half[0], [0.5, 0.005])
    np.testing.assert_allclose(mixed["lam"], [1.2335e-4, 1.2345e-4])


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"data_decimals": 2, "data_digits": 2}, "both numbers"),
        ({"data_decimals": {"y": 2}, "data_digits": {"y": 2}}, "both name y"),
        ({"data_decimals": {"weights": 2}}, "names 'weights': it may name x, y"),
        ({"data_digits": 0}, "data_digits is 0"),
        ({"data_decimals": 2.5}, "must be an integer"),
        ({"data_decimals": {"y": [1, 2]}}, "give one number"),
        ({"data_decimals": 2, "sigma": -1}, "must be positive"),
        ({"sigma": 1, "weights": 1}, "both given"),
        ({"df": 4, "lam": 1}, "both given"),
        ({"df": 31}, "df is 31"),
    ],
)
def test_bad_options_name_their_cause(options, said):
    with pytest.raises(ValueError, match=said):
        certify("spline", Y, **CURVE, **options)

"""`fit.save` and `ss.load`. The files in ``saved/`` are of version 1: never rewrite them."""

import hashlib
import json
import os
import pickle
import re
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import smoothsayer as ss

pytestmark = pytest.mark.fortran

SAVED = Path(__file__).with_name("saved")
PAGE = Path(__file__).parents[2] / "docs/saved-fits.md"
RNG = np.random.default_rng(41)
X = RNG.random(14)
Y = np.sin(5 * X) + 0.1 * RNG.standard_normal(14)
PLANE = RNG.random((14, 2))
DAYS = np.datetime64("1990-03-01T12", "ns") + (X * 1e15).astype("m8[ns]")
TICKS = 2**62 + (X * 1e6).astype(np.int64)
BOUNDS = {"at": PLANE[:4] + 0.01, "upper": 0.1}
FITS = {
    "monotonic": lambda: ss.piecewise_monotonic(Y, "auto", x=X.round(1), weights=1 + X),
    "monotonic-faithful": lambda: ss.piecewise_monotonic(Y, 3, engine="faithful"),
    "spline": lambda: ss.smoothing_spline(X, Y, sigma=1 + X),
    "spline-faithful": lambda: ss.smoothing_spline(X, Y, s=0.2, engine="faithful"),
    "thin-plate": lambda: ss.thin_plate_spline(PLANE, Y, df=5, standardize=True, **BOUNDS),
    "thin-plate-faithful": lambda: ss.thin_plate_spline(
        PLANE, Y, lam=1e-3, engine="faithful", **BOUNDS
    ),
    "wp": lambda: ss.wp_smooth(X, Y),
    "wp-faithful": lambda: ss.wp_smooth(
        np.arange(8), np.arange(8) ** 2 + Y[:8], 0, lam=100, engine="faithful"
    ),
    "log-odds": lambda: ss.log_odds_spline(PLANE, np.where(Y > 0.3, "high", "low"), lam=0.01),
}
ODD_FITS = {
    "dates": lambda: ss.smoothing_spline(DAYS, Y, huber=0.05),
    "wp-dates": lambda: ss.wp_smooth(DAYS, Y, inflections=DAYS[:1], derivative=3, penalty_order=2),
    "ticks": lambda: ss.piecewise_monotonic(Y, 2, x=TICKS),
    "one-point": lambda: ss.piecewise_monotonic([-0.0], 5),
    "interpolant": lambda: ss.smoothing_spline(X * 1e-100, Y * 1e200, lam=0),
    "line": lambda: ss.smoothing_spline([0, 1], [1, 2]),
    "plane": lambda: ss.thin_plate_spline(PLANE, Y, lam=np.inf),
    "curve": lambda: ss.thin_plate_spline(DAYS, Y, m=1),
    "wp-line": lambda: ss.wp_smooth(X, 2 * X),
    "classifier": lambda: ss.PosteriorClassifier(lam=1e-3).fit(PLANE, Y > 0).spline_,
}


@cache
def made(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ss.SmoothingWarning)
        return (FITS | ODD_FITS)[name]()


def probes(fit):
    """Points among and beyond the data, by arithmetic that has the same bits everywhere."""
    x = np.arange(fit.fitted.size) if fit._call.data["x"] is None else fit._x
    points = np.concatenate([x * 1.25 - 0.125, (x + x[::-1]) / 2])
    return (
        points if points.ndim == 2 and points.shape[1] > 1 else fit._call.axes[0].positions(points)
    )


def bits(value):
    if isinstance(value, dict):
        return {
            name: bits(vars(search) if isinstance(search, ss.Search) else search)
            for name, search in value.items()
        }
    array = np.asarray(value)
    return array.shape, array.tolist() if array.dtype == object else array.tobytes()


def everything(fit):
    names = [name for name in {*dir(fit)} - {"ppoly"} if not name.startswith("_")]
    found = {name: bits(item) for name in names if not callable(item := getattr(fit, name))}
    return found | {"repr": repr(fit), "values": bits(fit(probes(fit)))}


@pytest.mark.parametrize("name", FITS | ODD_FITS)
def test_a_loaded_fit_has_the_same_bits_and_saves_the_same_file(name, tmp_path):
    made(name).save(tmp_path / "a.json")
    json.loads((tmp_path / "a.json").read_text(), parse_constant=pytest.fail)
    loaded = ss.load(tmp_path / "a.json")
    assert type(loaded) is type(made(name))
    assert everything(loaded) == everything(made(name))
    assert everything(pickle.loads(pickle.dumps(loaded))) == everything(loaded)
    assert not loaded.fitted.flags.writeable
    loaded.save(tmp_path / "b.json")
    assert (tmp_path / "b.json").read_bytes() == (tmp_path / "a.json").read_bytes()


def test_a_loaded_fit_has_its_derivatives_errors_and_picture(tmp_path):
    for name in ("spline", "wp", "thin-plate", "monotonic"):
        made(name).save(tmp_path / name)
        assert ss.load(tmp_path / name).plot().lines or name == "thin-plate"
    spline, wp = ss.load(tmp_path / "spline"), ss.load(tmp_path / "wp")
    assert bits(spline.standard_errors()) == bits(made("spline").standard_errors())
    assert bits(spline.ppoly.c) == bits(made("spline").ppoly.c)
    assert bits(wp(X, 3)) == bits(made("wp")(X, 3))


@pytest.mark.parametrize("name", FITS)
def test_a_file_of_version_1_gives_the_values_that_its_writer_did(name):
    """``values.json`` holds our own output, from the release that wrote the files."""
    fit = ss.load(SAVED / f"{name}.json")
    recorded = json.loads((SAVED / "values.json").read_text())[name]
    # The faithful surface and Wp call the system's logarithm and exponential.
    slack = 1e-12 if name in ("thin-plate-faithful", "wp-faithful") else 0
    assert fit(probes(fit)) == pytest.approx(recorded, rel=0, abs=slack * np.abs(recorded).max())


@pytest.mark.parametrize("name", ["monotonic", "spline", "thin-plate", "wp", "log-odds"])
def test_the_page_evaluates_a_file_without_the_package(name):
    section = PAGE.read_text().split("## Evaluating without smoothsayer")[1]
    program = "\n".join(re.findall(r"```python\n(.*?)```", section, flags=re.DOTALL))
    assert "smoothsayer" not in program
    exec(program, scope := {})
    fit, file = ss.load(SAVED / f"{name}.json"), json.loads((SAVED / f"{name}.json").read_text())
    evaluate = scope[{"thin-plate": "surface", "log-odds": "surface"}.get(name, name)]
    points = probes(fit)
    if name == "wp":
        points = points[(points >= fit._x.min()) & (points <= fit._x.max())]
    found = [evaluate(file["function"], point) for point in points.tolist()]
    assert found == pytest.approx(fit(points), abs=1e-11)


def resealed(content, path):
    """The file with a right checksum, made as the page says."""
    content = {key: value for key, value in content.items() if key != "sha256"}
    checksum = hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
    path.write_text(
        json.dumps(content | {"sha256": checksum}, separators=(",\n", ":")), newline="\r\n"
    )
    return path


def test_layout_is_free_but_a_changed_digit_is_caught(tmp_path):
    text = (SAVED / "spline.json").read_text()
    assert ss.load(resealed(json.loads(text), tmp_path / "a")).engine == "modern"
    for digit in list(re.finditer(r"(?<=\d\.\d)[1-8]", text))[::7]:
        (tmp_path / "a").write_text(f"{text[: digit.start()]}9{text[digit.end() :]}")
        with pytest.raises(ValueError, match=r"a is damaged: .*checksum"):
            ss.load(tmp_path / "a")


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda text: text[: len(text) // 2], "is not JSON"),
        (lambda text: b"", "is not JSON"),
        (lambda text: pickle.dumps(os.getpid), "is not JSON"),
        (lambda text: b"[" * 100_000, "is not JSON"),
        (lambda text: b'{"format": "smoothsayer-report", "version": 1}', "is not a saved fit"),
        (lambda text: text.replace(b'"version": 1', b'"version": 2'), "newer.*upgrade"),
        (lambda text: text.replace(b'"version": 1', b'"version": true'), "damaged"),
    ],
)
def test_a_foreign_or_newer_file(edit, message, tmp_path):
    (tmp_path / "a").write_bytes(edit((SAVED / "wp.json").read_bytes()))
    with pytest.raises(ValueError, match=message):
        ss.load(tmp_path / "a")


@pytest.mark.parametrize("name", sorted({*FITS} - {"monotonic-faithful", "spline-faithful"}))
def test_a_file_that_another_program_got_wrong_is_refused_or_usable(name, tmp_path):
    content, refused = json.loads((SAVED / f"{name}.json").read_text()), 0
    parts = [content, content["data"], content["result"], content["function"]]
    for part, key in [(each, key) for each in parts for key in each]:
        right = part[key]
        shorter = right[:-1] if isinstance(right, list) else -1
        for wrong in (None, "os.system", [], {}, 10**400, 10**9, "NaN", shorter):
            part[key] = wrong
            try:
                fit = ss.load(resealed(content, tmp_path / "a"))
                assert np.isfinite(fit(probes(fit))).all()
            except ValueError:
                refused += 1
        part[key] = right
    assert refused > 100


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    (tmp_path / "a").write_text("old")

    def full(descriptor):
        raise OSError("no space left")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="no space"):
        made("spline").save(tmp_path / "a")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "old")]


def test_the_stored_data_and_options_give_the_fit_again():
    file = json.loads((SAVED / "spline.json").read_text())
    again = ss.smoothing_spline(**file["data"], **file["options"])
    assert again.fitted == pytest.approx(file["result"]["fitted"], abs=1e-6 * np.ptp(Y))

"""The promises of docs/archiving.md about identical bits."""

import runpy

import pytest

from smoothsayer.storage.environment import environment


@pytest.fixture
def bits(pytestconfig, monkeypatch):
    folder = pytestconfig.rootpath / "benchmarks"
    monkeypatch.syspath_prepend(folder)
    return runpy.run_path(str(folder / "bits.py"))


def moved(bits, settings):
    base, other = bits["results_under"]({}), bits["results_under"](bits[settings])
    return [name for name in base if base[name].tobytes() != other[name].tobytes()]


def test_blas_threads_move_thin_plate_fits_only(bits):
    assert [name for name in moved(bits, "TWO_THREADS") if "thin-plate" not in name] == []


@pytest.mark.fortran
@pytest.mark.skipif("-O0" not in environment()["flags"], reason="`make test-checked` runs it")
def test_optimisation_moves_nothing(bits):
    assert moved(bits, "UNOPTIMISED") == []

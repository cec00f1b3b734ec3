"""The example program, built without Python, prints the numbers of the guide's Fig. 1."""

import shutil
import subprocess

import pytest

from smoothsayer.storage.reference import published


@pytest.mark.skipif(not shutil.which("gfortran"), reason="needs gfortran")
def test_the_driver_prints_fig_1(pytestconfig, tmp_path):
    fortran = pytestconfig.rootpath / "fortran"
    sources = [fortran / "examples/l2wpma_example.f", *(fortran / "l2wpma").glob("*.f")]
    subprocess.run(["gfortran", "-fcheck=all", *sources], cwd=tmp_path, check=True)
    parts = subprocess.check_output([tmp_path / "a.out"], text=True).split("\n\n")
    active, knots, points = (
        list(zip(*map(str.split, part.splitlines()[1:]), strict=True)) for part in parts[2:5]
    )
    printed = published()["l2wpma.fig1"]["printed"]
    assert list(map(int, parts[1].split()[1:])) == printed["itheta"]
    assert list(map(int, active[0] + knots[0])) == printed["iact"] + printed["iakn"]
    assert list(active[1] + knots[1]) == printed["active_multipliers"] + printed["coefficients"]
    assert list(points[4] + points[5][1:]) == printed["y"] + printed["par"]

"""A Fortran caller's own files come to no harm (DSC-60), and it can still name ours (DSC-38)."""

import shutil
import subprocess
from pathlib import Path

import pytest
from dscomp.callers import build

from smoothsayer.wrappers import dsrds

HERE = Path(__file__).parent
EVERY_USE = "fit 1; save 7; fit -1; load 0"
ALL_WELL = ["ierr 0", "ierr 0", "loaded 7"]


def opening(unit, form, name, access="sequential", action="readwrite", position="asis"):
    return f"open {unit} {form} {access} {action} {position} {name}"


NAMED = f"{opening(1, 'unformatted', 'matrices')}; {opening(3, 'formatted', 'solution')}"


@pytest.fixture(scope="module", params=["-std=legacy", "-std=f2008"])
def program(request, library, tmp_path_factory):
    """The caller's standard decides whether gfortran opens one file twice."""
    source = shutil.copy(HERE / "caller.f90", tmp_path_factory.mktemp("caller"))
    return build(Path(source), library, request.param)


@pytest.fixture
def run(program, tmp_path):
    def obey(script, folder=tmp_path):
        lines = "".join(f"{command.strip()}\n" for command in script.split(";") if command.strip())
        return subprocess.check_output([program], input=lines, cwd=folder, text=True).splitlines()

    return obey


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


# What the caller does before and after it calls us. `old` makes a file of three records.
HABITS = {
    "written, not flushed": ("{new}; write {u} a", "write {u} b; rewind {u}; read {u}; read {u}"),
    "just opened": ("{old}; {new}", "read {u}; read {u}"),
    "read halfway": ("{old}; {new}; read {u}", "read {u}; write {u} d"),
    "read past the end": ("{new}; write {u} a; rewind {u}; read {u}; read {u}", "read {u}"),
    "appending": ("{old}; {append}", "write {u} d"),
    "read-only": ("{old}; {read}; read {u}", "read {u}"),
    "read-only and empty": ("{new}; close {u}; {read}", "read {u}"),
    "write-only": ("{write}; write {u} a", "write {u} b"),
    "direct": ("{direct}; write {u} a", "write {u} b"),
    "direct and empty": ("{direct}", "write {u} a"),
    "stream": ("{stream}; write {u} a", "write {u} b"),
    "scratch": ("{scratch}; write {u} a", "write {u} b; rewind {u}; read {u}; read {u}"),
    "scratch and empty": ("{scratch}", "write {u} a; rewind {u}; read {u}"),
}


@pytest.fixture
def unharmed(run, tmp_path):
    def check(before, after):
        """The caller sees and leaves the same bytes as if it had not called us."""
        alone, beside = tmp_path / "alone", tmp_path / "beside"
        alone.mkdir()
        beside.mkdir()
        expected = run(f"{before}; {after}", alone)
        printed = run(f"{before}; {EVERY_USE}; {after}", beside)
        assert [line for line in printed if line.startswith("read")] == expected
        assert [line for line in printed if not line.startswith("read")] == ALL_WELL
        left = contents(beside)
        assert left.pop("splsol").startswith(b"DSCOMP SOLUTION 1")
        assert b"DSCOMP MATRICES" in left.pop("splmatrix")
        assert left == contents(alone)

    return check


@pytest.mark.parametrize("habit", HABITS)
@pytest.mark.parametrize("form", ["formatted", "unformatted"])
@pytest.mark.parametrize("u", [1, 3, 10])
def test_a_file_of_the_callers_own(unharmed, u, form, habit):
    new = opening(u, form, "own")
    words = {
        "u": u,
        "new": new,
        "old": f"{new}; write {u} a; write {u} b; write {u} c; close {u}",
        "append": opening(u, form, "own", position="append"),
        "scratch": f"scratch {u} {form}",
        **{action: opening(u, form, "own", action=action) for action in ("read", "write")},
        **{access: opening(u, form, "own", access=access) for access in ("direct", "stream")},
    }
    unharmed(*(script.format(**words) for script in HABITS[habit]))


def test_a_line_that_is_only_begun(unharmed):
    unharmed(f"{opening(3, 'formatted', 'own')}; begin 3 a", "write 3 b")


def test_empty_files_of_the_other_form(unharmed):
    before = f"{opening(1, 'formatted', 'one')}; {opening(3, 'unformatted', 'three')}"
    unharmed(before, "write 1 a; write 3 a")


def test_own_files_on_all_the_usual_units(unharmed):
    units = [u for u in range(1, 100) if u not in (5, 6)]
    before = ";".join(f"{opening(u, 'formatted', f'own{u}')}; write {u} a" for u in units)
    unharmed(before, ";".join(f"write {u} b" for u in units))


def test_an_own_file_with_the_reports_name(run, tmp_path):
    own = f"{opening(7, 'formatted', 'splsol')}; {opening(1, 'unformatted', 'splmatrix')}"
    printed = run(f"{own}; write 7 a; write 1 a; fit 1; save 7; rewind 1; read 1")
    assert printed == ["ierr -13", "read a"]
    assert (tmp_path / "splsol").read_text() == "a\n"


def test_an_empty_file_that_proves_to_be_the_callers(run, tmp_path):
    """It cannot be told from one that is opened for us, but nothing that it is given is lost."""
    printed = run(f"{NAMED}; fit 1; save 1; write 1 a; write 3 a; {EVERY_USE}; rewind 1; read 1")
    assert printed == ["ierr 0", *ALL_WELL, "read a"]
    assert (tmp_path / "solution").read_text().endswith("END\na\n")
    assert run(f"{NAMED}; load 0") == ["loaded 1"]


def test_records_added_to_our_matrices_are_kept(run, tmp_path):
    run(f"{NAMED}; fit 1; fit -1; write 1 a")
    before = contents(tmp_path)["matrices"]
    assert run(f"{NAMED}; fit -1; read 1; fit 1") == ["ierr 0", "read a", "ierr 0"]
    assert contents(tmp_path)["matrices"] == before


def test_a_caller_names_the_files_by_opening_the_units(run, tmp_path):
    for _ in range(2):  # They are new, and then they hold what the first run saved.
        assert run(f"{NAMED}; fit 1; save 1; {EVERY_USE}") == ["ierr 0", *ALL_WELL]
    assert set(contents(tmp_path)) == {"matrices", "solution"}
    assert dsrds(tmp_path / "solution").z[0] == 7


def test_named_and_unnamed_solutions_stay_apart(run):
    writing = opening(3, "formatted", "solution", action="write")
    assert run(f"fit 0; save 1; {writing}; save 2; save 3; close 3; load 0")[1:] == ["loaded 1"]
    assert run(f"{NAMED}; load 0") == ["loaded 3"]


def test_a_named_file_that_was_cut_short_is_refused_and_then_replaced(run, tmp_path):
    run(f"{NAMED}; {EVERY_USE}")
    for name, whole in contents(tmp_path).items():
        (tmp_path / name).write_bytes(whole[:200])
    assert run(f"{NAMED}; fit -1; load 0; {EVERY_USE}") == ["ierr -11", "refused -11", *ALL_WELL]
    assert set(contents(tmp_path)) == {"matrices", "solution"}


@pytest.mark.parametrize("named", [True, False])
def test_files_of_version_1(run, tmp_path, named):
    for name, given in (("splmatrix", "matrices"), ("splsol", "solution")):
        shutil.copy(HERE / "stored" / f"version1.{name}", tmp_path / (given if named else name))
    start = NAMED.replace("readwrite", "read") if named else ""
    assert run(f"{start}; fit -1; load 0") == ["ierr 0", "loaded 0"]


def test_nothing_to_read(run, tmp_path):
    """DSC-62."""
    assert run("fit -1; load 0") == ["ierr -13", "refused -13"]
    assert contents(tmp_path) == {}
    assert run(f"{NAMED}; fit -1; load 0") == ["ierr -11", "refused -11"]
    assert run(f"{NAMED}; write 1 a; write 3 a; fit -1; load 0") == ["ierr -12", "refused -12"]


def test_printing_cuts_no_file_short(run, tmp_path):
    log = opening(8, "formatted", "log")
    assert run(f"{log}; write 8 a; print 0; print 0; write 8 b") == ["ierr 0"] * 2
    written = (tmp_path / "log").read_text()
    assert [line.split()[0] for line in written.splitlines()] == ["a", "QPFC", "QPFC", "b"]
    printed = run(f"{log}; print 0; read 8; read 8; read 8; print 0; read 8")
    assert [line.split()[0] for line in printed].count("QPFC") == 2
    assert (printed[2], printed[-1]) == ("read a", "read b")
    assert (tmp_path / "log").read_text() == written


def test_printing_replaces_its_own_old_lines(run, tmp_path):
    for _ in range(2):
        assert run(f"{opening(8, 'formatted', 'log')}; print 0") == ["ierr 0"]
    assert (tmp_path / "log").read_text().count("QPFC") == 1

"""L2WPMA and its subroutines, from Python and as an old Fortran program calls them."""

import ctypes
from types import SimpleNamespace

import numpy as np
import pytest
from monotonic.oracles import draw

from smoothsayer.storage.reference import published
from smoothsayer.wrappers import l2wmon, l2wpma, trivia, xtrema
from smoothsayer.wrappers.extensions import kernel, real_type

pytestmark = pytest.mark.fortran
FIG1 = published()["l2wpma.fig1"]["printed"]
EXAMPLE = [float(value) for value in FIG1["f"]]
GUARD, UNSET = 8, -777


def old_call(f, k, *, i1=1, x=0, wf=1, modewf=0, iorder=0, precision="double"):
    """Call the symbol L2WPMA with arrays of the documented lengths, and guards round each."""
    n, real, columns = len(f), real_type(precision), len(f) // 2 + 1
    table = (max(k, 0) + 1) * columns
    layout = {
        "i1": (int, 1, i1), "n": (int, 1, i1 + n - 1), "x": (real, n, x), "f": (real, n, f),
        "wf": (real, n, wf), "modewf": (int, 1, modewf), "ksectn": (int, 1, k),
        "iorder": (int, 1, iorder), "y": (real, n), "wy": (real, n), "nk": (int, 1),
        "iakn": (int, n + 1), "nact": (int, 1), "iact": (int, max(n - 1, 0)), "par": (real, n),
        "itau": (int, table), "itheta": (int, max(k, 0) + 1), "mode": (int, 1), "ss": (real, n),
        "g": (real, table), "rg": (real, columns), "lower": (int, columns),
        "iupper": (int, columns), "indx": (int, n), "ft": (real, n), "wft": (real, n),
        "ftneg": (real, n), "wy1": (real, n), "z": (real, n), "wz": (real, n), "iw": (int, n),
        "iaknw": (int, n),
    }  # fmt: skip
    buffers, arguments = {}, {}
    for name, (kind, length, *value) in layout.items():
        buffers[name] = np.full(length + 2 * GUARD, UNSET, np.int32 if kind is int else kind)
        arguments[name] = buffers[name][GUARD:-GUARD]
        arguments[name][:] = value[0] if value else UNSET
    pointers = [ctypes.c_void_p(buffer[GUARD:].ctypes.data) for buffer in buffers.values()]
    ctypes.CDLL(kernel("l2wpma", precision).__file__).l2wpma_(*pointers)
    for name, buffer in buffers.items():
        assert (np.r_[buffer[:GUARD], buffer[-GUARD:]] == UNSET).all(), f"wrote outside {name}"
    return SimpleNamespace(**arguments)


@pytest.mark.parametrize("precision", ["single", "double"])
@pytest.mark.parametrize("i1", [1, 0, -7, 1000])
def test_any_first_index_only_shifts_the_indices(i1, precision):
    """L2W-4, and L2W-8: IAKN has a scratch slot in front, and PAR starts at I1."""
    rng = np.random.default_rng(0)
    for trial in range(60):
        n, k = int(rng.integers(1, 30)), int(rng.integers(1, 9))
        f, x = draw(["noise", "few levels"][trial % 2], rng, n), rng.uniform(1, 2, n).cumsum()
        options = {"x": x, "modewf": trial // 2 % 6, "iorder": -(trial // 12 % 2)}
        old = old_call(f, k, i1=i1, precision=precision, **options)
        new, shift = l2wpma(f, k, precision=precision, **options), i1 - 1
        assert (old.mode[0], old.ksectn[0], old.ss[-1]) == (new.mode, new.ksectn, new.ss)
        for name in ("y", "wy", "wf", "par"):
            assert getattr(old, name).tolist() == getattr(new, name).tolist()
        assert (old.itheta[: new.ksectn + 1] - shift).tolist() == new.itheta.tolist()
        assert (old.iakn[1 : old.nk[0] - shift + 1] - shift).tolist() == new.iakn.tolist()
        assert (old.iact[: old.nact[0]] - shift).tolist() == new.iact.tolist()


@pytest.mark.parametrize("iorder", [0, -1])
@pytest.mark.parametrize(("n", "k"), [(3, 2), (9, 4), (9, 8), (15, 6)])
def test_a_strict_zigzag_stays_within_the_documented_lengths(n, k, iorder):
    """L2W-2."""
    f = (-1.0) ** (np.arange(n) + iorder) * np.random.default_rng(n).uniform(1, 2, n)
    roomy = l2wpma(f, k, iorder=iorder)
    assert len(roomy.lower) == n // 2 + 2
    assert roomy.itau[-1, -1] == roomy.itheta[-2]
    assert old_call(f, k, iorder=iorder).y.tolist() == roomy.y.tolist()


def test_a_falling_start_leaves_no_sign_changed_and_every_point_is_a_knot():
    """L2W-1 and L2W-3."""
    old = old_call([2, 1], 1, wf=[3, 4], iorder=-1)
    assert old.f.tolist() == old.y.tolist() == [2, 1]
    assert (old.nk[0], old.iakn[1:].tolist(), old.wy.tolist()) == (2, [1, 2], [3, 4])


@pytest.mark.parametrize(
    ("f", "options", "mode"),
    [
        ([], {}, -2),
        ([2, 1, 3], {"wf": [1, 0, 1]}, -3),
        ([2, 1, 3], {"x": [0, 1, 1], "modewf": 2}, -3),
        ([2, np.nan, 3], {}, -4),
        ([1e200, -1e200, 1e200, -1e200], {}, -5),
    ],
)
def test_bad_input_gets_a_status(f, options, mode):
    """L2W-5."""
    assert old_call(f, 2, **options).mode[0] == mode


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"modewf": 2}, "x is missing"),
        ({"modewf": 4, "x": [0, 1, 1]}, r"x\[2\] is 1.0: modewf=4 needs x to increase"),
        ({"modewf": 2, "x": [0, 1e-320, 1]}, "weight 0 or infinite"),
        ({"wf": [1, -1, 1]}, r"wf\[1\] is -1.0"),
        ({"wf": [1, 1e-60, 1], "precision": "single"}, "underflows in single"),
        ({"f": [1, 1e60, 1], "precision": "single"}, "overflows in single"),
        ({"f": [1e30, 0, 1e30], "precision": "single"}, "sum of squares overflows"),
        ({"precision": "half"}, "precision is 'half'"),
        ({"ksectn": 10**9}, "memory limit"),
    ],
)
def test_the_wrapper_names_the_cause(options, message):
    with pytest.raises(ValueError, match=message):
        l2wpma(**{"f": [2, 1, 3], "ksectn": 1} | options)


def test_a_long_plateau_counts_once():
    """L2W-6: a pass that is quadratic in the run would take minutes here."""
    sets = xtrema(np.r_[0, np.ones(10**6), 0], 2)
    assert (sets.lower.tolist(), sets.iupper.tolist()) == ([1, 10**6 + 2], [2])


def test_nothing_is_printed_under_python(capfd):
    """L2W-7."""
    old_call(EXAMPLE, 4)
    l2wpma(EXAMPLE, 0)
    trivia([1, 2], 3)
    ctypes.CDLL(kernel("l2wpma", "double").__file__)._gfortran_flush_i4(None)
    assert capfd.readouterr() == ("", "")


def test_an_exact_tie_at_the_last_point():
    """L2W-30."""
    assert l2wpma([3, 0, 0, 0, 3, 1, 0, 3], 4).itheta.tolist() == [1, 1, 2, 5, 8]


@pytest.mark.parametrize(("k", "lower", "iupper"), [(3, [1], [1, 2]), (2, [1, 2], [1])])
def test_constant_data_start_with_a_maximum(k, lower, iupper):
    """L2W-31."""
    sets = xtrema([3, 3], k)
    assert (sets.lower.tolist(), sets.iupper.tolist()) == (lower, iupper)


def test_l2wmon_reflects_a_part_about_the_middle_of_the_whole():
    part = l2wmon([2, 1, 5, 6], l1=1, ln=2, reverse=True)
    assert (part.iakn.tolist(), part.iact.tolist()) == ([3], [4])
    with pytest.raises(ValueError, match="ln is 5"):
        l2wmon([2, 1, 5, 6], ln=5)


def test_equal_neighbours_need_not_be_pooled():
    """L2W-10."""
    output = l2wpma(EXAMPLE, 4)
    assert output.y[6] == output.y[7]
    assert 8 in output.iakn
    assert 8 not in output.iact


def test_the_fit_may_begin_by_falling():
    """L2W-11."""
    output = l2wpma([1, 0, 1], 2)
    assert (output.y.tolist(), output.itheta.tolist()) == ([1, 0.5, 0.5], [1, 1, 3])


def test_itau_has_a_column_for_each_minimum():
    """L2W-12."""
    assert l2wpma(EXAMPLE, 4).itau.shape == (4, len(FIG1["lower"]))


def test_ksectn_is_an_output_and_may_exceed_n():
    """L2W-15."""
    assert l2wpma([1, 3, 2], 50).ksectn == 2
    nothing = l2wpma([1, 3, 2], -4)
    assert (nothing.mode, nothing.nk, nothing.y.size) == (0, 0, 0)


def test_the_restored_numbers_of_fig_1_are_those_of_table_1():
    """L2W-17."""
    column = published()["l2wpma.table1"]["printed"]["fits"][3]
    assert FIG1["coefficients"] == [column[i - 1] for i in FIG1["iakn"]]


def test_xtrema_indexes_both_sets():
    sets = xtrema(EXAMPLE, 4)
    for name in ("lower", "iupper"):
        assert getattr(sets, name).tolist() == FIG1[name]
        assert sets.indx[getattr(sets, name) - 1].tolist() == list(range(1, len(FIG1[name]) + 1))


def test_l2wmon_reports_a_reversed_section_in_the_original_order():
    forward, backward = l2wmon([3, 1, 5]), l2wmon([3, 1, 5], reverse=True)
    assert forward.ss.tolist() == [0, 2, 2]
    assert forward.y.tolist() == backward.y.tolist() == [2, 2, 5]
    indices = [[out.iakn.tolist(), out.iact.tolist()] for out in (forward, backward)]
    assert indices == [[[1, 3], [2]], [[1, 2], [3]]]
    assert (forward.par.tolist(), backward.par.tolist()) == ([0, 2, 0], [0, 0, -2])


@pytest.mark.parametrize(
    ("f", "k", "mode", "itheta"),
    [
        ([1, 2], 0, 0, []),
        ([1], 3, 2, [1]),
        ([1, 1, 2], 3, 2, [1, 3]),
        ([2, 1], 1, -1, [1, 2]),
        ([2, 1], 3, 2, [1, 1, 2]),
        ([1, 2, 1], 2, 3, []),
    ],
)
def test_trivia_sorts_out_the_easy_cases(f, k, mode, itheta):
    output = trivia(f, k)
    assert (output.mode, output.itheta.tolist()) == (mode, itheta)

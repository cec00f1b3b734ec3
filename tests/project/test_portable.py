"""The logic of `make test-portable`, without its compilers."""

import numpy as np
import pytest
from portable import driver
from portable.platforms import reached
from portable.recording import Call, recording
from portable.signatures import ROOT, evaluate, parse
from portable.verdict import distance, judge

from smoothsayer import wrappers


def test_a_call_is_noted_with_its_hidden_arguments_and_read_back_in_fortran_order():
    text = (ROOT / "wrappers/published/signatures/smooth.pyf").read_text()
    routines = list(parse(text.replace("@REAL@", "real"), "smooth_single", "smooth_single"))
    with recording(routines) as calls:
        fit = wrappers.smooth([1, 2, 3, 5], [1, 3, 2, 4], 1, 0.5, precision="single")
    [call] = calls
    assert call.before["npoint"] == 4
    assert call.before["v"].shape == (4, 7)
    left = call.before | {"a": fit.a}
    written = b"".join(left[slot.name].tobytes("F") for slot in call.routine.slots)
    [found] = driver.decode(calls, written)
    assert distance(call.after["a"], found["a"]) == 0
    assert distance(call.after["sfp"], found["sfp"]) > 0


@pytest.mark.parametrize(
    ("expression", "value"),
    [("(n + 3) / 2", 3), ("shape(a, 1) * len(a)", 6), ("2 * (n > 9 ? 1 : max(n, 5))", 10)],
)
def test_sizes_are_worked_out_as_in_c(expression, value):
    assert evaluate(expression, {"n": np.array(4), "a": np.ones((2, 3))}) == value


@pytest.mark.parametrize(
    ("found", "reaches", "passed"),
    [
        ([1, 0, -np.nan], {"sqrt"}, True),
        ([1 + 2**-52, 0, np.nan], {"sqrt"}, False),
        ([1, -0.0, np.nan], {"sqrt"}, False),
        ([1 + 2**-52, 0, np.nan], {"exp"}, True),
        ([1.001, 0, np.nan], {"exp"}, False),
        ([1, 0, 0], {"exp"}, False),
    ],
)
def test_only_a_routine_that_calls_an_inexact_function_may_lose_bits(found, reaches, passed):
    call = Call(None, {}, {"y": np.array([1, 0, np.nan])})
    assert judge([(call, {"y": np.array(found, float)})], reaches).passed == passed


def test_a_routine_that_no_call_reaches_fails_unless_it_needs_lapack():
    code = "1 <one>:\n bl 2 <two>\n\n2 <two>:\n bl 9 <dpotrf_>\n\n3 <three>:\n bl 8 <exp@plt>"
    reaches = reached(code, ["one", "three"])
    assert judge([], reaches["one"]).passed
    assert reaches["three"] == {"three", "exp"}
    assert not judge([], reaches["three"]).passed

"""Long calls tell a listener how far they are, and Ctrl-C leaves them."""

import _thread
import io
import signal
import sys
import threading

import numpy as np
import pytest

import smoothsayer as ss
from smoothsayer.core.progress import interruptibly, report

RANDOM = np.random.default_rng(0)
X = np.sort(RANDOM.random(60))
Y = np.sin(7 * X) + RANDOM.normal(0, 0.1, 60)
CALLS = {
    "monotonic": lambda: ss.piecewise_monotonic(Y, "auto"),
    "spline": lambda: ss.smoothing_spline(X, Y),
    "thin-plate": lambda: ss.thin_plate_spline(X, Y, at=X, upper=0.8),
    "wp": lambda: ss.wp_smooth(X, Y, 1),
}


class EnoughError(Exception):
    pass


def refuse(stage, done, total):
    raise EnoughError


@pytest.mark.parametrize("method", CALLS)
def test_a_listener_hears_of_a_search_and_changes_nothing(method):
    heard = []
    with ss.progress(lambda *each: heard.append(each)):
        fit = CALLS[method]()
    assert heard
    assert all(stage and done >= 0 and done <= (total or done) for stage, done, total in heard)
    count = len(heard)
    assert np.array_equal(CALLS[method]().fitted, fit.fitted)
    assert len(heard) == count


@pytest.mark.parametrize("method", CALLS)
def test_a_listener_can_end_a_fit(method):
    with pytest.raises(EnoughError), ss.progress(refuse):
        CALLS[method]()


@pytest.fixture
def ctrl_c():
    """A test run in the background would ignore it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_leaves_a_call_that_is_deaf_to_it_and_the_call_ends_at_its_next_report():
    left, ended, steps = threading.Event(), threading.Event(), []

    def deaf():
        try:
            _thread.interrupt_main()
            steps.append(left.wait(60))
            report("going on")
            steps.append("went on")
        finally:
            ended.set()

    with pytest.raises(KeyboardInterrupt):
        interruptibly(deaf)
    left.set()
    assert ended.wait(60)
    assert steps == [True]


def test_a_waited_call_gives_its_result_or_its_error():
    assert interruptibly(int, "ff", base=16) == 255
    with pytest.raises(ZeroDivisionError):
        interruptibly(divmod, 1, 0)


@pytest.mark.parametrize("on_terminal", [True, False])
def test_the_bar_is_drawn_on_a_terminal_only(monkeypatch, on_terminal):
    screen = io.StringIO()
    screen.isatty = lambda: on_terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setenv("TERM", "xterm")
    with ss.progress():
        report("[bold]sorting", 1, 3)
    assert ("[bold]sorting" in screen.getvalue()) == on_terminal


def test_a_listener_must_be_a_function():
    with pytest.raises(ValueError, match="listener is True"), ss.progress(True):
        pass

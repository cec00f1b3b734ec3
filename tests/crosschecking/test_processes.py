"""Candidates that crash, hang, flood or print rubbish."""

import os
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from smoothsayer.crosscheck import crosscheck
from smoothsayer.crosscheck.candidate import CandidateError, UnsupportedError, open_candidate

SMALL, LARGE = {"y": np.arange(3.0), "k": 1}, {"y": np.arange(4.0), "k": 1}


def command(*words):
    return [sys.executable, "-S", str(Path(__file__).with_name("misbehaving.py")), *map(str, words)]


def survivors(path):
    pids = path.read_text().split()
    assert len(pids) >= 2
    return [pid for pid in pids if os.path.exists(f"/proc/{pid}")]


@pytest.mark.parametrize(
    ("misdeed", "fault", "said"),
    [
        ("exit", "crash", "status 1 without answering; it last wrote 'no more memory'"),
        ("signal", "crash", "SIGKILL"),
        ("flood-output", "flood", "standard output"),
        ("flood-error", "flood", "standard error"),
        ("binary", "rubbish", "not JSON"),
        ("nested", "rubbish", "not JSON"),
        ("chatter", "rubbish", "more than one line, starting 'starting'"),
        ("list", "bad answer", "and not {"),
        ("booleans", "bad answer", "and not {"),
        ("huge", "bad answer", r"as fitted\[0\]"),
        ("error", "error", "singular matrix"),
    ],
)
def test_a_breakdown_fails_one_case_and_the_next_runs(misdeed, fault, said):
    with closing(open_candidate(command(misdeed), 25)) as candidate:
        with pytest.raises(CandidateError, match=said) as caught:
            candidate.fit(LARGE)
        assert caught.value.fault == fault
        assert candidate.fit(SMALL).tolist() == [0, 1, 2]


def test_a_command_may_decline():
    with (
        closing(open_candidate(command("unsupported"), 25)) as candidate,
        pytest.raises(UnsupportedError, match="too long"),
    ):
        candidate.fit(LARGE)


def test_a_program_may_end_after_each_answer():
    with closing(open_candidate(command("once"), 25)) as candidate:
        assert [candidate.fit(LARGE).size for _ in range(3)] == [4, 4, 4]


def test_a_program_that_reads_nothing_cannot_block_a_long_request():
    with (
        closing(open_candidate(command("deaf"), 0.3)) as candidate,
        pytest.raises(CandidateError, match=r"no answer within 0\.3 s \(does it flush"),
    ):
        candidate.fit({"y": np.arange(1e5), "k": 1})


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lets us adopt a daemon")
@pytest.mark.parametrize("misdeed", ["none", "exit", "hang"])
def test_no_process_is_left_behind(misdeed, tmp_path):
    with closing(open_candidate(command(misdeed, tmp_path / "pids"), 25)) as candidate:
        candidate.fit(SMALL)
        assert len(survivors(tmp_path / "pids")) == 2
        if misdeed != "none":
            candidate.timeout = 0.3 if misdeed == "hang" else 25
            with pytest.raises(CandidateError, match="timed out" if misdeed == "hang" else "ended"):
                candidate.fit(LARGE)
    assert not survivors(tmp_path / "pids")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lets us adopt a daemon")
def test_no_process_outlives_a_killed_run(tmp_path):
    program = (
        "import os, sys, numpy; from smoothsayer.crosscheck.candidate import open_candidate;"
        "running = open_candidate(sys.argv[1:], 25); running.fit({'y': numpy.ones(2), 'k': 1});"
        "os.kill(os.getpid(), 9)"
    )
    words = [sys.executable, "-c", program, *command("none", tmp_path / "pids")]
    assert subprocess.run(words, timeout=60, check=False).returncode == -9
    deadline = time.monotonic() + 20
    while survivors(tmp_path / "pids") and time.monotonic() < deadline:
        time.sleep(0.02)
    assert not survivors(tmp_path / "pids")


def test_a_candidate_that_always_hangs_is_given_up():
    families = ["tiny", "noise", "waves", "plateaus"]
    report = crosscheck("monotonic", command("deaf"), families=families, timeout=0.1)
    assert report.counts == {"passed": 0, "failed": 3, "unsupported": 0, "skipped": 64}


def test_a_crash_is_shrunk():
    report = crosscheck("monotonic", command("exit"), families=["waves"], timeout=25)
    (failure,) = report.as_json()["failures"]
    assert failure["fault"] == "crash"
    assert 4 <= len(failure["expected"]) < 40


def test_a_function_may_print_and_may_crash(tmp_path, monkeypatch):
    (tmp_path / "noisy.py").write_text(
        "import os\n"
        "print('loading')\n"
        "def fit(y, k):\n"
        "    os.write(1, b'from compiled code')\n"
        "    return y if y.size < 4 else os._exit(3)\n"
    )
    monkeypatch.chdir(tmp_path)
    with closing(open_candidate("noisy:fit", 25)) as candidate:
        assert candidate.fit(SMALL).size == 3
        with pytest.raises(CandidateError, match="status 3"):
            candidate.fit(LARGE)

"""A program written against a release keeps working: no public name, argument or flag goes."""

import json
from importlib import import_module
from pathlib import Path

import pytest
from project.interface import commands, describe

RELEASED = json.loads(Path(__file__).with_name("released-e74a5da.json").read_text())
# How many values a flag takes, and what it may come to take without refusing an old command.
WIDER = {None: (None, 1, "?", "+", "*"), 1: (1, "+", "*"), "+": ("+", "*"), "?": ("?", "*")}
# None means what the old default did, except that k="auto" now finds the direction as well.
RENAMED_DEFAULTS = {"first='increasing'": "first=None"}


def breaks(old, new):
    """What a call with the ``old`` arguments could trip over in the ``new``."""
    if isinstance(old, dict):
        return [f"{name} is gone" for name in old if name not in new] + [
            f"{name}: {fault}"
            for name in old
            if name in new
            for fault in breaks(old[name], new[name])
        ]
    if old is None:
        return []
    faults = []
    for place, each in enumerate(old):
        offered = [name.lstrip("*") for name in new] if each[0] == "*" else new[place : place + 1]
        wanted = each.lstrip("*")
        allowed = {wanted, RENAMED_DEFAULTS.get(wanted)}
        if not any(allowed & {name, name.split("=")[0]} for name in offered):
            faults.append(f"{each} has gone, moved or changed its default")
    known = {each.lstrip("*").split("=")[0] for each in old}
    added = [each for each in new if each.lstrip("*").split("=")[0] not in known]
    return faults + [
        f"{each} is required" for each in added if "=" not in each and each[:2] not in ("**", "..")
    ]


@pytest.mark.parametrize("module", RELEASED["modules"])
def test_names_and_arguments(module):
    loaded = import_module(module)
    for name, old in RELEASED["modules"][module].items():
        assert breaks(old, describe(getattr(loaded, name))) == [], name


def test_flags():
    now = commands()
    for command, flags in RELEASED["commands"].items():
        for flag, (count, required, *choices) in flags.items():
            new_count, new_required, *new_choices = now[command][flag]
            assert new_count in WIDER.get(count, (count,)), (command, flag)
            assert required or not new_required, (command, flag)
            assert not new_choices or (choices and {*choices} <= {*new_choices}), (command, flag)
        assert not [flag for flag in now[command] if flag not in flags and now[command][flag][1]]


@pytest.mark.parametrize(
    "new",
    [
        ["y", "x", "*k=1"],
        ["x", "y", "*k=2"],
        ["x", "y"],
        ["x", "y", "*k=1", "*m"],
        ["x", "*y", "*k=1"],
    ],
)
def test_a_break_is_noticed(new):
    assert breaks(["x", "y", "*k=1"], new)
    assert not breaks(["x", "y", "*k=1"], ["x", "y=0", "k=1", "*m=2"])

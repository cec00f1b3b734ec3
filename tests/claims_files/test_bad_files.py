"""A bad file gets the claim, the key and the cause; hostile text stays text."""

import copy
import datetime
import functools
import json
import math
import random
import re
from html.parser import HTMLParser

import pytest
from claims_files.conftest import HEAD
from claims_files.papers import X, Y, spline_claim

import smoothsayer as ss

FILE = {"file": "t.csv", "x": "x", "y": "y"}


@pytest.fixture(autouse=True)
def _tables(tmp_path):
    rows = "".join(f"{x},{y},{'' if x == X[2] else 1},z\n" for x, y in zip(X, Y, strict=True))
    (tmp_path / "t.csv").write_text("x,y,gap,word\n" + rows)


@pytest.mark.parametrize(
    ("keys", "key", "cause"),
    [
        ({"method": "splines"}, "method", "did you mean 'spline'"),
        ({"method": None}, "method", "missing"),
        ({"option": {}}, "option", "did you mean 'options'"),
        ({"options": {"lamb": 1}}, "options.lamb", "did you mean 'lam'"),
        ({"options": {"spar": 1}}, "options.spar", "smoothing = { r.spar = ... }"),
        ({"options": {"lam": -1}}, "options.lam", "at least 0"),
        ({"options": {"lam": True}}, "options.lam", "it is true"),
        ({"options": {"y": Y}}, "options.y", "in data too"),
        ({"smoothing": {"r.spar": 1}}, "options.lam", "smoothing is given too"),
        ({"smoothing": {"deboor.p": 2}, "options": None}, "smoothing", "at most 1"),
        ({"smoothing": {"r": {"sparr": 2}}, "options": None}, "smoothing.r.sparr", "'r.spar'"),
        ({"data": {"x": X}}, "data.y", "missing"),
        ({"data": {"x": X, "y": Y[1:]}}, "data.y", "length 15"),
        ({"data": {"x": "age", "y": Y}}, "data.x", "no file"),
        ({"data": FILE | {"file": "lost.csv"}}, "data.file", "'lost.csv' is not found"),
        ({"data": FILE | {"file": "../t.csv"}}, "data.file", "outside the folder"),
        ({"data": FILE | {"file": "."}}, "data.file", "not a file"),
        ({"data": FILE | {"file": "-"}}, "data.file", "not found"),
        ({"data": FILE | {"y": "level"}}, "data.y", "no column 'level'"),
        ({"data": FILE | {"y": "word"}}, "data.y", "line 2"),
        ({"data": FILE | {"sigma": "gap"}}, "data.sigma", "line 4"),
        ({"data": FILE | {"reading": {"missing": Y}}}, "data.y", "no row of the file"),
        ({"printed": {}}, "printed", "compares nothing"),
        ({"printed": {"fitted": [""] * 16}}, "printed.fitted", "compares nothing"),
        ({"printed": {"fitted": []}}, "printed.fitted", "has 0 value(s), but fitted has 16"),
        ({"printed": {"fitted": ["1", "2"]}}, "printed.fitted", "has 2 value(s)"),
        ({"printed": {"fitted": {"rows": [17], "values": [1]}}}, "printed.fitted", "has 16"),
        ({"printed": {"fitted": {"rows": [0], "values": [1]}}}, "printed.fitted.rows[1]", "from 1"),
        ({"printed": {"rs": "1"}}, "printed.rs", "did you mean 'rss'"),
        ({"printed": {"rss": "9,118"}}, "printed.rss", "not a number"),
        ({"printed": {"rss": "nan"}}, "printed.rss", "not a number"),
        ({"printed": {"rss": "1e999999999"}}, "printed.rss", "not a number"),
        ({"printed": {"huber": "1"}}, "printed.huber", "no number"),
        ({"printed": {"ppoly": "1"}}, "printed.ppoly", "no number"),
        ({"printed": {"_y": "1"}}, "printed._y", "unknown key"),
        ({"printed": {"__class__": "1"}}, "printed.__class__", "unknown key"),
        ({"printed": {"fitted.size": "16"}}, "printed.fitted.size", "unknown key"),
        ({"printed": {"plot": "1"}}, "printed.plot", "unknown key"),
        ({"printed": {"save": {"values": "1"}}}, "printed.save", "unknown key"),
        ({"printed": {"fitted": [1] * 100_001}}, "printed.fitted", "limit is 100,000"),
        ({"data_decimals": {"why": 2}}, "data_decimals", "'why'"),
    ],
)
def test_a_bad_claim(keys, key, cause, referee):
    done = referee(spline_claim(**keys))
    assert (done.status, done.out) == (2, "")
    assert f"paper.toml, claim 'table-2', key {key}: " in done.err
    assert cause in done.err


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "key format"),
        ("format = ", "not TOML"),
        (HEAD.encode() + b"# \xe9", "line 4 is not UTF-8"),
        (HEAD, "key claims: it is missing"),
        (HEAD + "claims = []", "one or more tables"),
        (HEAD + "[claims]\nid = 'a'", "headed [[claims]]"),
        (HEAD + "[[claim]]", "did you mean 'claims'"),
        (HEAD + "[[claims]]", "claim 1, key id: it is missing"),
        (HEAD.replace("1", "2") + "novelty = 1", "upgrade smoothsayer"),
        (HEAD.replace("1", "true") + "[[claims]]", "key version"),
        (HEAD + "[[claims]]\n" * 1001, "limit is 1000"),
        (HEAD + "#" * 4_000_000, "limit is 4 MB"),
        (HEAD + "a = " + "[" * 5000, "nested too deeply"),
        (HEAD + "a" + ".a" * 1_000_000 + " = 1", "nested too deeply"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_bad_file(content, message, referee):
    done = referee(content)
    assert done.status == 2
    assert message in done.err


def test_a_duplicate_id(referee):
    assert "claim 'table-2', key id: it is a duplicate" in referee(*[spline_claim()] * 2).err


def test_a_link_out_of_the_folder_is_not_followed(referee, tmp_path):
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner" / "t.csv").symlink_to(tmp_path / "t.csv")
    assert "outside the folder" in referee(spline_claim(data=FILE), name="inner/paper.toml").err


def test_a_solver_that_fails_is_bad_input_and_leaves_no_report(referee, tmp_path, monkeypatch):
    @functools.wraps(ss.smoothing_spline)
    def failing(**arguments):
        raise RuntimeError("the search broke down at this lam")

    monkeypatch.setitem(vars(ss), "smoothing_spline", failing)
    done = referee(spline_claim(), words=["--out", tmp_path / "report"])
    assert done.status == 2
    assert "claim 'table-2', key options.lam: the search broke down" in done.err
    assert not list(tmp_path.glob("report/*"))


ODD = [
    *(0, -1, 2**63 - 1, 10**400, 0.5, 1e308, 5e-324, math.inf, math.nan, True, "", "x", "1", "\0"),
    *([], [[]], [1], ["x"], [[1, 2], [3]], [1, "x"], [{}], {}, {"x": 1}, [[[1]]]),
    *(datetime.date(2020, 1, 1), datetime.time(1, 2)),
]
SOUND = [
    spline_claim(
        data=FILE | {"sigma": 0.5, "reading": {"skip": 0, "separator": ",", "encoding": "utf-8"}},
        options={"engine": "modern"},
        smoothing={"r.spar": 0.5},
        pool_ties=True,
        remarks=["a"],
        printed={
            "fitted": [{"at": [1, 2], "nu": 1, "values": [1, 2]}, {"column": "y", "decimals": 2}],
            "standard_errors": {"rows": [1], "scale": 1, "values": [1], "label": "a"},
            "gcv": {"varying": {"lam": [1, 2]}, "values": [1, 2]},
        },
    ),
    {
        "method": "monotonic",
        "data": {"y": [1, 3, 2], "x": [1, 2, 2], "weights": [1, 2, 1]},
        "options": {"k": 2, "first": "increasing"},
        "data_decimals": {"y": 0},
        "printed": {"peaks": {"values": [1], "counted_from": 1}, "objective": "0.1", "first": "up"},
    },
    {
        "method": "thin-plate",
        "data": {"x": [[0, 0], [0, 1], [1, 0], [2, 2]], "z": [1, 2, 3, 0]},
        "options": {"m": 2, "lam": 1, "at": [[1, 1]], "lower": 0, "standardize": False},
        "scale_x": "range",
        "printed": {"fitted": {"at": [[1, 1]], "values": [1]}, "active": [0]},
    },
    {
        "method": "wp",
        "data": {"x": [1, 2, 3, 4, 5], "y": [1, 2, 4, 7, 12]},
        "options": {"n_inflections": 0, "lam": 1, "sign": 1},
        "printed": {"inflections": [], "converged": True},
    },
]


def places(value, path=()):
    keys = (
        value if isinstance(value, dict) else range(1) if isinstance(value, list) and value else ()
    )
    for key in keys:
        yield (*path, key)
        yield from places(value[key], (*path, key))


def spoiled(sound):
    for *path, last in places(sound):
        for odd in ODD:
            claim = holder = copy.deepcopy(sound)
            for key in path:
                holder = holder[key]
            holder[last] = odd
            yield claim


@pytest.mark.parametrize("sound", SOUND, ids=lambda claim: claim["method"])
def test_any_value_anywhere_gets_a_verdict_or_a_place(sound, referee):
    assert referee(sound).status in (0, 1)
    for claim in random.Random(1).sample(list(spoiled(sound)), 60):
        done = referee(claim)
        assert done.status in (0, 1) or "claim 'table-2', key " in done.err, (claim, done.err)


class Tags(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.seen = set()
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.seen |= {tag, *dict(attributes)}


def test_hostile_text_stays_text(referee, tmp_path):
    evil = '../"><script onload=x>[bold red][/]{{7*7}}$\\x$\x1b[2J\u202e\nforged'
    printed = {"rss": {"values": "1.00", "label": evil}, "engine": evil}
    claim = spline_claim(id=evil, where=evil, remarks=evil, printed=printed)
    done = referee(claim, words=["--out", tmp_path / "out"], name="<script>\x1b.toml")
    assert done.status == 1
    assert "[bold red][/]" in done.out
    assert not re.search("[\x1b\u202e]|^forged", done.out + done.err, re.MULTILINE)
    assert {path.name for path in (tmp_path / "out").iterdir()} == {"index.html", "report.json"}
    assert json.loads((tmp_path / "out/report.json").read_bytes())["claims"][0]["id"] == evil
    page = (tmp_path / "out/index.html").read_text(encoding="utf-8")
    assert not {"script", "onload"} & Tags(page).seen
    assert "{{7*7}}" in page
    assert not re.search("[\x1b\u202e]", page)
    assert "\x1b" not in referee(claim | {evil: 1}).err

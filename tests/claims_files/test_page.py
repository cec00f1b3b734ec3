"""The HTML page: findings first, in words, and nothing lost by folding."""

import re

from claims_files.papers import X, curve, shown, spline_claim

from smoothsayer.cli import main, reproduce


def page_in(folder):
    return (folder / "index.html").read_text(encoding="utf-8")


def in_order(page, *texts):
    places = [page.index(text) for text in texts]
    return places == sorted(places)


def test_a_users_page_shows_the_miss_first_and_claims_no_transcription(referee, tmp_path):
    fitted = shown(curve()(X))
    fitted[11] = "9.9999"
    wrong = spline_claim(id="wrong", printed={"fitted": fitted})
    assert referee(spline_claim(id="right"), wrong, words=["--out", tmp_path]).status == 1
    page = page_in(tmp_path)
    assert "Of 32 comparisons, 31 agree with the print." in page
    assert in_order(page, 'id="wrong"', "9.9999", "The other 15", 'id="right"', "<li>Author (year)")
    assert len(re.findall("<td>fitted, row", page)) == 32
    assert "transcribed" not in page
    assert "on record" not in page


def test_our_page_opens_with_words_and_keeps_the_programs_apart(tmp_path, capsys):
    assert main(["reproduce", "deboor", "--out", str(tmp_path)]) == 0
    assert re.search(r"smooth +(\d+)/\1 +bit for bit", capsys.readouterr().out)
    page = page_in(tmp_path)
    opening = "What was checked", "A language model transcribed", "What was found"
    assert in_order(page, *opening, '<details class="claim"', "bit for bit", "<li>de Boor, C.")
    assert 'class="alarm"' not in page


def test_a_missed_recording_fails_the_run_on_the_terminal_and_the_page(
    tmp_path, capsys, monkeypatch
):
    def missing(full, engines, replay=reproduce.replay_originals):
        return [each | {"missed": ["case 7: off by 1"]} for each in replay(full, ["deboor"])]

    monkeypatch.setattr(reproduce, "replay_originals", missing)
    assert main(["reproduce", "l2wpma.matrix14", "--out", str(tmp_path)]) == 1
    assert "case 7: off by 1" in capsys.readouterr().out
    assert in_order(page_in(tmp_path), "This run failed", "What was checked", "case 7: off by 1")

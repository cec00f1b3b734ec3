import json
from typing import NamedTuple

import pytest

from smoothsayer.cli import main

HEAD = 'format = "smoothsayer-claims"\nversion = 1\nsource = "Author (year), title"\n'


def toml(value):
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return "{" + ", ".join(f"{toml(key)} = {toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml, value)) + "]"
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return str(value)


class Done(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def claim(self):
        assert self.status != 2, self.err
        return json.loads(self.out)["claims"][0]

    @property
    def missed(self):
        return [row["label"] for row in self.claim["comparisons"] if row["verdict"] == "differs"]

    @property
    def notes(self):
        return " ".join(self.claim["notes"])


@pytest.fixture
def referee(tmp_path, capsys):
    """Runs a claims file, given as its whole content or as the keys of each claim."""

    def run(*claims, words=("--json",), name="paper.toml"):
        if isinstance(claims[0], dict):
            tables = [{"id": "table-2", "where": "Table 2"} | claim for claim in claims]
            claims = [f"{HEAD}claims = {toml(tables)}"]
        content = claims[0].encode() if isinstance(claims[0], str) else claims[0]
        (tmp_path / name).write_bytes(content)
        status = main(["reproduce", *map(str, words), "--claims", str(tmp_path / name)])
        return Done(status, *capsys.readouterr())

    return run

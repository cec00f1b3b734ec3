import pytest

from smoothsayer.cli import main
from smoothsayer.tables import ReadOptions, read_table


@pytest.fixture
def remarks():
    return []


@pytest.fixture
def read(tmp_path, remarks):
    """Save text or bytes as a file, and read it as a table."""

    def read(content, expected=(), **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, ReadOptions(**options), remark=remarks.append, expected=expected)

    return read


@pytest.fixture
def fit(tmp_path, monkeypatch, capsys):
    """Run `smoothsayer fit` in a scratch folder, on ``text`` saved as data.csv."""
    monkeypatch.chdir(tmp_path)

    def fit(*words, text=None):
        if text is not None:
            (tmp_path / "data.csv").write_bytes(text.encode())
        try:
            status = main(["fit", *map(str, words)])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return fit

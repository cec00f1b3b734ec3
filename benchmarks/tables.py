"""Reading and writing a million rows, beside pandas."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from harness import best_times, duration, met, peak_megabytes, print_table

from smoothsayer.tables import number_cells, read_table, write_csv
from smoothsayer.tables.source import MAX_BYTES

ROWS = 1_000_000
FEW_SECONDS = 5.0
MOST_TIMES_PANDAS = 4.0
CLEAN = "commas", "all quoted", "semicolons, decimal commas", "aligned by blanks"


def contents() -> dict[str, tuple[str, dict[str, object]]]:
    """Each file's text, and what pandas has to be told about it."""
    y = [f"{value:.6f}" for value in np.random.default_rng(0).standard_normal(ROWS)]
    x = [f"{row / 8}" for row in range(ROWS)]
    times = np.datetime_as_string(np.datetime64("2000-01-01T00:00:00") + 600 * np.arange(ROWS))
    dotted = [f"{t[8:10]}.{t[5:7]}.{t[:4]} {t[11:16]}" for t in times.tolist()]
    gaps = ["" if row % 50 == 7 else cell for row, cell in enumerate(y)]

    def text(x: list[str], y: list[str], row: str = "{},{}\n") -> str:
        return row.format("x", "y") + "".join(map(row.format, x, y))

    european = text(x, y, "{};{}\n").replace(".", ",")
    dates: dict[str, object] = {"parse_dates": ["x"]}
    return {
        "commas": (text(x, y), {}),
        "commas, 2% missing": (text(x, gaps), {}),
        "all quoted": (text(x, y, '"{}","{}"\n'), {}),
        "semicolons, decimal commas": (european, {"sep": ";", "decimal": ","}),
        "aligned by blanks": (text(x, y, "{:>12} {:>12}\n"), {"sep": r"\s+"}),
        "ISO timestamps": (text(times.tolist(), y), dates),
        "31.01.2000 12:00": (text(dotted, y), dates | {"date_format": "%d.%m.%Y %H:%M"}),
    }


def read(path: Path) -> tuple[np.ndarray, np.ndarray]:
    table = read_table(path)
    return table.abscissae("x").data, table.numbers("y")


def reading_row(name: str, path: Path, hints: dict[str, object]) -> list[str]:
    found = {}
    ours, peer = best_times(
        lambda: found.update(ours=read(path)),
        lambda: found.update(peer=pd.read_csv(path, **hints)),
        rounds=5 if name in CLEAN else 2,
    )
    for values, column in zip(found["ours"], "xy", strict=True):
        np.testing.assert_array_equal(values, found["peer"][column])
    holds = ours <= (MOST_TIMES_PANDAS * peer if name in CLEAN else FEW_SECONDS)
    target = f"{MOST_TIMES_PANDAS:.0f} times" if name in CLEAN else f"{FEW_SECONDS:.0f} s"
    return [name, duration(ours), duration(peer), f"{ours / peer:.1f}", target, met(holds)]


def writing_times(path: Path) -> list[float]:
    x, y = read(path)

    def write() -> None:
        with path.open("wb") as stream:
            write_csv(stream, ["x", "y"], [number_cells(x), number_cells(y)])

    return best_times(
        write, lambda: pd.DataFrame({"x": x, "y": y}).to_csv(path, index=False), rounds=2
    )


def refusal_time(path: Path) -> float:
    with path.open("wb") as stream:
        stream.truncate(MAX_BYTES + 1)
    start = time.perf_counter()
    try:
        read_table(path)
    except ValueError:
        return time.perf_counter() - start
    raise AssertionError("the file was not refused")


def main() -> None:
    print("## Reading files\n")
    print(
        "A million rows of x and y, from the file to two arrays. pandas is told the separator,\n"
        "decimal mark and form of the dates, which our reader works out; both give the same bits.\n"
        "A file that holds only numbers is parsed in one pass; any other goes through text.\n"
    )
    with tempfile.TemporaryDirectory() as folder:
        path, rows, files = Path(folder, "data.csv"), [], contents()
        for name, (text, hints) in files.items():
            path.write_text(text)
            rows.append(reading_row(name, path, hints))
        peer_name = f"pandas {pd.__version__}"
        print_table(["file", "ours", peer_name, "ours / pandas", "target", ""], rows)
        path.write_text(files["commas"][0])
        memory = peak_megabytes(
            f"from smoothsayer.tables import read_table as r; t = r({str(path)!r})\n"
            "t.abscissae('x'), t.numbers('y')"
        )
        ours, peer = writing_times(path)
        print(
            f"Reading the first file takes {memory:.0f} MB at its peak. Writing it takes "
            f"{duration(ours)}, {ours / peer:.1f} times\nthe time of pandas. A file past the size "
            f"limit is refused in {duration(refusal_time(path))}.\n"
        )


if __name__ == "__main__":
    main()

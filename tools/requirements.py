"""Print what pyproject.toml needs to build and run, with the extras named as arguments.

With ``--lock``, print the entries of the lock file that these need, with their hashes. pip cannot
take hashes from a file of constraints, and the whole lock would install every extra.
"""

import argparse
import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def declared(extras: list[str], build: bool = True) -> list[str]:
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    needed = ["ninja", *settings["build-system"]["requires"]] if build else []
    needed += settings["project"]["dependencies"]
    for extra in extras:
        needed += settings["project"]["optional-dependencies"][extra]
    return needed


def name(requirement: str) -> str:
    return re.sub(r"[-_.]+", "-", re.split(r"[^\w.-]", requirement)[0]).lower()


def locked(requirements: list[str], lock: str) -> list[str]:
    """The entries for these and for all that they need in turn, which the `# via` notes tell."""
    entries = [entry.rstrip() for entry in re.findall(r"^\w.*(?:\n +.*)*", lock, re.MULTILINE)]
    names = {name(requirement) for requirement in requirements}
    if missing := names - {name(entry) for entry in entries}:
        raise SystemExit(f"The lock file lacks {', '.join(sorted(missing))}: run `make lock`.")
    while more := {
        name(entry)
        for entry in entries
        if name(entry) not in names and names & set(entry.partition("# via ")[2].split(", "))
    }:
        names |= more
    return [entry for entry in entries if name(entry) in names]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("extras", nargs="*")
    parser.add_argument("--lock", type=Path)
    arguments = parser.parse_args()
    lines = declared(arguments.extras)
    if arguments.lock:
        lines = locked(lines, arguments.lock.read_text(encoding="utf-8"))
    print("\n".join(lines))

"""Print what pyproject.toml needs to build and run, and the extras named as arguments."""

import sys
import tomllib
from pathlib import Path

if __name__ == "__main__":
    settings = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())
    project = settings["project"]
    needed = ["ninja", *settings["build-system"]["requires"], *project["dependencies"]]
    for extra in sys.argv[1:]:
        needed += project["optional-dependencies"][extra]
    print("\n".join(needed))

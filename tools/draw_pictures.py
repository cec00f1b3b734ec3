"""Draw the manual's pictures, or those named: docs/pictures/NAME.py gives NAME.png beside it."""

import runpy
import sys
from pathlib import Path

FOLDER = Path(__file__).resolve().parents[1] / "docs" / "pictures"


def main(chosen: list[str]) -> None:
    scripts = {path.stem: path for path in sorted(FOLDER.glob("*.py"))}
    if unknown := set(chosen) - set(scripts):
        sys.exit(f"no picture {', '.join(unknown)}; there are {', '.join(scripts)}")
    for name in chosen or scripts:
        figure = runpy.run_path(str(scripts[name]))["draw"]()
        figure.savefig(scripts[name].with_suffix(".png"), dpi=90, metadata={"Software": None})


if __name__ == "__main__":
    main(sys.argv[1:])

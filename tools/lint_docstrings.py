"""Holds docstrings to NumPy's style. Public functions describe each argument and show a use."""

import inspect
import re
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from numpydoc.validate import validate

PUBLIC = ("smoothsayer", "smoothsayer.wrappers", "smoothsayer.estimators", "smoothsayer.crosscheck")
# numpydoc's checks: a docstring, with known sections in their order and a summary of one line.
FORM = {"GL03", "GL05", "GL06", "GL07", "GL08", "SS01", "SS03", "SS06"}
# Each argument in its place and described, the result, and an example. Types are in the signature.
CONTENT = {"PR01", "PR02", "PR03", "PR07", "RT01", "RT03", "EX01"}
OTHER_STYLES = re.compile(
    r"^ *(?:(?:Args|Attributes|Examples?|Raises|Returns|Yields):$|:param )", re.M
)


def public_faults(module: str) -> Iterator[str]:
    loaded = import_module(module)
    for name in loaded.__all__:
        item = getattr(loaded, name)
        is_class = inspect.isclass(item)
        # A caller makes estimators, and only receives the other classes.
        wanted = FORM | CONTENT if not is_class or hasattr(item, "fit") else FORM
        checks = {name: wanted}
        for member in vars(item) if is_class else ():
            if (
                member[0] != "_"
                and inspect.isfunction(getattr(item, member))
                and not member.startswith("set_")
            ):
                checks[f"{name}.{member}"] = FORM
        for path, codes in checks.items():
            errors = validate(f"{module}.{path}")["errors"]
            yield from (f"{module}.{path}: {code} {text}" for code, text in errors if code in codes)


def foreign_sections() -> Iterator[str]:
    root = Path(__file__).parents[1]
    for path in (
        path
        for folder in ("src", "wrappers", "pascal_port")
        for path in (root / folder).rglob("*.py")
    ):
        for found in OTHER_STYLES.findall(path.read_text(encoding="utf-8")):
            yield f"{path.relative_to(root)}: {found.strip()!r} is not a section in NumPy's style"


if __name__ == "__main__":
    faults = [fault for module in PUBLIC for fault in public_faults(module)]
    faults += foreign_sections()
    sys.exit("\n".join(faults) or 0)

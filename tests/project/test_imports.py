"""Imports run one way, as docs/architecture.md draws them."""

import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

import smoothsayer

PACKAGE = Path(smoothsayer.__file__).parent
FLOORS = {"core", "storage"}
MAY_IMPORT = {
    "core": set(),
    "storage": set(),
    "cli": {"reproduce", "crosscheck", "certificates", "methods", "tables", "plots"},
    "reproduce": {
        "certificates",
        "methods",
        "wrappers",
        "pascal_port",
        "tables",
        "plots",
        "conventions",
    },
    "crosscheck": {"certificates"},
    "estimators": {"methods"},
    "certificates": set(),
    "methods": {"wrappers", "pascal_port", "plots"},
    "wrappers": set(),
    "pascal_port": set(),
    "tables": {"wrappers"},
    "plots": set(),
}


def imported_by(part):
    for path in (PACKAGE / part).rglob("*.py"):
        package = ".".join(path.relative_to(PACKAGE.parent).parent.parts)
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("part", MAY_IMPORT)
def test_a_part_imports_only_the_parts_below_it(part):
    ours = {name.split(".")[1] for name in imported_by(part) if name.startswith("smoothsayer.")}
    assert {name for name in ours if not name.startswith("_")} - {part} <= MAY_IMPORT[part] | FLOORS


def test_the_pascal_port_needs_numpy_and_scipy_only():
    names = [name for name in imported_by("pascal_port") if ".pascal_port." not in name]
    assert {name.split(".")[0] for name in names} - sys.stdlib_module_names <= {"numpy", "scipy"}


def test_a_fit_loads_no_package_that_it_does_not_use():
    program = (
        "import smoothsayer, sys; smoothsayer.piecewise_monotonic([1], 1); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"matplotlib", "rich", "jinja2", "sklearn", "scipy"} & set(loaded)

"""meson-python's build backend, with an editable install that outlives build isolation.

An editable install rebuilds itself on import, with the Ninja, Meson and NumPy that first built it.
An installer deletes its isolated environment at once, so these get a lasting one in ``build/``.
"""

import json
import os
import subprocess
import sys
import tomllib
import venv
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import mesonpy
from mesonpy import (
    build_sdist,
    build_wheel,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
]

_BUILD = "import json, sys, mesonpy; mesonpy.build_editable(sys.argv[1], json.loads(sys.argv[2]))"


def build_editable(
    wheel_directory: str,
    config_settings: dict[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    if find_spec("pip"):  # An isolated environment has none, so this is the user's own.
        return mesonpy.build_editable(wheel_directory, config_settings, metadata_directory)

    place = Path("build", f"editable-{sys.implementation.cache_tag}").resolve()
    tools = place / "tools"
    # pip isolates a build through PYTHONPATH, which would hide the new environment's packages.
    settings = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    settings["PATH"] = os.pathsep.join([str(tools / "bin"), settings.get("PATH", "")])

    def python(*words: str) -> None:
        subprocess.run([tools / "bin" / "python", *words], env=settings, check=True)

    venv.create(tools, symlinks=True)
    python("-m", "ensurepip")
    needed = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["build-system"]["requires"]
    python("-m", "pip", "install", "--quiet", "--no-compile", "ninja", *needed)
    options = {"build-dir": str(place / "meson")} | (config_settings or {})
    python("-c", _BUILD, wheel_directory, json.dumps(options))
    return max(Path(wheel_directory).glob("smoothsayer-*.whl"), key=os.path.getmtime).name

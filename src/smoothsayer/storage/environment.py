"""What a result was computed with. It holds no user name, host name or path."""

import hashlib
import json
import os
import platform
from importlib import metadata, resources
from pathlib import Path
from typing import Any

from . import reference


def _processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    for line in cpuinfo.read_text().splitlines() if cpuinfo.exists() else ():
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def _blas() -> str:
    """SciPy's BLAS, which our Fortran calls too, and the kernels that it chose for this CPU."""
    import scipy.linalg
    from threadpoolctl import threadpool_info

    built = scipy.show_config(mode="dicts")["Build Dependencies"]["blas"]
    kernels = sorted({pool["architecture"] for pool in threadpool_info() if "architecture" in pool})
    return f"{built['name']} {built.get('version', '')} ({', '.join(kernels) or 'generic'})"


def _reference_hashes() -> dict[str, str]:
    files = (path for path in reference.ROOT.glob("*/*") if path.is_file())
    return {
        path.relative_to(reference.ROOT).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in sorted(files)
    }


def environment() -> dict[str, Any]:
    build = json.loads((resources.files("smoothsayer") / "build.json").read_text())
    # An editable install runs the checkout as it is now, whatever commit it was built from.
    editable = not (Path(__file__).parents[1] / "build.json").exists()
    return {
        "version": metadata.version("smoothsayer"),
        "commit": build["commit"] + ("-editable" if editable else ""),
        "compiler": build["compiler"].replace("gcc", "gfortran"),
        "flags": build["flags"],
        "blas": _blas(),
        "cpu": _processor(),
        "cores": os.cpu_count(),
        "system": " ".join([platform.system(), platform.machine(), *platform.libc_ver()]).strip(),
        "python": platform.python_version(),
        "libraries": {name: metadata.version(name) for name in ("numpy", "scipy", "matplotlib")},
        "reference_sha256": _reference_hashes(),
    }

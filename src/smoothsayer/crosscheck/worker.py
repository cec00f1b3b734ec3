"""``python -m smoothsayer.crosscheck.worker MODULE:FUNCTION``: a function as a command."""

import json
import os
import sys
import traceback
from collections.abc import Callable
from functools import reduce
from importlib import import_module, util
from pathlib import Path
from typing import Any

from .candidate import answer_of


def load(target: str) -> Callable[..., Any]:
    place, _, name = target.rpartition(":")
    sys.path.insert(0, os.getcwd())
    spec = util.spec_from_file_location("candidate", place) if place.endswith(".py") else None
    if spec is None or spec.loader is None:
        module = import_module(place)
    else:
        sys.path.insert(0, str(Path(place).resolve().parent))
        module = sys.modules[spec.name] = util.module_from_spec(spec)
        spec.loader.exec_module(module)
    function: Any = reduce(getattr, name.split("."), module)
    if not callable(function):
        raise TypeError(f"{name} is not a function")
    loaded: Callable[..., Any] = function
    return loaded


def main(target: str) -> None:
    # The protocol moves to private descriptors, so the function may print and read as it likes.
    with open(os.dup(0)) as requests, open(os.dup(1), "w") as answers:
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        try:
            function = load(target)
        except (Exception, SystemExit) as error:
            print(json.dumps(traceback.format_exception_only(error)[-1].strip()), file=answers)
            return
        print('"ready"', file=answers, flush=True)
        for request in requests:
            print(json.dumps(answer_of(function, json.loads(request))), file=answers, flush=True)


if __name__ == "__main__":
    main(sys.argv[1])

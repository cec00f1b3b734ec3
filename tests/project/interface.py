"""The public names, arguments and flags of the installed package. As a script, it prints them.

``released-<commit>.json`` is its output for a release.
"""

import argparse
import inspect
import json
import pkgutil
from importlib import import_module

# Every module below these can be imported. Of the other parts, only the package itself is public.
WHOLE = ("methods", "wrappers", "pascal_port")
PACKAGES = ("certificates", "cli", "crosscheck", "estimators", "tables")
COMMANDS = ("reproduce", "fit", "crosscheck", "certify", "vectors")


def public_modules():
    names = ["smoothsayer", *(f"smoothsayer.{name}" for name in PACKAGES + WHOLE)]
    for part in names[-len(WHOLE) :]:
        below = pkgutil.walk_packages(import_module(part).__path__, f"{part}.")
        names += [module.name for module in below if "._" not in module.name]
    return names


def public_names(module):
    if module.__name__.startswith("smoothsayer.methods.") and not hasattr(module, "__all__"):
        return []
    own = [
        n
        for n, v in vars(module).items()
        if getattr(v, "__module__", "").startswith(module.__name__)
    ]
    return sorted({name for name in own + getattr(module, "__all__", []) if name[0] != "_"})


def arguments(function):
    """Each as ``name``, with ``*`` before it if it is keyword-only and ``=default`` after it."""
    marks = {
        inspect.Parameter.KEYWORD_ONLY: "*",
        inspect.Parameter.VAR_KEYWORD: "**",
        inspect.Parameter.VAR_POSITIONAL: "...",
    }
    return [
        marks.get(each.kind, "")
        + name
        + ("" if each.default is each.empty else f"={each.default!r}".split(" at 0x")[0])
        for name, each in inspect.signature(function).parameters.items()
    ]


def members(kind):
    """The public members that a class has from this package, with the arguments of methods."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("smoothsayer")]
    names = {name for base in ours for name in [*vars(base), *inspect.get_annotations(base)]}
    found = {}
    for name in sorted(names):
        if name[0] != "_" or name in ("__call__", "__init__"):
            member = getattr(kind, name, None)
            found[name] = arguments(member) if inspect.isfunction(member) else None
    if any(each.lstrip("*")[0] == "_" for each in found.get("__init__") or ()):
        del found["__init__"]  # A result that only the package can make.
    return found


def describe(item):
    if inspect.isclass(item):
        return members(item)
    return arguments(item) if inspect.isfunction(item) else None


def flags(parser, path):
    """For each command, each flag or positional argument, how many values it takes and which."""
    found = {path: {}}
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                found |= flags(inner, f"{path} {name}")
            continue
        for name in action.option_strings or [action.dest]:
            found[path][name] = [action.nargs, action.required, *(action.choices or ())]
    return found


def commands():
    found = {}
    for name in COMMANDS:
        import_module(f"smoothsayer.cli.{name}").configure(parser := argparse.ArgumentParser())
        found |= flags(parser, name)
    return found


if __name__ == "__main__":
    names = {
        module.__name__: {name: describe(getattr(module, name)) for name in public_names(module)}
        for module in map(import_module, public_modules())
    }
    parts = [
        f'"{title}": {{\n'
        + ",\n".join(f'"{key}": {json.dumps(item)}' for key, item in part.items())
        + "\n}"
        for title, part in (("modules", names), ("commands", commands()))
    ]
    print("{" + ",\n".join(parts) + "}")

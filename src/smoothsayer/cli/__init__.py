"""The ``smoothsayer`` command. Exit status: 0 all holds, 1 a check failed, 2 bad input."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from .terminal import INTERRUPTED, remark

# Each module has configure(parser) and run(arguments) -> exit status.
_COMMANDS = {
    "reproduce": "recompute the published numbers and figures, and say what holds",
    "fit": "smooth the data in a file",
    "crosscheck": "judge another implementation of a method",
    "certify": "check that a fitted column is feasible and optimal",
    "vectors": "export the cross-check cases as JSON",
}
_PIPE_CLOSED = 141


def _parse(words: Sequence[str]) -> argparse.Namespace:
    from .. import __version__

    parser = argparse.ArgumentParser(
        prog="smoothsayer",
        description="Four classic smoothers, checked against what their authors published.",
        epilog="example:\n  smoothsayer reproduce l2wpma --out report",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"smoothsayer {__version__}")
    commands = parser.add_subparsers(dest="subcommand", metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, description=summary, formatter_class=parser.formatter_class
        )
        if name in words[:1]:  # Only the chosen command pays for its imports.
            module = import_module(f".{name}", __name__)
            module.configure(command)
            command.set_defaults(run=module.run)
    return parser.parse_args(words)


def main(argv: Sequence[str] | None = None) -> int:
    try:
        arguments = _parse(sys.argv[1:] if argv is None else argv)
        status: int = arguments.run(arguments)
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        # Python flushes again on exit, and would complain about the closed pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except KeyboardInterrupt:
        remark("interrupted")
        return INTERRUPTED
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else error
        remark(f"error: {cause}")
        return 2
    except (ValueError, MemoryError) as error:
        remark(f"error: {str(error) or 'out of memory'}")
        return 2
    except RuntimeError as error:
        remark(f"failed: {error}")
        return 1

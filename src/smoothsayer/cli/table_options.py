"""The options that say how a data file is read, for every command that reads one."""

import argparse
from collections.abc import Sequence

from ..tables import ReadOptions, Table, read_table
from .terminal import remark

_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", r"\t": "\t", "blank": " ", "space": " "}
_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}
_DATE_RULES = "day-first", "month-first", "none"


def _separator(text: str) -> str:
    separator = _SEPARATORS.get(text, text)
    if len(separator) != 1 or separator in '"\r\n':
        raise argparse.ArgumentTypeError("give comma, semicolon, tab, blank or one character")
    return separator


def _mark(text: str) -> str:
    if text not in _MARKS:
        raise argparse.ArgumentTypeError("give point or comma")
    return _MARKS[text]


def _date_rule(text: str) -> str:
    if text not in _DATE_RULES and "%" not in text:
        raise argparse.ArgumentTypeError(
            f"give {', '.join(_DATE_RULES)} or a pattern like %d/%m/%y"
        )
    return text


def _count(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise argparse.ArgumentTypeError("give a whole number, 0 or more")
    return int(text)


def add_table_options(parser: argparse.ArgumentParser) -> None:
    """Add FILE and the options that `open_table` reads."""
    parser.add_argument("file", metavar="FILE", help="a text table or xlsx; - is standard input")
    add = parser.add_argument_group(
        "reading the file (each is worked out unless given)"
    ).add_argument
    add("--separator", type=_separator, metavar="SEP", help="comma, semicolon, tab, blank, ...")
    add("--decimal", type=_mark, metavar="MARK", help="the decimal mark: point or comma")
    add("--encoding", metavar="NAME", help="such as cp1251 or shift_jis")
    add(
        "--dates",
        type=_date_rule,
        metavar="RULE",
        help="day-first, month-first, a pattern like %%d/%%m/%%y, or none (19580329 is a number)",
    )
    add("--header", choices=("yes", "no"), help="whether the first row names the columns")
    add("--skip", type=_count, default=0, metavar="N", help="leave out the first N lines")
    add("--footer", type=_count, default=0, metavar="N", help="leave out the last N lines")
    add("--row-names", action="store_true", help="the header has no name for the first column")
    add(
        "--missing",
        action="append",
        default=[],
        metavar="CODE",
        help="a number or word that stands for a missing value, such as -99.99; may be repeated",
    )
    add("--sheet", metavar="NAME", help="the sheet of a workbook, by name or number")


def open_table(arguments: argparse.Namespace, expected: Sequence[str] = ()) -> Table:
    """Read FILE, with remarks on standard error. ``expected`` are names of wanted columns."""
    options = ReadOptions(
        separator=arguments.separator,
        decimal=arguments.decimal,
        encoding=arguments.encoding,
        dates=arguments.dates,
        header=None if arguments.header is None else arguments.header == "yes",
        skip=arguments.skip,
        sheet=arguments.sheet,
        footer=arguments.footer,
        missing=tuple(code.strip() for code in arguments.missing),
        row_names=arguments.row_names,
    )
    return read_table(arguments.file, options, remark=remark, expected=expected)

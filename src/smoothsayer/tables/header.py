"""Which of the lines above the data names its columns, if one does so beyond doubt."""

import re
from collections.abc import Sequence
from itertools import pairwise

from .numerals import is_number
from .source import Row
from .splitting import BLANKS, COMMENT, split

_UNIT = re.compile(
    r"[(\[].*[)\]]|.*[/°%$€£].*|-*|[kchmnµμ]?(?:m|g|s|l|Hz|Pa|V|W|J)[23²³]?|[KCFN]|pp[mb]"
    r"|h|hr|hours|min|sec|days|yr|[Dd]eg ?[CFT]?|units?|YYYY|MM|DD|TS|RN|Volts"
    r"|\d+[sdn]",  # The formats of an RDB file.
    re.DOTALL,
)
_LABEL = re.compile(r"\s*(?:data|columns?|(?:data_)?fields|variables|names)\s*[:=]\s", re.I)
_WORD_AND_UNIT = re.compile(r"\S+(?: [(\[][^()\[\]]*[)\]](?!\S))?")


def spans(line: str) -> list[tuple[int, int]]:
    return [word.span() for word in re.finditer(r"\S+", line.expandtabs())]


def bare(row: Row) -> str:
    """A row's text with blanks in place of a comment mark, or of a label such as "Data:"."""
    text = row.text
    for prefix in COMMENT, _LABEL:
        if match := prefix.match(text):
            text = re.sub(r"\S", " ", match[0]) + text[match.end() :]
    return text


def are_units(cells: Sequence[str]) -> bool:
    filled = [cell.strip() for cell in cells if cell.strip()]
    return 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in filled) > len(filled)


def _stand_over(text: str, model: str) -> bool:
    """Whether each word of ``text`` stands over its own column of the row ``model``."""
    words, columns = spans(text), [(0, 0), *spans(model), (10**9, 0)]
    places = zip(words, columns, columns[2:], strict=False)
    return all(end > left[1] and start < right[0] for (start, end), left, right in places)


def _readings(row: Row, separator: str, model: str, *, wrapped: bool) -> list[list[str]]:
    """The ways in which a line may be a list of names."""
    if not separator or (row.cells and separator != BLANKS and bare(row) == row.text):
        return [row.cells]
    text = bare(row)
    phrases = re.split(r"\s{2,}|\t", text.strip())
    if separator != BLANKS or '"' in text:
        return [split(text, separator), phrases]
    words = _WORD_AND_UNIT.findall(text)
    if len(words) > 1 and words[0].endswith(":") and not words[1].endswith(":"):
        return []  # A setting.
    # In a line that is set out in columns, a single blank may lie within a name.
    if 1 < len(phrases) < len(words) == len(text.split()):
        is_aligned = "  " in model.strip()
        words = words if (_stand_over(text, model) if is_aligned else not wrapped) else []
    return [[] if row.cells else split(text, ","), phrases, words]


def find_names(
    above: Sequence[Row], widths: Sequence[int], separator: str, model: str
) -> list[tuple[Row, list[str]]]:
    """The last rows of ``above`` that have a name for each column, the header first.

    ``widths`` are the numbers of columns that the data allow, and ``model`` is a row of them.
    """
    found: list[tuple[Row, list[str]]] = []
    for upper, row in reversed([*pairwise([Row(0, [], ""), *above])][-4:]):
        wrapped = "  " in bare(upper).strip() and upper.line == row.line - 1
        readings = _readings(row, separator, model, wrapped=wrapped)
        readings = [each for each in readings if row.cells or not any(map(is_number, each))]
        fitting = [names for width in widths for names in readings if len(names) == width]
        found += [(row, names) for names in fitting[:1]]
        if not ((fitting and row.cells) or are_units(split(bare(row), separator or "\t"))):
            break
    for index in range(1, len(found)):
        lead = sum(map(bool, found[index][1])) - sum(map(bool, found[0][1]))
        if lead > 1 or (lead >= 0 and are_units(found[0][1])):
            found.insert(0, found.pop(index))
    return found


def has_row_names(rows: Sequence[Row], separator: str) -> bool:
    """Whether rows start with the names that R gives them, and for which it writes no heading."""
    names = [row.cells[0] for row in rows]
    if len(set(names)) < len(names):
        return False
    if all(row.text.startswith('"') and not row.text.endswith('"') for row in rows):
        return True
    if separator == "," and all(row.cells[-1].isdigit() for row in rows):
        return False  # The cell too many may come of a decimal comma.
    if all(row.text.startswith('"') for row in rows):
        return True
    if all(name.isdecimal() and len(name) < 10 for name in names):
        return int(names[0]) == 1 and names == sorted(names, key=int)
    return not any(re.match(r"\W*\d", name) for name in names)

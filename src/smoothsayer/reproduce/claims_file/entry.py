"""A value of a claims file together with its place, so that every refusal can name both."""

import difflib
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

_LONGEST_TEXT = 5000
_LONGEST_CAUSE = 600
# Bounded, so that no print can make the arithmetic on its digits slow.
_NUMBER = re.compile(
    r"[+-]?(\d{1,40}(\.\d{0,40})?|\.\d{1,40})(e[+-]?0*[0-2]?\d{1,2})?", re.A | re.I
)


class BadClaimError(ValueError):
    """A fault of a claims file. The message names the claim, the key and the cause."""


class Written(float):
    """A TOML float that keeps the digits with which it was written."""

    text: str

    def __new__(cls, text: str) -> "Written":
        number = super().__new__(cls, text)
        number.text = str(text).replace("_", "")
        return number


def as_numeral(text: str) -> str | None:
    """A printed number in Python's spelling, or None if ``text`` is not one."""
    plain = re.sub(r"[\u2212\u2013]", "-", text.strip())
    plain = re.sub(r"(?<=[\d.])[dD](?=[+-]?\d)", "E", plain)
    return plain if _NUMBER.fullmatch(plain) else None


def brief(value: Any, most: int = 60) -> str:
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= most else text[: most - 3] + "..."


def suggestion(word: str, known: Collection[str]) -> str:
    """The nearest of the ``known`` words, and then all of them."""
    word = word[:100].lower()
    close = [name for name in known if name.rpartition(".")[2] == word]
    close += difflib.get_close_matches(word, known, 1)
    return (f"did you mean {close[0]!r}? " if close else "") + f"The choices are {', '.join(known)}"


@dataclass(frozen=True)
class Entry:
    value: Any
    owner: str  # The file, and the claim if there is one.
    key: str = ""

    def error(self, cause: str) -> BadClaimError:
        place = f"{self.owner}, key {self.key}" if self.key else self.owner
        if len(cause) > _LONGEST_CAUSE:
            cause = f"{cause[: _LONGEST_CAUSE // 2]} ... {cause[-_LONGEST_CAUSE // 2 :]}"
        return BadClaimError(f"{place}: {cause}")

    def unfit(self, wanted: str) -> BadClaimError:
        return self.error(f"it is {brief(self.value)}, and must be {wanted}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Lay at this key what the table reader or a fit refuses."""
        try:
            yield
        except BadClaimError:
            raise
        except OSError as error:
            raise self.error(error.strerror or str(error)) from None
        except (ValueError, RuntimeError, ArithmeticError, TypeError, MemoryError) as error:
            raise self.error(str(error) or type(error).__name__) from None

    def child(self, name: str, value: Any = None) -> "Entry":
        shown = name if re.fullmatch(r"[\w.-]{1,60}", name) else brief(name)
        return Entry(value, self.owner, f"{self.key}.{shown}" if self.key else shown)

    def table(self, allowed: Collection[str], required: Collection[str] = ()) -> dict[str, "Entry"]:
        """The entries of a table. ``r.spar = 1`` and ``"r.spar" = 1`` are the same key."""
        if not isinstance(self.value, Mapping):
            raise self.unfit("a table, such as { name = value }")
        found: dict[str, Entry] = {}
        for name, value in self.value.items():
            is_prefix = any(known.startswith(f"{name}.") for known in allowed)
            parts = {name: value}
            if is_prefix and isinstance(value, Mapping):
                parts = {f"{name}.{rest}": item for rest, item in value.items()}
            for key, item in parts.items():
                if key not in allowed:
                    raise self.child(key).error(f"unknown key; {suggestion(key, allowed)}")
                if key in found:
                    raise found[key].error("it is given twice")
                found[key] = self.child(key, item)
        for key in required:
            if key not in found:
                raise self.child(key).error("it is missing")
        return found

    def items(self) -> list["Entry"]:
        """The entries of an array, counted from 1. A single value is an array of one."""
        if not isinstance(self.value, list):
            return [self]
        numbered = enumerate(self.value, 1)
        return [Entry(item, self.owner, f"{self.key}[{number}]") for number, item in numbered]

    def text(self, most: int = _LONGEST_TEXT) -> str:
        if not isinstance(self.value, str) or not self.value.strip():
            raise self.unfit("text in quotes, and not empty")
        if len(self.value) > most:
            raise self.error(f"it is too long: the limit is {most} characters")
        return self.value

    def choice(self, choices: Collection[str]) -> str:
        if self.text() not in choices:
            raise self.error(f"{brief(self.value)} is unknown; {suggestion(self.value, choices)}")
        return str(self.value)

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            raise self.unfit("true or false")
        return self.value

    def integer(self, least: int, most: int) -> int:
        if type(self.value) is not int or not least <= self.value <= most:
            raise self.unfit(f"a whole number from {least} to {most}")
        return self.value

"""The file being read: its top, its lines, and the limits on what it may hold."""

import codecs
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from viewer.errors import FileError, printable
from viewer.files.encoding import as_utf8, wide_encoding
from viewer.logs.options import LogOptions

MOST_TRACKS = 1000
MOST_BYTES = 500 * 10**6
"""Of a text that has to be held whole."""

_HEAD_BYTES, _LONGEST_LINE = 1 << 14, 1 << 20
_COLOURS = re.compile(r"\x1b\[[\d;]{0,20}[A-Za-z]")


@dataclass(frozen=True)
class StructuredFile:
    path: Path
    options: LogOptions
    report: Callable[[float], None]

    @property
    def name(self) -> str:
        return printable(self.path.name)

    @cached_property
    def head(self) -> str:
        """The first few kilobytes. Bytes that are no text appear as Windows-1252 has them."""
        return _tidied(as_utf8(self._first_bytes)[0].decode())

    def text(self) -> str:
        if (size := self.path.stat().st_size) > MOST_BYTES:
            raise FileError(
                f"it is {size / 1e6:,.0f} MB, and the limit for this format is "
                f"{MOST_BYTES / 1e6:.0f} MB. Split it, or save it as CSV."
            )
        return as_utf8(self.path.read_bytes())[0].decode()

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line after its number, a few at a time. Of a huge line, only the start is kept."""
        size, told, due = self.path.stat().st_size or 1, 0, 0
        with self.path.open(encoding=self._encoding, errors="replace") as file:
            for number, line in enumerate(iter(lambda: file.readline(_LONGEST_LINE), ""), 1):
                rest = line
                while len(rest) == _LONGEST_LINE and rest[-1] != "\n":
                    rest = file.readline(_LONGEST_LINE)
                if (told := told + len(line)) > due:
                    self.report(min(told / size, 1.0))
                    due = told + (1 << 18)
                yield number, _tidied(line).rstrip().lstrip("\ufeff")

    @cached_property
    def _first_bytes(self) -> bytes:
        with self.path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
        # Half a character at the end would make UTF-8 look like a code page.
        is_cut = len(head) == _HEAD_BYTES and not wide_encoding(head)
        return head.rstrip(bytes(range(128, 256))) if is_cut else head.rstrip(b"\x1a")

    @property
    def _encoding(self) -> str:
        head = self._first_bytes
        return "utf-8" if head.startswith(codecs.BOM_UTF8) else as_utf8(head)[1]


def _tidied(text: str) -> str:
    """Without what a terminal or a web page adds to a text that is copied from it."""
    return (_COLOURS.sub("", text) if "\x1b" in text else text).replace("\xa0", " ")


def check_tracks(count: int, noun: str) -> None:
    if count > MOST_TRACKS:
        raise FileError(f"it has more than {MOST_TRACKS:,} {noun}, which is the limit")


def quoted(text: str) -> str:
    return f"'{printable(text[:60])}'"

"""Gives the structured readers a file's text, in any encoding, and limits what it may hold."""

import codecs
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from io import TextIOWrapper
from pathlib import Path

from viewer.errors import FileError, printable
from viewer.files.encoding import as_utf8, detect_wide_encoding, without_terminal_codes
from viewer.logs.limits import MAX_TRACKS
from viewer.logs.options import LogOptions
from viewer.logs.readers.text.blocks import line_blocks, only_matching
from viewer.logs.table import Table
from viewer.logs.vendors import Vendor

NumberedLines = Iterator[tuple[int, str]]
"""Pairs of a line number, counted from 1, and that line."""

BLANK_CHARACTERS = " \t\0\x1a"
"""White space, the zeros that a crash leaves, and DOS's end-of-file mark."""

_MAX_TEXT_BYTES = 500 * 10**6  # For a text that has to be held in memory whole.
_HEAD_BYTES = 1 << 14
_MAX_LINE_LENGTH = 1 << 20
_BLOCK_CHARACTERS = 1 << 18
_NON_ASCII_BYTES = bytes(range(128, 256))


@dataclass(frozen=True)
class StructuredFile:
    """A file that is being read, with the user's options for it."""

    path: Path
    options: LogOptions
    report: Callable[[float], None]
    """Called with the fraction that has been read, from 0 to 1."""
    tables: list[tuple[Table, Vendor | None]] = field(default_factory=list)
    """The tables that its records amounted to, for the import dialog's preview."""
    match: str | None = None
    """If given, `lines` and `blocks` leave every line blank that does not contain this text."""

    @property
    def name(self) -> str:
        """The file's name, made safe to print."""
        return printable(self.path.name)

    @cached_property
    def head(self) -> str:
        """The first few kilobytes as text. A binary file is decoded as Windows-1252."""
        utf8, _ = as_utf8(self._head_bytes)
        return _clean_pasted_text(utf8.decode())

    def text(self) -> str:
        """Return the whole text. Raise FileError if it is too large to hold."""
        size = self.path.stat().st_size
        if size > _MAX_TEXT_BYTES:
            raise FileError(
                f"it is {size / 1e6:,.0f} MB, and the limit for this format is "
                f"{_MAX_TEXT_BYTES / 1e6:.0f} MB. Split it, or save it as CSV."
            )
        utf8, _ = as_utf8(self.path.read_bytes())
        return utf8.decode()

    def lines(self) -> NumberedLines:
        """Return each line's number and text, without trailing space, and report progress.

        The file is never held whole, and of a huge line only the start is kept.
        """
        lines = (line for block in self.blocks() for line in block.removesuffix("\n").split("\n"))
        return enumerate(map(str.rstrip, lines), 1)

    def blocks(self) -> Iterator[str]:
        """Yield the text in blocks of whole lines, and report progress. A huge line is cut."""
        size = self.path.stat().st_size or 1
        with self.path.open("rb") as file, TextIOWrapper(file, self._encoding, "replace") as text:
            for block in line_blocks(text, "\n", _BLOCK_CHARACTERS, _MAX_LINE_LENGTH):
                self.report(min(file.tell() / size, 1.0))
                yield only_matching(_clean_pasted_text(block).replace("\ufeff", ""), self.match)

    @cached_property
    def _head_bytes(self) -> bytes:
        """The first few kilobytes, without a partial character or an end-of-file mark."""
        with self.path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
        if len(head) == _HEAD_BYTES and not detect_wide_encoding(head):
            # Half a character at the end would make UTF-8 look like a code page.
            return head.rstrip(_NON_ASCII_BYTES)
        return head.rstrip(b"\x1a")

    @property
    def _encoding(self) -> str:
        """The name of the file's codec, judged by its first few kilobytes."""
        if self._head_bytes.startswith(codecs.BOM_UTF8):
            return "utf-8"
        _, encoding = as_utf8(self._head_bytes)
        return encoding


def _clean_pasted_text(text: str) -> str:
    """Return the text without a terminal's colour codes, or a web page's non-breaking spaces."""
    return without_terminal_codes(text).replace("\xa0", " ")


def check_track_count(count: int, plural_noun: str) -> None:
    """Raise FileError if a file has too many of the things, such as joints, that become tracks."""
    if count > MAX_TRACKS:
        raise FileError(f"it has more than {MAX_TRACKS:,} {plural_noun}, which is the limit")

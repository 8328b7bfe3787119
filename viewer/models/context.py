"""What every reader is handed: the file, somewhere to put warnings, and a tally against limits."""

from __future__ import annotations

import stat
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from viewer.errors import printable
from viewer.files.encoding import as_utf8
from viewer.models import limits

MOST_WARNINGS = 20
LINES_LEFT_OUT = "its lines and curves are not drawn"
MAPS_LEFT_OUT = "of its textures, only the colours are drawn. Export it as glTF for the rest"
SKINS_LEFT_OUT = "its skins and morphs are not applied, so it stands as it was modelled"
ANIMATION_LEFT_OUT = "its animations are not played"


class BadModel(Exception):
    """The cause, in words that follow the file's name."""


def cut_short(detail: str) -> BadModel:
    return BadModel(f"cut short: {detail}. Download or export it again")


def quoted(text: object) -> str:
    """A name or value from a file, short enough for a message."""
    text = text.decode(errors="replace") if isinstance(text, bytes) else str(text)
    return f"'{text}'" if len(text) <= 80 else f"'{text[:30]}…{text[-49:]}'"


def check_limit(limit: limits.Limit, amount: int) -> None:
    if amount > limit.most:
        raise BadModel(f"too large: {amount:,} {limit.unit}, and the limit is {limit.most:,}")


class ReadContext:
    def __init__(self, path: Path, progress: Callable[[float], None] | None = None) -> None:
        self.path = path
        self.progress = progress or (lambda share: None)
        self.size = 0
        self.head = b""
        """The file's first bytes."""
        self.axes: tuple[str, str] | None = None
        """Up and forward, if the file declares them."""
        self.warnings: list[str] = []
        self.sources: list[Path] = []
        self._spent: Counter[limits.Limit] = Counter()

    def warn(self, message: str) -> None:
        full = len(self.warnings) >= MOST_WARNINGS
        message = "further warnings are left out" if full else printable(message)
        if message not in self.warnings:
            self.warnings.append(message)

    def spend(self, limit: limits.Limit, amount: int) -> None:
        """Count towards a limit on the whole model. Call it before allocating."""
        self._spent[limit] += amount
        check_limit(limit, self._spent[limit])

    def check_file(self) -> None:
        """Refuse what is no model in any format."""
        status = self.path.stat()
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
            raise BadModel(f"it is {kind}, not a file")
        self.size = status.st_size
        check_limit(limits.FILE_SIZE, self.size)
        with self.path.open("rb") as file:
            self.head = file.read(4096)
        text = as_utf8(self.head)[0].lstrip().lower()
        if not text and self.size == len(self.head):
            raise BadModel("the file is empty")
        if text.startswith(b"version https://git-lfs"):
            raise BadModel("it is a Git LFS pointer, not the model. Run `git lfs pull`")
        if text.startswith(b"<") and (b"<!doctype html" in text or b"<html" in text):
            raise BadModel("it is an HTML page, not the model. Download the raw file instead")

"""Extracts the values from many lines at once, where the lines differ only in those values.

Working out what a line means is slow, but a program prints the same line again and again. So one
example is read with care, and a regular expression made from it reads all that are like it.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple


class Slot(NamedTuple):
    """The place of a value in an example, and the pattern that any value there must match."""

    start: int
    end: int
    pattern: str
    """It has no groups that capture."""


class Run(NamedTuple):
    """Consecutive repeats of a shape."""

    length: int
    columns: list[list[str]]
    """For each slot, its value in each repeat."""


class LineShape:
    """One or more whole lines of fixed text, with slots for values."""

    def __init__(self, example: str, slots: Sequence[Slot]) -> None:
        """Learn the shape of `example`, which ends in a line feed. `slots` are in order."""
        starts = [0, *(slot.end for slot in slots)]
        ends = [*(slot.start for slot in slots), len(example)]
        self._literals = [example[start:end] for start, end in zip(starts, ends, strict=True)]
        self.line_count = example.count("\n")
        pattern = "^"
        for literal, slot in zip(self._literals, slots, strict=False):
            pattern += f"{_with_any_padding(literal)}({slot.pattern})"
        self._pattern = re.compile(pattern + re.escape(self._literals[-1]), re.ASCII | re.MULTILINE)

    def split(self, text: str) -> Iterator[Run | str]:
        """Yield, in order, each run of this shape, and the lines between them as text."""
        pieces = self._pattern.split(text)  # The text before a repeat, its values, and so on.
        stride = self._pattern.groups + 1
        others = pieces[::stride]
        repeats = len(others) - 1
        start = 0
        for end in [index for index, other in enumerate(others) if other or index == repeats]:
            if end > start:
                values = pieces[start * stride : end * stride]
                yield Run(end - start, [values[slot::stride] for slot in range(1, stride)])
            if others[end]:
                yield others[end]
            start = end

    def last_text(self, run: Run) -> str:
        """Return the text of a run's last repeat."""
        values = [*(column[-1] for column in run.columns), ""]
        return "".join(map(str.__add__, self._literals, values))


def _with_any_padding(literal: str) -> str:
    """Return a pattern for the text before a value, which may be padded to a fixed width."""
    text = literal.rstrip(" ")
    if text.endswith((":", "=", ",")):
        return f"{re.escape(text)} *+"
    return re.escape(text) if text == literal else f"{re.escape(text)} ++"

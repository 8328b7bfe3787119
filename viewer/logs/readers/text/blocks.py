"""Reads a text in blocks of whole lines, so that even a huge line takes little memory."""

from collections.abc import Iterator
from typing import IO, AnyStr


def line_blocks(
    file: IO[AnyStr], newline: AnyStr, size: int, longest_line: int
) -> Iterator[AnyStr]:
    """Yield blocks of about `size` that end in `newline`. A huge line loses its end."""
    while block := file.read(size):
        if not block.endswith(newline):
            block += file.readline(longest_line)
        if not block.endswith(newline):
            while (rest := file.readline(longest_line)) and not rest.endswith(newline):
                pass
            block += newline
        yield block


def only_matching(text: str, match: str | None) -> str:
    """Return the text with each line blank that lacks `match`, so that the rest keep their numbers.

    If `match` begins with the mark of a comment, the lines that are kept lose that mark.
    """
    if not match:
        return text
    if match not in text:
        return "\n" * text.count("\n")
    marks = "#%/" if match.startswith(("#", "%", "//")) else ""
    return "\n".join([line.lstrip(marks) if match in line else "" for line in text.split("\n")])

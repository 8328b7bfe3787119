"""Splits large text files into words and numbers, a block at a time, with no loop over lines.

Eight digits are converted at once, inside one 64-bit integer. docs/formats.md has the timings.
"""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from viewer.arrays import Array
from viewer.files.encoding import as_utf8, wide_encoding
from viewer.models.context import BadModel, ReadContext, quoted

BLOCK = 1 << 20
_EACH_BYTE = 0x0101010101010101
_FIRST_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], np.uint64)
_LAST_BYTES = ~_FIRST_BYTES[::-1]
_MOST_DIGITS = 24
_POWERS = 10.0 ** np.arange(_MOST_DIGITS + 1)
_PAD = b" " * _MOST_DIGITS


def text_blocks(reading: ReadContext) -> Iterator[tuple[bytes, int]]:
    """The file as UTF-8 in blocks of whole lines, each with the number of its first line."""
    # Once glibc has seen a block this large freed, it keeps scratch memory instead of handing it
    # back to the system after every block. That saves a quarter of the time.
    np.empty(16 * BLOCK, np.uint8)
    file: BinaryIO
    with reading.path.open("rb") as file:
        size, line, rest = reading.size, 1, b""
        if wide_encoding(reading.head):
            text = as_utf8(file.read())[0]
            file, size = io.BytesIO(text), len(text)
        while True:
            more = file.read(max(BLOCK, len(rest)))
            text = rest + more
            cut = _last_line_end(text) if more else len(text)
            text, rest = as_utf8(text[:cut])[0], text[cut:]
            if text:
                yield text if text.isascii() else text.replace("\xa0".encode(), b" "), line
                line += int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))
            if not more:
                return
            reading.progress(0.9 * min(file.tell() / size, 1))


def _last_line_end(text: bytes) -> int:
    mark = b"\n" if b"\n" in text else b"\r"
    end = text.rfind(mark)
    while end > 0 and b"\\" in text[max(end - 2, 0) : end]:  # The line goes on.
        end = text.rfind(mark, 0, end)
    return end + 1


def spans(starts: Array, lengths: Array) -> Array:
    """`range(start, start + length)` for each pair, end to end."""
    before = np.cumsum(lengths, dtype=np.intp) - lengths
    return np.repeat(starts - before, lengths) + np.arange(lengths.sum(dtype=np.intp))


def number_lines(reading: ReadContext, header: re.Pattern[bytes]) -> tuple[Array, Array, Array]:
    """Every number after the header, and where among them each line starts and how many it has."""
    numbers, widths = [np.empty(0)], [np.empty(0, np.intp)]
    for text, line in text_blocks(reading):
        if line == 1 and (found := header.search(text)):
            text, line = text[found.end() :], 1 + text.count(b"\n", 0, found.end())
        words = Tokens(text, line)
        firsts, counts = words.lines()
        numbers.append(words.numbers(spans(firsts, counts)))
        widths.append(counts)
    counts = np.concatenate(widths)
    return np.concatenate(numbers), np.cumsum(counts) - counts, counts


def keyword(word: str) -> int:
    """What `Tokens.keywords` gives for this word."""
    return int.from_bytes(word.encode()[:8], "little")


class Tokens:
    """A word is known by its number, a piece of text by where it starts and ends."""

    def __init__(self, text: bytes, first_line: int) -> None:
        self.text = b"".join([_PAD, text, b"\n", _PAD])
        self.first_line = first_line
        self.bytes = np.frombuffer(self.text, np.uint8)
        self._eights: Array = np.ndarray((len(self.text) - 7,), "<u8", self.text, strides=(1,))
        ink = self.bytes > ord(" ")
        edges = np.flatnonzero(ink[1:] != ink[:-1])
        self.starts, self.ends = edges[0::2] + 1, edges[1::2] + 1

    def lines(self) -> tuple[Array, Array]:
        """The first word of each line that has any, and how many it has before a # comment."""
        ends = np.searchsorted(self.starts, np.flatnonzero(self.bytes == ord("\n")))
        firsts = np.concatenate([[0], ends[:-1]])
        if b"#" in self.text:
            ends = _next(np.flatnonzero(self.bytes[self.starts] == ord("#")), firsts, ends)
        filled = ends > firsts
        return firsts[filled], (ends - firsts)[filled]

    def keywords(self, words: Array | slice) -> Array:
        """The first eight letters of each word in lower case, as one integer."""
        starts = self.starts[words]
        kept = _FIRST_BYTES.take(self.ends[words] - starts, mode="clip")
        return (self._eights[starts] | 0x20 * _EACH_BYTE) & kept

    def rest_of_line(self, word: int) -> str:
        start = self.ends[word]
        return self.text[start : self.text.index(b"\n", start)].decode(errors="replace").strip()

    def error(self, place: int, cause: str) -> BadModel:
        line = self.first_line + self.text.count(b"\n", 0, place)
        return BadModel(f"line {line}: {cause}")

    def find(self, characters: bytes, starts: Array, ends: Array) -> Array:
        """Where one of the characters first comes in each piece, or else the piece's end."""
        for character in characters:
            if character in self.text:
                ends = _next(np.flatnonzero(self.bytes == character), starts, ends)
        return ends

    def integers(self, starts: Array, ends: Array) -> Array:
        """Each piece as a whole number, in float64. An empty piece is 0."""
        values, bad = self._signed(starts, ends)
        for piece in np.flatnonzero(bad):
            values[piece] = value = self._unusual(starts[piece], ends[piece])
            if not value.is_integer():
                raise self.error(starts[piece], f"{value} is not a whole number")
        return values

    def numbers(self, words: Array | slice) -> Array:
        """The words as float64, in the same shape."""
        shape = self.starts[words].shape
        starts, ends = self.starts[words].ravel(), self.ends[words].ravel()
        negative, begin = self._sign(starts)
        exponent = self.find(b"eE", begin, ends)
        point = self.find(b".,", begin, exponent)
        fraction = np.minimum(point + 1, exponent)
        whole, bad = self._digits(begin, point)
        part, bad_part = self._digits(fraction, exponent)
        bad |= bad_part | ((begin == point) & (fraction == exponent))
        scale = _POWERS.take(exponent - fraction, mode="clip")
        values = (whole * scale + part) / scale
        scaled = np.flatnonzero(exponent < ends)
        powers, bad_power = self._signed(exponent[scaled] + 1, ends[scaled])
        values[scaled] *= 10.0**powers
        bad[scaled] |= bad_power | (exponent[scaled] + 1 == ends[scaled])
        values *= 1 - 2 * negative.view(np.int8)
        for word in np.flatnonzero(bad):
            values[word] = self._unusual(starts[word], ends[word])
        return values.reshape(shape)

    def _sign(self, starts: Array) -> tuple[Array, Array]:
        first = self.bytes.take(starts)
        negative = first == ord("-")
        return negative, starts + (negative | (first == ord("+")))

    def _signed(self, starts: Array, ends: Array) -> tuple[Array, Array]:
        if b"-" not in self.text and b"+" not in self.text:
            return self._digits(starts, ends)
        negative, begin = self._sign(starts)
        values, bad = self._digits(begin, ends)
        return np.where(negative, -values, values), bad | ((begin == ends) & (begin > starts))

    def _digits(self, starts: Array, ends: Array) -> tuple[Array, Array]:
        """Each run of digits as float64, and which runs hold something else."""
        lengths = ends - starts
        values, bad = np.zeros(len(starts)), lengths > _MOST_DIGITS
        for done in range(0, min(lengths.max(initial=0), _MOST_DIGITS), 8):
            eight = self._eights[ends - (done + 8)]
            eight ^= ord("0") * _EACH_BYTE
            eight &= _LAST_BYTES.take(lengths - done, mode="clip")
            bad |= ((eight + 0x76 * _EACH_BYTE) | eight) & 0x80 * _EACH_BYTE != 0  # A byte over 9.
            # Join neighbours: digits into pairs, pairs into fours, fours into the number.
            for bits, base, keep in _JOINS:
                eight *= (base << bits) + 1
                eight >>= bits
                eight &= keep
            values += eight.view(np.int64) * _POWERS[done]
        return values, bad

    def _unusual(self, start: int, end: int) -> float:
        word = self.text[start:end]
        if re.match(rb"(?i)[-+]?(nan|1\.#(q?nan|snan|ind|inf))", word):  # As C libraries print it.
            return np.nan
        try:
            return float(word.partition(b"#")[0].rstrip(b",").lower().replace(b"d", b"e"))
        except ValueError:
            raise self.error(start, f"{quoted(word)} is not a number") from None


_JOINS = ((8, 10, 0x00FF00FF00FF00FF), (16, 100, 0x0000FFFF0000FFFF), (32, 10_000, 0xFFFFFFFF))


def _next(marks: Array, starts: Array, ends: Array) -> Array:
    """The first of the sorted marks in each range, or else the range's end."""
    if len(marks) == len(starts) and ((starts <= marks) & (marks < ends)).all():
        return marks
    following = np.append(marks, np.iinfo(np.intp).max)[np.searchsorted(marks, starts)]
    return np.minimum(following, ends)

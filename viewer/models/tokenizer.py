"""Splits large text files into tokens and parses numbers, using NumPy instead of a loop over lines.

A file is processed one block at a time. Digits are converted eight at a time inside a 64-bit
integer, a technique known as SWAR (SIMD within a register).
"""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from viewer.arrays import Array
from viewer.errors import quoted
from viewer.files.encoding import as_utf8, detect_wide_encoding
from viewer.models.context import BadModel, ReadContext
from viewer.models.slicing import concatenate_ranges, start_offsets

BLOCK_BYTES = 1 << 20
_NO_BREAK_SPACE = "\xa0".encode()
_C_LIBRARY_NAN = re.compile(rb"(?i)[-+]?(nan|1\.#(q?nan|snan|ind|inf))")
"""The ways in which C libraries print a number that is not finite."""

_MAX_DIGITS = 24
"""A longer run of digits is left to Python's `float`."""
_POWERS_OF_TEN = 10.0 ** np.arange(_MAX_DIGITS + 1)
_PADDING = b" " * _MAX_DIGITS
"""Added to both ends of a block, so that eight-byte reads near its ends stay in bounds."""

_EVERY_BYTE = 0x0101010101010101
"""A byte multiplied by this is repeated in all eight bytes of a uint64."""
_LOWER_CASE_BITS = 0x20 * _EVERY_BYTE
_ZERO_CHARACTERS = ord("0") * _EVERY_BYTE
_HIGH_BITS = 0x80 * _EVERY_BYTE
_OVERFLOW_ABOVE_NINE = (0x80 - 10) * _EVERY_BYTE
"""Adding this sets the high bit of each byte from 10 to 127."""
_FIRST_BYTES_MASKS = np.array([(1 << 8 * count) - 1 for count in range(9)], np.uint64)
"""Entry n keeps the first n characters of a little-endian uint64."""
_LAST_BYTES_MASKS = ~_FIRST_BYTES_MASKS[::-1]
"""Entry n keeps the last n characters."""
_DIGIT_MERGE_STEPS = (
    (8, 10, 0x00FF00FF00FF00FF),  # Single digits into pairs.
    (16, 100, 0x0000FFFF0000FFFF),  # Pairs into groups of four.
    (32, 10_000, 0xFFFFFFFF),  # Groups of four into the number.
)
"""Each step's bits per group, the factor for the left group, and the mask of the merged groups."""


def read_text_blocks(context: ReadContext) -> Iterator[tuple[bytes, int]]:
    """Yield the file as UTF-8 blocks of whole lines, each with the number of its first line.

    Lines are numbered from 1. No-break spaces become ordinary spaces.
    """
    file: BinaryIO
    with context.path.open("rb") as file:
        size = context.file_size
        if detect_wide_encoding(context.head):  # UTF-16 and UTF-32 cannot be split at any byte.
            converted = as_utf8(file.read())[0]
            file = io.BytesIO(converted)
            size = len(converted)
        line_number = 1
        remainder = b""
        while True:
            new_data = file.read(max(BLOCK_BYTES, len(remainder)))
            text = remainder + new_data
            end = _end_of_last_line(text) if new_data else len(text)
            remainder = text[end:]
            text = as_utf8(text[:end])[0]
            if text:
                if not text.isascii():
                    text = text.replace(_NO_BREAK_SPACE, b" ")
                yield text, line_number
                line_number += int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))
            if not new_data:
                return
            context.report_parsed(min(file.tell() / size, 1))


def _end_of_last_line(text: bytes) -> int:
    """Return the offset just past the last complete line, or 0 if there is none.

    A line that ends in a backslash continues on the next one, so it is not complete.
    """
    line_end = b"\n" if b"\n" in text else b"\r"
    end = text.rfind(line_end)
    while end > 0 and b"\\" in text[max(end - 2, 0) : end]:
        end = text.rfind(line_end, 0, end)
    return end + 1


def read_number_lines(
    context: ReadContext, header_end: re.Pattern[bytes]
) -> tuple[Array, Array, Array]:
    """Parse a text file that holds only numbers after the first match of `header_end`.

    Returns all the numbers as one float64 array, the index in it at which each line starts, and
    how many numbers each line has. Blank lines and # comments are ignored.
    """
    number_blocks = [np.empty(0)]
    length_blocks = [np.empty(0, np.intp)]
    for text, line_number in read_text_blocks(context):
        if line_number == 1 and (match := header_end.search(text)):
            line_number += text.count(b"\n", 0, match.end())
            text = text[match.end() :]
        tokens = Tokens(text, line_number)
        first_tokens, token_counts = tokens.split_lines()
        number_blocks.append(tokens.parse_floats(concatenate_ranges(first_tokens, token_counts)))
        length_blocks.append(token_counts)
    line_lengths = np.concatenate(length_blocks)
    return np.concatenate(number_blocks), start_offsets(line_lengths), line_lengths


def keyword_code(keyword: str) -> int:
    """Return the integer that `Tokens.keyword_codes` gives for a lower-case keyword."""
    return int.from_bytes(keyword.encode()[:8], "little")


class Tokens:
    """The whitespace-separated tokens of one block of text.

    Some methods take token indices. Others take spans, which need not be whole tokens: arrays of
    start and end offsets into the text, such as `starts` and `ends`.
    """

    def __init__(self, text: bytes, first_line_number: int) -> None:
        self._text = b"".join([_PADDING, text, b"\n", _PADDING])
        self._first_line_number = first_line_number
        self._characters = np.frombuffer(self._text, np.uint8)
        # Overlapping windows: entry i is the eight bytes from offset i, as one integer.
        self._windows: Array = np.ndarray((len(self._text) - 7,), "<u8", self._text, strides=(1,))
        is_visible = self._characters > ord(" ")
        edges = np.flatnonzero(is_visible[1:] != is_visible[:-1])
        self.starts = edges[0::2] + 1
        """The offset of each token's first character."""
        self.ends = edges[1::2] + 1
        """The offset just past each token's last character."""

    def split_lines(self) -> tuple[Array, Array]:
        """Return the index of each line's first token, and its number of tokens.

        Comments, which start with #, are not counted. Lines with no other tokens are omitted.
        """
        end_tokens = np.searchsorted(self.starts, np.flatnonzero(self._characters == ord("\n")))
        first_tokens = np.concatenate([[0], end_tokens[:-1]])
        if b"#" in self._text:
            comment_tokens = np.flatnonzero(self._characters[self.starts] == ord("#"))
            end_tokens = _first_in_ranges(comment_tokens, first_tokens, end_tokens)
        has_tokens = end_tokens > first_tokens
        return first_tokens[has_tokens], (end_tokens - first_tokens)[has_tokens]

    def keyword_codes(self, indices: Array | slice) -> Array:
        """Return each token's first eight letters, in lower case, as one uint64.

        Compare the result with `keyword_code("vertex")`, for example.
        """
        starts = self.starts[indices]
        masks = _FIRST_BYTES_MASKS.take(self.ends[indices] - starts, mode="clip")
        return (self._windows[starts] | _LOWER_CASE_BITS) & masks

    def rest_of_line(self, index: int) -> str:
        """Return the text that follows a token on its line, without surrounding whitespace."""
        start = self.ends[index]
        end = self._text.index(b"\n", start)
        return self._text[start:end].decode(errors="replace").strip()

    def error_at(self, offset: int, cause: str) -> BadModel:
        """Return an error whose message starts with the number of the line that holds `offset`."""
        line_number = self._first_line_number + self._text.count(b"\n", 0, offset)
        return BadModel(f"line {line_number}: {cause}")

    def find_first(self, characters: bytes, starts: Array, ends: Array) -> Array:
        """Return the offset of the first of `characters` in each span, or else the span's end."""
        for character in characters:
            if character in self._text:
                offsets = np.flatnonzero(self._characters == character)
                ends = _first_in_ranges(offsets, starts, ends)
        return ends

    def parse_integers(self, starts: Array, ends: Array) -> Array:
        """Return the whole number in each span, as float64. An empty span gives 0.

        Raises `BadModel` for anything else.
        """
        values, failed = self._parse_signed_digits(starts, ends)
        for span in np.flatnonzero(failed):
            value = self._parse_slowly(starts[span], ends[span])
            if not value.is_integer():
                raise self.error_at(starts[span], f"{value} is not a whole number")
            values[span] = value
        return values

    def parse_floats(self, indices: Array | slice) -> Array:
        """Return the tokens at `indices` as float64, in the shape of `indices`.

        The decimal mark may be a point or a comma. Raises `BadModel` if a token is not a number.
        """
        shape = self.starts[indices].shape
        starts = self.starts[indices].ravel()
        ends = self.ends[indices].ravel()

        # A number is: [sign] whole digits [. fraction digits] [e exponent]
        is_negative, whole_starts = self._skip_sign(starts)
        fraction_ends = self.find_first(b"eE", whole_starts, ends)
        whole_ends = self.find_first(b".,", whole_starts, fraction_ends)
        fraction_starts = np.minimum(whole_ends + 1, fraction_ends)

        whole, failed = self._parse_digits(whole_starts, whole_ends)
        fraction, fraction_failed = self._parse_digits(fraction_starts, fraction_ends)
        has_no_digits = (whole_starts == whole_ends) & (fraction_starts == fraction_ends)
        failed |= fraction_failed | has_no_digits
        scale = _POWERS_OF_TEN.take(fraction_ends - fraction_starts, mode="clip")
        values = (whole * scale + fraction) / scale

        with_exponent = np.flatnonzero(fraction_ends < ends)
        exponent_starts = fraction_ends[with_exponent] + 1
        exponent_ends = ends[with_exponent]
        exponents, exponent_failed = self._parse_signed_digits(exponent_starts, exponent_ends)
        values[with_exponent] *= 10.0**exponents
        failed[with_exponent] |= exponent_failed | (exponent_starts == exponent_ends)

        signs = 1 - 2 * is_negative.view(np.int8)  # ±1. A masked negation is much slower.
        values *= signs
        for token in np.flatnonzero(failed):
            values[token] = self._parse_slowly(starts[token], ends[token])
        return values.reshape(shape)

    def _skip_sign(self, starts: Array) -> tuple[Array, Array]:
        """Return which spans begin with a minus, and their starts moved past any sign."""
        first_characters = self._characters.take(starts)
        is_negative = first_characters == ord("-")
        has_sign = is_negative | (first_characters == ord("+"))
        return is_negative, starts + has_sign

    def _parse_signed_digits(self, starts: Array, ends: Array) -> tuple[Array, Array]:
        """Return the same as `_parse_digits`, for spans that may begin with a sign."""
        if b"-" not in self._text and b"+" not in self._text:
            return self._parse_digits(starts, ends)
        is_negative, digit_starts = self._skip_sign(starts)
        values, failed = self._parse_digits(digit_starts, ends)
        is_only_sign = (digit_starts == ends) & (digit_starts > starts)
        return np.where(is_negative, -values, values), failed | is_only_sign

    def _parse_digits(self, starts: Array, ends: Array) -> tuple[Array, Array]:
        """Return each span of decimal digits as float64, and a mask of the spans that failed.

        A span fails if it is too long or holds any other character. An empty span gives 0.
        """
        lengths = ends - starts
        values = np.zeros(len(starts))
        failed = lengths > _MAX_DIGITS
        # Each pass converts eight digits of every span, working from the right.
        for digits_done in range(0, min(lengths.max(initial=0), _MAX_DIGITS), 8):
            digits = self._windows[ends - (digits_done + 8)]
            digits ^= _ZERO_CHARACTERS  # "0" to "9" become 0 to 9.
            digits &= _LAST_BYTES_MASKS.take(lengths - digits_done, mode="clip")
            has_byte_above_nine = ((digits + _OVERFLOW_ABOVE_NINE) | digits) & _HIGH_BITS != 0
            failed |= has_byte_above_nine
            for bits, factor, mask in _DIGIT_MERGE_STEPS:
                digits *= (factor << bits) + 1
                digits >>= bits
                digits &= mask
            values += digits.view(np.int64) * _POWERS_OF_TEN[digits_done]
        return values, failed

    def _parse_slowly(self, start: int, end: int) -> float:
        """Parse one span that the vectorised code could not, or raise `BadModel`.

        This accepts NaN, infinity, Fortran's D exponent, and an attached comma or # comment.
        """
        text = self._text[start:end]
        if _C_LIBRARY_NAN.match(text):
            return np.nan
        number = text.partition(b"#")[0].rstrip(b",")
        try:
            return float(number.lower().replace(b"d", b"e"))
        except ValueError:
            raise self.error_at(start, f"{quoted(text)} is not a number") from None


def _first_in_ranges(candidates: Array, starts: Array, ends: Array) -> Array:
    """Return the first of the sorted `candidates` in each range [start, end), or else its end."""
    if len(candidates) == len(starts) and ((starts <= candidates) & (candidates < ends)).all():
        return candidates  # The common case of one in each range, such as a decimal point.
    with_sentinel = np.append(candidates, np.iinfo(np.intp).max)
    return np.minimum(with_sentinel[np.searchsorted(candidates, starts)], ends)

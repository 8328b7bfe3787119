"""Detects the encoding of a text file and converts it to UTF-8, for every reader."""

import codecs
import re

# UTF-32's little-endian mark begins with UTF-16's, so it must be tried first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

# In UTF-16, each ASCII character has a zero high byte and a non-zero low byte. Text without a
# byte order mark is recognised by that pattern. The fractions are of all the sampled bytes.
_SAMPLE_BYTES = 512
_MIN_SAMPLE_BYTES = 4
_MIN_ZERO_HIGH_BYTES = 0.4
_MAX_ZERO_LOW_BYTES = 0.02
_TERMINAL_CODE = re.compile(r"\x1b\[[\d;]{0,40}[A-Za-z]")


def detect_wide_encoding(head: bytes) -> str | None:
    """Return the codec's name if a file that starts with `head` is UTF-16 or UTF-32, else None.

    UTF-16 is recognised with or without a byte order mark, and UTF-32 only with one.
    """
    for mark, name in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return name
    sample = head[:_SAMPLE_BYTES]
    even_zeros = sample[0::2].count(0)
    odd_zeros = sample[1::2].count(0)
    if (
        len(sample) >= _MIN_SAMPLE_BYTES
        and max(even_zeros, odd_zeros) > _MIN_ZERO_HIGH_BYTES * len(sample)
        and min(even_zeros, odd_zeros) < _MAX_ZERO_LOW_BYTES * len(sample)
    ):
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    return None


def as_utf8(data: bytes) -> tuple[bytes, str]:
    """Return the text converted to UTF-8, and the name of its original encoding.

    The result has no byte order mark, and its line ends are \\n. Legacy code pages cannot be
    distinguished from each other, so all are read as Windows-1252. Numbers and keywords are the
    same in all of them.
    """
    encoding = detect_wide_encoding(data)
    if encoding is None:
        data = data.removeprefix(codecs.BOM_UTF8)
        encoding = "utf-8" if _is_valid_utf8(data) else "windows-1252"
    if encoding != "utf-8":
        data = data.decode(encoding, errors="replace").encode()
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data, encoding


def _is_valid_utf8(data: bytes) -> bool:
    if data.isascii():  # Much faster than decoding.
        return True
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def without_terminal_codes(text: str) -> str:
    """Return text that was copied from a terminal without its codes for colours and the cursor."""
    return _TERMINAL_CODE.sub("", text) if "\x1b" in text else text

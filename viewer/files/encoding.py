"""The one place where a text file's encoding is recognised."""

import codecs

# UTF-32's little-endian mark begins with UTF-16's, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def wide_encoding(head: bytes) -> str | None:
    """The UTF-16 or UTF-32 codec for text that begins so, marked or not; None for byte codes."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    head = head[:512]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if len(head) >= 4 and max(even, odd) > 0.4 * len(head) and min(even, odd) < 0.02 * len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def as_utf8(data: bytes) -> tuple[bytes, str]:
    """The text as unmarked UTF-8 with \\n line ends, and the name of the encoding it had.

    A legacy code page cannot be told from another, and is read as Windows-1252. Numbers and
    keywords are the same in all of them.
    """
    if encoding := wide_encoding(data):
        data = data.decode(encoding, errors="replace").encode()
    else:
        data, encoding = data.removeprefix(codecs.BOM_UTF8), "utf-8"
        if not data.isascii():
            try:
                data.decode()
            except UnicodeDecodeError:
                encoding = "windows-1252"
                data = data.decode(encoding, errors="replace").encode()
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data, encoding

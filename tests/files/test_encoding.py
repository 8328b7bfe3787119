import codecs

import pytest

from viewer.files.encoding import as_utf8, detect_wide_encoding

TEXT = "Zeit;Gieren (°)\n0,5;−12\n"


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (TEXT.encode(), "utf-8"),
        (TEXT.encode("utf-8-sig"), "utf-8"),
        (codecs.BOM_UTF16_LE + TEXT.encode("utf-16-le"), "utf-16"),
        (codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"), "utf-16"),
        (codecs.BOM_UTF32_LE + TEXT.encode("utf-32-le"), "utf-32"),
        (codecs.BOM_UTF32_BE + TEXT.encode("utf-32-be"), "utf-32"),
        (TEXT.encode("utf-16-le"), "utf-16-le"),
        (TEXT.encode("utf-16-be"), "utf-16-be"),
    ],
)
def test_every_unicode_encoding_gives_the_same_text(data, name):
    assert as_utf8(data) == (TEXT.encode(), name)


def test_a_legacy_code_page_is_read_as_windows_1252():
    assert as_utf8(b"Yaw (\xb0) \x80\n") == ("Yaw (°) €\n".encode(), "windows-1252")


def test_bytes_that_windows_1252_lacks_leave_the_numbers_alone():
    assert as_utf8(b"\x81\x8d 1.5")[0].endswith(b" 1.5")


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_line_ends(line_end):
    assert as_utf8(f"a{line_end}{line_end}b{line_end}".encode())[0] == b"a\n\nb\n"


@pytest.mark.parametrize("head", [b"", b"a", b"plain text", bytes(100), bytes(range(256))])
def test_short_or_binary_data_is_not_taken_for_wide_text(head):
    assert detect_wide_encoding(head) is None

"""A file that passes a limit, or is in a format that is not read, is told so."""

import struct
import tracemalloc

import pytest

from tests.logs.flight import CLEAN, assert_is_flight, lines, read
from viewer.app.any_file import read_model_or_log
from viewer.errors import FileError
from viewer.logs import LogOptions, UnsupportedFormat, read_log
from viewer.logs.readers.text import reader

HEADER, ROWS = CLEAN.split("\n", 1)
LABELLED = lines("qW: {w} qX: {x} qY: {y} qZ: {z}")
OVER_A_LIMIT = {
    "lines above": ("a note\n" * 2500 + CLEAN, "2,000 lines"),
    "lines above many rows": ("a note\n" * 2500 + CLEAN + ROWS * 50, "2,000 lines"),
    "comments above": ("# a note\n" * 2500 + CLEAN, "2,000 lines"),
    "bytes above": (("a" * 999 + "\n") * 300 + CLEAN, "256 KB"),
    "long rows": (f"{HEADER},note\n" + f"0,1,0,0,0,{'a' * 70_000}\n" * 6, "65,536 characters"),
    "columns": (f"0,1,0,0,0{',0' * 10_000}\n" * 3, "10,000 columns"),
    "long columns": (f"0,1,0,0,0{',0.123456' * 10_000}\n" * 3, "10,000 columns|65,536"),
    "long labelled lines": (LABELLED.replace("\n", " ok" * 400 + "\n"), "1,000 characters"),
    "late labelled lines": ("starting\n" * 2500 + LABELLED, "2,000 lines"),
}


@pytest.mark.parametrize("name", OVER_A_LIMIT)
def test_a_refusal_names_the_limit(tmp_path, name):
    text, limit = OVER_A_LIMIT[name]
    with pytest.raises(FileError, match=limit):
        read(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        "t;pos;rot\n" + lines("{t};(1, 2, {i});({x}, {y}, {z}, {w})"),
        "a,b,c\n1,2,3\n4,5,6\n" + CLEAN,
        'comment,"OptiTrack Export Data"\n'
        + lines("frame,{i},{t},1,7,1,2,3,{x},{y},{z},{w},0,0,0"),
    ],
    ids=["vectors", "several tables", "old Motive"],
)
def test_a_file_too_large_to_rearrange(tmp_path, monkeypatch, text):
    monkeypatch.setattr(reader, "_SMALL_FILE", 0)
    with pytest.raises(FileError, match="MB at most"):
        read(tmp_path, text)


def test_labelled_lines_may_begin_anywhere_within_the_limit(tmp_path):
    assert_is_flight(read(tmp_path, "starting\n" * 1500 + LABELLED, rate=50))


def test_any_number_of_comments_may_precede_rows_with_no_header(tmp_path):
    assert_is_flight(read(tmp_path, "# a note\n" * 2500 + ROWS, layout="wxyz"))


@pytest.mark.parametrize(
    ("top", "encoding"),
    [("", "utf-8"), (HEADER + "\n", "utf-8"), (HEADER + "\r", "utf-8"), (HEADER + "\n", "utf-16")],
)
def test_a_huge_line_is_refused_in_little_memory(tmp_path, top, encoding):
    path = tmp_path / "log.csv"
    with path.open("wb") as file:
        file.write((top + "1" * 400_000).encode(encoding))
        file.truncate(60_000_000)
    tracemalloc.start()
    try:
        with pytest.raises(FileError, match="65,536 characters"):
            read_log(path)
        assert tracemalloc.get_traced_memory()[1] < 20_000_000
    finally:
        tracemalloc.stop()


def witmotion_packet(kind):
    packet = struct.pack("<BB4h", 0x55, kind, 12, -300, 2048, 2500)
    return packet + bytes([sum(packet) % 256])


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.bbl", b"H Product:Blackbox flight data recorder\nI\0\1", "Betaflight.*blackbox_decode"),
        ("a.c3d", b"\2P\x1a\0".ljust(512, b"\0") + b"\1P\x0bT" + bytes(600), "C3D.*CSV"),
        ("log00", b"\xbc" + struct.pack("<3H", 2, 1, 65535) + b"fixed\0", "Crazyflie.*cfusdlog"),
        ("a.bin", b"".join(map(witmotion_packet, [0x51, 0x52, 0x53] * 9))[4:], "WitMotion.*CSV"),
        ("a.play", struct.pack("<BB9h", 0x55, 0x61, *range(9)) * 9, "WitMotion.*CSV"),
    ],
    ids=range(5),
)
def test_binary_logs_are_refused_by_name(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(UnsupportedFormat, match=words) as caught:
        read_model_or_log(tmp_path / name, LogOptions())
    assert ".glb" not in str(caught.value)

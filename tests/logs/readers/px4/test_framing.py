"""Reading a ULog's samples in bulk must give exactly what pyulog gives by itself."""

import random
import struct
from pathlib import Path

import pytest
import pyulog

from viewer.errors import FileError
from viewer.logs.readers.progress import ReadProgress
from viewer.logs.readers.px4 import framing, ulog

WANTED = ["plain", "nested", "late"]
SYNC = pyulog.ULog.SYNC_BYTES


def message(kind, payload):
    return struct.pack("<Hc", len(payload), kind) + payload


def subscription(topic_id, name, instance=0):
    return message(b"A", struct.pack("<BH", instance, topic_id) + name)


def sample(topic_id, values):
    return message(b"D", struct.pack("<H", topic_id) + values)


def definitions(appended_at=0):
    flags = struct.pack("<5Q", 0, bool(appended_at), appended_at, 0, 0)
    formats = (
        b"plain:uint64_t timestamp;float[4] q;uint8_t[3] _padding0;",
        b"pair:int16_t a;bool b;uint8_t[1] _padding0;",
        b"nested:uint64_t timestamp;pair[2] pairs;char[3] name;double x;",
        b"late:uint64_t timestamp;uint8_t[300] x;",
        b"ignored:uint64_t timestamp;uint8_t[12] x;",
    )
    return (
        b"ULog\x01\x12\x35\x01"
        + bytes(8)
        + message(b"B", flags)
        + b"".join(message(b"F", text) for text in formats)
        + message(b"P", b"\x10int32_t MAV_TYPE\x02\0\0\0")
        + subscription(0, b"plain")
        + subscription(1, b"plain", instance=1)
        + subscription(300, b"nested")
        + subscription(68, b"ignored")
    )


def flight(rng, count=120):
    """Return messages of every kind. Many samples hold bytes that look like data messages."""
    sizes = {0: 24, 1: 24, 300: 27, 68: 20}
    others = (
        message(b"O", b"\x10\0"),
        message(b"S", SYNC),
        message(b"L", b"6" + bytes(8) + b"DDDD"),
        message(b"P", b"\x10int32_t MAV_TYPE\x01\0\0\0"),
    )
    messages = []
    for index in range(count):
        if index == count // 2:
            messages.append(subscription(2, b"late"))
            sizes[2] = 308
        topic_id, size = rng.choice(list(sizes.items()))
        values = rng.choice([rng.randbytes(size), b"D" * size, sample(0, b"x") * size])
        messages.append(sample(topic_id, values[:size]))
        if rng.random() < 0.1:
            messages.append(rng.choice(others))
    return messages


def contents(topics):
    return {
        topic: [(name, values.dtype, values.tobytes()) for name, values in fields.items()]
        for topic, fields in topics.items()
    }


def parse_and_compare(data):
    Path("log.ulg").write_bytes(data)
    parsed = ulog.parse(Path("log.ulg"), WANTED, ReadProgress(lambda fraction: None))
    expected = pyulog.ULog("log.ulg", WANTED)
    topics = {(each.name, each.multi_id): each.data for each in expected.data_list}
    assert contents(parsed.topics) == contents(topics)
    assert parsed.parameters == expected.initial_parameters
    assert parsed.damaged or not expected.file_corruption
    return parsed


@pytest.mark.parametrize("block_bytes", [2, 97, 1000, 1 << 20])
def test_an_undamaged_log_is_read_in_bulk_wherever_its_blocks_end(block_bytes, monkeypatch):
    monkeypatch.setattr(framing, "BLOCK_BYTES", block_bytes)
    parsed = parse_and_compare(definitions() + b"".join(flight(random.Random(block_bytes))))
    assert list(parsed.topics) == [("late", 0), ("nested", 0), ("plain", 0), ("plain", 1)]
    assert not parsed.damaged and not parsed.truncated
    with Path("log.ulg").open("rb") as file:
        log = framing.split_log(file, WANTED, ReadProgress(lambda fraction: None))
    assert log.samples.keys() == {0, 1, 2, 300}
    Path("outline.ulg").write_bytes(log.outline)
    outline = pyulog.ULog("outline.ulg")
    assert [len(each.data["timestamp"]) for each in outline.data_list] == [1, 1, 1, 1]
    assert not outline.file_corruption


@pytest.mark.parametrize("cut_bytes", [0, 3])
def test_pyulog_is_given_only_the_outline_of_a_sound_log(cut_bytes, monkeypatch):
    given, parse_each_message = [], ulog._parse_each_message

    def record_size(file, *arguments):
        given.append(file.seek(0, 2))
        return parse_each_message(file, *arguments)

    monkeypatch.setattr(ulog, "_parse_each_message", record_size)
    data = definitions() + b"".join(flight(random.Random(0))) + sample(0, bytes(24))
    parse_and_compare(data[: len(data) - cut_bytes])
    (size,) = given
    assert size < len(data) / 2


def test_a_log_may_be_cut_anywhere_in_a_message():
    data, last = definitions() + b"".join(flight(random.Random(0), 10)), sample(0, bytes(24))
    for size in range(len(last) + 1):
        parsed = parse_and_compare(data + last[:size])
        assert (parsed.damaged, parsed.truncated) == (False, 0 < size < len(last))


@pytest.mark.parametrize("position", [5, 40])
@pytest.mark.parametrize(
    ("oddity", "damaged"),
    [
        pytest.param(sample(0, bytes(23)), True, id="short sample"),
        pytest.param(sample(0, bytes(40)), True, id="long sample"),
        pytest.param(sample(68, bytes(5)), False, id="short sample of an ignored topic"),
        pytest.param(sample(7, bytes(24)), True, id="no subscription"),
        pytest.param(message(b"D", b"\0"), True, id="half an id"),
        pytest.param(message(b"A", b"\0"), True, id="short subscription"),
        pytest.param(message(b"L", b"6"), True, id="short text"),
        pytest.param(subscription(0, b"plain", 2), False, id="id used again"),
        pytest.param(subscription(9, b"undefined"), True, id="no format"),
        pytest.param(message(b"R", b"\0\0"), False, id="unsubscription"),
        pytest.param(message(b"Z", b"new"), False, id="new type"),
        pytest.param(bytes(50) + message(b"S", SYNC), True, id="hole"),
    ],
)
def test_an_odd_message(oddity, damaged, position):
    messages = flight(random.Random(1), 40)
    messages.insert(position, oddity)
    data = definitions() + b"".join(messages) + sample(0, bytes(24))
    assert parse_and_compare(data).damaged == damaged


def test_data_appended_after_half_a_message():
    first = b"".join(flight(random.Random(2), 20)) + sample(0, bytes(24))[:9]
    appended = subscription(5, b"plain", 2) + sample(5, bytes(24))
    parsed = parse_and_compare(definitions(len(definitions() + first)) + first + appended)
    assert ("plain", 2) in parsed.topics


def test_random_damage():
    intact = definitions() + b"".join(flight(random.Random(3), 30))
    outcomes = set()
    for seed in range(150):
        rng, data = random.Random(seed), bytearray(intact)
        offset = rng.randrange(len(data))
        data[offset : offset + rng.choice([1, 1, 4])] = rng.choice([b"\0", b"D", rng.randbytes(1)])
        try:
            outcomes.add(parse_and_compare(data).damaged)
        except FileError:
            outcomes.add("refused")
    assert outcomes >= {True, False}

"""Cut and damaged files of every kind. TRACKBALL_FUZZ_ROUNDS makes a longer run."""

import os
import random
import re
import struct
import tracemalloc

import lz4.frame
import numpy as np
import pytest

from tests.logs.flight import FLIGHT, TIMES, WXYZ, assert_is_flight
from tests.logs.readers import writers
from tests.logs.readers.writers import NED, TF, bag, images, odometry, posed, read
from viewer.errors import FileError
from viewer.logs import read_log_file
from viewer.logs.readers.ros import truncated_lz4

pytestmark = pytest.mark.filterwarnings("error")

ROUNDS = int(os.environ.get("TRACKBALL_FUZZ_ROUNDS", "300")) // 10
KINDS = ("ulog", "bin", "text", "tlog", *writers.CONTAINERS)
NASTY = (
    b"\0",
    b"\xff" * 8,
    b"\0" * 40,
    b"\xff\xff\xff\x7f",
    b"\x1b[2J",
    b"\xa3\x95\x80",
    b"\xfd",
    b"",
)


def sound(kind, filler=300):
    if kind == "ulog":
        local = {"float x": NED[:, 0], "float y": NED[:, 1], "float z": NED[:, 2]}
        topics = {"vehicle_attitude": {"float[4] q": WXYZ}, "vehicle_local_position": local}
        topics |= {"vehicle_attitude_setpoint": {"float[4] q_d": WXYZ}}
        status = {"uint8_t nav_state": 2, "uint8_t vehicle_type": 2}
        return writers.ulog(topics | {"vehicle_status": status}, MAV_TYPE=19)
    if kind in ("bin", "text"):
        return writers.dataflash(writers.ardupilot_flight("ArduPlane V4", 0), kind == "text")
    if kind == "tlog":
        return writers.tlog(writers.mavlink_flight())
    link = ("transform.rotation", "transform.translation")
    links = [
        (i, "/tf", TF, {"transforms": [posed(i, *link, *pair) for pair in ("ab", "bc")]})
        for i in range(0, 30, 6)
    ]
    return bag(odometry() + images(filler) + links, kind).read_bytes()


def count_in(data):
    """The samples that a cut file gives, each of which must be right."""
    try:
        log = read(data).logs[0]
    except FileError:
        return 0, False
    count = (
        len(log.track) if log.track_name in ("vehicle_attitude", "ATT", "ATTITUDE", "/odom") else 0
    )
    if count:
        # SQLite fills a page from its end, so what is left of one holds the later rows.
        rows = np.round((log.start % 1 + log.track.times) / 0.02).astype(int)
        rows = rows if data.startswith(b"SQLite") else np.arange(count)
        assert_is_flight(log, TIMES[rows] - TIMES[rows[0]], FLIGHT[rows])
    return count, any("cut short" in notice for notice in log.notices)


@pytest.mark.parametrize("kind", ["ulog", "bin", "text", "tlog", "bag", "mcap", "db3"])
def test_a_cut_leaves_every_sample_that_stands_before_it(kind):
    data = sound(kind)
    # A sample is found by one of its numbers. A little of its message may come after that.
    number, after = {
        "ulog": (lambda i: WXYZ[i].astype("<f4").tobytes(), 0),
        "bin": (lambda i: struct.pack("<f", writers.YPR[i, 0]), 0),
        "text": (lambda i: b", %.8f\r" % writers.YPR[i, 0], 0),
        "tlog": (lambda i: struct.pack("<f", np.radians(writers.YPR[i, 0])), 2),
    }.get(kind, (lambda i: np.roll(WXYZ[i], -1).tobytes(), 4096 if kind == "db3" else 630))
    ends = np.array([data.index(number(i)) + len(number(i)) for i in range(30)])
    told = []
    for cut in np.linspace(ends.min() + after, len(data) - 2, 25).astype(int):
        count, noticed = count_in(data[:cut])
        assert np.sum(ends + after <= cut) <= count <= np.sum(ends - 1 <= cut), cut
        told.append(noticed)
    # A cut that falls between two messages leaves no trace in some formats.
    assert np.mean(told) > 0.8


@pytest.mark.parametrize("kind", ["bag bz2", "bag lz4", "mcap storage", "mcap file", "db3 file"])
def test_a_cut_in_compressed_data_leaves_the_blocks_before_it(kind):
    data = sound(kind, 9000 if "bag" in kind else 50_000)
    found = [count_in(data[: len(data) * share // 20]) for share in (13, 16, 19)]
    counts = [count for count, _ in found]
    assert counts == sorted(counts) and counts[0] > 5 and all(told for _, told in found)


@pytest.mark.parametrize("kind", ["text", "tlog", "bag", "bag lz4", "mcap"])
def test_zeros_after_a_cut_change_nothing(kind):
    data = sound(kind)
    data = data[: len(data) * 2 // 3]
    count, _ = count_in(data)
    assert count > 5 and count_in(data + bytes(20_000)) == (count, True)


@pytest.mark.parametrize("kind", ["bag", "bag lz4"])
def test_a_bag_as_a_killed_recorder_leaves_it(kind):
    """It has no index, and its last chunk has no length yet."""
    data = bytearray(sound(kind))
    at = data.index(b"index_pos=") + 10
    del data[struct.unpack_from("<Q", data, at)[0] :]
    data[at : at + 8] = bytes(8)
    at = [*re.finditer(rb"compression=\w+\x09\0\0\0size=", data)][-1].end()
    del data[at + 8 + struct.unpack_from("<I", data, at + 4)[0] :]
    data[at : at + 8] = bytes(8)
    assert count_in(data) == (30, True)


@pytest.mark.parametrize("kind", ["bin", "tlog", "bag", "bag bz2", "mcap", "mcap storage", "db3"])
def test_a_hole_in_the_middle_costs_only_what_is_near_it(kind):
    data = bytearray(sound(kind, 120_000 if "mcap" in kind else 3000))
    start, length = len(data) // 2, len(data) // 12
    data[start : start + length] = bytes(length)
    log = read(data).logs[0]
    kept = np.round(log.track.times / 0.02).astype(int)
    assert 15 < len(kept) < 30 and kept[-1] == 29
    assert "damaged" in log.notices[0]


@pytest.mark.parametrize("kind", KINDS)
def test_fuzz(kind, capfd):
    seed, opened = sound(kind), 0
    for number in range(ROUNDS):
        rng, data = random.Random(number), bytearray(seed)
        for _ in range(rng.choice([1, 3, 20])):
            at = rng.choice([rng.randrange(len(data)), rng.randrange(500), -rng.randrange(1, 500)])
            new = rng.choice([rng.choice(NASTY), rng.randbytes(rng.choice([1, 4]))])
            data[at : at + rng.choice([len(new)] * 5 + [0, 9])] = new
        try:
            logs = read(data).logs
        except FileError as error:
            said = str(error).split("\n")
        else:
            opened, said = opened + 1, []
            for log in logs:
                said += [log.track_name, *log.header, *log.notices, *(f.value for f in log.facts)]
                said += [mode for _, mode in log.modes]
                lengths = np.linalg.norm(log.track.rotations.as_quat("wxyz"), axis=1)
                assert np.abs(lengths - 1).max() < 1e-12, number
                assert np.isfinite([log.start, log.track.duration]).all(), number
        assert all(text.isprintable() and len(text) < 2000 for text in said), number
    assert opened or "file" in kind
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("kind", ["bag", "mcap", "mcap storage", "db3"])
def test_images_are_not_held_and_progress_can_stop_the_reading(kind):
    path = bag(odometry() + images(6_000_000, 4), kind)
    read_log_file(path)
    tracemalloc.start()
    try:
        assert len(read_log_file(path).logs[0].track) == 30
        assert tracemalloc.get_traced_memory()[1] < 4_000_000
    finally:
        tracemalloc.stop()

    def stop(share):
        assert share < 1
        raise InterruptedError("stopped")

    with pytest.raises(OSError, match="stopped"):
        read_log_file(path, progress=stop)


@pytest.mark.parametrize("linked", [True, False])
def test_what_is_left_of_an_lz4_block_is_the_start_of_what_was_packed(linked):
    plain = sound("text") * 40 + bytes(9000) + random.Random(0).randbytes(70_000)
    packed = lz4.frame.compress(plain, block_linked=linked, block_checksum=not linked)
    assert truncated_lz4.unpacked(packed, 10**6) == plain
    starts = [
        truncated_lz4.unpacked(packed[:cut], 10**6) for cut in (0, 5, 500, 1001, 2002, 30_000)
    ]
    assert all(map(plain.startswith, starts)) and len(starts[2]) > 500


def test_padding_before_a_bags_index_is_no_damage():
    data = bag(odometry(), "bag").read_bytes()
    at = data.index(b"index_pos=") + len(b"index_pos=")
    (index,) = struct.unpack_from("<Q", data, at)
    head = data[:at] + struct.pack("<Q", index + 49) + data[at + 8 : index]
    log = read(head + bytes(49) + data[index:]).logs[0]
    assert (len(log.track), log.notices) == (len(TIMES), [])

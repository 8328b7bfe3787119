import json

import numpy as np
import pytest

from tests.logs.flight import FLIGHT, TIMES, WXYZ, YPR, assert_is_flight
from tests.logs.readers.structured import writers
from tests.logs.readers.structured.writers import (
    POSITIONS,
    RECORDS,
    XYZW,
    echo,
    header,
    nested,
    read_tracks,
    stamped_pose,
    track_names,
    yaml_vector,
)
from viewer.errors import FileError
from viewer.logs import AmbiguousLog
from viewer.logs.readers.ros.echo_yaml import EchoYamlParser

LINES = "".join(json.dumps(record) + "\n" for record in RECORDS)
FLAT = [{"time": record["time"]} | record["pose"]["orientation"] for record in RECORDS]
SHAPES = {
    "array": json.dumps(RECORDS, indent=2),
    "one line": json.dumps(RECORDS),
    "lines": LINES,
    "one after another": "".join(json.dumps(record, indent=1) for record in RECORDS),
    "in an object": json.dumps({"marks": [{"at": 1}], "run": {"samples": RECORDS}}),
    "by columns": json.dumps({key: [record[key] for record in FLAT] for key in FLAT[0]}),
    "under times": json.dumps({str(record["time"]): record["pose"] for record in RECORDS}),
    "as texts": json.dumps([{key: str(value) for key, value in record.items()} for record in FLAT]),
    "dated": json.dumps([r | {"time": f"2024-01-01T00:00:{r['time']:05.2f}Z"} for r in RECORDS]),
    "among others": json.dumps([x for r in RECORDS for x in (r, {"time": 9, "battery": 3})]),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_json_shapes(tmp_path, shape):
    (loaded,) = read_tracks(tmp_path, SHAPES[shape])
    assert_is_flight(loaded)
    assert (loaded.format_name, loaded.skipped_rows, loaded.warnings) == ("JSON", 0, [])


@pytest.mark.parametrize("shape", ["array", "lines", "in an object"])
def test_truncated_json_keeps_its_complete_records(tmp_path, shape):
    (loaded,) = read_tracks(tmp_path, SHAPES[shape].replace('"marks": [{"at": 1}], ', "")[:-40])
    assert_is_flight(loaded, TIMES[:-1], FLIGHT[:-1])
    assert "line" in loaded.warnings[0]


@pytest.mark.parametrize("order", ["C", "F"])
def test_a_pose_matrix_may_be_stored_by_rows_or_by_columns(tmp_path, order):
    poses = zip(TIMES, writers.matrices(), strict=True)
    (loaded,) = read_tracks(
        tmp_path, json.dumps([{"t": t, "T": m.ravel(order).tolist()} for t, m in poses])
    )
    assert_is_flight(loaded)
    np.testing.assert_allclose(loaded.track.positions, POSITIONS)


def test_records_of_several_devices_are_several_tracks(tmp_path):
    pairs = zip(RECORDS, RECORDS[::-1], strict=True)
    mixed = [x for a, b in pairs for x in (a | {"id": 7}, b | {"id": 8, "time": a["time"]})]
    tracks = read_tracks(tmp_path, json.dumps(mixed))
    assert track_names(tracks) == ["id 7", "id 8"]
    assert_is_flight(tracks[1], expected=FLIGHT[::-1])


@pytest.mark.parametrize("row", [lambda t, q: [t, *q], lambda t, q: {"t": t, "rotation": q}])
def test_four_numbers_in_a_list_have_no_order(tmp_path, row):
    text = json.dumps(list(map(row, TIMES.tolist(), XYZW.tolist())))
    with pytest.raises(AmbiguousLog, match="--layout xyzw"):
        read_tracks(tmp_path, text)
    assert_is_flight(read_tracks(tmp_path, text, layout="xyzw")[0])


@pytest.mark.parametrize(
    ("text", "reason"),
    [('{"name": "a"}', "no numbers"), ('{"a": }', "line 1"), ('{"a":' * 10**5, "too deeply")],
    ids=range(3),
)
def test_json_refusals(tmp_path, text, reason):
    with pytest.raises(FileError, match=reason):
        read_tracks(tmp_path, text)


ECHOES = {
    "ros 2": echo(),
    "ros 1": echo(lambda i: stamped_pose(i, ros=1)).replace(":\n", ": \n"),
    "warnings": "$ ros2 topic echo /pose\nWARNING: no topic\n"
    + echo().replace("---", "lost!\n---"),
    "coloured": echo().replace("header", "\x1b[0;32mheader\x1b[0m"),
    "no separators": echo().replace("---\n", ""),
    "truncated": echo() + stamped_pose(0)[:-14],
    "path": echo(
        lambda n: "poses:\n" + "".join(nested("", stamped_pose(i), "- ") for i in range(n + 1))
    ),
    "tf_echo": writers.tf_echo(),
    "tf2_echo": writers.tf_echo(lambda i: f"100.{20_000_000 * i}"),
}


@pytest.mark.parametrize("name", ECHOES)
def test_echoed_poses(tmp_path, name):
    (loaded,) = read_tracks(tmp_path, ECHOES[name])
    assert_is_flight(loaded)
    np.testing.assert_allclose(loaded.track.positions, POSITIONS, atol=1e-9)
    assert (loaded.track.frame, loaded.in_metres) == ("enu", True)


def test_each_frame_of_tf_is_a_track(tmp_path):
    def transform(i, child, q):
        moved = nested(
            "transform", yaml_vector("translation", POSITIONS[i]) + yaml_vector("rotation", q)
        )
        return nested("", f"{header(i)}child_frame_id: {child}\n{moved}", "- ")

    def message(i):
        both = [transform(i, "eye_optical_frame", [0, 0, 0, 1]), transform(i, "base", XYZW[i])]
        if i % 2:
            both.reverse()
        return "transforms:\n" + "".join(both)

    tracks = read_tracks(tmp_path, echo(message))
    assert track_names(tracks) == ["base", "eye_optical_frame"]
    assert [loaded.track.frame for loaded in tracks] == ["enu", "enu/rdf"]
    assert_is_flight(tracks[0])
    np.testing.assert_allclose(tracks[0].track.positions, POSITIONS)


def test_px4_messages_are_ned_with_w_first(tmp_path):
    text = echo(lambda i: f"timestamp: {20_000 * i}\nq:\n" + "".join(f"- {v}\n" for v in WXYZ[i]))
    (loaded,) = read_tracks(tmp_path, text)
    assert_is_flight(loaded)
    assert loaded.track.frame == "ned"


def test_an_imu_that_marks_its_orientation_absent_gets_an_estimate(tmp_path):
    unset = (
        yaml_vector("orientation", [0, 0, 0, 1])
        + "orientation_covariance:\n- -1.0\n"
        + "- 0.0\n" * 8
    )
    sensors = yaml_vector("angular_velocity", [0, 0.06, 0.08]) + yaml_vector(
        "linear_acceleration", [0, 5.88, 7.84]
    )
    loaded = read_tracks(tmp_path, echo(lambda i: header(i) + unset + sensors))[0]
    assert loaded.track_name == "estimate"
    np.testing.assert_allclose(
        loaded.track.rotations[-1].apply([0, 0.6, 0.8]), [0, 0, 1], atol=0.01
    )


def test_firmware_that_indents_its_prints_is_not_taken_for_ros(tmp_path):
    (loaded,) = read_tracks(tmp_path, "".join(yaml_vector("Quaternion", q) for q in XYZW), rate=50)
    assert_is_flight(loaded)
    assert "ROS" not in loaded.format_name


def test_stamps_left_at_zero_are_no_clock(tmp_path):
    text = echo(
        lambda i: header(0).replace("1700000000", "0") + yaml_vector("orientation", XYZW[i])
    )
    assert not read_tracks(tmp_path, text)[0].has_clock


def test_messages_come_out_at_each_separator():
    text = "a:\n  - \n    b: 1\n  - \n    b: {c: [2,\n      3], d: 'x'}\ne:\n- -4\n- 5\n---\nf: 6"
    messages = EchoYamlParser()
    *before, message, after = map(messages.feed, text.split("\n"))
    assert message == {
        "a.0.b": 1,
        "a.1.b.c.0": 2,
        "a.1.b.c.1": 3,
        "a.1.b.d": "x",
        "e.0": -4,
        "e.1": 5,
    }
    assert not any([*before, after])
    assert messages.finish() == {"f": 6}


def test_keys_that_only_count_the_records_are_not_their_clock(tmp_path):
    records = [{"timeStamp": 1.6e9 + t, "q": list(q)} for t, q in zip(TIMES, WXYZ, strict=True)]
    assert_is_flight(read_tracks(tmp_path, json.dumps(dict(enumerate(records)), indent=1))[0])


def test_a_pose_with_a_scale_in_it(tmp_path):
    poses = np.tile(np.eye(4), (len(TIMES), 1, 1))
    poses[:, :3, :3], poses[:, :3, 3] = 0.64 * FLIGHT.as_matrix(), POSITIONS
    records = [{"t": t, "matrix_world": m.tolist()} for t, m in zip(TIMES, poses, strict=True)]
    assert_is_flight(read_tracks(tmp_path, json.dumps(records))[0])


def as_lines(records, **layout):
    return "".join(json.dumps(record, **layout) + "\n" for record in records)


@pytest.mark.parametrize("write", [json.dumps, as_lines])
@pytest.mark.parametrize("field", ["sensor", "tracker_name", "topic"])
def test_devices_named_in_words_are_tracks_in_lines_as_in_an_array(tmp_path, write, field):
    records = []
    for left, right in zip(FLAT, FLAT[::-1], strict=True):
        records += [{field: "left"} | left, {field: "right"} | right | {"time": left["time"]}]
    tracks = read_tracks(tmp_path, write(records))
    assert track_names(tracks) == ["left", "right"]
    assert_is_flight(tracks[0])
    assert_is_flight(tracks[1], expected=FLIGHT[::-1])


def test_sensors_may_follow_one_another_and_send_different_fields(tmp_path):
    angles = [
        dict(zip(("time", "yaw", "pitch", "roll"), row, strict=True)) for row in np.c_[TIMES, YPR]
    ]
    senders = {"left": FLAT, "light": [{"time": 1, "lux": 3}] * 9, "right": angles}
    records = [{"sensor": name} | record for name in senders for record in senders[name]]
    tracks = read_tracks(tmp_path, as_lines(records), frame="ned")
    assert track_names(tracks) == ["left", "right"]
    assert_is_flight(tracks[0])
    assert_is_flight(tracks[1])


def test_lines_of_an_unusual_shape_keep_their_place(tmp_path):
    lines = as_lines({"ok": True, "note": "a: 1"} | record for record in FLAT).splitlines()
    lines[3] = json.dumps(dict(reversed(FLAT[3].items())))
    lines[4] = lines[4].replace("a: 1", r"a \"b\"").replace("true", "7")
    lines[9] = lines[9][:-9]
    lines[29] = json.dumps(FLAT[29], separators=(",", ":"))
    (loaded,) = read_tracks(tmp_path, "\n".join(["IMU ready", '5, "w": 0.3}', *lines]))
    kept = np.delete(np.arange(30), 9)
    assert_is_flight(loaded, TIMES[kept], FLIGHT[kept])
    assert loaded.warnings[0].endswith("3, from line 1")


def test_a_unit_in_a_quoted_number(tmp_path):
    records = [record | {"time": f"{round(1000 * record['time'])} ms"} for record in FLAT]
    assert_is_flight(read_tracks(tmp_path, as_lines(records))[0])


def test_a_gyro_and_an_accelerometer_on_lines_of_their_own(tmp_path):
    pair = [{"ax": 0, "ay": 5.88, "az": 7.84}, {"gx": 0, "gy": 0.06, "gz": 0.08}]
    loaded = read_tracks(tmp_path, as_lines(pair * 60), rate=50, angle_unit="rad")[0]
    up = loaded.track.rotations[-1].apply([0, 0.6, 0.8])
    np.testing.assert_allclose(up, [0, 0, 1], atol=0.01)

import json

import numpy as np
import pytest

from tests.logs.flight import FLIGHT, TIMES, WXYZ, assert_is_flight
from tests.logs.readers.structured import writers
from tests.logs.readers.structured.writers import (
    PLACES,
    RECORDS,
    XYZW,
    echo,
    header,
    names,
    nested,
    opened,
    part,
    stamped_pose,  # fmt: skip
)
from viewer.errors import FileError
from viewer.logs import AmbiguousLog
from viewer.logs.readers.ros.echo_yaml import EchoYamlParser

LINES = "".join(json.dumps(record) + "\n" for record in RECORDS)
FLAT = [{"time": each["time"]} | each["pose"]["orientation"] for each in RECORDS]
SHAPES = {
    "array": json.dumps(RECORDS, indent=2),
    "one line": json.dumps(RECORDS),
    "lines": LINES,
    "one after another": "".join(json.dumps(record, indent=1) for record in RECORDS),
    "in an object": json.dumps({"marks": [{"at": 1}], "run": {"samples": RECORDS}}),
    "by columns": json.dumps({key: [each[key] for each in FLAT] for key in FLAT[0]}),
    "under times": json.dumps({str(each["time"]): each["pose"] for each in RECORDS}),
    "as texts": json.dumps([{key: str(value) for key, value in each.items()} for each in FLAT]),
    "dated": json.dumps([r | {"time": f"2024-01-01T00:00:{r['time']:05.2f}Z"} for r in RECORDS]),
    "among others": json.dumps([x for r in RECORDS for x in (r, {"time": 9, "battery": 3})]),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_json_shapes(tmp_path, shape):
    (log,) = opened(tmp_path, SHAPES[shape])
    assert_is_flight(log)
    assert (log.source, log.skipped, log.notices) == ("JSON", 0, [])


@pytest.mark.parametrize("shape", ["array", "lines", "in an object"])
def test_json_cut_short_keeps_its_whole_records(tmp_path, shape):
    (log,) = opened(tmp_path, SHAPES[shape].replace('"marks": [{"at": 1}], ', "")[:-40])
    assert_is_flight(log, TIMES[:-1], FLIGHT[:-1])
    assert "line" in log.notices[0]


@pytest.mark.parametrize("order", ["C", "F"])
def test_a_pose_matrix_shows_how_it_lies(tmp_path, order):
    poses = zip(TIMES, writers.matrices(), strict=True)
    (log,) = opened(
        tmp_path, json.dumps([{"t": t, "T": m.ravel(order).tolist()} for t, m in poses])
    )
    assert_is_flight(log)
    np.testing.assert_allclose(log.track.positions, PLACES)


def test_records_of_several_devices_are_several_tracks(tmp_path):
    pairs = zip(RECORDS, RECORDS[::-1], strict=True)
    mixed = [x for a, b in pairs for x in (a | {"id": 7}, b | {"id": 8, "time": a["time"]})]
    logs = opened(tmp_path, json.dumps(mixed))
    assert names(logs) == ["id 7", "id 8"]
    assert_is_flight(logs[1], expected=FLIGHT[::-1])


@pytest.mark.parametrize("row", [lambda t, q: [t, *q], lambda t, q: {"t": t, "rotation": q}])
def test_four_numbers_in_a_list_have_no_order(tmp_path, row):
    text = json.dumps(list(map(row, TIMES.tolist(), XYZW.tolist())))
    with pytest.raises(AmbiguousLog, match="--layout xyzw"):
        opened(tmp_path, text)
    assert_is_flight(opened(tmp_path, text, layout="xyzw")[0])


@pytest.mark.parametrize(
    ("text", "reason"),
    [('{"name": "a"}', "no numbers"), ('{"a": }', "line 1"), ('{"a":' * 10**5, "too deeply")],
    ids=range(3),
)
def test_json_refusals(tmp_path, text, reason):
    with pytest.raises(FileError, match=reason):
        opened(tmp_path, text)


ECHOES = {
    "ros 2": echo(),
    "ros 1": echo(lambda i: stamped_pose(i, ros=1)).replace(":\n", ": \n"),
    "warnings": "$ ros2 topic echo /pose\nWARNING: no topic\n"
    + echo().replace("---", "lost!\n---"),
    "coloured": echo().replace("header", "\x1b[0;32mheader\x1b[0m"),
    "no rules": echo().replace("---\n", ""),
    "cut short": echo() + stamped_pose(0)[:-14],
    "path": echo(
        lambda n: "poses:\n" + "".join(nested("", stamped_pose(i), "- ") for i in range(n + 1))
    ),
    "tf_echo": writers.tf_echo(),
    "tf2_echo": writers.tf_echo(lambda i: f"100.{20_000_000 * i}"),
}


@pytest.mark.parametrize("name", ECHOES)
def test_echoed_poses(tmp_path, name):
    (log,) = opened(tmp_path, ECHOES[name])
    assert_is_flight(log)
    np.testing.assert_allclose(log.track.positions, PLACES, atol=1e-9)
    assert (log.track.frame, log.in_metres) == ("enu", True)


def test_each_frame_of_tf_is_a_track(tmp_path):
    def transform(i, child, q):
        moved = nested("transform", part("translation", PLACES[i]) + part("rotation", q))
        return nested("", f"{header(i)}child_frame_id: {child}\n{moved}", "- ")

    def message(i):
        both = [transform(i, "eye_optical_frame", [0, 0, 0, 1]), transform(i, "base", XYZW[i])]
        return "transforms:\n" + "".join(both[:: 1 - 2 * (i % 2)])

    logs = opened(tmp_path, echo(message))
    assert names(logs) == ["base", "eye_optical_frame"]
    assert [log.track.frame for log in logs] == ["enu", "enu/rdf"]
    assert_is_flight(logs[0])
    np.testing.assert_allclose(logs[0].track.positions, PLACES)


def test_px4_messages_are_ned_with_w_first(tmp_path):
    text = echo(lambda i: f"timestamp: {20_000 * i}\nq:\n" + "".join(f"- {v}\n" for v in WXYZ[i]))
    (log,) = opened(tmp_path, text)
    assert_is_flight(log)
    assert log.track.frame == "ned"


def test_an_imu_that_marks_its_orientation_absent_gets_an_estimate(tmp_path):
    unset = part("orientation", [0, 0, 0, 1]) + "orientation_covariance:\n- -1.0\n" + "- 0.0\n" * 8
    felt = part("angular_velocity", [0, 0.06, 0.08]) + part("linear_acceleration", [0, 5.88, 7.84])
    log = opened(tmp_path, echo(lambda i: header(i) + unset + felt))[0]
    assert log.track_name == "estimate"
    np.testing.assert_allclose(log.track.rotations[-1].apply([0, 0.6, 0.8]), [0, 0, 1], atol=0.01)


def test_a_sketch_that_indents_its_prints_is_not_taken_for_ros(tmp_path):
    (log,) = opened(tmp_path, "".join(part("Quaternion", q) for q in XYZW), rate=50)
    assert_is_flight(log)
    assert "ROS" not in log.source


def test_stamps_left_at_zero_are_no_clock(tmp_path):
    text = echo(lambda i: header(0).replace("1700000000", "0") + part("orientation", XYZW[i]))
    assert not opened(tmp_path, text)[0].has_clock


def test_messages_come_out_at_each_rule():
    text = "a:\n  - \n    b: 1\n  - \n    b: {c: [2,\n      3], d: 'x'}\ne:\n- -4\n- 5\n---\nf: 6"
    messages = EchoYamlParser()
    *before, whole, after = map(messages.feed, text.split("\n"))
    assert whole == {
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
    assert_is_flight(opened(tmp_path, json.dumps(dict(enumerate(records)), indent=1))[0])


def test_a_pose_with_a_scale_in_it(tmp_path):
    poses = np.tile(np.eye(4), (len(TIMES), 1, 1))
    poses[:, :3, :3], poses[:, :3, 3] = 0.64 * FLIGHT.as_matrix(), PLACES
    records = [{"t": t, "matrix_world": m.tolist()} for t, m in zip(TIMES, poses, strict=True)]
    assert_is_flight(opened(tmp_path, json.dumps(records))[0])

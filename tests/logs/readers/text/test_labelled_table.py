"""Reading labelled lines by a learned pattern gives what reading them one by one does."""

import io
import random
from dataclasses import replace

import numpy as np
import pytest

from tests.logs.flight import FLIGHT, TIMES, assert_is_flight, lines, read
from viewer.logs.readers.text import rows
from viewer.logs.readers.text.labelled_table import find_labelled_log
from viewer.logs.table import ColumnRequest

TEMPLATES = [
    "t: {t} q0: {w} q1: {x} q2: {y} q3: {z}",
    "12:00:00.{cs}0 -> Quaternion: {w}, {x}, {y}, {z}\nCalibration: 3, 3, 3, 3",
    "Yaw={yaw:>14} Pitch={pitch:>14} Roll={roll:>14} spare=0 other=0",
    "Yaw: {yaw}\nPitch: {pitch}\nRoll: {roll}\n",
    "Accel X: {x} Y: {y} Z: 9.8 m/s^2\nGyro X: {z} Y: 0 Z: 0 rad/s",
    "Gyro X: {z} Y: 0 Z: 0 rad/s\nAccel X: {x} Y: {y} Z: 9.8 m/s^2",
]


def test_a_lost_line_does_not_join_the_parts_of_two_samples(tmp_path):
    text = lines("{ms}: Yaw: {yaw}\n{ms}: Pitch: {pitch}\n{ms}: Roll: {roll}").splitlines()
    del text[3 * 4]
    kept = np.delete(np.arange(30), 4)
    log = read(tmp_path, "\n".join(text), frame="ned", time_unit="ms")
    assert_is_flight(log, TIMES[kept], FLIGHT[kept])


def read_all(log, text):
    table = log.table(io.BytesIO(text.encode()), lambda share: None)
    request = ColumnRequest(tuple(range(len(table.header))))
    found = table.read([request])
    return found.parts[request], [found.line_of(row) for row in range(found.count)]


@pytest.mark.parametrize("template", TEMPLATES)
def test_the_pattern_agrees_with_reading_line_by_line(monkeypatch, template):
    monkeypatch.setattr(rows, "_BLOCK_BYTES", 700)
    rng = random.Random(4)
    head = (3 * lines(template)).split("\n")
    for index in rng.sample(range(10, len(head)), 9):
        line = head[index]
        head[index] = rng.choice([line[:-12], f"{line}\nlow battery", f"# {line}", f" {line}"])
    text = "\n".join(head)
    log = find_labelled_log(text.split("\n"), [])
    assert log.cycle is not None
    values, line_numbers = read_all(log, text)
    expected_values, expected_line_numbers = read_all(replace(log, cycle=None), text)
    assert len(values) >= 80
    assert line_numbers == expected_line_numbers
    np.testing.assert_array_equal(values, expected_values)

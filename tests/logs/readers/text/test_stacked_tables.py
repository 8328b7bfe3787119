"""Several tables in one file, as Vicon and simulators write them."""

import numpy as np
import pytest

from tests.logs.flight import CLEAN, FLIGHT, assert_is_flight, lines, read
from viewer.logs import read_log_file

OTHER = "mode,speed,turn,wait,flag\n" + lines("1,{i},0,2,0")


@pytest.mark.parametrize(
    ("text", "where"),
    [(CLEAN + OTHER, "1 to 31"), (OTHER + "\nThe flight\n" + CLEAN, "32 to 64")],
    ids=["first", "second"],
)
def test_the_table_with_the_attitude_is_read_alone(tmp_path, text, where):
    log = read(tmp_path, text)
    assert_is_flight(log)
    assert log.warnings == [f"the file holds 2 tables: read lines {where}"]


def test_a_bad_row_keeps_its_line_number(tmp_path):
    assert read(tmp_path, OTHER + CLEAN.replace("\n0.02,", "\n0.02,9")).first_skipped_line == 34


@pytest.mark.parametrize("line", ["time,qw,qx,qy,qz", "Reset, by watchdog, now", "x,y,z,a,b,c,d"])
def test_a_restart_or_a_message_begins_no_table(tmp_path, line):
    assert_is_flight(read(tmp_path, CLEAN.replace("\n0.20,", f"\n{line}\n0.20,")))


def test_a_header_above_every_row_is_no_bad_row(tmp_path):
    header, *rows = CLEAN.splitlines(keepends=True)
    log = read(tmp_path, "".join(header + row for row in rows))
    assert_is_flight(log)
    assert (log.skipped_rows, log.warnings) == (0, [])


@pytest.mark.parametrize("bodies", [["cf"], ["head", "foot"]])
@pytest.mark.parametrize("unit", ["rad", "deg", ""])
def test_vicon(tmp_path, bodies, unit):
    turns = FLIGHT.as_rotvec(degrees=unit == "deg") if unit else FLIGHT.as_quat()
    parts, units = ("RX,RY,RZ", f"{unit}," * 3) if unit else ("RX,RY,RZ,RW", ",,,,")
    kind, blanks = "" if unit else "(Quaternion) ", "," * (turns.shape[1] + 3)
    text = "Devices\n1000\n,,Plate - Force,,\nFrame,Sub Frame,Fx,Fy,Fz\n,,N,N,N\n"
    text += lines("{i},0,1,2,3") + "\nObjects\n50\n,,"
    text += "".join(f"Global Angle {kind}{body}:{body}{blanks}" for body in bodies)
    text += "\nFrame,Sub Frame" + f",{parts},TX,TY,TZ" * len(bodies)
    text += "\n," + f",{units}mm,mm,mm" * len(bodies) + "\n"
    for index, row in enumerate(turns):
        text += f"{index + 1},0" + f",{','.join(map(str, row))},{index},20,300" * len(bodies) + "\n"
    (tmp_path / "log.csv").write_text(text)
    logs = read_log_file(tmp_path / "log.csv").tracks
    assert [log.track_name for log in logs] == (bodies if bodies[1:] else ["attitude"])
    for log in logs:
        assert_is_flight(log)
        np.testing.assert_allclose(log.track.positions[7], (0.007, 0.02, 0.3))


def test_labelled_lines_head_no_tables(tmp_path):
    text = lines("Yaw: {yaw}, Pitch: {pitch}, Roll: {roll}\n{i},2,3")
    assert_is_flight(read(tmp_path, text, rate=50))

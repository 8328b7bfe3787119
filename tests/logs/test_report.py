"""What is no log is told so, and a flag is offered only if the numbers bear it out."""

import re

import numpy as np
import pytest

from tests.logs.flight import CLEAN, assert_is_flight, lines, read
from viewer.app.any_file import read_model_or_log
from viewer.errors import FileError
from viewer.logs import AmbiguousLog, LogOptions
from viewer.logs.readers.text import reader, rows

RNG = np.random.default_rng(12)
POINTS = RNG.normal(size=(400, 3))
NORMALS = POINTS / np.linalg.norm(POINTS, axis=1, keepdims=True)
COUNT = np.arange(400)


def written(header, *columns):
    body = (",".join(f"{value:.6g}" for value in row) for row in np.column_stack(columns))
    return "\n".join([header, *body])


NO_ATTITUDE = {
    "points": written("", POINTS),
    "named points": written("x,y,z", POINTS),
    "points and intensity": written("", POINTS, RNG.random(400)),
    "small points and normals": written("", POINTS / 100, NORMALS),
    "points and colours": written("", POINTS, RNG.integers(0, 256, (400, 3))),
    "a compass": written("n,Mag_X,Mag_Y,Mag_Z,Latitude", COUNT, NORMALS, 0 * COUNT),
    "a nameless compass": written("", COUNT, NORMALS, 0 * COUNT),
    "a nameless accelerometer": written("", COUNT, POINTS[:, 0] / 99, POINTS / 99 + (0, 0, 1)),
    "an accelerometer": written("t,acc_x,acc_y,acc_z", COUNT, NORMALS),
    "nameless sensors lying still": written("", POINTS / 999 + (0, 0, -9.8), POINTS / 999),
    "a clock at the end": written("", POINTS, POINTS, COUNT / 50),
    "flags": written("t,a,b,c,d,e", COUNT, np.eye(4)[COUNT % 4], COUNT),
    "joints": written("t,q1,q2,q3,q4,q5,q6", COUNT, POINTS, POINTS),
    "rates": written("t,yaw_rate,pitch_rate,roll_rate", COUNT, POINTS),
    "tilt": written("t,pitch,roll,volts", COUNT, POINTS),
    "4×4 noise": written("", *[POINTS] * 4),
}


@pytest.mark.parametrize("name", NO_ATTITUDE)
def test_no_flag_is_offered_where_there_is_no_attitude(tmp_path, name):
    with pytest.raises(AmbiguousLog, match="found no attitude") as caught:
        read(tmp_path, NO_ATTITUDE[name])
    assert not caught.value.choices
    assert not re.search(r"--columns \d|--layout \w", str(caught.value))
    assert ("point cloud" in str(caught.value)) == ("points" in name)


@pytest.mark.parametrize(
    "content",
    [
        lines("{t},{rad[0]},{rad[1]},{rad[2]}"),
        lines("{t},4,{w},{x},{y},{z},9,{x},{y},{z},{w},5"),
        "t,angle_x,angle_y,angle_z,volts\n" + lines("{t},{rad[0]},{rad[1]},{rad[2]},5"),
        "t,ImuAng1,ImuAng2,ImuAng3,volts\n" + lines("{t},{yaw},{pitch},{roll},5"),
        "t,DesYaw,DesPitch,DesRoll\n" + lines("{t},{rad[0]},{rad[1]},{rad[2]}"),
    ],
    ids=range(5),
)
def test_every_flag_that_is_offered_opens_the_file(tmp_path, content):
    with pytest.raises(AmbiguousLog) as caught:
        read(tmp_path, content)
    for advice in str(caught.value).split("\n")[1].removesuffix(" or the like.").split(" or "):
        flags = {k.replace("-", "_"): v for k, v in re.findall(r"--(\S+) ([\w,-]+)", advice)}
        if "columns" in flags:
            flags["columns"] = tuple(flags["columns"].split(","))
        assert len(read(tmp_path, content, **flags).track) == 30


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"a,b,c\n1,2,3\n4,5,6\n" + RNG.bytes(20_000), "not a text log"),
        (POINTS.astype("f4").tobytes(), "not a text log"),
        (bytes(5000), "not a text log"),
        (b"\x89PNG\r\n" + RNG.bytes(99), "a picture"),
        (b"H Product:Blackbox flight data recorder\nH P:1,2,3\n", "blackbox_decode"),
        (b"# a scan\nVERSION .7\nFIELDS x y z\nDATA ascii\n1 2 3\n", "a point cloud"),
    ],
    ids=range(6),
)
def test_a_foreign_file_is_named_and_its_bytes_are_not_shown(tmp_path, content, message):
    with pytest.raises(FileError, match=message) as caught:
        read(tmp_path, content)
    assert str(caught.value).isascii()


def test_a_model_that_is_not_read_is_refused_by_name(tmp_path):
    (tmp_path / "arm.urdf").write_text("<robot/>")
    with pytest.raises(FileError, match="URDF"):
        read_model_or_log(tmp_path / "arm.urdf", LogOptions())


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_a_large_file_reads_as_a_small_one(tmp_path, monkeypatch, ending, encoding):
    monkeypatch.setattr(reader, "_SMALL_FILE", 0)
    monkeypatch.setattr(rows, "_BLOCK_BYTES", 200)
    content = "at 20 °C\n" + CLEAN.replace("\n0.10", "\nétape\n0.10")
    log = read(tmp_path, content.replace("\n", ending).encode(encoding))
    assert_is_flight(log)
    assert log.first_skipped_line == 8


@pytest.mark.parametrize(
    ("module", "limit", "message"),
    [(reader, "LARGEST_FILE", "at most"), (rows, "MAX_NUMBERS", "numbers that can be kept")],
)
def test_limits(tmp_path, monkeypatch, module, limit, message):
    monkeypatch.setattr(module, limit, 100)
    with pytest.raises(FileError, match=message):
        read(tmp_path, CLEAN)


def test_only_so_many_tracks_are_read(tmp_path, monkeypatch):
    monkeypatch.setattr("viewer.logs.columns.column_map.MAX_TRACKS", 7)
    header = ",".join(f"b{i}_{part}" for i in range(9) for part in ("qw", "qx", "qy", "qz"))
    log = read(tmp_path, f"{header}\n" + ("1,0,0,0," * 9 + "\n") * 3)
    (warning,) = log.warnings
    assert "7 of 9" in warning

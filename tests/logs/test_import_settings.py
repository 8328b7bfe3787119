"""Every import setting takes effect, or is refused, for each kind of source."""

import json
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation as Reference

from tests.logs.flight import CLEAN, FLIGHT, TIMES, WXYZ, YPR, lines
from tests.logs.readers import writers
from tests.logs.readers.structured.writers import bvh, xlsx
from viewer import Track
from viewer.cli import main
from viewer.errors import UsageError
from viewer.logs import LogOptions
from viewer.logs.live.line_parser import LineParser
from viewer.logs.options import SettingError, as_flags
from viewer.rotation.euler import ORDERS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PATH = np.column_stack([1000 + 900 * TIMES, 50 - 700 * TIMES**2, 20 + 30 * TIMES])
TABLE = pd.DataFrame(
    np.column_stack([np.round(TIMES * 1e7), YPR * [1, -1, 1], PATH]), columns=list("kabcdef")
)
SETTINGS = {
    "columns": ("a", "-b", "c"),
    "layout": "intrinsic zyx",
    "angle_unit": "deg",
    "frame": "enu",
    "time_column": "k",
    "time_unit": "1e-7",
    "position_columns": ("-d", "e", "7"),
    "position_unit": "mm",
}
SOURCES = {
    "csv": lambda table: table.to_csv(index=False).encode(),
    "json": lambda table: table.to_json(orient="records").encode(),
    "jsonl": lambda table: table.to_json(orient="records", lines=True).encode(),
    "xlsx": lambda table: xlsx(one=[list(table), *table.to_numpy().tolist()]),
}


def read(text, **settings):
    return writers.read(text if isinstance(text, bytes) else text.encode(), **settings).tracks


def assert_same(wxyz, expected=FLIGHT):
    assert len(wxyz) == len(expected)
    assert (Reference.from_quat(wxyz, scalar_first=True) * expected.inv()).magnitude().max() < 1e-5


def wxyz_of(track):
    return track.rotations.as_quat("wxyz")


def by_keywords(path, settings):
    return Track.load(path, **settings)


def by_flags(path, settings):
    assert main(["export", path, *as_flags(settings), "-o", "out.csv"]) == 0
    return Track.load("out.csv")


@pytest.fixture(params=[by_keywords, by_flags])
def load(request):
    def write_and_load(data, **settings):
        Path("log.txt").write_bytes(data if isinstance(data, bytes) else data.encode())
        return request.param("log.txt", settings)

    return write_and_load


def streamed(text, **settings):
    parser = LineParser(LogOptions(**settings))
    return np.vstack([parser.feed([line]) for line in text.splitlines()])


@pytest.mark.parametrize(("kind", "axes"), list(product(["intrinsic", "extrinsic"], ORDERS)))
def test_every_euler_layout_agrees_with_scipy(kind, axes):
    expected = Reference.from_euler(
        axes.upper() if kind == "intrinsic" else axes, YPR, degrees=True
    )
    settings = {"columns": ("4", "2", "3"), "layout": f"{kind} {axes}", "angle_unit": "deg"}
    text = lines("{t},{pitch},{roll},{yaw}")
    assert_same(wxyz_of(read(text, **settings)[0].track), expected)
    assert_same(streamed(text, **settings, frame="unity"), expected)


def assert_has_settings(track):
    assert_same(wxyz_of(track))
    assert np.allclose(track.times, TIMES)
    assert np.allclose(track.positions, PATH * [-0.001, 0.001, 0.001])


@pytest.mark.parametrize("source", SOURCES)
def test_columns_signs_and_units_in_each_kind_of_file(load, source):
    assert_has_settings(load(SOURCES[source](TABLE), **SETTINGS))


def test_columns_signs_and_units_in_a_data_frame_and_a_stream():
    before = TABLE.copy()
    assert_has_settings(Track.load(TABLE, **SETTINGS))
    assert TABLE.equals(before)
    assert_same(streamed(TABLE.to_csv(index=False), **SETTINGS))
    with pytest.raises(UsageError, match="DataFrame"):
        Track.load(TABLE, **SETTINGS, match="1")


def test_a_list_may_begin_with_a_minus_sign_and_a_real_name_wins(capsys):
    Path("log.csv").write_text("w,x,-y,y,z\n" + lines("{w},{x},{y},7,{z}"))
    assert main(["info", "log.csv", "--columns", "-x,-y,z,w", "--layout", "xyzw", "--json"]) == 0
    assert np.allclose(json.loads(capsys.readouterr().out)["first_wxyz"], WXYZ[0] * [1, -1, 1, 1])


@pytest.mark.parametrize(
    ("names", "listed"),
    [("lat,lon,alt", "lon,lat,alt"), ("north,east,down", "east,north,down")],
)
def test_compass_positions_keep_their_meaning(names, listed):
    text = f"qw,qx,qy,qz,{names}\n" + lines("{w},{x},{y},{z},47.000{cs},8.5,4{cs}")
    detected = read(text)[0].track.positions
    assert np.ptp(detected[:, 1]) > 0 or np.ptp(detected[:, 0]) > 0
    for count in (3, 2):
        track = read(text, position_columns=tuple(listed.split(",")[:count]))[0].track
        assert np.allclose(track.positions[:, :2], detected[:, :2], atol=0.01)
    assert read(text, position_columns=("none",))[0].track.positions is None


def test_a_listed_column_has_no_other_role():
    text = "time,ax,ay,az,qw,qx,qy,qz,x,y,z\n" + lines("{t},{i},2,3,{w},{x},{y},{z},{ms},5,6")
    loaded = read(text, position_columns=("time", "ax", "ay"))[0]
    assert np.allclose(loaded.track.positions[:, 0], TIMES)
    assert loaded.settings_used.time_column == "none"
    assert read(text, time_column="x")[0].track.positions is None
    pose = lines(",".join(f"{{m[{i}][0]}},{{m[{i}][1]}},{{m[{i}][2]}},{{t}}" for i in range(3)))
    track = read(pose, position_columns=("4", "-8", "12"))[0].track
    assert np.allclose(track.positions, TIMES[:, None] * [1, -1, 1])


@pytest.mark.parametrize("header", ["", "a,b,c,d,e,f,g,h,i,j,k\n"])
def test_listed_sensors_give_an_estimate_in_spite_of_a_guessed_attitude(load, header):
    text = header + lines("{ms},0,0,3930,0,0,-16384,0.5,0.5,0.5,0.5")
    sensors = {"gyro_columns": ("2", "3", "-4"), "accel_columns": ("5", "6", "-7")}
    track = load(text, **sensors, gyro_scale=1 / 131, time_column="1", time_unit="ms")
    turn = (track.rotations[-1] * track.rotations[0].inv()).as_matrix()
    assert np.allclose(
        turn, Reference.from_euler("z", -30 * 0.58, degrees=True).as_matrix(), atol=2e-3
    )


def test_a_listed_magnetometer_gives_the_heading(load):
    times = np.arange(500) / 50
    body = Reference.from_euler("z", (70 + 30 * times)[:, None], degrees=True)
    rows = np.column_stack(
        [times, np.tile([0, 0, 30, 0, 0, 9.81], (500, 1)), body.inv().apply([0, 20, -40])]
    )
    text = pd.DataFrame(
        rows, columns=["time", "gx", "gy", "gz", "ax", "ay", "az", "u", "v", "n"]
    ).to_csv(index=False)
    track = load(text, gyro_scale=1.0, mag_columns=("u", "v", "n"))
    assert np.allclose(track.rotations[-1].as_matrix(), body[-1].as_matrix(), atol=0.05)


def test_a_device_column_splits_the_rows_or_is_switched_off(load):
    rows = lines("{t},left,{w},{x},{y},{z}\n{t},right,1,0,0,0")
    assert_same(wxyz_of(load("time,foot,qw,qx,qy,qz\n" + rows, device_column="foot")))
    assert_same(streamed("time,foot,qw,qx,qy,qz\n" + rows, device_column="foot"))
    assert len(read("time,device,qw,qx,qy,qz\n" + rows)) == 2
    assert len(read("time,device,qw,qx,qy,qz\n" + rows, device_column="none")) == 1


QUATERNION = {"layout": "wxyz"}
TEXTS = [
    (lines("label: {w} {x} {y} {z}"), {"columns": "2,3,4,5"}),
    (lines("quat: {w} {x} {y} {z}"), {"columns": "2,3,4,5"}),
    (lines("quat: {w} {x} {y} {z}"), {"columns": "1,2,3,4"}),
    (lines("label: {w},{x},{y},{z},7"), {"columns": "1,2,3,4"}),
    (lines("k={i} a={w} b={x} c={y} d={z}"), {"columns": "2,3,4,5"}),
    ("v 1,v 2,v 3,v 4,n\n" + lines("{w},{x},{y},{z},lap 1"), {"columns": "v 1,v 2,v 3,v 4"}),
    (lines("POSE,{i},{w},{x},{y},{z}"), {"columns": "3,4,5,6"}),
    (lines("[{t}] INFO got=({w}, {x}, {y}, {z})"), {"columns": "3,4,5,6", "header_row": 0}),
    (lines("A {w} {x} {y} {z} 9\nB 1 2 3 4 5"), {"columns": "2,3,4,5", "match": "A"}),
    (lines("#Q,{w},{x},{y},{z}\n#R,1,2,3,4"), {"columns": "2,3,4,5", "match": "#Q"}),
    (lines("one quat: {w} {x} {y} {z}\ntwo quat: 1 0 0 0"), {"match": "one"}),
    ("k,a,b,c,d\n" + lines("Q,{w},{x},{y},{z}\nR,1,2,3,4"), {"columns": "a,b,c,d", "match": "Q"}),
    ("1,0,0,0\n9,8,7,6\n" + lines("{w},{x},{y},{z}"), {"columns": "9,8,7,6", "header_row": 2}),
    ("a,b,c,d\nqx,qy,qz,qw\n" + lines("{w},{x},{y},{z}"), {"columns": "a,b,c,d", "header_row": 1}),
    ("qx,qy,qz,qw\n" + lines("{w},{x},{y},{z}"), {"columns": "1,2,3,4", "header_row": 0}),
]  # fmt: skip


@pytest.mark.parametrize(("text", "settings"), TEXTS, ids=range(len(TEXTS)))
def test_any_text_that_holds_an_attitude_opens_as_a_file_and_as_a_stream(text, settings):
    settings = QUATERNION | settings
    if "columns" in settings:
        settings["columns"] = tuple(settings["columns"].split(","))
    assert_same(wxyz_of(read(text, **settings)[0].track))
    assert_same(streamed(text, **settings))


@pytest.mark.parametrize("is_large", [False, True])
def test_a_filter_finds_lines_far_down_and_keeps_their_numbers(load, monkeypatch, is_large):
    if is_large:
        monkeypatch.setattr("viewer.logs.readers.text.reader._SMALL_FILE", 1000)
    rows = lines("Q,{t},{w},{x},{y},{z}\nR,1,2,3,4,5,6,7") + "Q,cut\n"
    text = "title\nkind,time,qw,qx,qy,qz\n" + "R,1,2,3,4,5,6,7\n" * 20_000 + rows
    assert_same(wxyz_of(load(text, match="Q,", header_row=2)))
    assert read(text, match="Q,")[0].first_skipped_line == text.count("\n")


def test_json_lines_are_filtered():
    record = '{{"who": "%s", "qw": %s, "qx": {x}, "qy": {y}, "qz": {z}}}'
    text = lines(record % ("other", "0") + "\n" + record % ("mine", "{w}"))
    assert_same(wxyz_of(read(text, match="mine")[0].track))


def test_a_flight_log_takes_signs_and_positions():
    log = writers.dataflash(writers.ardupilot_flight())
    settings = {"columns": ("Yaw", "-Pitch", "Roll"), "layout": "ypr"}
    track = read(log, **settings, position_columns=("none",))[0].track
    assert_same(wxyz_of(track), Reference.from_euler("ZYX", YPR * [1, -1, 1], degrees=True))
    assert track.positions is None
    listed = ("DesRoll", "-DesPitch", "DesYaw")
    track = read(log, position_columns=listed, position_unit="cm")[0].track
    assert np.allclose(track.positions, [0.01, -0.02, 0.5])


FLIGHT_LOG = writers.dataflash(writers.ardupilot_flight())
MISFITS = [
    (CLEAN, {"columns": ("qw", "qx", "qy", "-nope")}),
    (CLEAN, {"columns": ("qw", "qx", "qy", "-2")}),
    (CLEAN, {"time_column": "9"}),
    (CLEAN, {"time_column": "-time"}),
    (CLEAN, {"device_column": "who"}),
    (CLEAN, {"time_column": "1", "position_columns": ("1", "2", "3")}),
    (CLEAN, {"gyro_columns": ("a", "b", "c")}),
    (CLEAN, {"gyro_scale": 2}),
    (CLEAN, {"position_unit": "mm"}),
    (CLEAN, {"time_column": "none", "time_unit": "1e-7"}),
    (CLEAN, {"header_row": 31}),
    (CLEAN, {"header_row": 10**15}),
    ("\n" + CLEAN, {"header_row": 1}),
    (CLEAN, {"match": "nothing"}),
    (CLEAN, {"match": "qw"}),
    (SOURCES["json"](TABLE), {"header_row": 1}),
    (SOURCES["jsonl"](TABLE), {"match": "nothing"}),
    (bvh(), {"match": "1"}),
    (bvh(), {"gyro_scale": 2}),
    (FLIGHT_LOG, {"match": "ATT"}),
    (FLIGHT_LOG, {"header_row": 0}),
    (FLIGHT_LOG, {"device_column": "Yaw"}),
    (FLIGHT_LOG, {"mag_columns": ("a", "b", "c")}),
]


@pytest.mark.parametrize(("data", "settings"), MISFITS, ids=range(len(MISFITS)))
def test_a_setting_that_does_not_fit_is_named(data, settings):
    with pytest.raises(SettingError) as caught:
        read(data, **settings)
    assert caught.value.field == list(settings)[-1]
    assert "--" in str(caught.value)
    assert "--" not in caught.value.plain

"""Import settings as a profile, as flags and as Python: each must give the same settings back."""

import pickle
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.logs.test_expected import options_of
from viewer.errors import FileError
from viewer.logs.keywords import options_from_keywords
from viewer.logs.options import FLAGS, LogOptions, OptionError, SettingError, as_flags, as_python
from viewer.logs.profile import read_profile, write_profile

VERSION_1 = Path(__file__).with_name("profile_version_1.json")
EVERYTHING = LogOptions(
    columns=("yaw", "-pitch", "4"),
    layout="intrinsic zxz",
    angle_unit="deg",
    time_column="ticks",
    time_unit="1e-7",
    rate=12.5,
    frame="ned",
    invert=False,
    position_columns=("x", "y", "höhe"),
    position_unit="mm",
    gyro_columns=("-gx", "gy", "gz"),
    accel_columns=("ax", "ay", "az"),
    mag_columns=("none",),
    gyro_scale=250 / 32768,
    device_column="id",
    header_row=0,
    match="-$PSXN, 23",
)
SETTINGS = [EVERYTHING, LogOptions(), LogOptions(invert=True, rate=100 / 3, match='"\udce9')]


def test_version_1_opens_for_ever():
    assert EVERYTHING.given().keys() == FLAGS.keys()
    assert read_profile(VERSION_1) == EVERYTHING


@pytest.mark.parametrize("options", SETTINGS)
def test_a_profile_flags_and_python_all_give_the_settings_back(options):
    write_profile(Path("p.json"), options)
    assert read_profile(Path("p.json")) == options
    assert options_of(as_flags(options.given())) == options
    track = SimpleNamespace(load=lambda path, **given: (path, options_from_keywords(None, **given)))
    assert eval(as_python("it's.csv", options.given()), {"Track": track}) == ("it's.csv", options)


def profile(text):
    return f'{{"trackball_profile": 1, {text}}}'.encode()


BAD_PROFILES = [
    (b"", "not JSON"),
    (b"\xff\x00\x81", "not JSON"),
    (b"[1]", "not a profile"),
    (b'{"layout": "ypr"}', "not a profile"),
    (b" " * (2 << 20), "at most"),
    (b"[" * 100_000, "recursion"),
    (b'{"trackball_profile": 2}', "version '2'"),
    (b'{"trackball_profile": true}', "the number 1"),
    (b'{"trackball_profile": "1"}', "without quotes"),
    (profile('"colums": []'), "no setting 'colums'"),
    (profile('"columns": "a,b,c"'), "a list"),
    (profile('"columns": [true, 2, 3]'), "a list"),
    (profile('"columns": []'), "not 0"),
    (profile('"rate": "fast"'), "a number"),
    (profile('"rate": NaN'), "not nan"),
    (profile(f'"rate": 1{"0" * 400}'), "too large"),
    (profile('"header_row": 1.5'), "whole number"),
    (profile('"header_row": -1'), "not -1"),
    (profile('"invert": 1'), "true or false"),
    (profile('"layout": 3'), "text"),
    (profile('"layout": "intrinsic zzx"'), "zzx"),
    (profile('"frame": "nowhere"'), "nowhere"),
    (profile('"match": ""'), "some text"),
]


@pytest.mark.parametrize(("data", "cause"), BAD_PROFILES, ids=range(len(BAD_PROFILES)))
def test_a_bad_profile_is_refused_with_its_name_and_the_cause(data, cause):
    Path("p.json").write_bytes(data)
    with pytest.raises(FileError, match=rf"p\.json: .*{cause}"):
        read_profile(Path("p.json"))


@pytest.mark.parametrize("name", ["missing.json", "."])
def test_a_profile_that_is_no_file_is_refused(name):
    with pytest.raises(FileError, match="cannot read"):
        read_profile(Path(name))


ANGLES = {"columns": ("a", "b", "c"), "layout": "ypr"}


@pytest.mark.parametrize(
    ("own", "new", "merged"),
    [
        ({"invert": True, "header_row": 3}, {"invert": False, "header_row": 0}, {}),
        ({"rate": 50}, {"time_column": "t"}, {}),
        ({"time_column": "t"}, {"rate": 50}, {}),
        ({"rate": 50}, {"time_column": "none"}, {"rate": 50}),
        (ANGLES, {"layout": "wxyz"}, {}),
        (ANGLES, {"columns": tuple("wxyz")}, {}),
        (ANGLES, {"layout": "extrinsic zxz"}, {"columns": ANGLES["columns"]}),
        ({"frame": "ned"}, {"default_frame": "enu"}, {"frame": "ned"}),
    ],
)
def test_new_settings_win_and_drop_those_that_they_contradict(own, new, merged):
    assert LogOptions(**own).overridden_by(LogOptions(**new)) == LogOptions(**merged | new)


def test_flags_and_keywords_override_a_profile():
    assert options_of(["--profile", str(VERSION_1), "--position-unit", "ft"]).given() == (
        EVERYTHING.given() | {"position_unit": "ft"}
    )
    assert options_from_keywords(VERSION_1, match="x").given() == EVERYTHING.given() | {
        "match": "x"
    }


@pytest.mark.parametrize(
    "error", [SettingError("match", "No.", "More."), OptionError("rate", "no")]
)
def test_an_error_keeps_its_field_between_processes(error):
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))

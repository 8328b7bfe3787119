"""Which columns are chosen, what is asked instead of guessed, and what the flags override."""

import pytest

from tests.logs.flight import CLEAN, assert_is_flight, assumed, fact, lines, read
from tests.logs.test_layouts import BY_COLUMNS, BY_ROWS
from viewer.errors import FileError, UsageError
from viewer.logs import AmbiguousLog, LogOptions, read_log

QUATERNION, ANGLES = "{t},{w},{x},{y},{z}", "{t},{yaw},{pitch},{roll}"
RADIANS = "{t},{rad[0]},{rad[1]},{rad[2]}"


@pytest.mark.parametrize(
    ("header", "template"),
    [
        ("t,Quat W,Quat X,Quat Y,Quat Z", QUATERNION),
        ("t,w_est,x_est,y_est,z_est", QUATERNION),
        ("t,q[w],q[x],q[y],q[z]", QUATERNION),
        ("t,real,i,j,k", QUATERNION),
        ("t,q0,q1,q2,q3", QUATERNION),
        ("qz,x,y,z,qw,seconds,qy,qx", "{z},1,2,3,{w},{t},{y},{x}"),
        ("t,qw_sp,qx_sp,qy_sp,qz_sp,qw,qx,qy,qz", "{t},1,0,0,0,{w},{x},{y},{z}"),
        ("t,heading,pitch,roll", ANGLES),
        ("t,psi,theta,phi", ANGLES),
        ("t,yaw_rad,pitch_rad,roll_rad", RADIANS),
        ("t,Yaw [RAD],Pitch [RAD],Roll [RAD]", RADIANS),
        ("t,yaw,pitch,roll,qw,qx,qy,qz", ANGLES + ",0,0,0,0"),
        ("t,yawRate,pitchRate,rollRate,yaw,pitch,roll", "{t},1,2,3,{yaw},{pitch},{roll}"),
        ("t,r00,r01,r02,r10,r11,r12,r20,r21,r22", "{t}," + BY_ROWS),
    ],
)
def test_columns_are_found_by_name(tmp_path, header, template):
    assert_is_flight(read(tmp_path, f"{header}\n{lines(template)}", frame="ned"))


@pytest.mark.parametrize(
    ("text", "flags", "choice"),
    [
        (lines("{t},{x},{y},{z},{w}"), "--layout wxyz or --layout xyzw", "w last"),
        (lines("{t},{roll},{pitch},{yaw}"), "--layout ypr or --layout rpy", "roll, pitch, yaw"),
        (lines("{t}," + BY_COLUMNS), "--layout matrix-columns", "by columns"),
        (lines("{t},5,6,{w},{x},{y},{z},7,8"), "columns 4, 5, 6, 7", "w first"),
        ("t,a,b,c,d\n" + lines(QUATERNION), "--layout wxyz", "w first"),
        ("t,q1,q2,q3,q4\n" + lines("{t},{x},{y},{z},{w}"), "--layout xyzw", "w last"),
        ("t,yaw,pitch,roll\n" + lines(RADIANS), "--angle-unit rad", "radians"),
        ("t,DesYaw,DesPitch,DesRoll\n" + lines(ANGLES), "--columns 2,3,4", "DesYaw"),
    ],
    ids=range(8),
)  # fmt: skip
def test_an_ambiguous_file_offers_choices_that_settle_it(tmp_path, text, flags, choice):
    with pytest.raises(AmbiguousLog, match=flags) as caught:
        read(tmp_path, text, frame="ned")
    assert len(str(caught.value).splitlines()) == 2
    assert len(caught.value.header) == text.split("\n")[0].count(",") + 1
    options = next(options for label, options in caught.value.choices if choice in label)
    assert_is_flight(read_log(tmp_path / "log.csv", options))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (lines("{t},{x},{y},{z},{w}"), {"layout": "XYZW"}),
        (lines("{yaw} {pitch} {roll}"), {"layout": "ypr", "rate": 50}),
        (lines("[{w}, {x}, {y}, {z}]"), {"layout": "wxyz", "rate": 50}),
        (lines("{t},1,2,3,{w},{x},{y},{z}"), {"layout": "wxyz"}),
        (lines("{t}," + BY_ROWS + ",7" * 30), {"layout": "matrix"}),
        ("t,q0,q1,q2,q3\n" + lines("{t},{x},{y},{z},{w}"), {"layout": "xyzw"}),
        ("t,qx,qz,qw,qy\n" + lines("{t},{x},{z},{w},{y}"), {"layout": "wxyz"}),
        ("a,B,c,d,e\n" + lines("{roll},{yaw},9,{pitch},{ms}"),
         {"columns": ("b", "4", "a"), "layout": "ypr", "time_column": "e", "time_unit": "ms"}),
        ("t,qw,qx,qy,qz,roll,pitch,yaw\n" + lines("{t},1,0,0,0,{roll},{pitch},{yaw}"),
         {"columns": ("pitch", "yaw", "roll")}),
        ("t,yaw_deg,pitch_deg,roll_deg\n" + lines(RADIANS), {"angle_unit": "rad"}),
        ("t,qw,qx,qy,qz\n" + lines("{us},{w},{x},{y},{z}"), {"time_column": "none", "rate": 50}),
    ],
    ids=range(11),
)  # fmt: skip
def test_flags(tmp_path, text, options):
    log = read(tmp_path, text, frame="ned", **options)
    assert_is_flight(log)
    assert "order" not in assumed(log)


def test_a_layout_that_contradicts_the_names_wins_with_a_notice(tmp_path):
    log = read(tmp_path, "t,qw,qx,qy,qz\n" + lines("{t},{x},{y},{z},{w}"), layout="xyzw")
    assert_is_flight(log)
    assert "overrides" in log.warnings[0]


def test_customs_are_marked_as_assumed(tmp_path):
    assert "order" in assumed(read(tmp_path, "t,q0,q1,q2,q3\n" + lines(QUATERNION)))
    assert "units" in assumed(read(tmp_path, "t,yaw,pitch,roll\n" + lines(ANGLES)))


@pytest.mark.parametrize(
    ("text", "options", "frame", "is_assumed"),
    [
        (CLEAN, {}, "enu", True),
        (CLEAN, {"default_frame": "enu"}, "enu", False),
        ("# frame: NED\n" + CLEAN, {"default_frame": "enu"}, "ned", False),
        ("# frame: ned\n" + CLEAN, {"frame": "zup"}, "zup", False),
        ("# frame: base_link\n" + CLEAN, {}, "enu", True),
    ],
    ids=range(5),
)
def test_who_decides_the_frame(tmp_path, text, options, frame, is_assumed):
    log = read(tmp_path, text, **options)
    assert (log.track.frame, fact(log, "frame").assumed) == (frame, is_assumed)


def test_flags_that_do_not_fit_the_file(tmp_path):
    with pytest.raises(
        FileError, match=r"--columns: there is no column '9'\. The columns are time"
    ):
        read(tmp_path, CLEAN, columns=("2", "3", "4", "9"))
    with pytest.raises(FileError, match="twice"):
        read(tmp_path, CLEAN, columns=("2", "qw", "4", "5"))
    with pytest.raises(FileError, match="--time-column: there is no column 'when'"):
        read(tmp_path, CLEAN, time_column="when")


@pytest.mark.parametrize(
    "options",
    [{"layout": "wxzy"}, {"rate": 0}, {"rate": float("nan")}, {"frame": "up"}, {"columns": ("1",)},
     {"columns": ("1", "2", "3"), "layout": "wxyz"}, {"time_unit": "days"}],
)  # fmt: skip
def test_senseless_options(options):
    with pytest.raises(UsageError):
        LogOptions(**options)

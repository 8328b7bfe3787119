"""Robot descriptions, robot controllers and autopilots."""

import re

import numpy as np

from viewer.errors import UsageError
from viewer.notation.forms import N, PasteFormat, attribute, code_numbers, listed, named
from viewer.notation.labelled import LabelledRotation, Program
from viewer.notation.numerals import in_degrees
from viewer.rotation import checks
from viewer.rotation.rotation import Rotation

URDF = Program("URDF", "enu", "ROS wiki, urdf/XML/joint")
SDF = Program("SDF", "enu", "SDFormat 1.9, pose.sdf")
MJCF = Program("MuJoCo's MJCF", "enu", "MuJoCo, Modeling: Frame orientations")
ROS = Program("ROS", "enu", "REP 103; tf2's Quaternion, tf_echo and static_transform_publisher")
BULLET = Program("PyBullet", "enu", "Quickstart Guide, getQuaternionFromEuler")
KUKA = Program("KUKA", "enu", "KRL's FRAME and E6POS, as in Roboception's Pose formats")
FANUC = Program("Fanuc", "enu", "XYZ-WPR, as in Roboception's Pose formats")
ABB = Program("ABB", "enu", "RAPID's robtarget and orient, as in Roboception's Pose formats")
UR = Program("Universal Robots", "enu", "URScript's pose, as in Roboception's Pose formats")
MAVLINK = Program("MAVLink", "ned", "common.xml: ATTITUDE, ATTITUDE_QUATERNION and others")


def _mjcf_unit(body: str, text: str) -> tuple[bool | None, tuple[str, ...]]:
    if (degrees := in_degrees(body.lower())) is not None:
        return degrees, ()
    if said := re.search(r"""\bangle ?= ?["'] ?(degree|radian)""", text):
        return said[1] == "degree", ()
    return None, ('the file\'s <compiler> may set angle="radian"',)


def _mjcf_euler(body: str, text: str) -> LabelledRotation:
    """Small letters turn with the body, which is the opposite of SciPy."""
    degrees, doubts = _mjcf_unit(body, text)
    said = re.search(r"""\beulerseq ?= ?["'] ?(\w*)""", text)
    order = said[1] if said else "xyz"
    if not re.fullmatch("[xyz]{3}|[XYZ]{3}", order):
        raise UsageError("an eulerseq must be three axes, all small letters or all capitals")
    if not said:
        doubts += ("an eulerseq in the file would change the order",)
    label = f"{'in' if order.islower() else 'ex'}trinsic {order.lower()}"
    return LabelledRotation(label, code_numbers(body.lower()), degrees, notices=doubts)


def _mjcf_axis_angle(body: str, text: str) -> LabelledRotation:
    degrees, doubts = _mjcf_unit(body, text)
    return LabelledRotation("axis-angle", code_numbers(body.lower()), degrees, notices=doubts)


def _mjcf_xy_axes(body: str, _: str) -> LabelledRotation:
    x, y = checks.finite(code_numbers(body.lower()), "xyaxes", 6).reshape(2, 3)
    x, y = checks.direction(x, "the x axis"), checks.direction(y, "the y axis")
    z = checks.direction(np.cross(x, y), "the normal to the two axes")
    return LabelledRotation("columns", np.ravel([x, np.cross(z, x), z]).tolist())


def _mjcf_z_axis(body: str, _: str) -> LabelledRotation:
    z = checks.direction(code_numbers(body.lower()), "zaxis")
    if not z[:2].any():  # Straight down is a half turn about x.
        return LabelledRotation("wxyz", [float(z[2] > 0), float(z[2] < 0), 0.0, 0.0])
    return LabelledRotation("wxyz", Rotation.between([0, 0, 1], z).as_quat("wxyz").tolist())


def _publisher_flags(_: str, text: str) -> LabelledRotation:
    """ROS 2's flags, in radians, on a command line or in a launch file. One left out is 0."""
    given = re.findall(r"""--(roll|pitch|yaw)\b[\s"',=]*+([^\s"',\]]*+)""", text.lower())
    angles = {name: code_numbers(number) for name, number in given}
    if len(angles) < len(given) or any(len(each) != 1 for each in angles.values()):
        raise UsageError("--roll, --pitch and --yaw each take one number, once")
    return LabelledRotation(
        _RPY, [angles.get(name, [0.0])[0] for name in ("roll", "pitch", "yaw")], False
    )


def _pose(says: str = "") -> str:
    return rf"< pose\b(?=[^<>]*{says})[^<>]*+>(?P<body>[^<>]*+)"


def _after(word: str, count: int) -> str:
    return rf"\b{word}\b[\s:=(\[]*+(?P<body>{listed(count)}(?: (?:deg|rad)\w*)?)"


_RPY = "extrinsic xyz"
_ABB_POSE = rf"\[ \[ {listed(3)} \] , \[(?P<body> {listed(4)} )\]"
_TF = r"\btf2? :: quaternion(?:\s\w+)?"
_PUBLISHER = r"\bstatic_transform_publisher\b.{0,200}?(?<![0-9.,]\s)(?<!,)"
_PUBLISHER_FLAGS = (
    r"\bstatic_transform_publisher\b(?P<body>.{0,400}--(?:yaw|pitch|roll)\b[\s\"',=]*+[^\s\"',]*+)"
)
_IN_RADIANS = (
    r"""\brollspeed\b|(?-i:\b(?:ATTITUDE|AHRS[23]|\w+_POSITION_ESTIMATE|SIM_?STATE)["']? [{,(])"""
    r"|(?-i:Attitude):pitch="
)
_WITH_Q = r"\btime_(?:boot_ms|usec)\b|\bmavpackettype\b|(?-i:\bATTITUDE_\w+ \{)"
_NO_OTHER = r"\A(?!.*(?:\bq?w\b|yaw))"
_NOT_KUKA = "A was assumed to turn about z, as KUKA has it; on machine tools it turns about x"
_NO_PLACE = "with no X, Y and Z beside them, W, P and R were assumed to be Fanuc's angles"

FORMS = (
    PasteFormat(URDF, attribute("rpy"), _RPY, False),
    PasteFormat(URDF, attribute("quat_xyzw"), "xyzw"),
    PasteFormat(
        URDF,
        r"< origin\b(?P<body>)(?![^<>]*(?:rpy|quat))[^<>]*+>",
        "",
        read=lambda *_: LabelledRotation("wxyz", [1, 0, 0, 0]),
    ),
    PasteFormat(SDF, _pose("quat_xyzw"), "xyzw", layout="___1234"),
    PasteFormat(SDF, _pose(r"""degrees = ["'] (?:true|1)"""), _RPY, True, layout="___123"),
    PasteFormat(SDF, _pose(), _RPY, False, layout="___123"),
    PasteFormat(MJCF, attribute("quat"), "wxyz"),
    PasteFormat(MJCF, attribute("euler"), "", read=_mjcf_euler),
    PasteFormat(MJCF, attribute("axisangle"), "", read=_mjcf_axis_angle),
    PasteFormat(MJCF, attribute("xyaxes"), "", read=_mjcf_xy_axes),
    PasteFormat(MJCF, attribute("zaxis"), "", read=_mjcf_z_axis),
    PasteFormat(ROS, r"\bin\squaternion(?: \( xyzw \))?(?= \[)", "xyzw"),
    PasteFormat(ROS, rf"{_TF}(?= \( (?:tf2? :: )?vector3)", "axis-angle", False),
    PasteFormat(ROS, _TF, "xyzw"),
    PasteFormat(
        ROS, r"\bmsg \. quaternion(?= \( [xyzw] =[^()]*+\))", "xyzw", names="x y z w", cue=r"\bw ="
    ),
    PasteFormat(
        ROS,
        r"\b(?:setrpy|quaternion_from_euler|createquaternion(?:fromrpy|msgfromrollpitchyaw))",
        _RPY,
        False,
    ),
    PasteFormat(ROS, _PUBLISHER_FLAGS, "", read=_publisher_flags),
    PasteFormat(
        ROS, rf"{_PUBLISHER}(?P<body>{listed(6)})\s/?[a-z]", "intrinsic zyx", False, layout="___123"
    ),
    PasteFormat(ROS, rf"{_PUBLISHER}(?P<body>{listed(7)})\s/?[a-z]", "xyzw", layout="___1234"),
    PasteFormat(
        ROS,
        r"\b(?:orientation|rotation) : " + named(*"xyzw"),
        "xyzw",
        names="x y z w",
        cue=r"frame_id|_covariance|\b(?:position|translation) :",
    ),
    PasteFormat(BULLET, r"\bgetquaternionfromeuler", _RPY, False),
    PasteFormat(
        KUKA,
        r"\{[^{}]{0,200}?" + rf"(?=\ba\s{N})" + named("a", "b", "c"),
        "intrinsic zyx",
        True,
        names="a b c",
    ),
    PasteFormat(
        KUKA,
        named("a", "b", "c") + r"(?!d [:=]? [-+.0-9])",
        "intrinsic zyx",
        names="a b c",
        doubt=_NOT_KUKA,
        cue=_NO_OTHER,
    ),
    PasteFormat(
        FANUC, named("w", "p", "r"), _RPY, True, names="w p r", cue=rf"\bz\b[\"']? [:=]? {N}"
    ),
    PasteFormat(FANUC, named("w", "p", "r"), _RPY, names="w p r", doubt=_NO_PLACE),
    PasteFormat(FANUC, _after("xyz-?wpr", 6), _RPY, True, layout="___123"),
    PasteFormat(FANUC, _after("wpr", 3), _RPY, doubt=_NO_PLACE),
    PasteFormat(ABB, rf"{_ABB_POSE} , \[ {listed(4)} \](?: , \[ {listed(6)} \])?", "wxyz"),
    PasteFormat(ABB, _ABB_POSE, "wxyz", cue=":="),
    PasteFormat(ABB, r"\borient\s\w+ :=", "wxyz"),
    PasteFormat(
        UR, r"\b(?-i:p)(?= \[[^\[\],]*+(?:,[^\[\],]*+){5}\])", "rotvec", False, layout="___123"
    ),
    PasteFormat(
        MAVLINK,
        named("roll", "pitch", "yaw"),
        "ypr",
        False,
        names="yaw pitch roll",
        cue=_IN_RADIANS,
    ),
    PasteFormat(MAVLINK, named("q1", "q2", "q3", "q4"), "wxyz", names="q1 q2 q3 q4", cue=_WITH_Q),
    PasteFormat(MAVLINK, r"""\bq["']? :(?= \[)""", "wxyz", cue=_WITH_Q),
)

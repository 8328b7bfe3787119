import json
import random
import re
from itertools import permutations, product

import pytest
from scipy.spatial.transform import Rotation as SciPy

from tests.notation import samples
from tests.notation.programs import KNOWN, TRUTH, UNEXPLAINED
from tests.rotation.compare import assert_same, from_scipy, radians_between
from viewer.errors import UsageError
from viewer.notation.programs import FORMATS
from viewer.notation.text import MAY_BE_RADIANS, Ambiguous, bare_numbers, parse
from viewer.rotation.frames import FRAMES, OPENGL, get_frame

pytestmark = pytest.mark.filterwarnings("error")

ENU = FRAMES["enu"]
PASTES = [(program, text) for program, texts in KNOWN.items() for text in texts]


def is_right(parsed, truth=TRUTH):
    return radians_between(parsed.rotation, from_scipy(truth)) < 1e-4


@pytest.mark.parametrize(("program", "text"), PASTES)
def test_a_known_format_is_read_by_its_programs_rules_in_any_frame(program, text):
    for frame in (ENU, FRAMES["unreal"], get_frame("enu/rdf")):
        parsed = parse(text, frame)
        assert_same(parsed.rotation, TRUTH, radians=1e-5)
        assert program in parsed.read_as
        if parsed.euler:
            convention, angles = parsed.euler
            assert convention.is_standard or convention == frame.ypr
            assert abs(convention.to_quaternion(angles) @ parsed.rotation.as_quat("wxyz")) > 0.9999


ORDERS = ["".join(axes) for axes in product("xyz", repeat=3) if axes[0] != axes[1] != axes[2]]


@pytest.mark.parametrize("axes", ORDERS)
def test_every_sequence_of_axes_in_ros_and_matlab(axes):
    upper = axes.upper()
    for text, sequence in [
        (f"quaternion_from_euler(0.3, -0.7, 1.1, 's{axes}')", axes),
        (f"quaternion_from_euler(0.3, -0.7, 1.1, 'r{axes}')", upper),
        (f'quaternion_from_euler(0.3, -0.7, 1.1, axes="s{axes}")', axes),
        (f'euler_matrix(0.3, -0.7, 1.1, axes="r{axes}")', upper),
        (f'eul2quat([0.3 -0.7 1.1], "{upper}")', upper),
        (f"angle2quat(0.3, -0.7, 1.1, '{upper}')", upper),
        (f"quaternion([0.3 -0.7 1.1], 'euler', '{upper}', 'frame')", upper),
        (f"quaternion([0.3 -0.7 1.1], 'euler', '{upper}', 'point')", axes),
    ]:
        assert_same(parse(text, ENU).rotation, SciPy.from_euler(sequence, [0.3, -0.7, 1.1]))


@pytest.mark.parametrize(
    ("text", "wxyz"),
    [
        ("quaternion_from_euler(1, 2, 3, 'ryxz')", [0.435953, 0.310622, -0.718287, 0.444435]),
        ("eul = [0 pi/2 0];\nqZYX = eul2quat(eul)", [0.7071, 0, 0.7071, 0]),
        ("angle2quat(0.7854, 0.1, 0)", [0.9227, -0.0191, 0.0462, 0.3822]),
        ("angle2quat(0.1, 0, 0.7854, 'YXZ')", [0.9227, 0.0191, 0.0462, 0.3822]),
    ],
)
def test_the_values_in_the_programs_own_manuals(text, wxyz):
    assert_same(parse(text, ENU).rotation, SciPy.from_quat(wxyz, scalar_first=True), radians=3e-4)


@pytest.mark.parametrize(
    ("number", "order"), list(enumerate(["XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX"]))
)
def test_godots_rotation_order(number, order):
    angles = {"X": 0.3, "Y": -0.7, "Z": 1.1}
    truth = SciPy.from_euler(order, [angles[axis] for axis in order])
    vector = "Vector3(0.3, -0.7, 1.1)"
    for text in [
        f"rotation_order = {number}\nrotation = {vector}",
        f"rotation_order = 1\nn.rotation_order = EULER_ORDER_{order}\nn.rotation = {vector}",
        f"rotation_order = {number}\nrotation_degrees = Vector3(17.18873, -40.10705, 63.02536)",
        f"Basis.from_euler({vector}, EULER_ORDER_{order})",
    ]:
        assert is_right(parse(text, OPENGL), truth), text
    set_too_late = parse(f"rotation = {vector}\nrotation_order = {number}", OPENGL)
    assert is_right(set_too_late, SciPy.from_euler("YXZ", [-0.7, 0.3, 1.1]))
    assert "rotation_order below" in set_too_late.warnings[0]


@pytest.mark.parametrize("axes", ["".join(pair) for pair in permutations("xyz", 2)])
def test_two_axes_keep_their_order(axes):
    for sequence in (axes, axes.upper()):
        parsed = parse(f"R.from_euler('{sequence}', [30, 40], degrees=True)", ENU)
        assert_same(parsed.rotation, SciPy.from_euler(sequence, [30, 40], degrees=True))


@pytest.mark.parametrize(
    ("text", "frame"),
    [("orientation:\n x: 0\n y: 0\n z: 1\n w: 0", "enu"), (KNOWN["AirSim"][0], "ned")],
)
def test_a_lone_quaternion_offers_its_programs_frame(text, frame):
    assert parse(text, OPENGL).program_frame[0] == FRAMES[frame]


@pytest.mark.parametrize("text", [KNOWN["AirSim"][1], *KNOWN["Yaskawa"][1:3], KNOWN["glTF"][1]])
def test_a_programs_position_is_kept(text):
    assert list(parse(text, ENU).translation) == [1, 2, 3]


def test_every_program_names_its_document_and_a_real_frame():
    for paste_format in FORMATS:
        assert paste_format.program.document and get_frame(paste_format.program.frame or "opengl")


@pytest.mark.parametrize("frame", [OPENGL, ENU], ids=["opengl", "enu"])
@pytest.mark.parametrize("text", UNEXPLAINED)
def test_the_choices_for_ambiguous_text_include_the_right_one(text, frame):
    with pytest.raises(Ambiguous) as caught:
        parse(text, frame)
    offered = [parse(choice, frame) for choice in caught.value.choices]
    assert any(map(is_right, offered)) and len(offered) <= 20
    assert not any(MAY_BE_RADIANS in warning for item in offered for warning in item.warnings)


def test_the_public_pastes(public_data):
    for name, paste in json.loads((public_data / "pastes.json").read_text()).items():
        frame, truth = FRAMES[paste["frame"]], SciPy.from_quat(paste["wxyz"], scalar_first=True)
        try:
            parsed = parse(paste["text"], frame)
        except Ambiguous as ambiguity:
            assert paste["ambiguous"], name
            assert any(is_right(parse(choice, frame), truth) for choice in ambiguity.choices), name
            continue
        if paste.get("ambiguous") and any(MAY_BE_RADIANS in item for item in parsed.warnings):
            parsed = parse(paste["text"], frame, radians=True)
        assert is_right(parsed, truth), name


def with_random_spacing(text, rng):
    gaps = ["", "", " ", " ", "  ", "\t", "\n", "\r\n  "]
    text = re.sub(r"\s+", lambda gap: rng.choice([gap[0]] * 4 + gaps[2:]), text)
    mark = r" ?([,=:()\[\]{}<>*/]) ?"
    return re.sub(
        mark,
        lambda match: rng.choice(
            [match[0]] * 12 + [f"{a}{match[1]}" for a in gaps] + [f"{match[1]}{b}" for b in gaps]
        ),
        text,
    )


def test_spacing_and_a_variables_name_never_change_the_rotation_silently():
    names = "q R w x p a rad deg rpy ypr xyzw wxyz rvec matrix euler pose_2 self.rot roll angle_rad"
    cases = [(text, TRUTH) for _, text in PASTES]
    cases += [(text, samples.TRUTH) for text in samples.TYPED + samples.PRINTED]
    rng, right = random.Random(14), 0
    for text, truth in cases * 5:
        usual = parse(text, OPENGL).warnings
        name = rng.choice(names.split()) + rng.choice([" = ", "=", " =\n", ": "])
        changed = rng.choice(["", name]) + with_random_spacing(text, rng)
        try:
            parsed = parse(changed, OPENGL)
        except UsageError:
            continue
        right += is_right(parsed, truth)
        assert is_right(parsed, truth) or set(parsed.warnings) - set(usual), changed
    assert right > 0.8 * 5 * len(cases)


@pytest.mark.parametrize(
    ("text", "warns"),
    [
        ("ypr: 0.5 0 -1.57", True),
        ("roll: 0.34907 pitch: -0.61087 yaw: 0.87266", True),
        ("extrinsic xyz: 0 0 6.2832", True),
        ("axis-angle: 0 0 1 1.57", True),
        ("omega=0.1 phi=0.2 kappa=3", True),
        ('euler="0 1.57 0"', True),
        ("ypr: 1 2 3", False),
        ("ypr: 0.5 0 7", False),
        ("ypr: 0.5 0 1 deg", False),
        ("ypr: 0.5 0 1  # degrees", False),
        ("axis-angle: 0.6 0.8 0 90", False),
        ("P=0.5 Y=1.5 R=0", False),
    ],
)
def test_small_angles_with_no_unit_stay_degrees_with_a_warning(text, warns):
    parsed = parse(text, ENU)
    assert any(MAY_BE_RADIANS in warning for warning in parsed.warnings) == warns
    assert parsed.rotation.magnitude(degrees=True) < 91
    if warns:
        again = parse(text, ENU, radians=True)
        assert_same(
            parse(f"{text} rad", ENU).rotation, SciPy.from_matrix(again.rotation.as_matrix())
        )
        assert radians_between(again.rotation, parsed.rotation) > 0.1
        assert not any(MAY_BE_RADIANS in warning for warning in again.warnings)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ('rpy="0 90 0"', "exceed 2π"),
        ("R.from_euler('z', 90)", "exceed 2π"),
        ("show(R.from_euler('z', 1))", "'show(…)' was ignored"),
        ("JPL quaternion x=0 y=0 z=0.6 w=0.8", "'jpl' was ignored"),
        ("JPL x=0 y=0 z=0.6 w=0.8 roll=0 pitch=0 yaw=74", "'jpl' was ignored"),
        ('"rotation": [0, 0, 0.6, 0.8]', "nuScenes"),
        ("quat2dcm([0.8 0 0 0.6])", "transpose"),
        ("A 10 B 20 C 30", "machine tools"),
        ("rvec = [0.1, 0.2, 0.3]", "inverse"),
        ("rotation_matrix = [1, 0, 0, 0, 1, 0, 0, 0, 1]", "by rows"),
        ("x: 0 y: 0 z: 0 w: 1\nroll: 30 pitch: 0 yaw: 0", "left out"),
        ("Quaternion.Euler(0, 90, 0) 0 0 0 1", "ignored"),
    ],
)
def test_an_assumption_gets_a_warning(text, warning):
    assert warning in " ".join(parse(text, ENU).warnings)


def test_a_programs_frame_is_offered_and_its_numbers_are_kept():
    text = KNOWN["MAVLink"][0]
    assert parse(text, FRAMES["ned"]).program_frame is None
    parsed = parse(text, OPENGL)
    assert parsed.program_frame[0] == FRAMES["ned"] and "--frame ned" in parsed.notes[1]
    assert parse("R.from_euler('z', 1)", OPENGL).program_frame is None


@pytest.mark.parametrize(
    ("text", "angles"),
    [
        ("R.from_euler('z', 90, degrees=True)", [0, 0, 90]),
        ("R.from_euler('yz', [30, 40], degrees=True)", [0, 30, 40]),
        ("carla.Rotation(yaw=90)", [0, 0, 90]),
        ('<origin xyz="1 2 3"/>', [0, 0, 0]),
        ('rpy="0 ${pi/2} ${-(PI/4)}"', [0, 90, -45]),
        ("axis-angle: 0 0 1 pi/2", [0, 0, 90]),
        ("rpy: 0 0 3 pi/4", [0, 0, 135]),
        ("(Yaw=90.000000)", [0, 0, 90]),
        ("R(P=10.00, Y=20.00)", [0, -10, 20]),
        ("orientation: W 90° X 0 Y 0 Z 1", [0, 0, 90]),
        ("R.from_mrp([0, 0, 1])", [0, 0, 180]),
        ("# rpy: 10 20 30", [10, 20, 30]),
        ("RPY (deg)\nRx = 10\nRy = 20\nRz = 30", [10, 20, 30]),
        ("the IMU orientation (x, y, z, w) is (0, 0, 1, 0)", [0, 0, 180]),
        ("x=0 y=0 z=1 w=0 a=1 b=2 c=3", [0, 0, 180]),
        (
            "ATT {DesRoll : 1, Roll : 10, DesPitch : 2, Pitch : 20, DesYaw : 3, Yaw : 30}",
            [10, 20, 30],
        ),
        ("W 90° X 0.000 Y 0.000 Z 1.000", [0, 0, 90]),
        ("W X Y Z\n45° 0 2 0", [0, 45, 0]),
        ("Rotation W 0\nX 0.000\nY 1.000\nZ 0.000\nMode Axis Angle", [0, 0, 0]),
        ("axis-angle: w=pi/2 x=1 y=0 z=0", [90, 0, 0]),
        ("w: 1 x: 0 y: 0 z: 1", [0, 0, 90]),
        ("Quaternion.AngleAxis(30, Vector3.back)", [0, 0, -30]),
        ("Eigen::AngleAxisd(M_PI / 2, Eigen::Vector3d::UnitY())", [0, 90, 0]),
        ("static_transform_publisher --z 1 --yaw 1 --frame-id a", [0, 0, 57.29577951308232]),
        ('zaxis="1 0 0"', [0, 90, 0]),
        ('zaxis="0 0 1"', [0, 0, 0]),
        ('zaxis="0 0 -1"', [180, 0, 0]),
        ("MOUNT_ORIENTATION {time_boot_ms : 1, roll : 10, pitch : 20, yaw : 30}", [10, 20, 30]),
    ],
)
def test_short_forms(text, angles):
    assert_same(parse(text, ENU).rotation, SciPy.from_euler("xyz", angles, True), radians=1e-9)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("R.from_euler('xyz', [1, 2, open('ran', 'w')])", "not a plain number"),
        ("R.from_euler('xyz', [1, 2, 3], degrees=flag)", "True or False"),
        ("R.from_euler('xYz', [1, 2, 3])", "all small or all capitals"),
        ("R.from_euler('z', [10, 20, 30])", "one angle for each axis"),
        ("R.from_euler('z', np.degrees(1))", "cannot work out"),
        ("R.from_euler('z', 1, turbo=True)", "turbo"),
        ("R.from_euler('z', 1).as_matrix().T", "cannot work out"),
        ("r = R.from_euler('z', 1)\nprint(r.inv())", "cannot work out"),
        ("base * Quaternion.Euler(0, 90, 0)", "cannot work out"),
        ("q *= Quaternion.Euler(0, 90, 0)", "cannot work out"),
        ("Quaternion.Slerp(a, Quaternion.Euler(0, 90, 0), t)", "cannot work out"),
        ("pose_inv(p[0, 0, 0, 0, 0, 1])", "cannot work out"),
        ("Quaternion(x=0, y=0, z=0.6, w=0.8).inverse", "cannot work out"),
        ("yaw=10 pitch=20 roll=90 - 30", "cannot work out"),
        ("Basis.from_euler(Vector3(1, 2, 3, 2))", "3 numbers here, not 4"),
        ("rotation_order = 6\nrotation = Vector3(1, 2, 3)", "0 to 5"),
        ("eul2rotm([1 2 3])'", "transpose"),
        ("rotm2quat([0 -1 0; 1 0 0; 0 0 1]')", "transpose"),
        ("eul2quat([1 2 3], 'ZZX')", "not an Euler order"),
        ("eul2quat([1 2 yaw])", "'yaw'"),
        ("quaternion([1 2 3], 'euler', 'ZYX')", "takes options"),
        ("quaternion_from_euler(1, 2, 3, 'zyx')", "such as 'sxyz'"),
        ('rpy="0 ${angle} 0"', "'angle'"),
        ('<origin rpy="0 0 1"/><origin rpy="0 1 0"/>', "2 rotations"),
        ('rpy="0 0 1" ypr: 30 0 0', "2 rotations"),
        ("<pose>1 2 3</pose>", "6 numbers here, not 3"),
        ('<compiler eulerseq="xYz"/><body euler="1 2 3"/>', "eulerseq"),
        ("omega=20 phi=-35 kappa=50 gon", "'gon'"),
        ('<axis xyz="0 0 1"/>', "no rotation"),
        ("matrix: 1 0 0 0 0 1 0 -1 0  # column-major", "column-major"),
        ("FRotator(10, 20)", "once each"),
        ("X 10° Y 20° Z 30° W 5°", "has no unit"),
        ("Quaternion.AngleAxis(30, -Vector3.up)", "not a plain number"),
    ],
)
def test_code_is_never_run_and_never_half_read(text, cause, tmp_path):
    with pytest.raises(UsageError, match=cause) as caught:
        parse(text, ENU)
    assert not isinstance(caught.value, Ambiguous) and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ('<origin xyz="1 2 3" rpy="0.1 0.2 0.3"/>', [0.1, 0.2, 0.3]),
        ("P=10 Y=20 R=30", [10, 20, 30]),
        ("X 1 Y 2 Z 3 W 4 P 5 R 6", [4, 5, 6]),
        ("p[3, 0, 0, 1, 2, 3]", [1, 2, 3]),
    ],
)
def test_identify_gets_only_the_rotations_numbers_as_written(text, numbers):
    assert bare_numbers(text) == numbers

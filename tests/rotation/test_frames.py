from itertools import product

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation as SciPy

from tests.rotation.compare import assert_same
from tests.strategies import frames, rotations
from viewer.errors import UsageError
from viewer.rotation.frames import FRAMES, get_frame
from viewer.rotation.rotation import Rotation

# The angles are all one attitude: heading 30°, nose up 10°, right wing down 5°.
TABLE = {
    "opengl": ("east up south", "right up back", "yxz", (-30, 10, -5)),
    "ned": ("north east down", "forward right down", "zyx", (30, 10, 5)),
    "enu": ("east north up", "forward left up", "zyx", (60, -10, 5)),
    "nwu": ("north west up", "forward left up", "zyx", (-30, -10, 5)),
    "zup": ("east north up", "right forward up", "zxy", (-30, 10, 5)),
    "unity": ("east up north", "right up forward", "yxz", (30, -10, -5)),
    "camera": ("east down north", "right down forward", "yxz", (30, 10, 5)),
    "unreal": ("north east up", "forward right up", "zyx", (30, 10, 5)),
    "enu/rdf": ("east north up", "right down forward", "zyx", (60, -10, 5)),
    "eus/luf": ("east up south", "left up forward", "yxz", (-30, 10, -5)),
}


@pytest.mark.parametrize("name", TABLE)
def test_the_table_of_frames(name):
    world, body, axes, angles = TABLE[name]
    frame = get_frame(name)
    assert (" ".join(frame.world), " ".join(frame.body)) == (world, body)
    assert (frame.name, frame.ypr.axes, frame.ypr.intrinsic) == (name, axes, True)
    assert frame.handedness == (-1 if name in ("unity", "unreal") else 1)

    written = Rotation.parse(f"ypr: {angles}", frame=name)
    if frame.ypr.is_standard:
        assert_same(written, Rotation.from_euler(axes, angles, intrinsic=True, degrees=True))
    attitude = frame.to_opengl(written)
    (east, up, south), right_wing = attitude.apply([[0, 0, -1], [1, 0, 0]])
    assert np.degrees(np.arctan2(east, -south)) == pytest.approx(30)
    assert np.degrees(np.arcsin(up)) == pytest.approx(10)
    assert right_wing[1] == pytest.approx(-np.sin(np.radians(5)) * np.cos(np.radians(10)))


@given(frames, rotations)
def test_a_frame_changes_the_numbers_and_not_the_attitude(frame, attitude):
    written = frame.from_opengl(attitude)
    expected = frame.world_axes @ attitude.as_matrix() @ frame.body_axes.T
    assert_allclose(written.as_matrix(), expected, atol=1e-12)
    assert_same(frame.to_opengl(written), attitude)


def test_a_quarter_turn_in_unity_takes_forward_to_right():
    rotation = Rotation.parse("axis-angle: 0 1 0 90", frame="unity")
    assert_allclose(rotation.apply([0, 0, 1]), [1, 0, 0], atol=1e-12)
    assert_allclose(FRAMES["unity"].to_opengl(rotation).apply([0, 0, -1]), [1, 0, 0], atol=1e-12)


def test_named_directions():
    assert FRAMES["ned"].world_vector("up").tolist() == [0, 0, -1]
    assert FRAMES["enu"].body_vector("right").tolist() == [0, -1, 0]


def test_names_take_any_case_and_a_typo_gets_a_suggestion():
    assert get_frame("NED") is FRAMES["ned"]
    with pytest.raises(UsageError, match="Did you mean 'unity'"):
        get_frame("unitty")


# In east, north, up; and in forward, left, up.
COMPASS = dict(zip("enuwsd", [*np.eye(3), *-np.eye(3)], strict=True))
ON_BOARD = dict(zip("flubrd", [*np.eye(3), *-np.eye(3)], strict=True))


def valid_pairs():
    for world, body in product(product(COMPASS, repeat=3), product(ON_BOARD, repeat=3)):
        w, b = np.array([COMPASS[c] for c in world]), np.array([ON_BOARD[c] for c in body])
        if len({*world}) == len({*body}) == 3 and np.linalg.det(w @ b) > 0.5:
            yield f"{''.join(world)}/{''.join(body)}", w, b


def test_every_valid_pair_agrees_with_scipy():
    in_enu = SciPy.from_euler("ZYX", [[60, -10, 5], [-140, 0, 0]], degrees=True)
    attitudes = FRAMES["enu"].to_opengl(Rotation.from_quat(xyzw=in_enu.as_quat()))
    pairs = list(valid_pairs())
    assert len(pairs) == 2 * 24 * 24
    for name, world, body in pairs:
        frame, expected = get_frame(name), SciPy.from_matrix(world @ in_enu.as_matrix() @ body.T)
        written = frame.from_opengl(attitudes)
        assert_allclose(written.as_matrix(), expected.as_matrix(), atol=1e-12, err_msg=name)
        radians = frame.ypr.from_quaternion(written.as_quat("wxyz"))
        tilts = np.abs(np.degrees(radians[:, 1:]))
        assert_allclose(tilts, [[10, 5], [0, 0]], atol=1e-9, err_msg=name)
        back = SciPy.from_quat(frame.ypr.to_quaternion(radians), scalar_first=True)
        assert (back * expected.inv()).magnitude().max() < 1e-12


@pytest.mark.parametrize("name", TABLE)
def test_a_mounting_and_a_world_rotation_mean_yaw_pitch_and_roll(name):
    frame, level = get_frame(name), Rotation.parse("ypr: 0 0 0", frame=name)
    posed = Rotation.parse("ypr: 30 10 5", frame=name)
    assert_same(level * frame.body_rotation([30, 10, 5]), posed)
    assert_same(frame.world_rotation([30, 10, 5]) * level, posed)
    assert_allclose(frame.body_ypr(level.inv() * posed), [30, 10, 5])
    assert_allclose(frame.world_ypr(posed * level.inv()), [30, 10, 5])


def test_a_pair_that_has_a_name_is_reported_by_it():
    assert get_frame(" NED/frd").name == "ned" and get_frame("enu/rfu") == FRAMES["zup"]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("enu/fru", "enu is right-handed and the body fru is left-handed"),
        ("neu/flu", "neu is left-handed"),
        ("ewu/flu", "'ewu' is not a world"),
        ("flu/enu", "'flu' is not a world"),
        ("enu/", "'' is not a body"),
        ("rdf", "such as enu/rdf"),
    ],
)
def test_an_invalid_pair_says_why(name, cause):
    with pytest.raises(UsageError, match=cause):
        get_frame(name)

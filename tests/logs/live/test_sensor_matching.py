"""A board is wired up wrongly in every way, posed by an unsteady hand, and must then move right."""

import shlex

import numpy as np
import pytest
from scipy.spatial.transform import Rotation as SciPy

from tests.logs.live.test_firmware import BOARD, off_by, streamed
from viewer.logs import LogOptions
from viewer.logs.live.line_parser import LineParser
from viewer.logs.live.sensor_matching import NoMatch, match_estimates, match_lines
from viewer.rotation.frames import BODY_LETTERS, FRAMES, axis_triples, get_frame

# Yaw, pitch and roll of a z-up body with x forward: nose up and turning right are both negative.
ASKED = np.array([(0, 0, 0), (0, -45, 0), (-90, -45, 0), (-90, 0, 40)])


def written_in(frame_name, attitude):
    """The wxyz that a sensor with this frame prints for an attitude in enu."""
    frame, enu = get_frame(frame_name), FRAMES["enu"]
    world, body = frame.world_axes @ enu.world_axes.T, frame.body_axes @ enu.body_axes.T
    return SciPy.from_matrix(world @ attitude.as_matrix() @ body.T).as_quat(scalar_first=True)


def posed(random, ypr=ASKED, heading=0.0):
    return SciPy.from_euler(
        "ZYX", np.add(ypr, (heading, 0, 0)) + random.uniform(-4, 4, np.shape(ypr)), degrees=True
    )


def matched(print_line, poses):
    parser, lines = LineParser(LogOptions()), []
    for pose in poses:
        parser.feed([print_line(pose)])
        lines.append(parser.newest)
        if len(lines) >= 3 and (found := match_lines(lines, LogOptions())):
            return found, len(lines)
    raise AssertionError("it wants a fifth pose")


def assert_moves_right(print_line, found):
    text = "\n".join(map(print_line, BOARD))
    assert off_by(streamed(text, **vars(found.options))[1], BOARD).max() < 0.05


def quaternion_line(frame="enu", inverted=False, w_last=False, label="Quaternion: "):
    def print_line(board):
        wxyz = written_in(frame, board) * ((1, -1, -1, -1) if inverted else 1)
        return label + ", ".join(f"{part:.5f}" for part in np.roll(wxyz, -w_last))

    return print_line


@pytest.mark.parametrize("seed", range(0, 24, 2))
def test_any_order_sense_and_axes(seed):
    random = np.random.default_rng(seed)
    frame = f"{random.choice(axis_triples('nsewud', 1))}/{axis_triples(BODY_LETTERS, 1)[seed]}"
    print_line = quaternion_line(
        frame, seed // 2 % 2, seed // 4 % 2, ("Quaternion: ", "")[seed // 8 % 2]
    )
    found, count = matched(print_line, posed(random, heading=random.choice([0, 90, 37, -141])))
    assert count == 3
    assert_moves_right(print_line, found)


@pytest.mark.parametrize(
    ("wiring", "flags"),
    [
        ({}, "--log-frame enu"),
        ({"frame": "ned"}, "--log-frame ned"),
        ({"frame": "zup", "inverted": True}, "--invert --log-frame zup"),
        ({"w_last": True}, "--layout xyzw --log-frame enu"),
        ({"frame": "enu/bru"}, "--log-frame enu/bru"),
        ({"frame": "opengl", "label": ""}, "--layout wxyz --log-frame opengl"),
    ],
)
def test_the_plainest_flags_are_given(wiring, flags):
    found, _ = matched(quaternion_line(**wiring), posed(np.random.default_rng(0), heading=20))
    assert shlex.split(found.flags) == flags.split()


def test_a_turn_on_the_flat_cannot_show_an_inverse_so_a_fourth_pose_is_asked_for():
    print_line = quaternion_line(inverted=True)
    flat_turn = np.array([*ASKED[:2], (-90, 0, 0), ASKED[3]])
    found, count = matched(print_line, posed(np.random.default_rng(0), flat_turn))
    assert count == 4
    assert_moves_right(print_line, found)


@pytest.mark.parametrize("case", (0, 3, 5, 6))
def test_angles_in_any_order_unit_and_sense(case):
    random = np.random.default_rng(case)
    signs, order = 1 - 2 * np.array(list(f"{case:03b}"), dtype=int), random.permutation(3)

    def print_line(board):
        return " ".join(
            f"{a:.5f}" for a in (board.as_euler("ZYX", degrees=case % 2) * signs)[order]
        )

    assert_moves_right(print_line, matched(print_line, posed(random, heading=30))[0])


def test_raw_sensors_need_only_their_nose_and_top():
    poses = written_in("enu/rdf", posed(np.random.default_rng(0))[:3])
    assert match_estimates(poses, FRAMES["enu"], LogOptions()).flags == "--log-frame enu/rdf"


@pytest.mark.parametrize(
    ("ypr", "words"),
    [
        ([(0, 0, 0), (0, 0, 0), (-90, 0, 0)], "hardly moved"),
        ([(0, 0, 0), (40, -35, 35), (-60, 10, -50)], "do not fit"),
        ([(0, 0, 0), (0, -45, 0), (0, -80, 0)], "do not fit"),
    ],
)
def test_poses_that_do_not_fit_are_said_not_to(ypr, words):
    with pytest.raises(NoMatch, match=words):
        matched(quaternion_line(), SciPy.from_euler("ZYX", ypr, degrees=True))

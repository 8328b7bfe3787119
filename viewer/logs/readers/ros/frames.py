"""Finds the axes of ROS frames: by name, as REP 103 asks, unless the motion plainly differs."""

import re
from dataclasses import replace
from functools import cache

from viewer.arrays import Array
from viewer.logs.infer import frame_inference
from viewer.logs.notes import Evidence, Note, note
from viewer.logs.to_quaternions import is_rotation
from viewer.logs.vendors import Vendor
from viewer.rotation import quaternion
from viewer.rotation.frames import FRAMES, Frame, get_frame
from viewer.tracks.conventions import AttitudeKind

# By the suffix of a frame's name: its axes if it is the world, and its axes if it is the body.
_AXES_BY_SUFFIX = {"optical": ("edn", "rdf"), "ned": ("ned", "frd"), "frd": ("ned", "frd")}
_DEFAULT_AXES = ("enu", "flu")
_SUFFIX = re.compile(rf"(?i)(?:^|[_/])({'|'.join(_AXES_BY_SUFFIX)})(?:_frame|_link)?\d*$")
_MAX_SAMPLES = 20_000  # Enough to judge the motion by, however long the bag is.


def frame_from_names(parent: str, child: str, is_imu: bool) -> Frame:
    """Return the world and body axes that a message's `frame_id` and `child_frame_id` imply.

    An Imu's `frame_id` names the body, and that of any other message names the world.
    """
    world, parent_as_body = _axes_for_name(parent)
    if is_imu:
        if world == "edn":  # An IMU in a camera still has gravity along its world's z.
            world = "enu"
        return get_frame(f"{world}/{parent_as_body}")
    _, body = _axes_for_name(child)
    # A body with no suffix follows its world's convention, but a tag seen by a camera does not.
    if body == "flu" and (world == "ned" or not child):
        body = parent_as_body
    return get_frame(f"{world}/{body}")


def frame_from_motion(parent: str, wxyz: Array, positions: Array) -> tuple[Frame, list[Note]]:
    """Return the frame that the motion shows, and the evidence if it is not ENU.

    Visual and lidar odometry often publish a world with y vertical, under any name. `wxyz` has
    shape (n, 4), and `positions` (n, 3).
    """
    enu = FRAMES["enu"]
    stride = len(wxyz) // _MAX_SAMPLES + 1
    indices = is_rotation(AttitudeKind.QUATERNION, wxyz).nonzero()[0][::stride]
    if len(indices) < 3:
        return enu, []
    wxyz = quaternion.normalise(wxyz[indices])
    verdict = frame_inference.by_upright_axis(
        enu, wxyz, positions[indices], world_is_open=True, is_sensor=False
    )
    if not verdict or verdict.frame.world == enu.world:
        return enu, []
    if parent == "camera_init" and verdict.frame.name == "camera":
        # LOAM's world moves just as a camera's does, but has y up.
        return get_frame("wun/luf"), [note(Evidence.NAMED_LIKE_LOAM)]
    return verdict.frame, [verdict.reason]


@cache
def vendor_with_frame(vendor: Vendor, frame: Frame) -> Vendor:
    """Return a copy of `vendor` in this frame. A body with optical axes is drawn as a camera."""
    body = "camera" if frame.letters.endswith("rdf") else vendor.body
    return replace(vendor, frame=frame.name, body=body)


def _axes_for_name(name: str) -> tuple[str, str]:
    """Return the axes that a frame's name implies if it is the world, and if it is the body."""
    match = _SUFFIX.search(name)
    return _AXES_BY_SUFFIX[match[1].lower()] if match else _DEFAULT_AXES

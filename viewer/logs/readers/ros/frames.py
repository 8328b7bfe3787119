"""The axes of a ROS frame: by its name, as REP 103 asks, unless the motion plainly differs."""

import re
from dataclasses import replace
from functools import cache

from viewer.arrays import Array
from viewer.logs.infer import frame_inference
from viewer.logs.to_quaternions import is_rotation
from viewer.logs.vendors import Vendor
from viewer.rotation import quaternion
from viewer.rotation.frames import FRAMES, Frame, frame_named
from viewer.tracks.loaded_track import Fact

# By the end of a frame's name: its axes as a world, and as a body.
_AXES = {"optical": ("edn", "rdf"), "ned": ("ned", "frd"), "frd": ("ned", "frd")}
_SUFFIX = re.compile(rf"(?i)(?:^|[_/])({'|'.join(_AXES)})(?:_frame|_link)?\d*$")


def by_names(parent: str, child: str, is_imu: bool) -> Frame:
    """An Imu's header names the body, and any other header names the world."""
    (world, alike), (_, body) = _axes(parent), _axes(child)
    if is_imu:
        return frame_named(f"{'enu' if world == 'edn' else world}/{alike}")
    # A body that is not named otherwise goes with its world, but a tag seen by a camera does not.
    if body == "flu" and (world == "ned" or not child):
        body = alike
    return frame_named(f"{world}/{body}")


@cache
def source_in(source: Vendor, frame: Frame) -> Vendor:
    body = "camera" if frame.letters.endswith("rdf") else source.body
    return replace(source, frame=frame.name, body=body)


def by_motion(parent: str, wxyz: Array, positions: Array) -> tuple[Frame, list[Fact]]:
    """Visual and lidar odometry often publish a world with y vertical, under any name."""
    rows = is_rotation("quaternion", wxyz).nonzero()[0][:: len(wxyz) // 20_000 + 1]
    enu, wxyz = FRAMES["enu"], quaternion.normalise(wxyz[rows])
    seen = len(rows) > 2 and frame_inference.by_motion(
        enu, wxyz, positions[rows], world_is_open=True, is_sensor=False
    )
    if not seen or seen.frame.world == enu.world:
        return enu, []
    if parent == "camera_init" and seen.frame.name == "camera":
        # LOAM's world moves just as a camera's does, but has y up.
        frame, why = frame_named("wun/luf"), "it turns about y, and is named as LOAM's is"
    else:
        frame, why = seen.frame, str(seen)
    return frame, [Fact("frame", frame.name, assumed=True), Fact("evidence", why)]


def _axes(name: str) -> tuple[str, str]:
    return _AXES[match[1].lower()] if (match := _SUFFIX.search(name)) else ("enu", "flu")

"""Biovision motion capture: each joint as a track in the world, the root first."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from viewer.arrays import Array
from viewer.errors import FileError
from viewer.logs.readers.structured import poses
from viewer.logs.readers.structured.document import StructuredFile, check_tracks, quoted
from viewer.logs.readers.structured.vendors import BVH
from viewer.rotation import quaternion
from viewer.tracks.loaded_track import Fact, LoadedTrack

_WORD = re.compile(
    r"(?i)(?:ROOT|JOINT)\s[^{}]*?(?=\s*(?:[{}]|OFFSET\b|$))|End\s+Site|[{}]|[^\s{}]+"
)
_CHANNEL = re.compile(r"[xyz](?:position|rotation|scale)")
_TOP = re.compile(r"(?i)head|neck")
_SIDE = r"(?i:{word})|(?<![^\W_])(?i:{letter})(?:_|[A-Z]|hip|femur|thigh)|[._ ](?i:{letter})$"
_LEFT, _RIGHT = (re.compile(_SIDE.format(word=word, letter=word[0])) for word in ("left", "right"))


@dataclass
class BvhJoint:
    name: str
    parent: int | None
    offset: list[float] = field(default_factory=lambda: [0.0] * 3)
    channels: dict[str, int] = field(default_factory=dict)
    """The column of each, in the file's order."""


def read(document: StructuredFile) -> list[LoadedTrack]:
    lines = document.lines()
    joints = _hierarchy(lines)
    rows, stated, step = _motion(lines, sum(len(joint.channels) for joint in joints))
    turns, places = _in_the_world(document, joints, rows.values)
    notices = [f"it promises {stated:,.0f} frames and has {len(rows):,}"] * (stated != len(rows))
    clock = {poses.TIME: np.arange(len(rows)) * step} if 0 < step < 1e9 else {}
    source, facts = BVH, [Fact("columns", "the joint's channels and its parents'")]
    if (frame := _frame(joints, turns[0], places)) and frame != BVH.frame:
        source = replace(BVH, frame=frame)
        facts.append(Fact("skeleton", f"its head and left side lie as in {frame}"))

    def track(joint: BvhJoint, turn: Array, place: Array) -> LoadedTrack:
        columns = clock | poses.named(poses.WXYZ, turn) | poses.named(poses.POSITION, place)
        return poses.make_track(
            document, source, columns, joint.name, lines=rows.lines, facts=facts, notices=notices
        )

    each = zip(joints, turns, places, strict=True)
    logs = poses.each_of((parts[0].name, partial(track, *parts)) for parts in each)
    turning = next(
        (log for log in logs if np.ptp(log.track.rotations.as_quat("wxyz"), 0).any()), None
    )
    if turning and turning is not logs[0]:
        logs[0].notices.append(
            f"the root never turns; the first joint that does is {turning.track_name}"
        )
    return logs


def _hierarchy(lines: Iterator[tuple[int, str]]) -> list[BvhJoint]:
    joints: list[BvhJoint] = []
    inside: list[int | None] = []  # None stands for an End Site.
    opening, width = None, 0
    words = (
        (number, word)
        for number, line in lines
        for word in _WORD.findall(" ".join(line[:4096].split()))
    )
    for number, word in words:
        keyword, parent = word.split()[0].upper(), inside[-1] if inside else None
        if keyword in ("ROOT", "JOINT"):
            joints.append(BvhJoint(word[len(keyword) :].strip() or "joint", parent))
            check_tracks(opening := len(joints) - 1, "joints")
        elif keyword == "{":
            inside.append(opening)
            opening = None
        elif keyword == "}" and inside:
            inside.pop()
        elif keyword == "OFFSET" and parent is not None:
            joints[parent].offset = [poses.number(next(words, (0, ""))[1]) for _ in range(3)]
            if not (np.abs(joints[parent].offset) < 1e30).all():
                raise FileError(f"line {number}: OFFSET needs three numbers")
        elif keyword == "CHANNELS" and parent is not None:
            count = next(words, (0, ""))[1]
            if not re.fullmatch("[0-9]", count):
                raise FileError(f"line {number}: CHANNELS needs a count, not {quoted(count)}")
            for _ in range(int(count)):
                channel = next(words, (0, ""))[1].lower()
                if not _CHANNEL.fullmatch(channel) or channel in joints[parent].channels:
                    raise FileError(f"line {number}: cannot read the channel {quoted(channel)}")
                joints[parent].channels[channel], width = width, width + 1
        elif keyword == "MOTION" and not inside and width:
            return joints
    raise FileError("this BVH has no whole skeleton with MOTION after it")


def _motion(lines: Iterator[tuple[int, str]], width: int) -> tuple[poses.RowBuffer, float, float]:
    """The frames, how many were promised, and the seconds between them."""
    rows, stated = poses.RowBuffer(width), {}
    for number, line in lines:
        key, colon, value = line.partition(":")
        if colon and not rows:
            stated["".join(key.lower().split())] = poses.number(value)
        elif line.strip(" \t\0\x1a") and not line.startswith("#"):
            rows.add(number, line.split())
    if not rows:
        raise FileError("this BVH has a skeleton, and no frames")
    if not np.isfinite(rows.values).all(axis=1).any():
        raise FileError(f"no frame has the {width} numbers that the CHANNELS call for")
    return rows, stated.get("frames", len(rows)), stated.get("frametime", 0.0)


def _in_the_world(
    document: StructuredFile, joints: list[BvhJoint], values: Array
) -> tuple[list[Array], list[Array]]:
    turns: list[Array] = []
    places: list[Array] = []
    radians = 1.0 if document.options.angle_unit == "rad" else np.pi / 180
    for joint in joints:
        turn = np.tile(quaternion.IDENTITY, (len(values), 1))
        place = np.tile(joint.offset, (len(values), 1))
        for channel, column in joint.channels.items():
            axis = "xyz".index(channel[0])
            if channel.endswith("position"):
                place[:, axis] = values[:, column]  # As Blender has it: in place of the offset.
            elif channel.endswith("rotation"):
                about = np.outer(values[:, column] * radians, np.eye(3)[axis])
                turn = quaternion.multiply(turn, quaternion.exp(about))
        if joint.parent is not None:
            above = turns[joint.parent]
            place = places[joint.parent] + (quaternion.to_matrix(above) @ place[..., None])[..., 0]
            turn = quaternion.multiply(above, turn)
        turns.append(turn)
        places.append(place)
    return turns, places


def _frame(joints: list[BvhJoint], root: Array, places: list[Array]) -> str | None:
    """The format fixes no axes, but a head is up and a left hip is to the left."""
    top, left, right = (
        [i for i, joint in enumerate(joints) if i and pattern.search(joint.name)]
        for pattern in (_TOP, _LEFT, _RIGHT)
    )
    if not (top and left and right):
        return None
    # Some rigs stand their hips on a root that stays on the floor.
    to_top = places[top[-1]] - places[joints[left[0]].parent or 0]
    to_left = np.subtract(*(np.mean([places[i] for i in side], axis=0) for side in (left, right)))
    whole = np.isfinite(to_top + to_left).all(axis=1) & np.isfinite(root).all(axis=1)
    if not whole.any():
        return None
    to_body = quaternion.to_matrix(quaternion.conjugate(root[whole]))
    up, side = (np.einsum("nij,nj->i", to_body, each[whole]) for each in (to_top, to_left))
    up = _nearest_axis(up)
    side = _nearest_axis(side * (up == 0))
    # Performers lie down too, so only a plain z-up is believed over the usual y.
    rising = to_top[whole].sum(axis=0)
    is_z_up = rising[2] > 0.9 * np.linalg.norm(rising)
    if not (up.any() and side.any()):
        return None
    axes = np.array([up, -up, side, -side, np.cross(side, up), np.cross(up, side)])
    return ("enu/" if is_z_up else "eus/") + "".join("udlrfb"[i] for i in axes.argmax(axis=0))


def _nearest_axis(vector: Array) -> Array:
    return np.sign(vector) * (np.arange(3) == np.abs(vector).argmax())

"""Coordinate frames, in which numbers come in and go out. Inside, everything is `opengl`.

A frame is a set of world axes and a set of body axes, chosen independently and written
`WORLD/BODY`. Each set is three letters that say where x, y and z point, as in `ned/frd`.
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import permutations

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Array, cross_components
from viewer.errors import UsageError, printable, unknown_name
from viewer.rotation.euler import Convention
from viewer.rotation.rotation import Rotation, from_unit_wxyz

# Every direction by name, in opengl coordinates.
DIRECTIONS = {
    "east": (1, 0, 0), "west": (-1, 0, 0), "north": (0, 0, -1), "south": (0, 0, 1),
    "right": (1, 0, 0), "left": (-1, 0, 0), "forward": (0, 0, -1), "back": (0, 0, 1),
    "up": (0, 1, 0), "down": (0, -1, 0),
}  # fmt: skip
WORLD_LETTERS = "nsewud"
BODY_LETTERS = "fblrud"
_DIRECTION_NAMES = {name[0]: name for name in DIRECTIONS}

# Each name, with the letters that it is short for, and who uses it.
_NAMED_FRAMES = {
    "opengl": ("eus/rub", "OpenGL, three.js"),
    "ned": ("ned/frd", "aerospace, PX4"),
    "enu": ("enu/flu", "ROS"),
    "nwu": ("nwu/flu", "many IMUs"),
    "zup": ("enu/rfu", "Blender, CAD"),
    "unity": ("eun/ruf", "Unity, left-handed"),
    "camera": ("edn/rdf", "OpenCV, KITTI"),
    "unreal": ("neu/fru", "Unreal, left-handed"),
}
_NAMES_BY_LETTERS = {letters: name for name, (letters, _) in _NAMED_FRAMES.items()}
# Unreal counts nose up and right wing down as positive, as aerospace angles do.
_YPR_SIGNS_BY_WORLD = {"neu": (1, -1, -1)}
_NO_ROTATION = 1e-9
"""Radians. A smaller rotation is rounding error."""


@dataclass(frozen=True)
class Frame:
    """What x, y and z mean in the world and on the body. Get one by its name or its letters."""

    world: tuple[str, ...]
    """Where the world's x, y and z point, such as ("north", "east", "down")."""
    body: tuple[str, ...]
    """Where the body's x, y and z point, such as ("forward", "right", "down")."""

    @cached_property
    def letters(self) -> str:
        """The frame spelled out as `WORLD/BODY`, such as "ned/frd"."""
        return f"{_initials(self.world)}/{_initials(self.body)}"

    @cached_property
    def name(self) -> str:
        """The frame's short name, such as "ned", or its letters if it has none."""
        return _NAMES_BY_LETTERS.get(self.letters, self.letters)

    @cached_property
    def world_axes(self) -> Array:
        """A 3×3 matrix whose rows are this frame's world x, y and z, in opengl coordinates."""
        return _axis_vectors(_initials(self.world))

    @cached_property
    def body_axes(self) -> Array:
        """A 3×3 matrix whose rows are this frame's body x, y and z, in opengl body coordinates."""
        return _axis_vectors(_initials(self.body))

    @cached_property
    def ypr(self) -> Convention:
        """The Euler convention for yaw, pitch and roll in this frame.

        A level body has pitch 0 and roll 0, whichever way its axes point.
        """
        world = _initials(self.world)
        level_axes = self.body_axes if self.name in _NAMED_FRAMES else _level_body_axes(world)
        order = ""
        for direction in ("up", "right", "forward"):  # The axes of yaw, pitch and roll.
            order += "xyz"[np.abs(level_axes @ DIRECTIONS[direction]).argmax()]
        at_zero_angles = Rotation.from_matrix(level_axes @ self.body_axes.T)
        offset = None
        if at_zero_angles.magnitude() > _NO_ROTATION:
            offset = tuple(at_zero_angles.as_quat("wxyz").tolist())
        signs = _YPR_SIGNS_BY_WORLD.get(world, (1, 1, 1))
        return Convention(order, intrinsic=True, signs=signs, zero_offset=offset)

    @cached_property
    def yaw_sign(self) -> int:
        """1 if yaw grows anticlockwise seen from above, and −1 if clockwise."""
        yaw_axis = self.world_axes["xyz".index(self.ypr.axes[0])]
        return round(self.handedness * (yaw_axis @ DIRECTIONS["up"]))

    @cached_property
    def handedness(self) -> int:
        """1 for a right-handed frame, −1 for a left-handed one."""
        return round(np.linalg.det(self.world_axes))

    def world_vector(self, direction: str) -> Array:
        """Return a named direction, such as "up", in this frame's world coordinates."""
        return self.world_axes @ DIRECTIONS[direction]

    def body_vector(self, direction: str) -> Array:
        """Return a named direction, such as "forward", in this frame's body coordinates."""
        return self.body_axes @ DIRECTIONS[direction]

    def to_opengl(self, rotation: Rotation) -> Rotation:
        """Convert an attitude from this frame to the opengl frame."""
        world, body = self._rotations_from_opengl
        return world.inv() * rotation * body

    def from_opengl(self, attitude: Rotation) -> Rotation:
        """Convert an attitude from the opengl frame to this frame."""
        world, body = self._rotations_from_opengl
        return world * attitude * body.inv()

    def world_rotation(self, ypr: ArrayLike) -> Rotation:
        """Return the rotation by a yaw, pitch and roll in degrees, in world axes.

        It multiplies an attitude on the left.
        """
        return from_unit_wxyz(replace(self.ypr, zero_offset=None).to_quaternion(np.radians(ypr)))

    def body_rotation(self, ypr: ArrayLike) -> Rotation:
        """Return the rotation by a yaw, pitch and roll in degrees, in body axes.

        It multiplies an attitude on the right.
        """
        return self._level_attitude.inv() * self.world_rotation(ypr) * self._level_attitude

    def world_ypr(self, rotation: Rotation) -> Array:
        """Return the yaw, pitch and roll, in degrees, of a rotation in world axes."""
        attitude = rotation * self._level_attitude
        return np.degrees(self.ypr.from_quaternion(attitude.as_quat("wxyz")))

    def body_ypr(self, rotation: Rotation) -> Array:
        """Return the yaw, pitch and roll, in degrees, of a rotation in body axes."""
        return self.world_ypr(self._level_attitude * rotation * self._level_attitude.inv())

    @cached_property
    def _level_attitude(self) -> Rotation:
        """The attitude at which yaw, pitch and roll are all zero."""
        return from_unit_wxyz(self.ypr.to_quaternion(np.zeros(3)))

    @cached_property
    def _rotations_from_opengl(self) -> tuple[Rotation, Rotation]:
        """The changes from opengl's world axes and body axes to this frame's."""
        # A left-handed frame's two mirrors, negated, are rotations, and the two signs cancel.
        return (
            Rotation.from_matrix(self.handedness * self.world_axes),
            Rotation.from_matrix(self.handedness * self.body_axes),
        )


def get_frame(name: str) -> Frame:
    """Return the frame for a name such as "ned", or letters such as "enu/rdf", in any case."""
    if not isinstance(name, str):
        raise TypeError(f"a frame is a name such as 'ned' or 'enu/rdf', not {type(name).__name__}")
    text = name.strip().lower()
    if text in _NAMED_FRAMES:
        letters, _ = _NAMED_FRAMES[text]
        return _frame_from_letters(letters)
    if "/" in text:
        return _frame_from_letters(text)
    error = unknown_name("frame", name, list(_NAMED_FRAMES))
    raise UsageError(f"{error} Or give a world and a body, such as enu/rdf.")


@cache
def axis_triples(letters: str, handedness: int = 0) -> tuple[str, ...]:
    """Return every set of three perpendicular axes, such as "ned", that these letters can spell.

    `letters` is `WORLD_LETTERS` or `BODY_LETTERS`. A `handedness` of 1 keeps only the right-handed
    sets, −1 only the left-handed ones, and 0 both.
    """
    wanted = (handedness,) if handedness else (1, -1)
    candidates = ("".join(triple) for triple in permutations(letters, 3))
    return tuple(axes for axes in candidates if _handedness(axes) in wanted)


def spell_out_axes(letters: str) -> str:
    """Spell out direction letters: "ned" becomes "north, east, down"."""
    return ", ".join(_direction_names(letters))


@cache
def _frame_from_letters(letters: str) -> Frame:
    """Return the frame for lower-case `WORLD/BODY` letters, or raise `UsageError`."""
    world, _, body = (part.strip() for part in letters.partition("/"))
    for axes, kind, allowed in ((world, "world", WORLD_LETTERS), (body, "body", BODY_LETTERS)):
        if axes not in axis_triples(allowed):
            raise UsageError(
                f"'{printable(axes[:20])}' is not a {kind}: give a letter for each of x, y and z, "
                f"at right angles, from {spell_out_axes(allowed)}. "
                "A camera in a z-up room is enu/rdf."
            )
    if _handedness(world) != _handedness(body):
        hands = {1: "right", -1: "left"}
        raise UsageError(
            f"the world {world} is {hands[_handedness(world)]}-handed and the body {body} is "
            f"{hands[_handedness(body)]}-handed, so no rotation takes one to the other"
        )
    return Frame(_direction_names(world), _direction_names(body))


def _direction_names(letters: str) -> tuple[str, ...]:
    return tuple(_DIRECTION_NAMES[letter] for letter in letters)


def _initials(direction_names: tuple[str, ...]) -> str:
    return "".join(name[0] for name in direction_names)


def _axis_vectors(letters: str) -> Array:
    """Return one row for each direction letter: its unit vector in opengl coordinates."""
    return np.array([DIRECTIONS[name] for name in _direction_names(letters)], dtype=float)


def _handedness(letters: str) -> int:
    """Return 1 for right-handed axes, −1 for left-handed ones, and 0 if two are parallel."""
    x, y, z = (DIRECTIONS[name] for name in _direction_names(letters))
    normal = cross_components(y, z)
    return round(x[0] * normal[0] + x[1] * normal[1] + x[2] * normal[2])


def _level_body_axes(world: str) -> Array:
    """Return the axes of a body that is aligned with this world when it is level at yaw 0.

    Such a body faces along x if z is vertical, and north otherwise.
    """
    forward_letter = world[0] if world[2] in "ud" else "n"
    forward = _axis_vectors(forward_letter)[0]
    up = np.array(DIRECTIONS["up"])
    right = np.cross(forward, up)
    return _axis_vectors(world) @ np.array([right, up, -forward]).T


FRAMES = {name: get_frame(name) for name in _NAMED_FRAMES}
USED_BY = {name: used_by for name, (_, used_by) in _NAMED_FRAMES.items()}
OPENGL = FRAMES["opengl"]
FRAMES_BY_POPULARITY = ("ned", "enu", "opengl", "unity", "camera", "zup", "nwu", "unreal")
"""The frames' names, with the likeliest to be behind unexplained numbers first."""

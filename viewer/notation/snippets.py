"""Writes a rotation as one line of code or markup, to paste into another program."""

import numpy as np

from viewer.errors import unknown_name
from viewer.rotation.frames import get_frame
from viewer.rotation.rotation import Rotation

_TEMPLATES = {
    "SciPy": "Rotation.from_quat([{x}, {y}, {z}, {w}])",
    "GLM": "glm::quat({w}f, {x}f, {y}f, {z}f)",
    "Eigen": "Eigen::Quaterniond({w}, {x}, {y}, {z})",
    "three.js": "new THREE.Quaternion({x}, {y}, {z}, {w})",
    "Unity": "new Quaternion({x}f, {y}f, {z}f, {w}f)",
    "ROS": "geometry_msgs.msg.Quaternion(x={x}, y={y}, z={z}, w={w})",
    "URDF": 'rpy="{about_x} {about_y} {about_z}"',
    "MuJoCo": 'quat="{w} {x} {y} {z}"',
    "Blender": "Quaternion(({w}, {x}, {y}, {z}))",
    "Godot": "Basis(Quaternion({x}, {y}, {z}, {w}))",  # A bare Quaternion could be anyone's.
    "Unreal": "(Pitch={pitch},Yaw={yaw},Roll={roll})",  # As its Details panel takes it.
}
LIBRARIES = tuple(_TEMPLATES)


def snippet(library: str, rotation: Rotation) -> str:
    """Return the rotation as an expression for one of `LIBRARIES`.

    The numbers are written as they are, and not converted to that library's frame.
    """
    if library not in _TEMPLATES:
        raise unknown_name("library", library, list(LIBRARIES))
    q = rotation.as_quat("wxyz")
    w, x, y, z = q
    about_x, about_y, about_z = rotation.as_euler("xyz", intrinsic=False, degrees=False)
    yaw, pitch, roll = np.degrees(get_frame("unreal").ypr.from_quaternion(q))
    numbers = {"w": w, "x": x, "y": y, "z": z}
    numbers |= {"about_x": about_x, "about_y": about_y, "about_z": about_z}
    numbers |= {"yaw": yaw, "pitch": pitch, "roll": roll}
    literals = {name: _float_literal(number) for name, number in numbers.items()}
    return _TEMPLATES[library].format_map(literals)


def _float_literal(number: float) -> str:
    """Format a number with a decimal point: C++ has no `1f`, and ROS 2 refuses an int."""
    return np.format_float_positional(round(number, 9) + 0.0, trim="0")

"""Hypothesis strategies for rotations, rich in the cases that break formulas."""

import numpy as np
from hypothesis import strategies as st

from viewer.arrays import unit
from viewer.rotation.euler import CONVENTIONS
from viewer.rotation.frames import FRAMES, get_frame
from viewer.rotation.rotation import Rotation

frames = st.sampled_from([*FRAMES.values(), *map(get_frame, ("enu/rdf", "eus/luf", "nue/fur"))])
conventions = st.sampled_from(CONVENTIONS)

_components = st.sampled_from([0.0, 1.0, -1.0]) | st.floats(-1, 1)
directions = (
    st.tuples(_components, _components, _components)
    .filter(lambda vector: np.linalg.norm(vector) > 0.01)
    .map(unit)
)

_right_angles = st.sampled_from([0.0, np.pi / 2, -np.pi / 2, np.pi, -np.pi])
_tiny_offsets = st.sampled_from([0.0, 1e-12, -1e-12, 1e-9, -1e-9, 1e-6, -1e-6])
angles = st.builds(float.__add__, _right_angles, _tiny_offsets) | st.floats(-2 * np.pi, 2 * np.pi)
"""Radians: anywhere, or at or just beside a multiple of a quarter turn."""

rotations = st.builds(
    lambda axis, angle: Rotation.from_axis_angle(axis, angle, degrees=False), directions, angles
) | st.builds(
    lambda axes, euler_angles: Rotation.from_euler(
        axes, euler_angles, intrinsic=True, degrees=False
    ),
    conventions.map(lambda convention: convention.axes),
    st.tuples(angles, angles, angles),
)

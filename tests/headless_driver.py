"""Drives the viewer's state with no window and no OpenGL, and helps to check it against SciPy."""

from itertools import pairwise

import numpy as np
from scipy.spatial.transform import Rotation as SciPy

from viewer.app.setup import Setup, initial_state
from viewer.control import motion
from viewer.control.input import bindings
from viewer.control.input.pointer import Pointer
from viewer.lessons import course
from viewer.logs.open_options import OpenOptions
from viewer.notation.text import parse
from viewer.rotation.frames import get_frame
from viewer.tracks.correction import Correction


def make_setup(orientation=None, frame=None, mounting=(0, 0, 0), **options):
    """Return a Setup, given its orientation and frame as text and its open options as keywords."""
    open_keywords = {
        name: options.pop(name) for name in ("zero_heading", "tracks", "body") if name in options
    }
    open_options = OpenOptions(correction=Correction(mounting), **open_keywords)
    options.setdefault("open_options", (open_options,))
    if frame:
        frame = get_frame(frame)
    if orientation:
        orientation = parse(orientation, frame or get_frame("opengl"))
    return Setup(orientation=orientation, frame=frame, **options)


class HeadlessDriver:
    """A simulated user, with a mouse and a keyboard. Positions are (u, v), in ball radii."""

    def __init__(self, **options):
        self.state = initial_state(make_setup(**options))
        self.pointer = Pointer(self.state)

    def wait(self, seconds, frames=1):
        """Let some seconds pass, divided into equal frames."""
        for _ in range(frames):
            course.advance(self.state, seconds / frames)
            motion.advance(self.state, seconds / frames)

    def move(self, uv, column=0):
        """Move the cursor to a position in the viewport that has this index."""
        x, y = self.state.viewports[column].from_ball(np.array(uv, dtype=float))
        self.pointer.move((x, y), self.state.now)

    def drag(self, *points, button="Left", shift=False, pace=0.0, pause=0.5, column=0):
        """Press at the first point, move through the rest, and release.

        `pace` is the seconds before each move, and `pause` the seconds before the release.
        """
        self.move(points[0], column)
        self.pointer.press(button, shift, self.state.now)
        for point in points[1:]:
            self.wait(pace)
            self.move(point, column)
        self.wait(pause)
        self.pointer.release(button, self.state.now)

    def key(self, *chords):
        """Press each chord in order, and finish any transition that it starts."""
        for chord in chords:
            assert bindings.is_bound(chord)
            bindings.press_key(self.state, chord)
            motion.finish_transitions(self.state)

    @property
    def orientation(self):
        """The model's orientation, as a SciPy rotation."""
        return to_scipy(self.state.scene.attitude.orientation)

    @property
    def angles(self):
        """The three Euler angles, in degrees."""
        return np.degrees(self.state.scene.attitude.angles)


def to_scipy(rotation):
    """Return one of our rotations as SciPy's."""
    return SciPy.from_quat(rotation.as_quat("xyzw"))


def degrees_between(a, b):
    """Return the angle between two SciPy rotations, in degrees."""
    return np.degrees((a * b.inv()).magnitude())


def line_points(start, end, moves=20):
    """Return the cursor positions of a straight drag."""
    return np.linspace(start, end, moves + 1)


def rim_points(start, end, radius=1.07, moves=20):
    """Return the cursor positions of a drag round the ball, between two angles in degrees."""
    angles = np.radians(np.linspace(start, end, moves + 1))
    return radius * np.stack([np.cos(angles), np.sin(angles)], axis=-1)


def reference_trackball_rotation(points, gain=1.0):
    """Return the trackball's rotation for a drag, in view axes, computed independently by SciPy."""
    projected = [np.array([u, v, np.sqrt(max(0, 1 - u * u - v * v))]) for u, v in points]
    total = SciPy.identity()
    for p0, p1 in pairwise(point / np.linalg.norm(point) for point in projected):
        axis = np.cross(p0, p1)
        angle = gain * np.linalg.norm(p1 - p0)
        total = SciPy.from_rotvec(angle * axis / np.linalg.norm(axis)) * total
    return total

"""What a drag does between press and release: turn the model, pan, or orbit the camera."""

import math
from dataclasses import replace

import numpy as np

from viewer.arrays import Array, unit
from viewer.control import motion
from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import navigation
from viewer.control.input.flick import Flick
from viewer.control.input.gimbal_drag import RATE, GimbalDrag
from viewer.control.input.trackball import STYLES, Grab, on_sphere, turned
from viewer.scene.motion import Gesture
from viewer.scene.state import State

_LONGEST_PATH = 600


class Drag:
    """Cursor positions are (u, v) in ball radii."""

    def __init__(self, state: State, press: Array) -> None:
        self.state = state
        motion.finish_glides(state)

    def move(self, before: Array, after: Array, time: float) -> None:
        raise NotImplementedError

    def release(self, time: float) -> None:
        pass


class PanDrag(Drag):
    def move(self, before: Array, after: Array, time: float) -> None:
        navigation.pan(self.state, after - before)


class OrbitDrag(Drag):
    def __init__(self, state: State, press: Array) -> None:
        super().__init__(state, press)
        navigation.keep_pivot_in_view(state)

    def move(self, before: Array, after: Array, time: float) -> None:
        across, up = RATE * (after - before)
        self.state.scene.camera = navigation.orbited(self.state.scene.camera, -across, -up)


class RotateDrag(Drag):
    """Drives the quaternion by the trackball, the angles by the gimbal, or in compare mode both."""

    def __init__(self, state: State, press: Array, over_gimbal: bool) -> None:
        super().__init__(state, press)
        motion.take_over(state)
        navigation.keep_pivot_in_view(state)
        self._gimbal = GimbalDrag.begin(
            state.scene.attitude, state.scene.camera, press, state.grip.gain, over_gimbal
        )
        self._centre = np.array(state.scene.camera.shift)  # The ball is round the pivot.
        press = press - self._centre
        self._grab = Grab(press, state.grip.gain, _upright(state))
        self._flick = Flick()
        self._gesture = Gesture(
            on_sphere(press), [on_sphere(press)], state.scene.attitude.orientation
        )
        self._gesture.ring = self._gimbal.ring
        state.scene.gesture = self._gesture
        self._remembered = False

    def move(self, before: Array, after: Array, time: float) -> None:
        state, attitude = self.state, self.state.scene.attitude
        if state.scene.follows_log:  # One has arrived since the press.
            return
        if not self._remembered:
            attitude_actions.remember(state)
            self._remembered = True
        if attitude.mode == "euler":
            state.scene.attitude = attitude.with_angles(
                self._gimbal.angles_after(attitude, before, after)
            )
            return
        on_the_ball = before - self._centre, after - self._centre
        dq = STYLES[state.grip.style](self._grab, *on_the_ball)
        orientation = turned(attitude.orientation, dq, state.scene.camera.rotation)
        if attitude.mode == "compare":
            angles = self._gimbal.angles_after(attitude, before, after)
            state.scene.attitude = replace(attitude, orientation=orientation, angles=angles)
        else:
            state.scene.attitude = attitude.with_orientation(orientation)
        self._flick.note(time, orientation)
        self._trace(*on_the_ball, state.scene.camera.rotation.apply(dq.as_rotvec()))

    def release(self, time: float) -> None:
        self._gesture.held = False
        state = self.state
        if state.scene.attitude.mode != "quaternion" or state.lecture or state.scene.follows_log:
            return
        spin = self._flick.velocity(time)
        if spin is not None and state.grip.style == "turntable":
            platter = state.scene.camera.rotation.apply(self._grab.upright)
            platter = (state.scene.attitude.orientation * self._gesture.before.inv()).apply(platter)
            spin = platter * (spin @ platter)
        state.scene.motion.spin = spin

    def _trace(self, before: Array, after: Array, turn: Array) -> None:
        gesture = self._gesture
        pieces = 1 + min(int(math.dist(before, after) * 20), 40)
        gesture.path += map(
            on_sphere, before + np.outer(range(1, pieces + 1), (after - before) / pieces)
        )
        del gesture.path[:-_LONGEST_PATH]
        # The cursor moves by whole pixels, so the axis of any one move jitters.
        steady = np.zeros(3) if gesture.axis is None else 0.08 * gesture.axis
        if (axis := steady + turn).any():
            gesture.axis = unit(axis)


def _upright(state: State) -> Array:
    """In view axes: the world's up, or the model's own if earlier drags have only tipped it."""
    to_view = state.scene.camera.rotation.inv()
    own = (to_view * state.scene.attitude.orientation).apply([0, 1, 0])
    return own if abs(own[0]) < 1e-6 else to_view.apply([0, 1, 0])

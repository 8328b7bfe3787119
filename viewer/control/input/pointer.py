"""The mouse over the scene: idle, or holding one drag from press to release."""

import numpy as np

from viewer.control.actions import navigation, nose, playback
from viewer.control.input.bindings import mouse_verb
from viewer.control.input.drags import Drag, OrbitDrag, PanDrag, RotateDrag
from viewer.control.input.gimbal_drag import ring_under
from viewer.control.picking import nearest_on_path
from viewer.scene.screen import Point, Rect
from viewer.scene.state import State

_DOUBLE_CLICK_SECONDS = 0.35
_PATH_REACH = 14.0
_STILL = 4.0  # Points that a hand may slip during a click.


class Pointer:
    def __init__(self, state: State) -> None:
        self._state = state
        self.position: Point = (-1.0, -1.0)
        self._drag: Drag | None = None
        self._button = ""
        self._viewport = state.viewports[0]
        self._click: tuple[float, Point] | None = None
        """The time and place of the last press, unless the cursor has left it since."""
        self._second = False

    @property
    def dragging(self) -> bool:
        return self._drag is not None

    def press(self, button: str, shift: bool, time: float) -> None:
        state, viewport = self._state, self._viewport_under()
        if self._drag or not viewport:
            return
        self._viewport, self._button = viewport, button
        cursor = viewport.to_ball(self.position)
        verb = mouse_verb(button, shift)
        self._second = bool(self._click and time - self._click[0] < _DOUBLE_CLICK_SECONDS)
        self._click = (time, self.position) if verb == "turn" else None
        if verb == "pan":
            self._drag = PanDrag(state, cursor)
        elif verb == "orbit" or state.scene.follows_log:
            self._drag = OrbitDrag(state, cursor)
        else:
            self._drag = RotateDrag(state, cursor, self._shows_gimbal(viewport))

    def move(self, position: Point, time: float) -> None:
        before, self.position = self.position, position
        if self._click and np.hypot(*np.subtract(position, self._click[1])) > _STILL:
            self._click = None
        if self._drag and position != before:
            self._drag.move(self._viewport.to_ball(before), self._viewport.to_ball(position), time)

    def release(self, button: str, time: float) -> None:
        if self._drag and button == self._button:
            drag, self._drag = self._drag, None
            drag.release(time)
            # Judged at the release, so that a click followed at once by a drag is only a drag.
            if self._second and self._click:
                self._click = None
                navigation.pivot_at(self._state, self._viewport.to_ball(self.position))
            elif self._click and (moment := self._moment_under(self._viewport)) is not None:
                playback.seek(self._state, moment)
            elif self._click:
                nose.click(self._state, self.position)

    def let_go(self) -> None:
        """End any drag where it is, with no spin."""
        self._click = None
        self.release(self._button, np.inf)

    def scroll(self, notches: float) -> None:
        if viewport := self._viewport_under():
            navigation.zoom(self._state, notches, viewport.to_ball(self.position))

    def hover(self) -> None:
        """Light the ring, or the moment on the path, that a press would take. Once a frame."""
        state, viewport = self._state, self._viewport_under()
        state.hovered_ring = None
        state.hovered_time = self._moment_under(viewport) if viewport and not self._drag else None
        if (
            viewport
            and not self._drag
            and self._shows_gimbal(viewport)
            and not state.scene.follows_log
        ):
            hit = ring_under(
                state.scene.attitude, state.scene.camera, viewport.to_ball(self.position)
            )
            state.hovered_ring = hit[0] if hit else None

    def _moment_under(self, viewport: Rect) -> float | None:
        if self._state.scene.kind != "path":
            return None
        time, miss = nearest_on_path(self._state.scene, viewport.to_ball(self.position))
        return time if miss * viewport.ball_radius < _PATH_REACH else None

    def _viewport_under(self) -> Rect | None:
        return next((each for each in self._state.viewports if each.contains(self.position)), None)

    def _shows_gimbal(self, viewport: Rect) -> bool:
        state = self._state
        return (
            state.ui
            and state.scene.attitude.mode != "quaternion"
            and viewport == state.viewports[-1]
        )

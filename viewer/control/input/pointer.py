"""The mouse over the scene: turns presses, moves and releases into drags, clicks and hovering."""

from typing import NamedTuple

import numpy as np

from viewer.control.actions import navigation, nose, playback
from viewer.control.input.bindings import drag_kind
from viewer.control.input.drags import Drag, OrbitDrag, PanDrag, RotateDrag
from viewer.control.input.gimbal_drag import pick_ring
from viewer.control.picking import pick_path_time
from viewer.scene.screen import Point, Rect
from viewer.scene.state import State

_DOUBLE_CLICK_SECONDS = 0.35
_PATH_TOLERANCE = 14.0  # Points by which the cursor may miss the path.
_CLICK_TOLERANCE = 4.0  # Points that the cursor may move during a click.


class _ClickStart(NamedTuple):
    """When and where a press happened that may turn out to be a click."""

    time: float
    position: Point


class Pointer:
    """The mouse's state: idle, or holding one drag from press to release.

    Positions are in points from the window's top left, and times are in seconds.
    """

    def __init__(self, state: State) -> None:
        self._state = state
        self.position: Point = (-1.0, -1.0)
        self._drag: Drag | None = None
        self._button = ""
        self._viewport = state.viewports[0]
        """The viewport of the last press. A drag stays relative to it."""
        self._click: _ClickStart | None = None
        """The last press of the rotate button, unless the cursor has moved away since."""
        self._is_second_click = False

    @property
    def dragging(self) -> bool:
        return self._drag is not None

    def press(self, button: str, shift: bool, time: float) -> None:
        """Start the button's drag, unless one is in progress or the cursor is off the scene."""
        state = self._state
        viewport = self._viewport_under_cursor()
        if self._drag or not viewport:
            return
        self._viewport = viewport
        self._button = button
        kind = drag_kind(button, shift)
        self._is_second_click = (
            self._click is not None and time - self._click.time < _DOUBLE_CLICK_SECONDS
        )
        self._click = _ClickStart(time, self.position) if kind == "rotate" else None

        cursor = viewport.to_ball(self.position)
        if kind == "pan":
            self._drag = PanDrag(state, cursor)
        elif kind == "orbit" or state.scene.follows_log:
            self._drag = OrbitDrag(state, cursor)
        else:
            self._drag = RotateDrag(state, cursor, self._shows_gimbal(viewport))

    def move(self, position: Point, time: float) -> None:
        """Record the cursor's new position, and pass the move to the drag in progress."""
        before = self.position
        self.position = position
        if self._click:
            distance = np.hypot(*np.subtract(position, self._click.position))
            if distance > _CLICK_TOLERANCE:
                self._click = None
        if self._drag and position != before:
            self._drag.move(self._viewport.to_ball(before), self._viewport.to_ball(position), time)

    def release(self, button: str, time: float) -> None:
        """End the drag that this button started. If the cursor stayed put, that was a click."""
        drag = self._drag
        if not drag or button != self._button:
            return
        self._drag = None
        drag.release(time)
        # Judged at the release, so that a click followed at once by a drag is only a drag.
        if self._click:
            self._handle_click()

    def cancel_drag(self) -> None:
        """End any drag where it is, with no click and no spin."""
        self._click = None
        self.release(self._button, np.inf)

    def scroll(self, notches: float) -> None:
        """Zoom toward the cursor, if it is over the scene."""
        if viewport := self._viewport_under_cursor():
            navigation.zoom(self._state, notches, viewport.to_ball(self.position))

    def hover(self) -> None:
        """Highlight the ring or the point of the path under the cursor. Call it once a frame."""
        state = self._state
        state.hovered_ring = None
        state.hovered_time = None
        viewport = self._viewport_under_cursor()
        if not viewport or self._drag:
            return
        state.hovered_time = self._path_time_under_cursor(viewport)
        if self._shows_gimbal(viewport) and not state.scene.follows_log:
            cursor = viewport.to_ball(self.position)
            if hit := pick_ring(state.scene.attitude, state.scene.camera, cursor):
                state.hovered_ring, _ = hit

    def _handle_click(self) -> None:
        """Move the pivot on a double click. Otherwise seek along the path, or pick the nose."""
        if self._is_second_click:
            self._click = None
            navigation.pivot_at(self._state, self._viewport.to_ball(self.position))
            return
        time = self._path_time_under_cursor(self._viewport)
        if time is not None:
            playback.seek(self._state, time)
        else:
            nose.pick_nose(self._state, self.position)

    def _path_time_under_cursor(self, viewport: Rect) -> float | None:
        """Return the time of the path's point under the cursor, or None if there is none."""
        if self._state.scene.view_mode != "path":
            return None
        time, distance = pick_path_time(self._state.scene, viewport.to_ball(self.position))
        return time if distance * viewport.ball_radius < _PATH_TOLERANCE else None

    def _viewport_under_cursor(self) -> Rect | None:
        for viewport in self._state.viewports:
            if viewport.contains(self.position):
                return viewport
        return None

    def _shows_gimbal(self, viewport: Rect) -> bool:
        """Return whether the gimbal is drawn in this viewport. Only the last one can have it."""
        state = self._state
        return (
            state.show_ui
            and state.scene.attitude.mode != "quaternion"
            and viewport == state.viewports[-1]
        )

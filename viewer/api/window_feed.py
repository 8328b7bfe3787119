"""In a `Window`'s process: shows what the caller has set, and replies with the orientation."""

import threading
import time
from dataclasses import replace

import numpy as np

from viewer.api.shared_ring_buffer import (
    CLOSING,
    NAME_COUNT,
    NO_RING,
    TIME,
    WXYZ,
    XYZ,
    SharedRingBuffer,
)
from viewer.app.setup import Setup
from viewer.arrays import Array
from viewer.control.actions import bodies, navigation, playback
from viewer.rotation.frames import OPENGL
from viewer.rotation.rotation import Rotation, from_unit_wxyz
from viewer.scene import palette
from viewer.scene.body import Body, FixedAttitudes
from viewer.scene.live_status import HISTORY_SECONDS, LiveStatus
from viewer.scene.state import State
from viewer.tracks.correction import Correction
from viewer.tracks.loaded_track import FROM_PYTHON, LoadedTrack
from viewer.tracks.playback import PlaybackTrack
from viewer.tracks.track import Track

_HISTORY_RATE = 200  # The most samples a second that are kept for the plots.
_GAP_SECONDS = 0.25  # Across a longer wait a value is held, and not blended into the next.
_WATCH_SECONDS = 1 / 60  # How often the shared memory is checked while the window sleeps.


class WindowFeed:
    """Keeps a body in the scene for each name that the caller sets.

    Each is played as a live track. With `hand`, the user keeps the primary body, and each name is
    a ghost at its newest rotation instead.
    """

    def __init__(self, shared: SharedRingBuffer, hand: bool) -> None:
        self._shared = shared
        self._hand = hand
        self._frame = OPENGL
        self._scene_kind: str | None = None
        # These three are keyed by ring.
        self._read_counts: dict[int, int] = {}
        self._histories: dict[int, Array] = {}
        self._body_keys: dict[int, int] = {}
        self._last_reply: tuple[Rotation, int] | None = None

    def attach(self, state: State, setup: Setup) -> None:
        """Have the window poll this feed, and start the thread that wakes it for new samples."""
        self._scene_kind = setup.scene
        self._frame = setup.frame or OPENGL
        state.pollers.append(self._poll)
        threading.Thread(target=self._watch, args=(state,), daemon=True).start()

    def reply(self, state: State) -> None:
        """Tell the caller the primary body's orientation and ring, if either has changed."""
        scene = state.user_scene
        if self._body_keys or self._hand:
            rings_by_key = {key: ring for ring, key in self._body_keys.items()}
            primary_ring = rings_by_key.get(scene.primary.id, NO_RING)
        else:
            primary_ring = 0  # The first name to be set will be primary.
        reply = (scene.attitude.orientation, primary_ring)
        if reply != self._last_reply:
            wxyz = self._frame.from_opengl(scene.attitude.orientation).as_quat("wxyz")
            self._shared.write_reply(wxyz, primary_ring)
            self._last_reply = reply

    def _watch(self, state: State) -> None:
        """Wake the window whenever there are samples to show, or it is to close. Never returns."""
        while True:
            has_samples = self._unread_rings() and not state.lesson
            if has_samples or self._shared.counters[CLOSING]:
                state.wake()
            time.sleep(_WATCH_SECONDS)

    def _unread_rings(self) -> list[int]:
        """Return the rings that have samples which have not been read."""
        counters = self._shared.counters
        rings = range(counters[NAME_COUNT])
        return [ring for ring in rings if counters[ring] > self._read_counts.get(ring, 0)]

    def _poll(self, state: State) -> bool:
        """Show the new samples, except during a lesson, and reply. Return True if any came."""
        if self._shared.counters[CLOSING]:
            self.reply(state)
            raise SystemExit  # There is nobody to ask, so unsaved keyframes are simply saved.
        changed = not state.lesson and self._read_samples()
        if changed and self._hand:
            self._update_ghosts(state)
        elif changed:
            self._update_tracks(state)
        self.reply(state)
        return changed

    def _read_samples(self) -> bool:
        """Add each ring's new samples to its history. Return True if there were any."""
        changed = False
        for ring in self._unread_rings():
            rows, self._read_counts[ring] = self._shared.read(ring, self._read_counts.get(ring, 0))
            if len(rows):
                history = self._histories.get(ring, rows[:0])
                self._histories[ring] = _append_to_history(history, rows)
                changed = True
        return changed

    def _update_ghosts(self, state: State) -> None:
        """Hold each name's ghost at its newest rotation, adding a body for a new name."""
        scene = state.scene
        for ring, rows in self._histories.items():
            held = FixedAttitudes(self._frame.to_opengl(from_unit_wxyz(rows[-1, WXYZ].copy())))
            body = self._find_body(state, ring)
            if body:
                scene.replace_body(replace(body, motion_source=held))
                continue
            color = palette.BODIES[(ring + 1) % len(palette.BODIES)]  # The first is the user's.
            body = Body(self._shared.name(ring), scene.primary.model, color, held)
            scene.bodies += (body,)
            self._body_keys[ring] = body.id

    def _update_tracks(self, state: State) -> None:
        """Give each name's body its history as a track, and move the timeline to the newest."""
        scene = state.scene
        had_positions = bool(scene.playbacks_with_positions)
        now = max(float(rows[-1, TIME]) for rows in self._histories.values())
        for ring, rows in self._histories.items():
            track = self._make_track(_history_until(rows, now))
            name = self._shared.name(ring)
            loaded = LoadedTrack(FROM_PYTHON, track, format_name=FROM_PYTHON, track_name=name)
            body = self._find_body(state, ring)
            if body and body.playback:
                scene.replace_body(
                    replace(body, motion_source=replace(body.playback, loaded=loaded))
                )
            else:
                self._add_track_body(state, ring, loaded)
        scene.timeline.live_status_text = f"Python: {sum(self._read_counts.values()):,} set"
        if bool(scene.playbacks_with_positions) != had_positions:
            navigation.set_up_view(state, self._scene_kind or "follow")
        playback.set_playhead(state, now)

    def _add_track_body(self, state: State, ring: int, loaded: LoadedTrack) -> None:
        scene = state.scene
        if not scene.primary.playback:
            state.page = "Track"
            state.live_status = LiveStatus(
                ended=True
            )  # So that the page offers no sensor to match.
        playback_track = PlaybackTrack(loaded, correction=Correction(delay=0.0))
        body = Body(loaded.track_name, scene.primary.model, motion_source=playback_track)
        bodies.add_log_bodies(state, [body], [])
        self._body_keys[ring] = body.id

    def _find_body(self, state: State, ring: int) -> Body | None:
        """Return the body that shows a ring, or None if it has none in the scene."""
        key = self._body_keys.get(ring)
        return next((body for body in state.scene.bodies if body.id == key), None)

    def _make_track(self, rows: Array) -> Track:
        rotations = from_unit_wxyz(rows[:, WXYZ].copy())
        return Track(rows[:, TIME], rotations, frame=self._frame.name, positions=rows[:, XYZ])


def _append_to_history(history: Array, new_rows: Array) -> Array:
    """Return the history with new samples added, thinned to its rate, and without the oldest.

    Both are (n, 8) rows of time, wxyz and xyz.
    """
    rows = np.concatenate([history[-1:], new_rows])
    # Just before a gap ends, repeat the sample at which it began, so that the value is held.
    after_gaps = np.flatnonzero(np.diff(rows[:, TIME]) > _GAP_SECONDS) + 1
    held_rows = rows[after_gaps - 1]
    held_rows[:, TIME] = rows[after_gaps, TIME] - 1 / _HISTORY_RATE
    rows = np.insert(rows, after_gaps, held_rows, axis=0)

    ticks = np.floor(rows[:, TIME] * _HISTORY_RATE)
    is_last_of_tick = np.r_[np.diff(ticks) > 0, True]
    rows = np.concatenate([history[:-1], rows[is_last_of_tick]])
    return _drop_old_rows(rows, rows[-1, TIME])


def _history_until(history: Array, now: float) -> Array:
    """Return a copy of the history that ends at `now`, and reaches back at most `HISTORY_SECONDS`.

    So all names end together, however long ago each was last set.
    """
    if now - history[-1, TIME] > 1 / _HISTORY_RATE:
        history = np.vstack([history, history[-1]])
        history[-1, TIME] = now
    rows = _drop_old_rows(history, now).copy()
    rows[0, TIME] = max(rows[0, TIME], now - HISTORY_SECONDS)
    rows[-1, TIME] = now
    return rows


def _drop_old_rows(rows: Array, now: float) -> Array:
    """Return the rows of the `HISTORY_SECONDS` before `now`, and the last one before those."""
    first_recent = np.searchsorted(rows[:, TIME], now - HISTORY_SECONDS)
    return rows[max(first_recent - 1, 0) :]

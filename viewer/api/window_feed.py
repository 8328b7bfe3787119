"""In a `Window`'s process: puts what the caller has set in the scene, and answers with the hand."""

import threading
import time
from dataclasses import replace

import numpy as np

from viewer.api import shared_ring_buffer
from viewer.api.shared_ring_buffer import SharedRingBuffer
from viewer.app.setup import Setup
from viewer.arrays import Array
from viewer.control.actions import bodies, navigation, playback
from viewer.rotation.frames import OPENGL
from viewer.rotation.rotation import from_unit_wxyz
from viewer.scene import palette
from viewer.scene.body import Body, Held
from viewer.scene.live_status import HISTORY_SECONDS, LiveStatus
from viewer.scene.state import State
from viewer.tracks.correction import Correction
from viewer.tracks.loaded_track import FROM_PYTHON, LoadedTrack
from viewer.tracks.playback import PlaybackTrack
from viewer.tracks.track import Track

HISTORY_RATE = 200
_PAUSE = 0.25  # Seconds. Across a longer wait a value is held, and not blended into the next.
_GLANCE = 1 / 60


class WindowFeed:
    def __init__(self, shared: SharedRingBuffer, hand: bool) -> None:
        self._board, self._hand = shared, hand
        self._frame = OPENGL
        self._kind: str | None = None
        self._seen: dict[int, int] = {}
        self._histories: dict[int, Array] = {}
        self._keys: dict[int, int] = {}
        """For each ring, its body's."""
        self._replied: object = None

    def attach(self, state: State, setup: Setup) -> None:
        self._kind, self._frame = setup.scene, setup.frame or OPENGL
        state.polls.append(self._poll)
        threading.Thread(target=self._watch, args=(state,), daemon=True).start()

    def reply(self, state: State) -> None:
        scene = state.own_scene
        ring = next((ring for ring, key in self._keys.items() if key == scene.lead.key), -1)
        ring = 0 if not (self._keys or self._hand) else ring  # The first to be set will lead.
        if self._replied != (now := (scene.attitude.orientation, ring)):
            wxyz = self._frame.from_opengl(scene.attitude.orientation).as_quat("wxyz")
            self._board.write(shared_ring_buffer.REPLY, 0, wxyz, np.full(3, float(ring)))
            self._replied = now

    def _watch(self, state: State) -> None:
        """The window sleeps until there is news."""
        while True:
            if self._board.counters[shared_ring_buffer.CLOSING] or (
                self._waiting() and not state.lecture
            ):
                state.wake()
            time.sleep(_GLANCE)

    def _waiting(self) -> list[int]:
        counters = self._board.counters
        return [
            r
            for r in range(counters[shared_ring_buffer.NAMES])
            if counters[r] > self._seen.get(r, 0)
        ]

    def _poll(self, state: State) -> bool:
        if self._board.counters[shared_ring_buffer.CLOSING]:
            self.reply(state)
            raise SystemExit  # There is nobody to ask, so unsaved keyframes are simply saved.
        fresh = [] if state.lecture else [ring for ring in self._waiting() if self._take(ring)]
        if fresh:
            (self._pose_ghosts if self._hand else self._play)(state)
        self.reply(state)
        return bool(fresh)

    def _take(self, ring: int) -> bool:
        rows, self._seen[ring] = self._board.read(ring, self._seen.get(ring, 0))
        if len(rows):
            self._histories[ring] = joined(self._histories.get(ring, rows[:0]), rows)
        return bool(len(rows))

    def _pose_ghosts(self, state: State) -> None:
        scene = state.scene
        for ring, rows in self._histories.items():
            held = Held(self._frame.to_opengl(from_unit_wxyz(rows[-1, 1:5].copy())))
            if body := self._body(state, ring):
                scene.put(replace(body, mover=held))
                continue
            color = palette.BODIES[(ring + 1) % len(palette.BODIES)]
            scene.bodies += (Body(self._board.name(ring), scene.lead.model, color, held),)
            self._keys[ring] = scene.bodies[-1].key

    def _play(self, state: State) -> None:
        scene, travelled = state.scene, bool(state.scene.travellers)
        now = max(float(rows[-1, 0]) for rows in self._histories.values())
        for ring, rows in self._histories.items():
            name = self._board.name(ring)
            log = LoadedTrack(
                FROM_PYTHON, self._track(until(rows, now)), source=FROM_PYTHON, track_name=name
            )
            if (body := self._body(state, ring)) and body.reel:
                scene.put(replace(body, mover=replace(body.reel, log=log)))
                continue
            if not scene.lead.reel:
                state.page, state.stream = "Track", LiveStatus(ended=True)  # No sensor to match.
            body = Body(
                name, scene.lead.model, mover=PlaybackTrack(log, mending=Correction(delay=0.0))
            )
            bodies.add(state, [body], [])
            self._keys[ring] = body.key
        scene.timeline.live = f"Python: {sum(self._seen.values()):,} set"
        if bool(scene.travellers) != travelled:
            navigation.begin_in(state, self._kind or "follow")
        playback.show_time(state, now)

    def _body(self, state: State, ring: int) -> Body | None:
        return next((b for b in state.scene.bodies if b.key == self._keys.get(ring)), None)

    def _track(self, rows: Array) -> Track:
        rotations, frame = from_unit_wxyz(rows[:, 1:5].copy()), self._frame.name
        return Track(rows[:, 0], rotations, frame=frame, positions=rows[:, 5:])


def joined(old: Array, new: Array) -> Array:
    """Rows that begin with a time: the newest of each tick, for as long as history is kept."""
    rows = np.concatenate([old[-1:], new])
    after = np.flatnonzero(np.diff(rows[:, 0]) > _PAUSE) + 1
    held = np.column_stack([rows[after, 0] - 1 / HISTORY_RATE, rows[after - 1, 1:]])
    rows = np.insert(rows, after, held, axis=0)
    rows = rows[np.r_[np.diff(np.floor(rows[:, 0] * HISTORY_RATE)) > 0, True]]
    rows = np.concatenate([old[:-1], rows])
    return rows[max(np.searchsorted(rows[:, 0], rows[-1, 0] - HISTORY_SECONDS) - 1, 0) :]


def until(rows: Array, now: float) -> Array:
    """Every name's history ends now, however long ago it was set, and begins together too."""
    if now - rows[-1, 0] > 1 / HISTORY_RATE:
        rows = np.vstack([rows, [now, *rows[-1, 1:]]])
    rows = rows[max(np.searchsorted(rows[:, 0], now - HISTORY_SECONDS) - 1, 0) :].copy()
    rows[0, 0], rows[-1, 0] = max(rows[0, 0], now - HISTORY_SECONDS), now
    return rows

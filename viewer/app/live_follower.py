"""Keeps the scene on the newest sample of a live stream, with a short history for the plots."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np

from viewer.app.add_bodies import adopt_frame, cast
from viewer.app.sensor_matcher import SensorMatcher
from viewer.app.setup import Setup
from viewer.arrays import Array
from viewer.control import requests
from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import bodies
from viewer.errors import FileError, print_notes, printable
from viewer.logs import writer_for
from viewer.logs.live.source import ENDED, WAITING, LiveSource
from viewer.rotation.frames import frame_named
from viewer.rotation.quaternion import IDENTITY
from viewer.rotation.rotation import Rotation
from viewer.scene.body import Body
from viewer.scene.dialogs import PickFile
from viewer.scene.live_status import HISTORY_SECONDS, LiveStatus
from viewer.scene.state import State
from viewer.tracks.correction import Correction
from viewer.tracks.loaded_track import LoadedTrack, LogFile
from viewer.tracks.playback import PlaybackTrack
from viewer.tracks.sample_buffer import SampleBuffer
from viewer.tracks.track import Track

HISTORY_SAMPLES = 4000


class LiveFollower:
    def __init__(self, state: State, setup: Setup, wake: Callable[[], None]) -> None:
        self._state, self._setup = state, setup
        self.source = (
            LiveSource.serial(*setup.serial, setup.wishes[0].options, wake)
            if setup.serial
            else LiveSource.stdin(setup.wishes[0].options, wake)
        )
        self._advised = ""
        self._began: float | None = None
        self._newest = IDENTITY
        self._matcher, self._tape, self._recording = (
            SensorMatcher(self.source),
            SampleBuffer(),
            False,
        )
        state.scene.timeline.live, state.page = self.source.status, "Track"

    def poll(self) -> bool:
        """Says if anything changed. During a lesson, the stream is only recorded, or waits."""
        state, source = self._state, self.source
        ended = source.status.startswith(ENDED)
        fresh = None if state.lecture and not self._recording else source.take()
        if fresh:
            self._newest = fresh[1][-1].as_quat("wxyz")
            self._record(*fresh)
        self._recording &= not ended
        if state.lecture:
            return False
        if fresh:
            self._extend(*fresh)
        status = f"{source.name}: {source.status}"
        status += f"  ·  {source.skipped:,} lines skipped" if source.skipped else ""
        if "--" in source.status and source.status != self._advised:
            self._advised = source.status  # It names a flag, so it is for the shell too.
            print_notes(status)
        tape, matcher = self._tape, self._matcher
        unread = () if self._own() else source.last_lines
        stream = LiveStatus(
            has_numbers=source.newest is not None,
            unread=tuple(printable(line[:200].expandtabs()) for line in unread),
            is_silent_port=source.port is not None and source.status == WAITING,
            ended=ended,
            recording=self._recording,
            recorded=(tape.count, tape.seconds) if tape.count else None,
            pose=None if ended else matcher.pose,
            verdict=matcher.verdict,
            flags=matcher.flags,
        )
        changed = (status, stream) != (state.scene.timeline.live, state.stream)
        state.scene.timeline.live, state.stream = status, stream
        return changed or bool(fresh)

    def carry_out(self, request: requests.ToStream) -> None:
        state, source = self._state, self.source
        match request:
            case requests.Nudge() if source.port:
                source.port.nudge()
            case requests.Record(on):
                self._recording = source.keeps_all = on
                if not on and self._tape.count:
                    self.carry_out(requests.SaveRecording(None))
            case requests.SaveRecording(None):
                state.dialog = PickFile("Save the recording", self._ask_to_save, _free_name().name)
            case requests.SaveRecording(Path() as path):
                attitude_actions.notify(state, self._save(path))
            case requests.DiscardRecording():
                self._tape = SampleBuffer()
            case requests.MatchSensor(start):
                self._matcher.reset(start)
            case requests.TakePose() if self._matcher.take_pose(self._newest):
                for body, reel in self._own():  # It was matched as it came, with no mending.
                    bodies.update(state, body.mended(Correction(delay=reel.mending.delay)))

    def close(self) -> None:
        """A recording that was neither saved nor discarded is saved, under a name of its own."""
        self.source.close()
        if fresh := self.source.take():
            self._record(*fresh)
        self._state.stream = LiveStatus()
        if self._tape.count:
            try:
                outcome = self._save(_free_name())
            except FileError as error:
                outcome = f"The recording could not be saved: {error}"
            attitude_actions.notify(self._state, outcome)
            print_notes(outcome)

    def _ask_to_save(self, path: Path) -> None:
        self._state.requests.append(requests.SaveRecording(path))

    def _save(self, path: Path) -> str:
        writer_for(path)(path, self._tape.track(frame_named(self.source.frame)))
        saved, self._tape = self._tape.count, SampleBuffer()
        return f"Saved {saved:,} samples as {path.resolve()}"

    def _record(self, times: Array, rotations: Rotation) -> None:
        if not self._recording:
            return
        frame, own = frame_named(self.source.frame), self._own()
        mending = own[0][1].mending if own else Correction()
        self._tape.add(times, frame.to_opengl(mending.rotations(rotations, frame)))
        if self._tape.is_full:
            self._recording = self.source.keeps_all = False
            attitude_actions.notify(
                self._state, "The recording is full, and has stopped.", "warning"
            )

    def _own(self) -> list[tuple[Body, PlaybackTrack]]:
        return [(body, body.reel) for body in self._state.own_scene.bodies if body.reel]

    def _extend(self, times: Array, rotations: Rotation) -> None:
        state, source, own = self._state, self.source, self._own()
        tracks = {"attitude": rotations}
        if source.gyro_alone is not None:
            tracks = {"estimate": rotations, "gyro alone": source.gyro_alone}
        stride = 1 + len(times) // (HISTORY_SAMPLES // 20)  # A flood must not push out the past.
        rows = slice((len(times) - 1) % stride, None, stride)
        if self._began is None:  # What queued up before we listened has no true times.
            self._began, rows = float(times[-1]), slice(-1, None)
        times, facts = times[rows] - self._began, source.facts
        if self._matcher.flags:  # The poses have proved what was assumed.
            facts = [replace(fact, assumed=False) for fact in facts]
        logs = [
            LoadedTrack(source.name, Track(times, each[rows], frame=source.frame), track_name=name,
                facts=facts, header=source.header, inverted=source.inverted, body=source.body)
            for name, each in tracks.items()
        ]  # fmt: skip
        if [reel.log.track_name for _, reel in own] != list(tracks):
            if own:
                bodies.remove(state, lambda reel: True)
            cast(state, self._setup, LogFile(tuple(logs)), None, self._setup.wishes[0])
            return
        if own[0][1].log.track.frame != source.frame:
            adopt_frame(state, self._setup, logs[0])
        state.scene.timeline.time = float(times[-1]) + own[0][1].offset
        for (body, reel), log in zip(own, logs, strict=True):
            log = replace(log, track=_joined(reel.log.track, log.track))
            bodies.update(state, replace(body, mover=replace(reel, log=log)))


def _joined(old: Track, new: Track) -> Track:
    if old.frame != new.frame:
        return new
    times = np.maximum.accumulate(np.concatenate([old.times, new.times]))
    rotations = Rotation.concatenate([old.rotations, new.rotations])
    recent = np.searchsorted(times, times[-1] - HISTORY_SECONDS)
    first = max(recent, len(times) - HISTORY_SAMPLES)
    return Track(times[first:], rotations[first:], frame=new.frame)


def _free_name() -> Path:
    return next(path for n in count(1) if not (path := Path(f"recording-{n:03}.csv")).exists())

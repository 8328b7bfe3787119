"""Reads files in the background, and puts them in the scene. A failure leaves it as it was."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from viewer.app.add_bodies import adopt_frame, cast, recast
from viewer.app.any_file import read_any
from viewer.app.file_watcher import FileWatcher
from viewer.app.setup import Setup
from viewer.background import in_background
from viewer.control import requests
from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import bodies, keyframes, navigation
from viewer.control.actions import files as file_actions
from viewer.errors import FileError, print_notes, printable
from viewer.logs import AmbiguousLog, LogOptions
from viewer.logs.open_options import OpenOptions, check_shared_tracks
from viewer.resources import SAMPLE, resource
from viewer.scene.camera import Camera
from viewer.scene.dialogs import Option, Question
from viewer.scene.model import Model
from viewer.scene.placed_model import PlacedModel
from viewer.scene.state import State
from viewer.scene.timeline import Keys
from viewer.tracks.correction import Correction
from viewer.tracks.loaded_track import LoadedTrack, LogFile

_MOST_KEYS = 500  # A saved track with more is a recording, and plays as a log.


class _Job(NamedTuple):
    path: Path
    wishes: OpenOptions = OpenOptions()
    at_launch: bool = False
    """Named on the command line: its failure ends the program."""
    again: bool = False
    """It is open already, and the view is to be kept."""
    keys: Keys = ()
    """The keyframes that the user has agreed to give up for it."""


class FileOpener:
    def __init__(self, state: State, setup: Setup, wake: Callable[[], None]) -> None:
        self._state, self._setup, self._wake = state, setup, wake
        self._queue: deque[_Job] = deque()
        self._running: tuple[_Job, Future[PlacedModel | LogFile]] | None = None
        self._progress = 0.0
        self._wishes: dict[Path, OpenOptions] = {}
        self._watcher = FileWatcher() if setup.watch else None
        self._keys_path: Path | None = None
        self._named: list[LogFile] = []
        self.before_log: Callable[[], None] = lambda: None
        """Called once a log has been read, and is about to take the timeline."""
        self.interactive = False
        """Whether there is a user to ask about an ambiguous file."""
        if setup.models:  # No flash of the airplane while the model is read.
            state.scene.put(replace(state.scene.lead, shown=False))
        if setup.track:
            given = LogFile((LoadedTrack("track", setup.track, source="Python"),))
            self._play(_Job(Path(), setup.wishes[0], at_launch=True), given)
        self._then, state.wake = setup.then, wake
        self._queue.extend(_Job(path, at_launch=True) for path in setup.models)
        for index, path in enumerate(setup.logs):
            wishes = setup.wishes[index % len(setup.wishes)]
            if setup.models:
                wishes = replace(wishes, body=str(setup.models[index % len(setup.models)]))
            self._queue.append(_Job(path, wishes, at_launch=True))
        self.poll()

    def options_for(self, path: Path) -> LogOptions:
        return self._wishes.get(path, OpenOptions()).options

    def open(self, paths: tuple[Path, ...]) -> None:
        keys = self._state.own_scene.timeline.keys
        self._queue.extend(
            _Job(path, OpenOptions(self.options_for(path)), keys=keys) for path in paths
        )

    def reread(self, path: Path, options: LogOptions) -> None:
        wishes = replace(self._wishes.get(path, OpenOptions()), options=options)
        self._queue.append(_Job(path, wishes, again=True, keys=self._state.scene.timeline.keys))

    def finish(self) -> None:
        """Wait until every file has been read."""
        while self._running:
            self._running[1].exception()
            self.poll()

    def poll(self) -> bool:
        """Take up a file that has been read, and start on the next. Says if anything changed."""
        state, before = self._state, (self._running, self._state.loading)
        if self._watcher and not state.lecture:
            changed = filter(self._in_scene, self._watcher.changed())
            self._queue.extend(_Job(path, self._wishes[path], again=True) for path in changed)
        if self._running and self._running[1].done():
            (job, future), self._running = self._running, None
            try:
                self._take_up(job, future.result())
            except FileError as error:
                self._report(job, error)
        if self._queue and not self._running:
            job, self._progress = self._queue.popleft(), 0.0
            self._wishes[job.path] = job.wishes
            if self._watcher:
                self._watcher.watch(job.path)
            self._running = job, in_background(partial(self._read, job), self._wake)
        if self._then and not (self._running or state.dialog):
            then, self._then = self._then, None
            then(state, self._setup)
        job_now = self._running and self._running[0]
        state.loading = (printable(job_now.path.name), self._progress) if job_now else None
        return before != (self._running, state.loading)

    def _in_scene(self, path: Path) -> bool:
        scene = self._state.scene
        as_keys = path == self._keys_path and scene.timeline.keys and not scene.timeline.unsaved
        return bool(as_keys) or str(path) in scene.models or path in scene.sources

    def _read(self, job: _Job) -> PlacedModel | LogFile:
        read = read_any(job.path, job.wishes.options, partial(setattr, self, "_progress"))
        return PlacedModel.of(read) if isinstance(read, Model) else read

    def _take_up(self, job: _Job, read: PlacedModel | LogFile) -> None:
        self._state.leave_lecture()
        whole_path, preferences = str(job.path.resolve()), self._state.preferences
        if not job.again and job.path != resource(SAMPLE):
            preferences.note_opened(whole_path)
        if isinstance(read, PlacedModel):
            read = read.aligned(*preferences.alignments.get(whole_path, (None, None)))
            self._mount(job, read)
            told = job.at_launch and (self._setup.up or self._setup.forward)
            if self.interactive and not (job.again or told or whole_path in preferences.alignments):
                self._state.nose.unsure.add(str(job.path))
            remarks = read.model.warnings
        else:
            remarks = [remark for log in job.wishes.chosen(read) for remark in log.remarks]
            self._play(job, read)
        on_the_page = isinstance(read, LogFile) and self._state.layout.panel and not job.again
        for remark in dict.fromkeys(remarks):
            text = f"{printable(job.path.name)}: {remark}"
            if self.interactive and not on_the_page:
                attitude_actions.notify(self._state, text, "warning")
            if job.at_launch:
                print_notes(text)

    def _mount(self, job: _Job, subject: PlacedModel) -> None:
        state, scene, name = self._state, self._state.scene, str(job.path)
        if self._watcher:
            self._watcher.add_sources(job.path, subject.model.sources)
        if job.again and name == scene.lead.model and scene.kind == "attitude":
            navigation.swap_model(state, subject)
        elif job.again and name in scene.models:
            scene.models[name] = subject.aligned(scene.models[name].up, scene.models[name].forward)
        elif job.at_launch:
            scene.models[name] = subject.aligned(self._setup.up, self._setup.forward)
            if job.path == self._setup.models[0]:
                bodies.mount(scene, name, scene.models[name])
        else:
            bodies.mount(scene, name, subject)
            scene.motion.glides.pop("camera", None)
            if scene.kind == "attitude":
                scene.camera = Camera(scene.camera.rotation, perspective=scene.camera.perspective)

    def _play(self, job: _Job, recording: LogFile) -> None:
        state, setup, scene = self._state, self._setup, self._state.scene
        timeline, log, wishes = scene.timeline, recording.logs[0], job.wishes
        if timeline.unsaved and timeline.keys != job.keys:  # Made while the file was being read.
            again = partial(self._play, job._replace(keys=timeline.keys), recording)
            file_actions.after_saving(state, again)
            return
        if job.path in scene.sources and not job.at_launch:
            recast(state, setup, recording, job.path)
            return
        if job.at_launch and wishes.shared_tracks:
            self._named.append(recording)
            if len(self._named) == len(setup.logs):
                check_shared_tracks(wishes, self._named)
                self._named.clear()
        self.before_log()
        editable = log.is_keyframes and len(log.track) <= _MOST_KEYS and log.track.positions is None
        mended = wishes.mending != Correction() or wishes.zero_heading
        one_of_several = job.path in setup.logs and len(setup.logs) > 1
        if editable and not (scene.follows_log or mended or one_of_several):
            adopt_frame(state, setup, log)
            keyframes.open_track(state, log.track)
            self._keys_path, state.page = job.path, "Track"
            return
        travelled = bool(scene.travellers)
        cast(state, setup, recording, job.path, wishes)
        scene.timeline.playing = self.interactive
        if self.interactive and not (travelled or setup.scene) and scene.travellers:
            navigation.set_kind(state, "follow")
        if job.at_launch and scene.kind != (setup.scene or scene.kind):
            print_notes(f"{log.name} has no positions, so --scene {setup.scene} cannot show it")

    def _report(self, job: _Job, error: FileError) -> None:
        state = self._state
        if isinstance(error, AmbiguousLog) and self.interactive and state.ui:
            choices = [(label, requests.Reread(job.path, how)) for label, how in error.choices]
            other = "Choose the columns myself…", requests.AskHowToRead(job.path, error.header)
            options = tuple(
                Option(label, partial(state.requests.append, request))
                for label, request in (*choices, other)
            )
            title = f"How should {printable(job.path.name)} be read?"
            text = "The file does not say." if choices else "No attitude was recognised in it."
            state.dialog = Question(title, text, options)
            if job.at_launch:
                print_notes(str(error))
        elif job.at_launch:
            raise error
        else:
            attitude_actions.notify(state, str(error), "error")

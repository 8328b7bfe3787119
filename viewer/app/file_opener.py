"""Reads files in the background and puts them in the scene. A failure leaves the scene alone."""

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from viewer.app.any_file import read_model_or_log
from viewer.app.file_watcher import FileWatcher
from viewer.app.log_bodies import add_log_bodies, reload_log_bodies, use_log_frame
from viewer.app.setup import Setup
from viewer.background import run_in_background
from viewer.control import requests
from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import bodies, keyframes, navigation
from viewer.control.actions import files as file_actions
from viewer.errors import FileError, print_notes, printable
from viewer.logs import AmbiguousLog, LogOptions
from viewer.logs.open_options import OpenOptions, check_shared_tracks
from viewer.resources import SAMPLE_LOG, resource_path
from viewer.scene.camera import Camera
from viewer.scene.dialogs import Option, QuestionDialog
from viewer.scene.model import Model
from viewer.scene.placed_model import PlacedModel
from viewer.scene.state import State
from viewer.scene.timeline import Keyframes
from viewer.tracks.correction import Correction
from viewer.tracks.loaded_track import LoadedTrack, LogFile

_MAX_KEYFRAMES = 500  # A saved track with more samples is a recording, and plays as a log.


class _OpenJob(NamedTuple):
    """A file to read, and the circumstances in which it was asked for."""

    path: Path
    open_options: OpenOptions = OpenOptions()
    at_launch: bool = False
    """Whether it was named on the command line, in which case its failure ends the program."""
    is_reload: bool = False
    """Whether it is open already, in which case the view is kept."""
    discardable_keys: Keyframes = ()
    """The keyframes that the user has agreed to give up for it."""


class _RunningJob(NamedTuple):
    job: _OpenJob
    future: Future[PlacedModel | LogFile]


class FileOpener:
    """A queue of files, which are read one at a time on a background thread.

    It starts with the files of `setup`. Only `poll` and `finish` put what was read into the
    scene, so the state changes only on the main thread. `wake` is called when a read ends.
    """

    def __init__(self, state: State, setup: Setup, wake: Callable[[], None]) -> None:
        self._state = state
        self._setup = setup
        self._wake = wake
        self._queue: deque[_OpenJob] = deque()
        self._running: _RunningJob | None = None
        self._progress = 0.0
        self._open_options: dict[Path, OpenOptions] = {}
        """How each file was last opened."""
        self._watcher = FileWatcher() if setup.watch else None
        self._keyframes_path: Path | None = None
        """The saved track that was last opened as editable keyframes."""
        self._launch_logs: list[LogFile] = []
        """The logs of the command line, kept until their track names can be checked together."""
        self._on_loaded = setup.on_loaded
        self.before_log: Callable[[], None] = lambda: None
        """Called once a log has been read, and is about to take the timeline."""
        self.interactive = False
        """Whether there is a user to ask about an ambiguous file."""

        if setup.models:  # Or the airplane would flash up while the model is read.
            state.scene.replace_body(replace(state.scene.primary, visible=False))
        if setup.track:
            log_file = LogFile((LoadedTrack("track", setup.track, format_name="Python"),))
            self._show_log(_OpenJob(Path(), setup.open_options[0], at_launch=True), log_file)
        state.wake = wake
        self._queue_launch_files()
        self.poll()

    def options_for(self, path: Path) -> LogOptions:
        """Return the options that a log was last read with, or the defaults for a new one."""
        return self._open_options.get(path, OpenOptions()).options

    def open(self, paths: tuple[Path, ...]) -> None:
        """Queue files to be read. The user has already been asked about unsaved keyframes."""
        keys = self._state.user_scene.timeline.keyframes
        for path in paths:
            open_options = OpenOptions(self.options_for(path))
            self._queue.append(_OpenJob(path, open_options, discardable_keys=keys))

    def reread(self, path: Path, options: LogOptions) -> None:
        """Queue a log to be read again with other options, keeping the view."""
        open_options = replace(self._open_options.get(path, OpenOptions()), options=options)
        keys = self._state.scene.timeline.keyframes
        self._queue.append(_OpenJob(path, open_options, is_reload=True, discardable_keys=keys))

    def finish(self) -> None:
        """Block until every queued file has been read and put in the scene."""
        while self._running:
            self._running.future.exception()  # Waits, and leaves a failure for `poll` to report.
            self.poll()

    def poll(self) -> bool:
        """Show a file that has been read, and start the next. Return True if anything changed."""
        state = self._state
        before = (self._running, state.loading)
        self._queue_changed_files()
        self._collect_result()
        self._start_next_job()
        if self._on_loaded and not self._running and not state.dialog:
            on_loaded = self._on_loaded
            self._on_loaded = None
            on_loaded(state, self._setup)
        if self._running:
            state.loading = (printable(self._running.job.path.name), self._progress)
        else:
            state.loading = None
        return before != (self._running, state.loading)

    def _queue_launch_files(self) -> None:
        """Queue the setup's models and then its logs, giving each log its options and model."""
        setup = self._setup
        self._queue.extend(_OpenJob(path, at_launch=True) for path in setup.models)
        for index, path in enumerate(setup.logs):
            open_options = setup.open_options[index % len(setup.open_options)]
            if setup.models:
                model_path = setup.models[index % len(setup.models)]
                open_options = replace(open_options, body=str(model_path))
            self._queue.append(_OpenJob(path, open_options, at_launch=True))

    def _queue_changed_files(self) -> None:
        """With --watch, queue the open files that have been saved, except during a lesson."""
        if not self._watcher or self._state.lesson:
            return
        for path in self._watcher.poll_changes():
            if self._is_in_scene(path):
                self._queue.append(_OpenJob(path, self._open_options[path], is_reload=True))

    def _is_in_scene(self, path: Path) -> bool:
        """Return True if the file is open as a model, as a log, or as unedited keyframes."""
        scene = self._state.scene
        if (
            path == self._keyframes_path
            and scene.timeline.keyframes
            and not scene.timeline.has_unsaved_changes
        ):
            return True
        return str(path) in scene.models or path in scene.log_paths

    def _collect_result(self) -> None:
        """If the running read has ended, show its file or report its failure."""
        if not (self._running and self._running.future.done()):
            return
        job, future = self._running
        self._running = None
        try:
            self._show(job, future.result())
        except FileError as error:
            self._report_failure(job, error)
        except Exception as error:  # A fault of ours must not cost the user the open scene.
            if job.at_launch and not self.interactive:
                raise
            cause = f"unexpected {type(error).__name__}: {error}"
            failure = FileError(printable(f"{job.path}: cannot read: {cause}"))
            failure.__cause__ = error
            self._report_failure(job, failure)

    def _start_next_job(self) -> None:
        if self._running or not self._queue:
            return
        job = self._queue.popleft()
        self._progress = 0.0
        self._open_options[job.path] = job.open_options
        if self._watcher:
            self._watcher.watch(job.path)
        self._running = _RunningJob(job, run_in_background(partial(self._read, job), self._wake))

    def _read(self, job: _OpenJob) -> PlacedModel | LogFile:
        """Read the job's file. This runs on the background thread."""
        contents = read_model_or_log(job.path, job.open_options.options, self._set_progress)
        return PlacedModel.from_model(contents) if isinstance(contents, Model) else contents

    def _set_progress(self, fraction: float) -> None:
        self._progress = fraction

    def _show(self, job: _OpenJob, contents: PlacedModel | LogFile) -> None:
        """Put a file that has been read into the scene, and pass on its warnings."""
        state = self._state
        state.leave_lesson()
        if not job.is_reload and job.path != resource_path(SAMPLE_LOG):
            state.preferences.add_recent_file(str(job.path.resolve()))
        if isinstance(contents, PlacedModel):
            self._show_model(job, contents)
            self._warn(job, contents.model.warnings, in_window=True)
        else:
            selected = job.open_options.select_tracks(contents)
            warnings = [
                warning for loaded in selected for warning in loaded.assumptions_and_warnings
            ]
            self._show_log(job, contents)
            track_page_shows_them = state.layout.panel and not job.is_reload
            self._warn(job, warnings, in_window=not track_page_shows_them)

    def _warn(self, job: _OpenJob, warnings: Iterable[str], in_window: bool) -> None:
        """Give each warning once: as a notice if `in_window`, and on stderr too at launch."""
        for warning in dict.fromkeys(warnings):
            text = f"{printable(job.path.name)}: {warning}"
            if self.interactive and in_window:
                attitude_actions.notify(self._state, text, "warning")
            if job.at_launch:
                print_notes(text)

    def _show_model(self, job: _OpenJob, placed_model: PlacedModel) -> None:
        """Show a model with its remembered axes, or else have the window ask where its nose is."""
        alignments = self._state.preferences.model_axes
        absolute_path = str(job.path.resolve())
        up, forward = alignments.get(absolute_path, (None, None))
        placed_model = placed_model.with_axes(up, forward)
        if self._watcher:
            self._watcher.watch_dependencies(job.path, placed_model.model.linked_files)
        self._put_model_in_scene(job, placed_model)

        axes_were_given = job.at_launch and (self._setup.up or self._setup.forward)
        axes_are_known = job.is_reload or axes_were_given or absolute_path in alignments
        if self.interactive and not axes_are_known:
            self._state.nose_check.unconfirmed_models.add(str(job.path))

    def _put_model_in_scene(self, job: _OpenJob, placed_model: PlacedModel) -> None:
        """Replace an earlier copy of the model, or else give it to the primary body.

        At launch only the first model goes to that body. The others wait for their logs.
        """
        scene = self._state.scene
        name = str(job.path)
        if job.is_reload and name == scene.primary.model and scene.view_mode == "attitude":
            navigation.replace_with_reloaded_model(self._state, placed_model)
        elif job.is_reload and name in scene.models:
            previous = scene.models[name]
            scene.models[name] = placed_model.with_axes(previous.up, previous.forward)
        elif job.at_launch:
            scene.models[name] = placed_model.with_axes(self._setup.up, self._setup.forward)
            if job.path == self._setup.models[0]:
                bodies.set_file_model(scene, name, scene.models[name])
        else:
            bodies.set_file_model(scene, name, placed_model)
            scene.animation.transitions.pop("camera", None)
            if scene.view_mode == "attitude":  # Reset the zoom and the pan.
                scene.camera = Camera(scene.camera.rotation, perspective=scene.camera.perspective)

    def _show_log(self, job: _OpenJob, log_file: LogFile) -> None:
        """Put a log on the timeline: as new data for its bodies, as keyframes, or as new bodies."""
        state = self._state
        timeline = state.scene.timeline
        if timeline.has_unsaved_changes and timeline.keyframes != job.discardable_keys:
            # These keyframes were made while the file was being read, so ask about them first.
            confirmed_job = job._replace(discardable_keys=timeline.keyframes)
            file_actions.offer_to_save_then(state, partial(self._show_log, confirmed_job, log_file))
            return
        if job.path in state.scene.log_paths and not job.at_launch:
            reload_log_bodies(state, self._setup, log_file, job.path)
            return
        if job.at_launch and job.open_options.shared_tracks:
            self._check_track_names(job, log_file)
        self.before_log()
        primary = log_file.tracks[0]
        if self._opens_as_keyframes(job, primary):
            use_log_frame(state, self._setup, primary)
            keyframes.load_keyframes(state, primary.track)
            self._keyframes_path = job.path
            state.page = "Track"
        else:
            self._play_log(job, log_file)

    def _check_track_names(self, job: _OpenJob, log_file: LogFile) -> None:
        """Once the last log of the command line is read, check that each named track is in one."""
        self._launch_logs.append(log_file)
        if len(self._launch_logs) == len(self._setup.logs):
            check_shared_tracks(job.open_options, self._launch_logs)
            self._launch_logs.clear()

    def _opens_as_keyframes(self, job: _OpenJob, loaded: LoadedTrack) -> bool:
        """Return True for a short saved track that is opened alone and with no correction."""
        track = loaded.track
        if not loaded.is_keyframes or len(track) > _MAX_KEYFRAMES or track.positions is not None:
            return False
        is_corrected = job.open_options.correction != Correction() or job.open_options.zero_heading
        is_one_of_several = job.path in self._setup.logs and len(self._setup.logs) > 1
        return not (self._state.scene.follows_log or is_corrected or is_one_of_several)

    def _play_log(self, job: _OpenJob, log_file: LogFile) -> None:
        """Add a log's bodies. A window starts playing, and follows the first log with positions."""
        state = self._state
        scene = state.scene
        requested_scene = self._setup.scene
        had_positions = bool(scene.playbacks_with_positions)
        add_log_bodies(state, self._setup, log_file, job.path, job.open_options)
        scene.timeline.playing = self.interactive
        if (
            self.interactive
            and scene.playbacks_with_positions
            and not had_positions
            and not requested_scene
        ):
            navigation.set_view_mode(state, "follow")
        if job.at_launch and requested_scene and scene.view_mode != requested_scene:
            name = log_file.tracks[0].name
            print_notes(f"{name} has no positions, so --scene {requested_scene} cannot show it")

    def _report_failure(self, job: _OpenJob, error: FileError) -> None:
        """Ask about an ambiguous log if possible. Otherwise raise at launch, and notify later."""
        if isinstance(error, AmbiguousLog) and self.interactive and self._state.show_ui:
            self._ask_how_to_read(job.path, error)
            if job.at_launch:
                print_notes(str(error))
        elif job.at_launch:
            raise error
        else:
            attitude_actions.notify(self._state, str(error), "error")

    def _ask_how_to_read(self, path: Path, error: AmbiguousLog) -> None:
        """Open a dialog that offers each possible reading, and choosing the columns by hand."""
        state = self._state

        def option(label: str, request: object) -> Option:
            return Option(label, partial(state.requests.append, request))

        readings = [option(label, requests.ReloadLog(path, how)) for label, how in error.choices]
        by_hand = option("Choose the columns myself…", requests.ShowLogSettings(path, error.header))
        title = f"How should {printable(path.name)} be read?"
        text = "The file does not say." if readings else "No attitude was recognised in it."
        state.dialog = QuestionDialog(title, text, (*readings, by_hand))

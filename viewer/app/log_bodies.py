"""Gives each track of a log file or a live stream a body in the scene."""

from dataclasses import replace
from pathlib import Path

from viewer.app.setup import Setup
from viewer.control.actions import attitude as attitude_actions
from viewer.control.actions import bodies, navigation
from viewer.logs.open_options import OpenOptions
from viewer.rotation.frames import get_frame
from viewer.scene.body import BUILT_IN_MODELS, Body
from viewer.scene.scene import Scene
from viewer.scene.state import State
from viewer.tracks.loaded_track import LoadedTrack, LogFile
from viewer.tracks.playback import PlaybackTrack


def use_log_frame(state: State, setup: Setup, loaded: LoadedTrack) -> None:
    """Show the panel's numbers in the log's own frame, unless the user asked for a frame."""
    if not setup.frame:
        attitude_actions.set_frame(state, get_frame(loaded.track.frame))


def add_log_bodies(
    state: State, setup: Setup, log_file: LogFile, path: Path | None, open_options: OpenOptions
) -> None:
    """Add a body for every track of a log, and open the Track page.

    The tracks that `open_options` selects are shown. The rest are hidden, and are listed on that
    page. `path` is None for a live stream.
    """
    scene = state.scene
    selected = open_options.select_tracks(log_file)
    had_positions = bool(scene.playbacks_with_positions)
    model = open_options.body or _model_chosen_by_user(scene)

    def make_body(loaded: LoadedTrack) -> Body:
        label = loaded.track_name if len(log_file.tracks) > 1 else loaded.name
        playback = PlaybackTrack(loaded, path, open_options.correction)
        return Body(label, model or loaded.body, motion_source=playback)

    is_first_log = not scene.primary.playback
    if is_first_log:
        use_log_frame(state, setup, selected[0])
    hidden = [make_body(loaded) for loaded in log_file.tracks if loaded not in selected]
    shown = [make_body(loaded) for loaded in selected]
    bodies.add_log_bodies(state, shown, hidden, open_options.zero_heading)
    state.page = "Track"
    navigation.set_up_view(state, None if had_positions else setup.scene)


def reload_log_bodies(state: State, setup: Setup, log_file: LogFile, path: Path | None) -> None:
    """Give the bodies of an open log the tracks of a new reading of the same file.

    Tracks are matched by name, and each body keeps its label, colour, model and correction. A new
    track gets a hidden body, and the body of a track that has gone is removed. If the file now has
    several tracks, a body that was labelled with the file's name takes its track's name.
    """
    scene = state.scene
    existing = [
        (body, body.playback)
        for body in scene.bodies
        if body.playback and body.playback.source == path
    ]
    old_by_name = {playback.loaded.track_name: (body, playback) for body, playback in existing}
    new_by_name = {loaded.track_name: loaded for loaded in log_file.tracks}

    still_shown = [
        name for name in new_by_name if name in old_by_name and old_by_name[name][0].visible
    ]
    if still_shown:
        anchor = still_shown[0]
    else:
        # The tracks have other names now, so the primary one takes the most prominent body.
        anchor = log_file.tracks[0].track_name
        old_by_name[anchor] = max(
            existing, key=lambda pair: (pair[0] is scene.primary, pair[0].visible)
        )
    # A clock that is now read in another unit must not carry the log off the timeline.
    clock_shift = new_by_name[anchor].start - old_by_name[anchor][1].loaded.start

    for name, loaded in new_by_name.items():
        if name in old_by_name:
            body, old_playback = old_by_name[name]
        else:
            sibling, old_playback = existing[0]
            body = Body(name, sibling.model, visible=False)
            scene.bodies += (body,)
        playback = replace(old_playback, loaded=loaded, epoch=old_playback.epoch + clock_shift)
        if body is scene.primary and playback.frame != old_playback.frame:
            use_log_frame(state, setup, loaded)
        label = name if body.label == loaded.name and len(new_by_name) > 1 else body.label
        scene.replace_body(replace(body, label=label, motion_source=playback))

    def is_stale(playback: PlaybackTrack) -> bool:
        return playback.source == path and playback.loaded not in log_file.tracks

    bodies.remove_log_bodies(state, is_stale)


def _model_chosen_by_user(scene: Scene) -> str | None:
    """Return the primary body's model if the user chose it, or None to leave it to the log.

    A model file is always a choice. A built-in model is one if it is not the default, and did
    not come with an earlier log.
    """
    model = scene.primary.model
    if model not in BUILT_IN_MODELS:
        return model
    if model != BUILT_IN_MODELS[0] and not scene.primary.playback:
        return model
    return None

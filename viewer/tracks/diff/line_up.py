"""Compares two tracks that are on show, and turns the result into corrections for the window.

The user can switch each part of the cause on and off, so every combination is prepared.
"""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from viewer.arrays import Array
from viewer.rotation import convention_maps
from viewer.rotation.quaternion import IDENTITY, conjugate, multiply
from viewer.rotation.rotation import from_unit_wxyz
from viewer.tracks.correction import Correction, rounded_triple
from viewer.tracks.diff.compare import Comparison, compare
from viewer.tracks.diff.inputs import DiffInputs, fill_in_missing_clock, have_same_positions
from viewer.tracks.diff.report import CauseText
from viewer.tracks.diff.trajectories import SimilarityTransform
from viewer.tracks.loaded_track import LoadedTrack
from viewer.tracks.playback import PlaybackTrack
from viewer.tracks.track import Track


@dataclass(frozen=True, eq=False)
class LineUp:
    """The result of lining two tracks up. The last three fields are empty if no cause was found."""

    comparison: Comparison
    loaded_tracks: tuple[LoadedTrack, LoadedTrack]
    """A and B as they were given, except that one with no clock has taken the other's."""
    parts: tuple[CauseText, ...]
    """The parts that can be switched: those of the cause, and the alignment of the paths."""
    corrections: dict[frozenset[str], tuple[Correction, Correction]]
    """The corrections for A and for B, by the keys of the parts that are switched on."""
    worst_moments: tuple[tuple[float, float], ...]
    """The largest errors with every part on: the time on the timeline, and degrees."""


def line_up(
    a: PlaybackTrack, b: PlaybackTrack, interval: tuple[float, float] | None = None
) -> LineUp:
    """Compare B as it was read with A as it is now corrected, and return how to line them up.

    With an `interval` of the timeline, only that part of A is used.
    """
    loaded_a, loaded_b, notes = fill_in_missing_clock(a.loaded, b.loaded)
    if (
        loaded_a is not a.loaded
    ):  # A has taken B's clock, but must stay where it is on the timeline.
        delay = (a.correction.delay or 0.0) + loaded_a.start - a.loaded.start
        a = replace(a, loaded=loaded_a, correction=replace(a.correction, delay=delay))
    b = replace(b, loaded=loaded_b, correction=Correction()).synchronised_with(a)
    share_positions = have_same_positions(loaded_a, loaded_b)
    comparison = compare(DiffInputs(_as_shown(a, interval), loaded_b, notes, share_positions))
    if not comparison.cause:
        return LineUp(comparison, (loaded_a, loaded_b), (), {}, ())

    parts = comparison.parts
    if comparison.path_alignment:
        parts += (CauseText("path", comparison.path_sentence),)
    corrections = {
        enabled: _corrections_for(comparison, a, b, enabled)
        for enabled in _all_subsets([part.key for part in parts])
    }
    start = comparison.inputs.samples.a.start + a.offset
    peaks = tuple((start + time, error) for time, error in comparison.after.worst_moments)
    return LineUp(comparison, (loaded_a, loaded_b), parts, corrections, peaks)


def _all_subsets(keys: list[str]) -> list[frozenset[str]]:
    """Return every subset of the keys, from the empty one to the whole."""
    sizes = range(len(keys) + 1)
    return [frozenset(subset) for size in sizes for subset in combinations(keys, size)]


def _as_shown(playback: PlaybackTrack, interval: tuple[float, float] | None) -> LoadedTrack:
    """Return the log with its attitudes and positions corrected, cut to a timeline interval."""
    loaded, correction = playback.loaded, playback.correction
    track = loaded.track
    rows = slice(None)
    if interval:
        first, last = np.searchsorted(track.times + playback.offset, interval)
        rows = slice(min(first, len(track) - 1), last + 1)
    positions = None
    if track.positions is not None:
        positions = correction.correct_positions(track, playback.frame)[rows]
    rotations = correction.correct_rotations(track.rotations[rows], playback.frame)
    shown = Track(track.times[rows], rotations, frame=track.frame, positions=positions)
    conventions = loaded.conventions
    if conventions and (any(correction.mounting) or any(correction.world)):
        # These are no longer the file's numbers, so swapping their order would undo no misreading.
        conventions = replace(conventions, order=None)
    inverted = loaded.inverted != correction.inverted
    return replace(loaded, track=shown, conventions=conventions, inverted=inverted)


def _corrections_for(
    comparison: Comparison, a: PlaybackTrack, b: PlaybackTrack, enabled: frozenset[str]
) -> tuple[Correction, Correction]:
    """Return the corrections for A and for B that apply just the parts whose keys are `enabled`."""
    cause = comparison.cause
    assert cause

    def if_enabled(key: str, rotation: Array) -> Array:
        return rotation if key in enabled else IDENTITY

    world = multiply(if_enabled("world", cause.world_offset), if_enabled("axes", cause.world_swap))
    mounting = multiply(if_enabled("axes", cause.body_swap), if_enabled("mounting", cause.mounting))
    map_for_b = convention_maps.compose_map(world, mounting)
    for_a = a.correction
    if "misreading" in enabled:
        if cause.misreading.which_log == "B":
            map_for_b = map_for_b @ cause.misreading.map
        else:
            for_a = _add_attitude_map(a, cause.misreading.map)

    delay = b.correction.delay
    if "delay" in enabled or not comparison.delay:
        delay = comparison.delay + (a.correction.delay or 0.0)
    b_to_a_frame = comparison.inputs.b_to_a_frame
    for_b = Correction.from_map(b_to_a_frame.T @ map_for_b @ b_to_a_frame, b.frame)
    for_b = replace(for_b, delay=delay)

    if not b.has_positions:
        return for_a, for_b
    if comparison.inputs.share_positions:  # B stays on A's path, however that has been corrected.
        path_delay = (delay or 0.0) - (for_a.delay or 0.0) + for_a.path_delay
        for_b = replace(for_b, scale=for_a.scale, shift=for_a.shift, path_delay=path_delay)
        return for_a, for_b.with_total_path_rotation(for_a.total_path_rotation(a.frame), b.frame)

    alignment = comparison.path_alignment
    path_rotation = world
    if alignment and "path" in enabled:
        path_rotation = alignment.rotation
        for_a, for_b = _add_path_alignment(alignment, a, b, for_a, for_b)
    elif cause.mirrored and "axes" in enabled:
        for_b = replace(for_b, scale=-1.0)
    b_to_a_world, _, _ = convention_maps.decompose_map(b_to_a_frame)
    in_b_frame = multiply(conjugate(b_to_a_world), multiply(path_rotation, b_to_a_world))
    return for_a, for_b.with_total_path_rotation(from_unit_wxyz(in_b_frame), b.frame)


def _add_attitude_map(playback: PlaybackTrack, quaternion_map: Array) -> Correction:
    """Return the track's correction followed by a 4×4 map of its attitudes. The path stays put."""
    old, frame = playback.correction, playback.frame
    combined = Correction.from_map(quaternion_map @ old.as_map(frame), frame)
    new = replace(old, mounting=combined.mounting, world=combined.world, inverted=combined.inverted)
    return new.with_total_path_rotation(old.total_path_rotation(frame), frame)


def _add_path_alignment(
    alignment: SimilarityTransform,
    a: PlaybackTrack,
    b: PlaybackTrack,
    for_a: Correction,
    for_b: Correction,
) -> tuple[Correction, Correction]:
    """Return both corrections with the alignment's scale, shift and inversion, not its rotation."""
    opengl_shift = alignment.shift @ a.frame.world_axes + a.displacement - b.displacement
    for_b = replace(
        for_b,
        scale=alignment.scale,
        shift=rounded_triple(b.frame.world_axes @ opengl_shift),
        path_inverted=alignment.inverted_log == "B",
    )
    if alignment.inverted_log == "A":
        for_a = replace(for_a, path_inverted=not for_a.path_inverted)
    return for_a, for_b

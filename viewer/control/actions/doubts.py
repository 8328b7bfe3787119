"""The doubts about how the open logs were read, and the settings that answer them."""

from collections.abc import Sequence
from typing import NamedTuple

from viewer.control import requests
from viewer.logs import LogOptions
from viewer.scene.state import State
from viewer.tracks.conventions import Basis
from viewer.tracks.loaded_track import Doubt, DoubtSubject, LoadedTrack
from viewer.tracks.playback import PlaybackTrack

KEEP_LABEL = "Keep as it is"
"""The label of the answer that accepts the present setting."""
_LINKED_FIELDS = ({"columns", "layout"}, {"time_column", "time_unit", "rate"})
"""Fields of `LogOptions` that are one decision, and so are confirmed together or not at all."""


class OpenDoubt(NamedTuple):
    """A doubt that the user has not answered, and the track that has it."""

    playback: PlaybackTrack
    doubt: Doubt


def doubt_key(doubt: Doubt) -> str:
    """Return what identifies a doubt from one reading to the next: its subject and alternatives."""
    return " ".join([doubt.about, *(flag for each in doubt.alternatives for flag in each.flags)])


def open_doubts(state: State) -> list[OpenDoubt]:
    """Return the unanswered doubts of the tracks on show, once for each file."""
    found: dict[object, OpenDoubt] = {}
    for _, playback in state.scene.playbacks:
        accepted = state.accepted_doubts.get(playback.source, frozenset())
        for doubt in playback.loaded.doubts:
            key = doubt_key(doubt)
            if key not in accepted:
                found.setdefault((playback.source, key), OpenDoubt(playback, doubt))
    return list(found.values())


def review_doubts(state: State) -> None:
    """Show the Track page, or the import dialog in a window that is too small for the panel."""
    state.show_panel = True
    state.page = "Track"
    if not state.shows_track_page and (doubts := open_doubts(state)):
        playback = doubts[0].playback
        state.requests.append(requests.ShowLogSettings(playback.source, playback.loaded.header))


def options_for_answer(answer: requests.AnswerDoubt, in_force: LogOptions) -> LogOptions:
    """Return the options that settle one doubt, and leave the track's others open."""
    if answer.alternative:
        return in_force.overridden_by(LogOptions(**answer.alternative.settings))
    others = [doubt for doubt in answer.loaded.doubts if doubt is not answer.doubt]
    return confirmed_settings(answer.loaded, in_force, others)


def confirmed_settings(
    loaded: LoadedTrack, given: LogOptions, unanswered: Sequence[Doubt]
) -> LogOptions:
    """Return the given options, completed with what was inferred and is not still in doubt."""
    in_doubt = {
        field for doubt in unanswered for each in doubt.alternatives for field in each.settings
    }
    for linked in _LINKED_FIELDS:
        if linked & in_doubt:
            in_doubt |= linked
    used = loaded.settings_used.given() if loaded.settings_used else {}
    answered = {doubt.about for doubt in loaded.doubts if doubt not in unanswered}
    left_out = in_doubt | _fields_to_detect_again(loaded, answered)
    settled = {field: value for field, value in used.items() if field not in left_out}
    return LogOptions(**settled).overridden_by(given)


def _fields_to_detect_again(loaded: LoadedTrack, answered: set[DoubtSubject]) -> set[str]:
    """Return the fields that the next file settles for itself.

    These are what a file or its vendor states, and a default that the user was not asked about.
    Naming the columns would also hide the vendor, and with it the body and the other tracks.
    """
    conventions = loaded.conventions
    if conventions is None:
        return set()
    fields = set()
    frame, order = conventions.frame, conventions.order
    if frame.is_stated or (frame.basis is Basis.DEFAULT and DoubtSubject.FRAME not in answered):
        fields.add("frame")
    if order is None:
        return fields
    if order.is_stated or (order.basis is Basis.DEFAULT and DoubtSubject.ORDER not in answered):
        fields |= {"columns", "layout"}
    elif order.basis is Basis.DEFAULT and conventions.angles is None:
        fields.add("columns")  # A format's usual order, such as TUM's, is kept by `layout` alone.
    return fields

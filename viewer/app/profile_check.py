"""Compares a file with the one for which the remembered settings were confirmed.

Two files can have the same columns and still differ in their units or their frame. What detection
makes of each is the evidence: where it now says something new, the remembered value is in doubt.
"""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from viewer.app.profile_store import RememberedProfile
from viewer.logs import LogOptions
from viewer.logs.options import is_none
from viewer.tracks.conventions import Basis
from viewer.tracks.loaded_track import Doubt, DoubtSubject, LogFile

if TYPE_CHECKING:
    from viewer.logs.preview import Preview

_CHECKS = (
    ("angle_unit", "angle_unit", DoubtSubject.UNIT),
    ("time_unit", "time_unit", DoubtSubject.CLOCK),
    ("rate", "rate", DoubtSubject.CLOCK),
    ("rate", "time_column", DoubtSubject.CLOCK),
    ("frame", "frame", DoubtSubject.FRAME),
    ("gyro_scale", "gyro_scale", DoubtSubject.SENSORS),
)
"""A remembered setting, the detected setting that can speak against it, and their subject."""
CHECKED_FIELDS = tuple(dict.fromkeys(field for field, _, _ in _CHECKS))
"""The settings that can differ between files with the same columns."""


def evidence_in(preview: "Preview") -> dict[str, Any]:
    """Return a preview's settings that can speak against remembered ones.

    A default frame or rate says nothing about the file, and nor does a clock that is in doubt.
    """
    settings = preview.settings.given()
    found = {field: settings[field] for field in CHECKED_FIELDS if field in settings}
    loaded = preview.loaded
    if loaded is None or loaded.conventions is None:
        return found
    if loaded.conventions.frame.basis is Basis.DEFAULT:
        found.pop("frame", None)
    if loaded.conventions.ticks_per_second.basis is Basis.DEFAULT:
        found.pop("rate", None)
    column = loaded.settings_used.time_column if loaded.settings_used else None
    is_in_doubt = any(doubt.about is DoubtSubject.CLOCK for doubt in loaded.doubts)
    if column and not (is_none(column) or is_in_doubt):
        found["time_column"] = column
    return found


def revised_profile(
    profile: RememberedProfile, options: LogOptions, detected: LogOptions
) -> RememberedProfile:
    """Return a profile with new settings. Those that have not changed keep their old evidence."""
    evidence = detected.given()
    for field, detected_field, _ in _CHECKS:
        remembered = getattr(profile.options, field)
        if remembered is not None and remembered == getattr(options, field):
            evidence[detected_field] = getattr(profile.detected, detected_field)
    return replace(profile, options=options, detected=LogOptions(**evidence))


def with_profile_doubts(
    log_file: LogFile, profile: RememberedProfile, detected: LogOptions, flags: LogOptions
) -> LogFile:
    """Return the log with a doubt for each remembered setting that this file speaks against."""
    # These would slow the launch. Reading the log has imported them by now.
    from viewer.logs import report
    from viewer.logs.doubts import Finding
    from viewer.logs.notes import Uncertainty, note

    in_force = profile.overridden_by(flags)
    doubts: list[Doubt] = []
    for field, detected_field, subject in _CHECKS:
        remembered, own = getattr(in_force, field), getattr(detected, detected_field)
        if None in (remembered, own) or getattr(flags, field) is not None:
            continue
        if own not in (remembered, getattr(profile.detected, detected_field)):
            found = note(
                Uncertainty.UNLIKE_THE_REMEMBERED_FILE,
                remembered=report.setting_text(field, remembered),
                own=report.setting_text(detected_field, own),
            )
            doubts.append(report.doubt(Finding(subject, found, [{detected_field: own}])))
    if not doubts:
        return log_file
    tracks = (replace(loaded, doubts=(*doubts, *loaded.doubts)) for loaded in log_file.tracks)
    return replace(log_file, tracks=tuple(tracks))

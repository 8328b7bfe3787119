"""Compares a file with the one for which the remembered settings were confirmed.

Two files can have the same columns and still differ in their units or their frame. What detection
makes of each is the evidence: where it now says something new, the remembered value is in doubt.
"""

from dataclasses import replace

from viewer.app.profile_store import RememberedProfile
from viewer.logs import LogOptions
from viewer.tracks.loaded_track import Doubt, DoubtSubject, LogFile

CHECKED_FIELDS = {
    "angle_unit": DoubtSubject.UNIT,
    "time_unit": DoubtSubject.CLOCK,
    "rate": DoubtSubject.CLOCK,
    "frame": DoubtSubject.FRAME,
    "gyro_scale": DoubtSubject.SENSORS,
}
"""The settings that can differ between files with the same columns."""


def revised_profile(
    profile: RememberedProfile, options: LogOptions, detected: LogOptions
) -> RememberedProfile:
    """Return a profile with new settings. Those that have not changed keep their old evidence."""
    evidence = detected.given()
    for field in CHECKED_FIELDS:
        remembered = getattr(profile.options, field)
        if remembered is not None and remembered == getattr(options, field):
            evidence[field] = getattr(profile.detected, field)
    return replace(profile, options=options, detected=LogOptions(**evidence))


def with_profile_doubts(
    log_file: LogFile, profile: RememberedProfile, detected: LogOptions, flags: LogOptions
) -> LogFile:
    """Return the log with a doubt for each remembered setting that this file speaks against."""
    # These would slow the launch. Reading the log has imported them by now.
    from viewer.logs import report
    from viewer.logs.doubts import Finding
    from viewer.logs.notes import Uncertainty, note

    doubts: list[Doubt] = []
    for field, subject in CHECKED_FIELDS.items():
        remembered, own = getattr(profile.options, field), getattr(detected, field)
        if None in (remembered, own) or getattr(flags, field) is not None:
            continue
        if own not in (remembered, getattr(profile.detected, field)):
            found = note(
                Uncertainty.UNLIKE_THE_REMEMBERED_FILE,
                remembered=report.setting_text(field, remembered),
                own=report.setting_text(field, own),
            )
            doubts.append(report.doubt(Finding(subject, found, [{field: own}])))
    if not doubts:
        return log_file
    tracks = (replace(loaded, doubts=(*doubts, *loaded.doubts)) for loaded in log_file.tracks)
    return replace(log_file, tracks=tuple(tracks))

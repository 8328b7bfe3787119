"""Puts a finding into words: its sentence, and a label and flags for each alternative."""

from collections.abc import Callable, Mapping
from math import radians
from typing import Any

from viewer.errors import capitalised
from viewer.logs.doubts import Finding
from viewer.logs.options import ANGLE_UNITS, LAYOUTS, LogOptions, as_flags, is_none
from viewer.logs.report.sentences import frame_name, gyro_unit, sentence, tick_name
from viewer.tracks.loaded_track import Alternative, Doubt

_LABELS: dict[str, Callable[[Any], str]] = {
    "columns": lambda names: f"columns {', '.join(names)}",
    "layout": lambda layout: LAYOUTS[layout],
    "angle_unit": lambda unit: ANGLE_UNITS[unit],
    "invert": lambda invert: "inverted" if invert else "not inverted",
    "frame": frame_name,
    "time_column": lambda name: f"time from column {name}",
    "time_unit": lambda unit: tick_name(LogOptions(time_unit=unit).ticks_per_second or 1),
    "rate": lambda rate: f"{rate:g} Hz",
    "gyro_scale": lambda scale: gyro_unit(radians(scale)),
    "device_column": lambda name: f"a track for each {name}",
    "position_columns": lambda names: (
        "no position" if is_none(names) else f"position from {', '.join(names)}"
    ),
}
"""The words for each setting that an alternative may have."""


def doubt(finding: Finding) -> Doubt:
    """Return a finding as the user sees it."""
    text = f"{capitalised(sentence(finding.note))}."
    return Doubt(finding.about, text, tuple(map(_alternative, finding.alternatives)))


def setting_text(field: str, value: Any) -> str:
    """Return a setting's value in words, such as "milliseconds"."""
    return _LABELS[field](value)


def _alternative(settings: Mapping[str, Any]) -> Alternative:
    texts = {field: setting_text(field, value) for field, value in settings.items()}
    if "columns" in texts and "layout" in texts:
        texts["columns"] += f" as {texts.pop('layout')}"
    label = "; ".join(texts.values())
    if "frame" not in settings:  # A frame's name is typed in lower case.
        label = capitalised(label)
    return Alternative(label, settings, tuple(as_flags(settings)))

"""Shares the command line's options out among its logs."""

from argparse import Namespace
from typing import Any

from viewer.errors import UsageError
from viewer.logs import LogOptions
from viewer.logs.open_options import OpenOptions
from viewer.tracks.correction import ZEROS, Correction


def wishes_for(arguments: Namespace, logs: int) -> list[OpenOptions]:
    """An option given once serves every log, and given once for each serves them in order."""
    return [_wishes(vars(arguments), index, logs) for index in range(logs)]


def _wishes(given: dict[str, Any], index: int, logs: int) -> OpenOptions:
    def own(name: str) -> Any:
        values = given.get(name) or [None]
        if len(values) not in (1, logs) and logs > 1:
            raise UsageError(
                f"--{name.replace('_', '-')} is given {len(values)} times for {logs} logs. "
                "Give it once for them all, or once for each."
            )
        return values[index if len(values) == logs else -1]

    columns = own("columns")
    options = LogOptions(
        columns=columns and tuple(name.strip() for name in columns.split(",")),
        frame=own("log_frame"),
        default_frame=given["frame"],
        **{name: own(name) for name in _AS_NAMED},
    )
    tracks = given["track"] or []
    return OpenOptions(
        options,
        tuple(tracks[index : index + 1] if len(tracks) == logs else tracks),
        Correction(own("mounting") or ZEROS, own("world") or ZEROS, delay=own("delay")),
        given.get("zero_heading", False),
        own("body"),
        shared_tracks=logs > 1 and len(tracks) != logs,
    )


_AS_NAMED = ("layout", "angle_unit", "time_column", "time_unit", "rate", "invert")

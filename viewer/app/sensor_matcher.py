"""Walks the user through the poses of "Match my sensor", and applies what they show."""

import numpy as np

from viewer.arrays import Array
from viewer.errors import print_notes
from viewer.logs.live.line_parser import ParsedLine
from viewer.logs.live.source import LiveSource
from viewer.rotation.frames import frame_named


class SensorMatcher:
    def __init__(self, source: LiveSource) -> None:
        self._source = source
        self._poses: list[tuple[ParsedLine, Array]] | None = None
        self.verdict = self.flags = ""

    @property
    def pose(self) -> tuple[int, str] | None:
        """The step that is being asked for, from 1, and its words."""
        if self._poses is None:
            return None
        from viewer.logs.live.sensor_matching import POSES

        return len(self._poses) + 1, POSES[len(self._poses)]

    def reset(self, start: bool) -> None:
        self._poses, self.verdict, self.flags = [] if start else None, "", ""

    def take_pose(self, wxyz: Array) -> bool:
        """The board is as was asked, and is now read as `wxyz`. Says if that settled it."""
        from viewer.logs.live.sensor_matching import NoMatch, match_estimates, match_lines

        source = self._source
        if self._poses is None or source.newest is None:
            return False
        self._poses.append((source.newest, wxyz))
        if len(self._poses) < 3:
            return False
        lines, attitudes = zip(*self._poses, strict=True)
        try:
            if source.is_estimate:
                frame = frame_named(source.frame)
                found = match_estimates(np.array(attitudes), frame, source.options)
            else:
                found = match_lines(lines, source.options)
        except NoMatch as failure:
            self._poses, self.verdict = None, f"{failure} Nothing was changed."
            return False
        if found:
            self._poses, self.flags = None, found.flags
            self.verdict = f"Matched, within {max(found.degrees, 1):.0f}°. Next time, add:"
            source.read_as(found.options)
            print_notes(f"{source.name}: matched. Next time, add {self.flags}")
        return bool(found)

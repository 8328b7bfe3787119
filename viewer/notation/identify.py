"""Names the convention of bare numbers, given roughly the attitude that they should mean."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from viewer.arrays import Array, unit
from viewer.notation.interpretations import own_angles, readings_of
from viewer.notation.relation import offset_in_words
from viewer.rotation import quaternion
from viewer.rotation.frames import BY_USE, Frame, frame_named
from viewer.rotation.rotation import Rotation, from_unit_wxyz

CLOSE_DEGREES = 20.0
"""A match further than this from the pose is no explanation."""
ROUGH_DEGREES = 5.0
"""How well a pose can be set by eye."""

_SAME = np.cos(np.radians(0.01) / 2)
_OTHER_FRAME, _INVERSE = 1.0, 1.4  # Added to a reading's rarity.
_DEGREES_PER_RARITY = 2.0
# Numbers with no symmetry: readings that agree on these agree on all.
_LOPSIDED = unit([0.31, -0.83, 0.57, 0.19])
_ADVICE = (
    "Take the numbers again in a pose that is turned well about all three axes, "
    "such as heading 60°, nose up 25°, right wing down 40°."
)


@dataclass(frozen=True)
class Match:
    description: str
    """The commonest reading that gives this attitude, in plain words."""
    also: tuple[str, ...]
    """The other readings that give it, commonest first."""
    attitude: Rotation
    """In the opengl frame."""
    frame: Frame
    """The frame of the commonest reading."""
    error_degrees: float


@dataclass(frozen=True)
class Identification:
    matches: list[Match]
    """Nearest to the pose first."""
    notes: list[str]


def identify(numbers: ArrayLike, pose: Rotation, frame: Frame) -> Identification:
    """Rank the readings of the numbers by their angle from `pose`, an opengl attitude."""
    return Interpretations(numbers, frame).rank(pose)


class Interpretations:
    """Every attitude that some numbers could mean. Built once, then quick to rank."""

    def __init__(self, numbers: ArrayLike, frame: Frame) -> None:
        """Readings in `frame` count as the commonest."""
        self._frame = frame
        essence, common, self._notices = readings_of(np.array(numbers, dtype=float).ravel())
        inputs = (essence, _LOPSIDED[: len(essence)])
        shared = [[each.to_wxyz(given) for given in inputs] for each in common]
        candidates = []
        for rank, each in enumerate(dict.fromkeys([*map(frame_named, BY_USE), frame])):
            own = list(own_angles(essence, each))
            readings = common + own
            written = shared + [[one.to_wxyz(given) for given in inputs] for one in own]
            rotations = from_unit_wxyz(np.array(written))
            for inverse in (False, True):
                wxyz = each.to_opengl(rotations.inv() if inverse else rotations).as_quat("wxyz")
                extra = (each != frame) * (_OTHER_FRAME + rank / 100) + inverse * _INVERSE
                suffix = f", {each.name} frame" + inverse * ", inverted (world to body)"
                for reading, pair in zip(readings, wxyz, strict=True):
                    words, rarity = reading.in_frame(each)
                    candidates.append((rarity + extra, words + suffix, each, pair))
        candidates.sort(key=lambda candidate: candidate[0])
        rarities, descriptions, frames, pairs = zip(*candidates, strict=True)
        attitudes, lopsided = np.swapaxes(pairs, 0, 1)

        self._matches: list[Match] = []
        self._rivals: list[str | None] = []  # A reading that only these numbers merge with it.
        groups = _groups(attitudes)
        for first, *rest in groups:
            also = tuple(descriptions[i] for i in rest)
            attitude = from_unit_wxyz(attitudes[first])
            self._matches.append(Match(descriptions[first], also, attitude, frames[first], 0.0))
            rivals = (i for i in rest if abs(lopsided[i] @ lopsided[first]) < 1 - 1e-13)
            self._rivals.append(next((descriptions[i] for i in rivals), None))
        firsts = [group[0] for group in groups]
        self._wxyz = attitudes[firsts]
        self._handicaps = _DEGREES_PER_RARITY * np.array(rarities)[firsts]

    def rank(self, pose: Rotation, limit: int = 5) -> Identification:
        """The `limit` matches nearest to `pose`, an opengl attitude.

        Near level, dozens of rare readings fit about as well as the true one. So a common reading
        takes a rare one's place in the list if it is only a little further off.
        """
        turns = quaternion.multiply(quaternion.conjugate(pose.as_quat("wxyz")), self._wxyz)
        errors = np.degrees(quaternion.angle(turns)).round(9)  # So that ties go to the commonest.
        best, scores = int(errors.argmin()), errors + self._handicaps
        scores[best] = -1
        listed = sorted(np.argsort(scores, kind="stable")[:limit], key=lambda i: (errors[i], i))
        matches = [replace(self._matches[i], error_degrees=float(errors[i])) for i in listed]
        return Identification(matches, [*self._notices, *self._doubts(errors, best, pose)])

    def _doubts(self, errors: Array, best: int, pose: Rotation) -> list[str]:
        if errors[best] > CLOSE_DEGREES:
            return [
                f"Nothing is close: the nearest reading is {errors[best]:.0f}° away. Check the "
                "pose, and whether the model or the sensor is mounted askew. "
                + " ".join(self._offset(index, pose) for index in dict.fromkeys([0, best]))
            ]
        doubts = []
        if rival := self._rivals[best]:
            doubts.append(f"This pose cannot tell the best match from: {rival}.")
        if (near := np.count_nonzero(errors < errors[best] + ROUGH_DEGREES)) > 1:
            doubts.append(
                f"A rough pose cannot tell the best {near} matches apart: "
                f"they fit within {ROUGH_DEGREES:.0f}° of each other."
            )
        return [" ".join([*doubts, _ADVICE])] if doubts else []

    def _offset(self, index: int, pose: Rotation) -> str:
        match = self._matches[index]
        wanted, given = (self._frame.from_opengl(each) for each in (pose, match.attitude))
        offset = offset_in_words(wanted, given, self._frame)
        return f"Read as {match.description}, the numbers reach the pose by a turn of {offset}."


def _groups(wxyz: Array) -> list[list[int]]:
    """Indices of equal rotations, with the lowest first."""
    free = np.ones(len(wxyz), dtype=bool)
    groups = []
    for index in range(len(wxyz)):
        if free[index]:
            members = np.flatnonzero(free & (np.abs(wxyz @ wxyz[index]) > _SAME))
            free[members] = False
            groups.append(members.tolist())
    return groups

"""Compares two logs, from the search to the sentences."""

from dataclasses import dataclass

import numpy as np

from viewer.notation.formatting import degrees, seconds
from viewer.rotation import quaternion
from viewer.rotation.rotation import from_unit_wxyz
from viewer.tracks.diff import report
from viewer.tracks.diff.causes import Cause, causes
from viewer.tracks.diff.fit import FEWEST_PAIRS
from viewer.tracks.diff.inputs import DiffInputs
from viewer.tracks.diff.metrics import AttitudeErrors, errors_of, is_still
from viewer.tracks.diff.pairing import TrackPair
from viewer.tracks.diff.report import CauseText
from viewer.tracks.diff.search import SearchResult, search
from viewer.tracks.diff.trajectories import (
    SimilarityTransform,
    TrajectoryVariants,
    as_seen_from_the_world,
    routes_of,
)
from viewer.tracks.sampling import places_at
from viewer.tracks.track import Track

_NEAR_DEGREES = 3.0


@dataclass(frozen=True, eq=False)
class Comparison:
    setting: DiffInputs
    before: AttitudeErrors
    after: AttitudeErrors
    """The same as `before` where there is no cause."""
    findings: tuple[str, ...]
    """What the parts do not mend, such as drift; or else why there are no parts."""
    notes: tuple[str, ...]
    cause: Cause | None = None
    """None unless the two are shown to be one motion."""
    parts: tuple[CauseText, ...] = ()
    delay: float = 0.0
    drift: float = 0.0
    """Degrees a minute."""
    overlay: SimilarityTransform | None = None

    @property
    def sentences(self) -> list[str]:
        return [*(part.sentence for part in self.parts), *self.findings]

    @property
    def laid_over(self) -> str:
        """How near B's path comes to A's; empty unless they have one each."""
        if not self.overlay:
            return ""
        unit = " m" * self.setting.a.in_metres
        return f"B's path is laid over A's, to a median of {self.overlay.error:.2g}{unit}."

    def mended(self) -> Track:
        """B on A's clock, in A's frame, the same way round as A, and on A's path."""
        assert self.cause
        track = self.setting.tracks[1]
        wxyz, places = track.rotations.as_quat("wxyz"), track.positions
        mended = wxyz @ self.cause.map.T
        if places is not None and self.setting.one_path:
            places = places_at(track.times, places, track.times - self.delay)
        elif places is not None:
            sign = -1.0 if self.cause.mirrored else 1.0
            overlay = self.overlay or SimilarityTransform(self.cause.world, sign, np.zeros(3), 0.0)
            places = as_seen_from_the_world(places, wxyz) if overlay.undone == "B" else places
            places = overlay.scale * from_unit_wxyz(overlay.turn).apply(places) + overlay.shift
            places = -from_unit_wxyz(mended).apply(places) if overlay.undone == "A" else places
        times = track.times + (self.setting.b.start - self.delay)
        return Track(times, from_unit_wxyz(mended), frame=track.frame, positions=places)


def compare(setting: DiffInputs) -> Comparison:
    both, up, notes = setting.both, setting.frame.world_vector("up"), list(setting.notes)
    as_read = both.paired(setting.expected, 100_000)
    if len(as_read) < min(FEWEST_PAIRS, len(both.a.times), len(both.b.times)):
        as_read = both.paired(0.0, 100_000)
        notes.append(
            "The clocks do not overlap, so the error before is with their starts together."
        )
    before = errors_of(as_read, up)
    clean = TrackPair(both.a.without_spikes(), both.b.without_spikes())
    found = search(clean, setting.expected, lambda fit: causes(setting, fit)[0].rarity)
    if not found or not found.related:
        finding, advice = _why_not(clean, found, before)
        return Comparison(setting, before, before, (finding,), (advice, *notes))

    fit, (a, b) = found.fit, setting.tracks
    routes = (
        TrajectoryVariants() if setting.one_path else routes_of((a, clean.a), (b, clean.b), fit)
    )
    ranked = causes(setting, fit, routes)
    cause, delay = ranked[0], float(fit.lag - setting.expected)
    after = errors_of(both.paired(fit.lag), up, cause.map)
    parts, findings = report.parts_of(setting, cause, delay), list(report.drifts(setting, found))
    if not parts and not findings:
        findings.append("They agree: no delay or turn stands out from the noise.")
    notes += report.doubts(setting, found, ranked, routes)
    noise = 0.0 if report.lags_its_setpoint(setting, delay) else _NEAR_DEGREES
    if parts and after.median > max(0.6 * before.median, noise):
        notes.append("Most of the error is no fixed turn or delay, so this is a fit but no cause.")
    if after.wild:
        notes.append(
            f"The fit ignores {after.wild:,} of {after.samples:,} samples as far beyond the rest; "
            f"the worst is {seconds(after.worst[0][0])} into A."
        )
    overlay = None
    if routes:
        overlay, remark = _laid_over(cause, routes)
        notes += [remark] * bool(remark)
        if abs(overlay.scale) != 1:
            findings.append(f"A's path is {abs(overlay.scale):.3g} times the size of B's.")
    drift = 0.0 if fit.drift is None else float(60 * np.degrees(np.linalg.norm(fit.drift)))
    return Comparison(
        setting,
        before,
        after,
        tuple(findings),
        tuple(notes),
        cause,
        tuple(parts),
        delay,
        drift,
        overlay,
    )


def _laid_over(cause: Cause, routes: TrajectoryVariants) -> tuple[SimilarityTransform, str]:
    """By the attitudes' own turn of the world if that suits, as it should."""
    for turn, mirrored, remark in (
        (cause.world, cause.mirrored, ""),
        (
            quaternion.IDENTITY,
            False,
            "The paths need no turn, though the --world flag would turn B's.",
        ),
        (None, False, "The paths need another turn of the world than the attitudes."),
        (cause.world, not cause.mirrored, "The paths are mirror images: check their handedness."),
    ):
        if paths := routes.suiting(turn, mirrored, cause.inverse):
            if paths.undone:
                remark += f" {paths.undone}'s positions are inverted too, which --invert leaves."
            turn = paths.best_turn if turn is None else turn
            return paths.overlay(turn, mirrored), remark.strip()
    rough = routes.each[0].overlay(cause.world, cause.mirrored)
    return rough, f"The paths differ in shape: laid together, they stay {rough.error:.2g} apart."


def _why_not(
    both: TrackPair, found: SearchResult | None, before: AttitudeErrors
) -> tuple[str, str]:
    still = [who for who, log in (("A", both.a), ("B", both.b)) if is_still(log)]
    move = "Record both while turning the body well about two axes."
    if not found:
        return (
            "There are too few samples to tell why they differ.",
            "A fit needs 8 of each log within the other's span. Check their units of time.",
        )
    if len(still) == 2:
        apart = degrees(np.radians(before.median))
        return (
            f"They stay {apart} apart, with too little motion to tell why.",
            f"With so little motion any delay fits, and either world or mounting. {move}",
        )
    if before.median < _NEAR_DEGREES:
        return (
            f"They are mostly within {degrees(np.radians(before.median))}, but their motions look "
            "unrelated: no delay, turn or inverse explains the rest.",
            f"There may be too little motion to tell. {move}",
        )
    if still:
        return (
            f"They look unrelated: {still[0]} has too little motion, and the other turns.",
            f"Check that {still[0]} is the track that you meant, and the unit of its angles.",
        )
    return (
        "They look unrelated: no delay, turn or inverse makes one follow the other beyond chance.",
        "If they are one motion, there is too little of it to show that; or else a unit of time, "
        "or an order or unit of Euler angles, is wrong.",
    )

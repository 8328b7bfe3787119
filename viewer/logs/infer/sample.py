"""What the rules look at: a bounded sample of a track, and what has been inferred so far."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from viewer.arrays import Array
from viewer.logs.notes import Note, NoteKind, Refusal
from viewer.logs.options import LogOptions
from viewer.logs.outliers import without_spikes
from viewer.logs.raw_track import RawTrack
from viewer.logs.to_quaternions import body_to_world
from viewer.logs.validate.rows import ValidRows
from viewer.rotation import quaternion
from viewer.rotation.frames import get_frame
from viewer.rotation.rotation import from_unit_wxyz
from viewer.tracks.conventions import Conventions
from viewer.tracks.imu import ImuSamples, excerpt_rows
from viewer.tracks.track import Track

_MAX_MOTION_SAMPLES = 20_000


@dataclass(frozen=True)
class Inference:
    """The conventions as the rules have left them so far, and what those rules found."""

    conventions: Conventions
    stated: Conventions
    """As they stood before the first rule."""
    notes: tuple[Note, ...] = ()
    refusal: Refusal | None = None

    def with_settings(self, *notes: Note, **settings: Any) -> "Inference":
        """Return this with some fields of the conventions replaced, and with further notes."""
        conventions = replace(self.conventions, **settings)
        return replace(self, conventions=conventions, notes=(*self.notes, *notes))

    def with_notes(self, *notes: Note) -> "Inference":
        """Return this with further notes."""
        return replace(self, notes=(*self.notes, *notes))

    def refused(self, refusal: Refusal) -> "Inference":
        """Return this with the reason that the track cannot be read."""
        return replace(self, refusal=refusal)

    def has_found(self, *kinds: NoteKind) -> bool:
        """Return whether an earlier rule made a note of any of these kinds."""
        return any(each.kind in kinds for each in self.notes)


@dataclass(frozen=True, eq=False)
class TrackSample:
    """One track as the rules see it. Each view holds at most 20,000 samples, without wild ones."""

    raw: RawTrack
    rows: ValidRows
    options: LogOptions
    primary: Inference | None = None
    """What was inferred for the primary track, if this one shares its settings."""
    first_device: Inference | None = None
    """What was inferred for an earlier device whose rows are in the same columns."""

    def stored(self, samples: Array | slice) -> Array:
        """Return the attitude's stored numbers at some samples."""
        assert self.raw.attitude is not None
        return self.raw.attitude.values[self.rows.rows_of(samples)]

    def quaternions(self, conventions: Conventions, samples: Array | slice) -> Array:
        """Return (n, 4) wxyz from body to world at some samples, as these conventions read them."""
        return body_to_world(self.stored(samples), conventions, self.rows.quaternion_length)

    @cached_property
    def runs(self) -> Array:
        """Unbroken runs of samples from all through the track, for judging how it turns."""
        return excerpt_rows(self.rows.count)

    @cached_property
    def spread(self) -> slice:
        """Evenly spaced samples, for judging where the body goes."""
        return slice(None, None, self.rows.count // _MAX_MOTION_SAMPLES + 1)

    def positions(self, conventions: Conventions) -> Array | None:
        """Return (n, 3) positions at the samples `spread`, along the frame's world axes."""
        positions = self.rows.positions
        if positions is None or not positions.columns.may_show_frame:
            return None
        values = without_spikes(positions.select(self.spread).in_frame(conventions.frame.value))
        if conventions.positions_inverted.value:
            return invert_positions(values, self.quaternions(conventions, self.spread))
        return values

    def imu(self, conventions: Conventions) -> ImuSamples | None:
        """Return runs of the IMU's readings, timed in seconds. The gyro is in its stored unit."""
        if self.rows.imu is None:
            return None
        ticks, values = self._imu_runs
        readings = self.rows.imu.sensors.read(ticks / conventions.ticks_per_second.value, values)
        # An iPhone's accelerometer reads −1 g when it lies face up, and an Android's +1 g.
        signed = readings.force_sign_known and self.raw.vendor.signed and self.raw.body != "phone"
        return replace(readings, force_sign_known=signed)

    def quaternions_at_imu(self, conventions: Conventions) -> Array:
        """Return (n, 4) wxyz from body to world at the times of the readings that `imu` gives."""
        imu = self.rows.imu
        assert imu is not None
        if not imu.has_own_rows:
            return self.quaternions(conventions, excerpt_rows(len(imu.ticks)))
        ticks, wanted = self.rows.clock.ticks, self._imu_runs[0]
        after = np.searchsorted(ticks, wanted)
        near = np.unique(np.concatenate([after - 1, after]).clip(0, len(ticks) - 1))
        track = Track(ticks[near], from_unit_wxyz(self.quaternions(conventions, near)))
        return track.at(wanted).as_quat("wxyz")

    def body(self, conventions: Conventions, stated: Conventions) -> str:
        """Return the built-in model that suits the track. A rule may have found a camera's axes."""
        frame = conventions.frame.value
        if frame != stated.frame.value and get_frame(frame).letters.endswith("rdf"):
            return "camera"
        return self.raw.body

    @cached_property
    def _imu_runs(self) -> tuple[Array, Array]:
        """The ticks and the stored values of the readings that `imu` gives."""
        imu = self.rows.imu
        assert imu is not None
        runs = excerpt_rows(len(imu.ticks))
        return imu.ticks[runs], without_spikes(imu.values[runs])


def invert_positions(translations: Array, body_to_world_wxyz: Array) -> Array:
    """Return where a body is, given the translations of poses that map the world to the body."""
    matrices = quaternion.to_matrix(body_to_world_wxyz)
    return -np.einsum("nij,nj->ni", matrices, translations)

"""A gyro's and an accelerometer's readings, and what they show of their own units."""

from dataclasses import dataclass, replace

import numpy as np

from viewer.arrays import Array

GRAVITY = 9.80665
_RUNS, _RUN = 10, 2000
_SPAN = 0.3  # Seconds over which a turn is compared: long against noise, short against drift.


@dataclass(frozen=True, eq=False)
class ImuSamples:
    """Each is (n, 3) in the sensor's axes, with no NaN, or None where there is no such sensor."""

    times: Array
    gyro: Array | None = None
    force: Array | None = None
    """In m/s², pointing up when the sensor is at rest."""
    field: Array | None = None
    signed: bool = True
    """False where `force` may as well point down, as it does on an iPhone."""

    def rows(self, chosen: Array | slice) -> "ImuSamples":
        parts = {name: getattr(self, name) for name in ("times", "gyro", "force", "field")}
        return replace(self, **{k: v[chosen] for k, v in parts.items() if v is not None})


def excerpt(count: int) -> Array:
    """The rows that stand for a long log: unbroken runs from all through it."""
    if count <= _RUNS * _RUN:
        return np.arange(count)
    return (np.linspace(0, count - _RUN, _RUNS).astype(int)[:, None] + np.arange(_RUN)).ravel()


def usual_step(times: Array) -> float:
    """The mean time between samples, leaving out pauses. Samples may come in bursts."""
    steps = np.diff(times[excerpt(len(times))])
    if not (steps > 0).any():
        return 0.0
    return float(steps[steps <= 5 * np.quantile(steps[steps > 0], 0.9, method="lower")].mean())


def resampled(wanted: Array, times: Array, values: Array) -> Array:
    return np.column_stack([np.interp(wanted, times, column) for column in values.T])


def spans(times: Array, seconds: float = _SPAN) -> tuple[Array, Array]:
    """The first and last rows of short stretches that hold no pause."""
    step = usual_step(times)
    rows = int(np.clip(round(seconds / (step or 1)), 1, _RUN // 3))
    first = np.arange(0, len(times) - rows, max(rows // 2, 1))
    lasting = times[first + rows] - times[first]
    first = first[(lasting > 0) & (lasting < 3 * rows * step)]
    return first, first + rows


def summed(times: Array, rates: Array, first: Array, last: Array) -> Array:
    """The integral of `rates` over each stretch."""
    steps = (rates[1:] + rates[:-1]) / 2 * np.diff(times)[:, None]
    total = np.concatenate([np.zeros((1, 3)), np.cumsum(steps, axis=0)])
    return total[last] - total[first]


def likeness(measured: Array, expected: Array) -> tuple[float, float]:
    """The factor that takes `measured` to `expected`, and how alike they are, from −1 to 1."""
    if not len(measured):
        return 0.0, 0.0
    # One jump, such as a filter's reset, must not outweigh all the rest.
    sizes = np.linalg.norm(expected, axis=1, keepdims=True)
    weights = 1 / np.maximum(sizes, max(np.quantile(sizes, 0.95), 1e-3))
    a, b = (measured * weights).ravel(), (expected * weights).ravel()
    if not a @ a or not b @ b:
        return 0.0, 0.0
    return float(a @ b / (a @ a)), float(a @ b / np.sqrt((a @ a) * (b @ b)))


def one_g(force: Array, may_be_in_g: bool = True) -> float | None:
    """What gravity reads in an accelerometer's own unit. None if it has been taken out."""
    sizes = np.linalg.norm(force[excerpt(len(force))], axis=1)
    low, usual, high = np.quantile(sizes, [0.25, 0.5, 0.75])
    # A shake of 1 m/s² must not pass for 1 g, but a steady 1 is that whatever its name says.
    for known in (1.0, GRAVITY) if may_be_in_g or high - low < 0.1 else (GRAVITY,):
        if 0.8 < usual / known < 1.5 and low > 0.55 * usual:
            return known
    # Thousandths of g, feet, or a chip's counts: only gravity is so large and so steady.
    return float(usual) if usual > 25 and high - low < 0.3 * usual else None

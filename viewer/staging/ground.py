"""The ground under a travelling body: a grid that is fixed to the world, and has a scale."""

import numpy as np

from viewer.arrays import Array
from viewer.rotation.frames import DIRECTIONS, Frame
from viewer.scene import palette
from viewer.staging.path_scale import Chart
from viewer.staging.picture import Label, Mark, Stroke

_SQUARES = 5  # At least so many from the middle of the grid to its edge.
_ALONG = np.linspace(-1, 1, 9)


def square(chart: Chart, radius: float) -> float:
    """The side of a square: 1, 2 or 5 times a power of ten, in the log's own unit."""
    largest = radius * chart.scale / _SQUARES
    power = 10 ** np.floor(np.log10(largest))
    return float(max(step for step in (1, 2, 5) if step == 1 or step * power <= largest) * power)


def legend(chart: Chart, radius: float) -> str:
    return f"Squares of {chart.length(square(chart, radius))}"


def grid(chart: Chart, middle: Array, radius: float) -> Stroke:
    """A disc that fades toward its edge, round the point of the ground below `middle`."""
    side, lines, fading = square(chart, radius), [], []
    for axis in (0, 2):
        here, reach = chart.centre[axis] + middle[axis] * chart.scale, radius * chart.scale
        numbers = np.arange(np.ceil((here - reach) / side), np.floor((here + reach) / side) + 1)
        across = ((numbers * side - here) / reach)[:, None].clip(-1, 1)
        points = np.full((len(across), len(_ALONG), 3), chart.ground)
        points[..., axis] = middle[axis] + radius * across
        points[..., 2 - axis] = middle[2 - axis] + radius * _ALONG * np.sqrt(1 - across**2)
        lines.append(points)
        fading.append((1 - across**2) * (1 - _ALONG**2))
    color = palette.faded(palette.MUTED, 0.3)
    return Stroke(np.concatenate(lines), color, 1.0, opacity=np.concatenate(fading), behind=True)


def compass(frame: Frame, centre: Array, length: float) -> list[Mark]:
    """The two world axes that lie on the ground."""
    marks: list[Mark] = []
    for letter, name, axis_color in zip("XYZ", frame.world, palette.AXES, strict=True):
        if name not in ("up", "down"):
            end = centre + length * np.array(DIRECTIONS[name])
            muted = palette.mixed(axis_color, palette.BACKGROUND, 0.3)
            marks.append(Stroke(np.array([centre, end]), muted, 1.5, arrow=True, behind=True))
            marks.append(Label(end, f"{letter} {name}", muted, small=True))
    return marks


def below(points: Array, chart: Chart) -> Array:
    """Where they would land."""
    landed = points.copy()
    landed[..., 1] = chart.ground
    return landed

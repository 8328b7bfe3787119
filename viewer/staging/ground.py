"""The ground under a travelling body: a grid that is fixed to the world, and has a scale."""

import numpy as np

from viewer.arrays import Array
from viewer.rotation.frames import DIRECTIONS, Frame
from viewer.scene import palette
from viewer.staging.path_scale import PathTransform
from viewer.staging.picture import Label, Mark, Stroke

_MIN_SQUARES = 5  # From the middle of the grid to its edge.
_LINE_STEPS = np.linspace(-1, 1, 9)  # The points along a grid line, between which it fades.
_X, _Z = 0, 2


def square_size(to_world: PathTransform, radius: float) -> float:
    """Return the side of a grid square in the log's unit: 1, 2 or 5 times a power of ten.

    `radius` is the grid's, in world units.
    """
    largest = radius * to_world.scale / _MIN_SQUARES
    power_of_ten = 10 ** np.floor(np.log10(largest))
    for multiple in (5, 2):
        if multiple * power_of_ten <= largest:
            return float(multiple * power_of_ten)
    return float(power_of_ten)


def legend(to_world: PathTransform, radius: float) -> str:
    """Return the text that gives the scale of a grid of this radius, as in "Squares of 5 m"."""
    return f"Squares of {to_world.format_length(square_size(to_world, radius))}"


def grid(to_world: PathTransform, middle: Array, radius: float) -> Stroke:
    """Return a disc of grid lines on the ground below `middle`, fading toward its edge.

    `middle` and `radius` are in world units. The lines lie at round positions of the log.
    """
    side = square_size(to_world, radius)
    log_radius = radius * to_world.scale
    lines, opacities = [], []
    for across, along in ((_X, _Z), (_Z, _X)):
        log_middle = to_world.centre[across] + middle[across] * to_world.scale
        first = np.ceil((log_middle - log_radius) / side)
        last = np.floor((log_middle + log_radius) / side)
        # Each line's distance from the middle, as a share of the radius.
        offsets = (np.arange(first, last + 1) * side - log_middle) / log_radius
        offsets = offsets[:, None].clip(-1, 1)
        points = np.full((len(offsets), len(_LINE_STEPS), 3), to_world.ground_height)
        points[..., across] = middle[across] + radius * offsets
        points[..., along] = middle[along] + radius * _LINE_STEPS * np.sqrt(1 - offsets**2)
        lines.append(points)
        opacities.append((1 - offsets**2) * (1 - _LINE_STEPS**2))
    color = palette.fade_color(palette.MUTED, 0.3)
    return Stroke(
        np.concatenate(lines), color, 1.0, opacity=np.concatenate(opacities), in_backdrop=True
    )


def compass(frame: Frame, centre: Array, length: float) -> list[Mark]:
    """Return labelled arrows from `centre` along the frame's two horizontal world axes."""
    marks: list[Mark] = []
    for letter, direction, axis_color in zip("XYZ", frame.world, palette.AXES, strict=True):
        if direction not in ("up", "down"):
            end = centre + length * np.array(DIRECTIONS[direction])
            color = palette.mix_colors(axis_color, palette.BACKGROUND, 0.3)
            marks.append(Stroke(np.array([centre, end]), color, 1.5, arrow=True, in_backdrop=True))
            marks.append(Label(end, f"{letter} {direction}", color, small=True))
    return marks


def project_to_ground(points: Array, to_world: PathTransform) -> Array:
    """Return the points of the ground straight below these, all in world units."""
    projected = points.copy()
    projected[..., 1] = to_world.ground_height
    return projected

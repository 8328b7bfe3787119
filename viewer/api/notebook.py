"""What a notebook displays: a rotation's picture beside its numbers, and a track's plots.

Only the airplane needs OpenGL. Without that, the axes are drawn alone. All sizes and positions
are in SVG pixels, with y down.
"""

import io
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

import numpy as np

from viewer.api import svg
from viewer.arrays import Array
from viewer.errors import GraphicsError
from viewer.rotation.euler import YPR_NAMES
from viewer.rotation.frames import get_frame
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.body import FixedAttitudes
from viewer.scene.camera import Camera
from viewer.scene.palette import Color
from viewer.scene.screen import Rect
from viewer.staging.attitude_cloud import random_subset, summarise_cloud
from viewer.staging.picture import circle
from viewer.tracks.plot_data import PlotData
from viewer.tracks.plot_series import PlotSeries
from viewer.tracks.track import Track, how_it_was_loaded

# A rotation's picture.
_PICTURE_SIDE = 170
_BALL_RADIUS = 78
_AIRPLANE_PIXELS = 400  # It is drawn larger than it is shown, to be sharp on a dense screen.
_AXIS_LENGTH = 1.1  # In ball radii.
_AXIS_LABEL_DISTANCE = 1.11  # In axis lengths.
_MAX_NOSE_DOTS = 1000
_CROWDED_NOSE_DOTS = 200  # So many are drawn smaller.
_ROWS_AT_EACH_END = 3  # Of the listing of a long array.

# A track's plots.
_FIGURE_WIDTH = 640
_LEFT_MARGIN = 56
_RIGHT_MARGIN = 14
_PLOT_WIDTH = _FIGURE_WIDTH - _LEFT_MARGIN - _RIGHT_MARGIN
_PLOT_HEIGHT = 84
_TITLE_HEIGHT = 26
_TIME_AXIS_HEIGHT = 26
_CHARACTER_WIDTH = 6
_MAX_SPARSE_SAMPLES = 50  # A track of no more is taken for keyframes, and resampled to plot.
_RESAMPLED_POINTS = 400
_MIN_VALUE_RANGE = 1e-6  # A plot with less is constant, and its rounding noise is not magnified.


class _NamedSeries(NamedTuple):
    """One curve of a plot, with its entry in the legend."""

    name: str
    color: Color
    series: PlotSeries


def rotation_html(rotation: Rotation) -> str:
    """Return the HTML for one rotation or an array: a picture, and the numbers beside it."""
    if rotation.single:
        pose = rotation
        rows = _rotation_rows(rotation)
    elif len(rotation) == 0:
        return _without_mathjax("<p>No rotations</p>")
    else:
        pose = rotation.mean()
        rows = _array_rows(rotation, pose)
    elements = _draw_rotation(rotation, pose)
    picture = svg.image(elements, _PICTURE_SIDE, _PICTURE_SIDE, "The rotation's axes")
    numbers = "\n".join(f"{name:<11}{values}" for name, values in rows)
    return _without_mathjax(
        f'<div style="display:flex;flex-wrap:wrap;align-items:center;gap:16px">{picture}'
        f'<pre style="margin:0;line-height:1.4">{escape(numbers)}</pre></div>'
    )


def track_html(track: Track) -> str:
    """Return the HTML for a track: a line that describes it, and its plots against time."""
    plots = _track_plots(track)
    span = (track.times[0], track.times[-1])
    elements = []
    bottom = 0
    for title, curves in plots.items():
        elements += _draw_plot(title, curves, span, top=bottom + _TITLE_HEIGHT)
        bottom += _TITLE_HEIGHT + _PLOT_HEIGHT
    ticks = _round_ticks(*span, max_steps=6)
    for tick, x in zip(ticks, _time_to_x(ticks, span), strict=True):
        elements.append(svg.text(x, bottom + 16, f"{tick:.12g} s", palette.MUTED))
    figure = svg.image(elements, _FIGURE_WIDTH, bottom + _TIME_AXIS_HEIGHT, "The track's plots")

    loaded = how_it_was_loaded(track)
    name = f"{loaded.name}, {loaded.track_name}" if loaded else "Track"
    noun = "samples" if len(track) > 1 else "sample"
    description = f"{len(track):,} {noun} over {track.duration:g} s, frame {track.frame}"
    return _without_mathjax(f"<p><b>{escape(name)}</b>: {escape(description)}</p>{figure}")


def _without_mathjax(html: str) -> str:
    """Wrap HTML so that a notebook does not read a name with $ in it as mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'


def _format_numbers(values: Array, digits: int = 4) -> str:
    """Return the values in columns of nine characters."""
    rounded = np.round(values, digits) + 0.0  # Adding zero turns -0.0 into 0.0.
    return "".join(f"{value:9.{digits}f}" for value in rounded)


def _rotation_rows(rotation: Rotation) -> list[tuple[str, str]]:
    """Return the (label, text) rows that give one rotation in four forms."""
    axis, angle = rotation.as_axis_angle(degrees=True)
    angles = rotation.as_euler("zyx", intrinsic=True, degrees=True)
    matrix = rotation.as_matrix()
    return [
        ("wxyz", _format_numbers(rotation.as_quat("wxyz"))),
        ("axis", f"{_format_numbers(axis)}  by {angle:.2f}°"),
        ("Euler, °", f"{_format_numbers(angles, 2)}  intrinsic zyx"),
        ("matrix", _format_numbers(matrix[0])),
        ("", _format_numbers(matrix[1])),
        ("", _format_numbers(matrix[2])),
    ]


def _array_rows(rotations: Rotation, mean: Rotation) -> list[tuple[str, str]]:
    """Return the (label, text) rows for an array: its first and last quaternions, and its mean."""

    def row(index: int) -> tuple[str, str]:
        return f"[{index}]", _format_numbers(rotations[index].as_quat("wxyz"))

    count = len(rotations)
    if count <= 2 * _ROWS_AT_EACH_END + 1:
        rows = [row(index) for index in range(count)]
    else:
        head = [row(index) for index in range(_ROWS_AT_EACH_END)]
        tail = [row(index) for index in range(count - _ROWS_AT_EACH_END, count)]
        rows = [*head, ("…", ""), *tail]
    header = "".join(f"{letter:>9}" for letter in "wxyz")
    return [
        ("", header),
        *rows,
        ("mean", _format_numbers(mean.as_quat("wxyz"))),
        ("", summarise_cloud(FixedAttitudes(rotations)).rjust(len(header))),
    ]


def _draw_rotation(rotation: Rotation, pose: Rotation) -> list[str]:
    """Return the SVG elements of the airplane at `pose`, seen as `show` would show it.

    The faint axes are the world's, and the bold ones the body's. An array of rotations adds a dot
    for the direction of each nose.
    """
    horizon = circle(np.array([0, 1.0, 0]), _AXIS_LENGTH)
    elements = [svg.line(_project(horizon), palette.RAISED, 1)]
    elements += _draw_axes(np.eye(3), width=1, opacity=0.45)
    elements += _draw_airplane(pose)
    elements += _draw_axes(pose.as_matrix().T, width=1.75, opacity=1)
    if not rotation.single:
        noses = _project(random_subset(rotation, _MAX_NOSE_DOTS).apply([0, 0, -_AXIS_LENGTH]))
        # A line that is broken after every point is drawn as dots.
        dots = np.stack([noses, np.full_like(noses, np.nan)], axis=1).reshape(-1, 2)
        dot_size = 3 if len(noses) < _CROWDED_NOSE_DOTS else 1.75
        elements.append(svg.line(dots, palette.ACCENT, dot_size, opacity=0.7))
    corner = _PICTURE_SIDE - 6
    elements.append(svg.text(corner, corner, "opengl", palette.MUTED, "end", font_size=9))
    return elements


def _project(points: Array) -> Array:
    """Return the picture's (..., 2) positions of (..., 3) points, seen by the default camera."""
    return _PICTURE_SIDE / 2 + _BALL_RADIUS * Camera().project(points)[..., :2] * (1, -1)


def _draw_axes(directions: Array, width: float, opacity: float) -> list[str]:
    """Return the lines and letters of the x, y and z axes, which are the rows of `directions`."""
    elements = []
    for letter, tip, color in zip("xyz", _AXIS_LENGTH * directions, palette.AXES, strict=True):
        ends = _project(np.array([np.zeros(3), tip]))
        x, y = _project(_AXIS_LABEL_DISTANCE * tip)
        elements.append(svg.line(ends, color, width, opacity=opacity))
        elements.append(svg.text(x, y + 4, letter, color, opacity=opacity))
    return elements


def _draw_airplane(pose: Rotation) -> list[str]:
    """Return an <image> of the airplane, scaled to fit the axes, or nothing without OpenGL."""
    from PIL import Image

    from viewer.api.viewing import render

    size = (_AIRPLANE_PIXELS, _AIRPLANE_PIXELS)
    try:
        pixels = render(pose, size=size, transparent=True, theme="light")
    except GraphicsError:
        return []
    png = io.BytesIO()
    Image.fromarray(pixels).save(png, "png")
    url = svg.data_url("image/png", png.getvalue())

    viewport = Rect(0, 0, *size)
    scale = _BALL_RADIUS / viewport.ball_radius
    x, y = _PICTURE_SIDE / 2 - scale * np.array(viewport.centre)
    side = scale * _AIRPLANE_PIXELS
    return [svg.element("image", href=url, x=x, y=y, width=side, height=side)]


def _track_plots(track: Track) -> dict[str, list[_NamedSeries]]:
    """Return the curves of each plot by its title: angles, and any body rates and positions."""
    frame = get_frame(track.frame)
    if len(track) <= _MAX_SPARSE_SAMPLES and track.duration:
        # Between a few keyframes the angles do not run straight.
        even_times = np.linspace(track.times[0], track.times[-1], _RESAMPLED_POINTS)
        track = track.resample(np.union1d(track.times, even_times))
        breaks = np.empty(0, int)
    else:
        breaks = _samples_after_gaps(track)
    data = PlotData(track.times, track.rotations, frame.ypr, breaks)

    angles = [_in_degrees(series) for series in data.angles(True)]
    yaw, pitch, roll = _name_series(YPR_NAMES, palette.RINGS, angles)
    plots = {"Heading, °": [yaw], "Tilt, °": [pitch, roll]}
    if track.duration:
        rates = [_in_degrees(series) for series in data.body_rates]
        plots["Body rates, °/s"] = _name_series("xyz", palette.AXES, rates)
    if track.positions is not None:
        positions = [
            PlotSeries.with_breaks(track.times, column, breaks) for column in track.positions.T
        ]
        names = [f"{letter} {word}" for letter, word in zip("xyz", frame.world, strict=True)]
        plots["Position"] = _name_series(names, palette.AXES, positions)
    return plots


def _samples_after_gaps(track: Track) -> Array:
    """Return the index of the first sample after each gap in the log that a track was read from."""
    loaded = how_it_was_loaded(track)
    gap_starts = loaded.gaps[:, 0] if loaded else np.empty(0)
    indices = np.unique(np.searchsorted(track.times, gap_starts, "right"))
    return indices[indices < len(track)]


def _name_series(
    names: Sequence[str], colors: Sequence[Color], series: Sequence[PlotSeries]
) -> list[_NamedSeries]:
    return [_NamedSeries(*fields) for fields in zip(names, colors, series, strict=True)]


def _in_degrees(series: PlotSeries) -> PlotSeries:
    return PlotSeries(series.times, np.degrees(series.values))


def _draw_plot(
    title: str, curves: list[_NamedSeries], span: tuple[float, float], top: float
) -> list[str]:
    """Return the SVG elements of one plot over the times of `span`, with its title and legend."""
    # Each curve is reduced to its extremes in every pixel, which keeps its spikes.
    envelopes = [curve.series.envelope(*span, _PLOT_WIDTH) for curve in curves]
    low, high = _value_range(np.concatenate([values for _, values in envelopes]))

    def value_to_y(values: Array) -> Array:
        return top + _PLOT_HEIGHT * (high - values) / (high - low)

    left = _LEFT_MARGIN
    right = left + _PLOT_WIDTH
    title_y = top - 6
    fill = svg.css_color(palette.PANEL)
    elements = [
        svg.element("rect", fill=fill, x=left, y=top, width=_PLOT_WIDTH, height=_PLOT_HEIGHT, rx=3),
        svg.text(left, title_y, title, palette.TEXT, "start", font_weight=600),
    ]
    ticks = _round_ticks(low, high, max_steps=4)
    for tick, y in zip(ticks, value_to_y(ticks), strict=True):
        elements.append(svg.line(np.array([[left, y], [right, y]]), palette.FIELD, 1))
        elements.append(svg.text(left - 6, y + 4, f"{tick:.7g}", palette.MUTED, "end"))

    # In reverse, so that the first curve is on top, and the legend can be set from the right.
    legend_x = right
    for curve, (times, values) in zip(reversed(curves), reversed(envelopes), strict=True):
        points = np.column_stack([_time_to_x(times, span), value_to_y(values)])
        width = 1.25 if len(points) > 1 else 5  # A lone sample is drawn as a dot.
        elements.append(svg.line(points, curve.color, width))
        elements.append(svg.text(legend_x, title_y, curve.name, curve.color, "end"))
        legend_x -= _CHARACTER_WIDTH * (len(curve.name) + 2)
    return elements


def _value_range(values: Array) -> tuple[float, float]:
    """Return the limits of a vertical axis that holds the finite values, with a margin."""
    finite = values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 0.0)
    margin = 0.06 * (high - low) if high - low > _MIN_VALUE_RANGE else 1.0
    return low - margin, high + margin


def _time_to_x(times: Array, span: tuple[float, float]) -> Array:
    """Return the horizontal positions of times, in plots that cover `span`."""
    start, end = span
    duration = (end - start) or 1
    return _LEFT_MARGIN + _PLOT_WIDTH * (times - start) / duration


def _round_ticks(low: float, high: float, max_steps: int) -> Array:
    """Return evenly spaced ticks from `low` to `high`, at 1, 2 or 5 times a power of ten."""
    if high <= low:
        return np.array([low])
    min_step = (high - low) / max_steps
    steps = 10 ** np.floor(np.log10(min_step)) * np.array([1, 2, 5, 10])
    step = steps[np.argmax(steps >= min_step)]
    ticks = np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step
    return ticks + 0.0  # Adding zero turns -0.0 into 0.0.

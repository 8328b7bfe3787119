"""What a notebook displays: a rotation's picture beside its numbers, and a track's plots.

Only the airplane needs OpenGL. Without that, the axes are drawn alone.
"""

import io
from collections.abc import Sequence
from html import escape

import numpy as np

from viewer.api import svg
from viewer.arrays import Array
from viewer.errors import GraphicsError
from viewer.rotation.frames import frame_named
from viewer.rotation.rotation import Rotation
from viewer.scene import palette
from viewer.scene.body import Held
from viewer.scene.camera import Camera
from viewer.scene.palette import Color
from viewer.scene.screen import Rect
from viewer.staging.attitude_cloud import some_of, summary
from viewer.staging.picture import circle
from viewer.tracks.plot_data import PlotData
from viewer.tracks.plot_series import PlotSeries
from viewer.tracks.track import Track

_SIDE, _BALL, _PIXELS, _REACH = 170, 78, 400, 1.1
_MOST_NOSES, _ROWS_AT_EACH_END = 1000, 3
_WIDTH, _LEFT, _RIGHT, _LANE, _HEADING = 640, 56, 14, 84, 26

Curves = Sequence[tuple[str, Color, PlotSeries]]


def rotation_html(rotation: Rotation) -> str:
    if not (rotation.single or len(rotation)):
        return _block("<p>No rotations</p>")
    pose = rotation if rotation.single else rotation.mean()
    rows = _numbers(pose) if rotation.single else _listed(rotation, pose)
    picture = svg.image(_picture(rotation, pose), _SIDE, _SIDE, "The rotation's axes")
    numbers = "\n".join(f"{name:<11}{values}" for name, values in rows)
    return _block(
        f'<div style="display:flex;flex-wrap:wrap;align-items:center;gap:16px">{picture}'
        f'<pre style="margin:0;line-height:1.4">{escape(numbers)}</pre></div>'
    )


def track_html(track: Track) -> str:
    log, frame = track._log, frame_named(track.frame)
    breaks = np.unique(np.searchsorted(track.times, log.gaps[:, 0] if log else [], "right"))
    dense = track if len(track) > 50 or not track.duration else _filled_in(track)
    breaks = breaks[breaks < len(track)] if dense is track else breaks[:0]
    profile = PlotData(dense.times, dense.rotations, frame.ypr, breaks)
    yaw, pitch, roll = zip(
        ("yaw", "pitch", "roll"), palette.RINGS, map(_in_degrees, profile.angles(True)), strict=True
    )
    lanes: list[tuple[str, Curves]] = [("Heading, °", [yaw]), ("Tilt, °", [pitch, roll])]
    if track.duration:
        rates = zip("xyz", palette.AXES, map(_in_degrees, profile.rates), strict=True)
        lanes.append(("Body rates, °/s", list(rates)))
    if dense.positions is not None:
        places = (PlotSeries.broken(dense.times, each, breaks) for each in dense.positions.T)
        names = (f"{letter} {word}" for letter, word in zip("xyz", frame.world, strict=True))
        lanes.append(("Position", list(zip(names, palette.AXES, places, strict=True))))
    span, pitch_of_lanes = (track.times[0], track.times[-1]), _LANE + _HEADING
    parts = [
        part
        for index, (title, curves) in enumerate(lanes)
        for part in _lane(title, curves, span, index * pitch_of_lanes + _HEADING)
    ]
    bottom = len(lanes) * pitch_of_lanes
    for tick, x in zip(ticks := _ticks(*span, 6), _across(ticks, span), strict=True):
        parts.append(svg.text(x, bottom + 16, f"{tick:.12g} s", palette.MUTED))
    name = f"{log.name}, {log.track_name}" if log else "Track"
    samples = f"{len(track):,} sample{'s' * (len(track) > 1)}"
    about = f"{samples} over {track.duration:g} s, frame {track.frame}"
    plots = svg.image(parts, _WIDTH, bottom + 26, "The track's plots")
    return _block(f"<p><b>{escape(name)}</b>: {escape(about)}</p>{plots}")


def _block(html: str) -> str:
    """These classes keep a notebook from reading a name with $ in it as mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'


def _row(values: Array, digits: int = 4) -> str:
    return "".join(f"{value:9.{digits}f}" for value in np.round(values, digits) + 0.0)


def _numbers(pose: Rotation) -> list[tuple[str, str]]:
    axis, angle = pose.as_axis_angle(degrees=True)
    angles = pose.as_euler("zyx", intrinsic=True, degrees=True)
    return [
        ("wxyz", _row(pose.as_quat("wxyz"))),
        ("axis", f"{_row(axis)}  by {angle:.2f}°"),
        ("Euler, °", f"{_row(angles, 2)}  intrinsic zyx"),
        *zip(("matrix", "", ""), map(_row, pose.as_matrix()), strict=True),
    ]


def _listed(many: Rotation, mean: Rotation) -> list[tuple[str, str]]:
    count, ends = len(many), _ROWS_AT_EACH_END
    shown = range(count) if count <= 2 * ends + 1 else [*range(ends), *range(count - ends, count)]
    rows = [(f"[{index}]", _row(many[index].as_quat("wxyz"))) for index in shown]
    rows[ends:ends] = [("…", "")] * (len(rows) < count)
    return [
        ("", "".join(f"{letter:>9}" for letter in "wxyz")),
        *rows,
        ("mean", _row(mean.as_quat("wxyz"))),
        ("", summary(Held(many)).rjust(36)),
    ]


def _picture(rotation: Rotation, pose: Rotation) -> list[str]:
    """As `show` would have it. The faint axes are the world's, and the bold ones the body's."""
    parts = [svg.line(_flat(circle(np.array([0, 1.0, 0]), _REACH)), palette.RAISED, 1)]
    parts += _axes(np.eye(3), 1, 0.45) + _airplane(pose) + _axes(pose.as_matrix().T, 1.75, 1)
    if not rotation.single:
        noses = _flat(some_of(rotation, _MOST_NOSES).apply([0, 0, -_REACH]))
        dots = np.stack([noses, np.full_like(noses, np.nan)], axis=1).reshape(-1, 2)
        parts.append(svg.line(dots, palette.ACCENT, 3 if len(noses) < 200 else 1.75, opacity=0.7))
    return [*parts, svg.text(_SIDE - 6, _SIDE - 6, "opengl", palette.MUTED, "end", font_size=9)]


def _flat(points: Array) -> Array:
    return _SIDE / 2 + _BALL * Camera().project(points)[..., :2] * (1, -1)


def _axes(rows: Array, width: float, opacity: float) -> list[str]:
    parts = []
    for letter, end, color in zip("xyz", _REACH * rows, palette.AXES, strict=True):
        x, y = _flat(1.11 * end)
        parts.append(svg.line(_flat(np.array([0 * end, end])), color, width, opacity=opacity))
        parts.append(svg.text(x, y + 4, letter, color, opacity=opacity))
    return parts


def _airplane(pose: Rotation) -> list[str]:
    from PIL import Image

    from viewer.api.viewing import render

    try:
        pixels = render(pose, size=(_PIXELS, _PIXELS), transparent=True, theme="light")
    except GraphicsError:
        return []
    Image.fromarray(pixels).save(png := io.BytesIO(), "png")
    source, view = svg.data_url("image/png", png.getvalue()), Rect(0, 0, _PIXELS, _PIXELS)
    scale = _BALL / view.ball_radius
    x, y = _SIDE / 2 - scale * np.array(view.centre)
    side = scale * _PIXELS
    return [svg.element("image", href=source, x=x, y=y, width=side, height=side)]


def _filled_in(track: Track) -> Track:
    """Between a few keys the angles do not run straight."""
    return track.resample(
        np.union1d(track.times, np.linspace(track.times[0], track.times[-1], 400))
    )


def _in_degrees(series: PlotSeries) -> PlotSeries:
    return PlotSeries(series.times, np.degrees(series.values))


def _lane(title: str, curves: Curves, span: tuple[float, float], top: float) -> list[str]:
    lines = [series.envelope(*span, _WIDTH - _LEFT - _RIGHT) for *_, series in curves]
    known = np.concatenate([values[np.isfinite(values)] for _, values in lines] + [[]])
    low, high = (known.min(), known.max()) if len(known) else (0.0, 0.0)
    margin = 0.06 * (high - low) if high - low > 1e-6 else 1.0
    low, high = low - margin, high + margin

    def down(values: Array) -> Array:
        return top + _LANE * (high - values) / (high - low)

    right = _WIDTH - _RIGHT
    ground = {"x": _LEFT, "y": top, "width": right - _LEFT, "height": _LANE, "rx": 3}
    parts = [svg.element("rect", fill=svg.css(palette.PANEL), **ground)]
    parts.append(svg.text(_LEFT, top - 6, title, palette.TEXT, "start", font_weight=600))
    for tick, y in zip(ticks := _ticks(low, high, 4), down(ticks), strict=True):
        parts.append(svg.line(np.array([[_LEFT, y], [right, y]]), palette.FIELD, 1))
        parts.append(svg.text(_LEFT - 6, y + 4, f"{tick:.7g}", palette.MUTED, "end"))
    for (name, color, _), (times, values) in reversed(list(zip(curves, lines, strict=True))):
        points = np.column_stack([_across(times, span), down(values)])
        parts.append(svg.line(points, color, 1.25 if len(points) > 1 else 5))
        parts.append(svg.text(right, top - 6, name, color, "end"))
        right -= 6 * len(name) + 12
    return parts


def _across(times: Array, span: tuple[float, float]) -> Array:
    return _LEFT + (_WIDTH - _LEFT - _RIGHT) * (times - span[0]) / (span[1] - span[0] or 1)


def _ticks(low: float, high: float, most: int) -> Array:
    """Round numbers between the two."""
    if high <= low:
        return np.array([low])
    steps = 10 ** np.floor(np.log10((high - low) / most)) * np.array([1, 2, 5, 10])
    step = steps[np.argmax(steps >= (high - low) / most)]
    return np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step + 0.0

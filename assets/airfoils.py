"""Builds wings and tail surfaces: tapered airfoil panels, each with a hinged flap."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from lofting import Array, Paint, Patch, flat_polygon, loft, xyz

Livery = Callable[[float, bool], Paint]
"""A function that returns the paint at a distance along the span, on top (True) or below."""

GAP = 0.012
"""Metres between a flap and the panel round it."""
SPANWISE = np.array([1.0, 0, 0])


@dataclass(frozen=True)
class Panel:
    """A tapered airfoil with a flap, measured in metres.

    It spans +x from the origin, with its leading edge toward +z and its upper side toward +y.
    `leading`, `trailing` and `thickness` are pairs of values: at the root, and at `span`, where the
    rounded tip begins.
    """

    span: float
    tip: float
    """How far the rounded tip reaches beyond `span`."""
    leading: tuple[float, float]
    """The z of the leading edge."""
    trailing: tuple[float, float]
    """The z of the trailing edge."""
    thickness: tuple[float, float]
    flap: tuple[float, float]
    """Where the flap starts and ends along the span."""
    hinge: float
    """The flap's hinge, as a fraction of the chord from the leading edge."""
    camber: float = 0.0
    """The height of the mean line's arch, as a fraction of the chord."""
    fillet: tuple[float, float] = (0.0, 1.0)
    """How far the leading edge reaches forward at the root, and along how much of the span."""
    upturn: float = 0.0
    """How far the tip curls up."""

    def surface(self, x: Array, around: Array) -> Array:
        """Return points of the panel's surface, at x along the span and `around` the section.

        `around` is 0 at the leading edge, and ±1 at the trailing edge, positive on top. Its square
        is the fraction of the chord. Past `span`, x measures the angle round the tip, which keeps
        the surface smooth there.
        """
        tip_angle = np.clip((x - self.span) / self.tip, 0, np.pi / 2)
        tip_scale = np.cos(tip_angle)
        x = np.minimum(x, self.span) + self.tip * np.sin(tip_angle)
        leading, trailing, thickness = (
            root + (end - root) * x / self.span
            for root, end in (self.leading, self.trailing, self.thickness)
        )
        chord = leading - trailing
        c = around**2  # The fraction of the chord.
        # NACA's four-digit section, with the last term set to close the trailing edge.
        half_thickness = 5 * (
            0.2969 * abs(around) - 0.126 * c - 0.3516 * c**2 + 0.2843 * c**3 - 0.1036 * c**4
        )
        mean_line = 4 * self.camber * chord * c * (1 - c)
        y = (np.sign(around) * half_thickness * thickness + mean_line) * tip_scale
        z = leading - chord * (0.78 + (c - 0.78) * tip_scale)  # The tip closes at 78% of the chord.
        reach, length = self.fillet
        z += reach * np.maximum(1 - x / length, 0) ** 3 * np.maximum(1 - c / 0.3, 0) ** 2
        return xyz(x, y + self.upturn * np.sin(tip_angle) ** 2, z)

    def fixed_part(self, stations: Sequence[float], livery: Livery, steps: int) -> list[Patch]:
        """Return all but the flap, with mesh lines at `stations` along the span.

        There are `steps` cells from the leading edge to the flap.
        """
        start, end = self.flap
        front = np.linspace(0, self._cut_parameter, steps + 1)
        whole = np.concatenate([front, self._rear_parameters[1:]])
        tip = self.span + self.tip * np.linspace(0, np.pi / 2, 8)
        lines = np.unique([0, start, end, *stations, *tip])
        patches = self._loft_both_sides(lines[lines <= start], whole, livery)
        beside_flap = lines[(lines >= start) & (lines <= end)]
        patches += self._loft_both_sides(beside_flap, front, livery)
        patches += self._loft_both_sides(lines[lines >= end], whole, livery)
        cove_paint = livery(start, False)
        patches += loft(self._flap_cove, beside_flap, np.linspace(1, 3, 3), cove_paint)
        for x, facing in ((start, SPANWISE), (end, -SPANWISE)):
            wall = self._cutout_outline(x, self._flap_cove(np.array(x), np.array([2.0])))
            patches += flat_polygon(wall, facing, cove_paint)
        return patches

    def flap_part(self, stations: Sequence[float], livery: Livery) -> list[Patch]:
        """Return the flap, with mesh lines at `stations` along the span.

        It has a round nose about the hinge, so that it swings without opening a slot.
        """
        start = self.flap[0] + GAP
        end = self.flap[1] - GAP
        lines = np.array([start, *(x for x in stations if start < x < end), end])
        arc = np.linspace(-1, 1, 7)
        rear = np.linspace(np.sqrt(self.hinge), 1, 4)
        patches = self._loft_both_sides(lines, rear, livery)

        def nose_paint(row: int, column: int) -> Paint:
            is_upper = column >= 3
            return livery(lines[row] + GAP, is_upper)

        patches += loft(self._flap_nose, lines, arc, nose_paint)
        for x, facing in ((start, -SPANWISE), (end, SPANWISE)):
            at_x = np.array(x)
            outline = np.concatenate(
                [
                    self.surface(at_x, rear[:0:-1]),
                    self._flap_nose(at_x, -arc),
                    self.surface(at_x, -rear[1:-1]),
                ]
            )
            patches += flat_polygon(outline, facing, livery(x, False))
        return patches

    def hinge_line(self) -> Array:
        """Return the (2, 3) ends of the flap's axis, the inner end first."""
        ends, _ = self._mean_line(np.array(self.flap), np.sqrt(self.hinge))
        return ends

    @property
    def _cut_parameter(self) -> float:
        """The value of `around` at which the fixed part ends, just ahead of the hinge."""
        mean_chord = (sum(self.leading) - sum(self.trailing)) / 2
        return float(np.sqrt(self.hinge - 1.6 * GAP / mean_chord))

    @property
    def _rear_parameters(self) -> Array:
        """The values of `around` for the mesh lines from there to the trailing edge."""
        return np.linspace(self._cut_parameter, 1, 4)

    def _loft_both_sides(self, lines: Array, around: Array, livery: Livery) -> list[Patch]:
        """Return the upper and lower surfaces between these mesh lines."""
        middles = (lines[:-1] + lines[1:]) / 2
        upper = loft(self.surface, lines, around, lambda row, _: livery(middles[row], True))
        lower = loft(self.surface, lines, -around[::-1], lambda row, _: livery(middles[row], False))
        return upper + lower

    def _mean_line(self, x: Array, around: float) -> tuple[Array, Array]:
        """Return the section's middle at one place on the chord, and the vector to its top."""
        top, bottom = (self.surface(x, np.full(x.shape, a)) for a in (around, -around))
        return (top + bottom) / 2, (top - bottom) / 2

    def _flap_nose(self, x: Array, arc: Array) -> Array:
        """Return points of the flap's round nose. `arc` runs from −1 below to 1 on top."""
        middle, up = self._mean_line(x, np.sqrt(self.hinge))
        angle = arc[..., None] * np.pi / 2
        return middle + up * np.sin(angle) + up[..., [0, 2, 1]] * np.cos(angle)

    def _flap_cove(self, x: Array, across: Array) -> Array:
        """Return points of the groove for the flap's nose. `across` is 1 on top and 3 below."""
        middle, up = self._mean_line(x, self._cut_parameter)
        height = (2 - across)[..., None]
        return middle + up * height + 2 * up[..., [0, 2, 1]] * (1 - abs(height))

    def _cutout_outline(self, x: float, nose: Array) -> Array:
        """Return the outline of the wall at one end of the flap's cut-out, from its front point."""
        at_x = np.array(x)
        rear = self._rear_parameters
        return np.concatenate([nose, self.surface(at_x, rear), self.surface(at_x, -rear[-2::-1])])

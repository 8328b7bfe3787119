"""Builds airplane.glb: `python assets/build_airplane.py [OUT]`.

glTF's axes, in metres: +y up, the nose toward +z, and so the left wing toward +x. A moving part
has its origin on its hinge and turns about its own +x. A positive angle lowers the trailing edge
of an aileron or the elevator, swings the rudder's to the right, and turns the propeller clockwise
as the pilot sees it.
"""

from __future__ import annotations

import fuselage
import landing_gear
import numpy as np
from airfoils import Panel
from glb_writer import Node, save
from livery import ALLOY, AMBER, BLUE, GREEN, RED, WHITE
from lofting import (
    MIRROR,
    Array,
    Paint,
    Patch,
    add_mirror_image,
    cubic_spline,
    flat_polygon,
    frame_matrix,
    loft,
    transform,
    xyz,
)

WING = Panel(
    span=3.60,
    tip=0.48,
    leading=(1.42, 1.05),
    trailing=(-0.36, 0.06),
    thickness=(0.25, 0.115),
    flap=(1.85, 3.28),
    hinge=0.73,
    camber=0.018,
    fillet=(0.6, 1.5),
    upturn=0.06,
)
STABILISER = Panel(
    span=1.28,
    tip=0.22,
    leading=(-2.25, -2.56),
    trailing=(-3.24, -3.13),
    thickness=(0.095, 0.055),
    flap=(0.17, 1.24),
    hinge=0.62,
)
FIN = Panel(
    span=1.14,
    tip=0.16,
    leading=(-2.10, -2.92),
    trailing=(-3.33, -3.52),
    thickness=(0.115, 0.055),
    flap=(0.12, 1.10),
    hinge=0.64,
    fillet=(1.75, 0.75),
)
DIHEDRAL = np.radians(5.5)
TIP_PAINT_FROM = 3.42
"""How far along the span a wing's red or green tip begins."""


def hinged_node(name: str, patches: list[Patch], origin: Array, axis: Array) -> Node:
    """Return a node for patches in the airplane's coordinates, with its x axis on this hinge."""
    pivot = frame_matrix(origin, x=axis, y=np.cross((0, 0, 1), axis))
    return Node(name, transform(patches, np.linalg.inv(pivot)), pivot)


def transform_points(points: Array, matrix: Array) -> Array:
    """Return (..., 3) points transformed by a 4×4 matrix."""
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def wing(side: str, tip_paint: Paint) -> Node:
    """Return the "left" or "right" wing, with its aileron as a child."""

    def livery(x: float, upper: bool) -> Paint:
        if x > TIP_PAINT_FROM:
            return tip_paint
        return WHITE if upper or x > WING.flap[1] else BLUE

    placement = frame_matrix((0, -0.43, 0), x=(np.cos(DIHEDRAL), np.sin(DIHEDRAL), 0))
    if side == "right":
        placement = MIRROR @ placement
    inner, outer = transform_points(WING.hinge_line(), placement)
    rightward = outer - inner if side == "right" else inner - outer
    aileron = transform(WING.flap_part([], lambda x, upper: AMBER), placement)
    stations = [0.35, 0.5, 0.65, 0.8, 1.0, 1.2, 1.5, TIP_PAINT_FROM]
    return Node(
        f"wing_{side}",
        transform(WING.fixed_part(stations, livery, steps=10), placement),
        children=[hinged_node(f"aileron_{side}", aileron, (inner + outer) / 2, rightward)],
    )


def stabiliser() -> Node:
    """Return the horizontal tail, with the elevator as a child."""
    placement = frame_matrix((0, 0.16, 0))
    fixed = STABILISER.fixed_part([], lambda _, upper: WHITE if upper else BLUE, steps=7)
    half_elevator = STABILISER.flap_part([], lambda x, upper: AMBER)
    elevator = add_mirror_image(transform(half_elevator, placement))
    middle = transform_points(STABILISER.hinge_line()[0], placement) * (0, 1, 1)
    return Node(
        "stabiliser",
        add_mirror_image(transform(fixed, placement)),
        children=[hinged_node("elevator", elevator, middle, np.array([-1, 0, 0]))],
    )


def fin() -> Node:
    """Return the striped vertical tail, with the rudder as a child."""
    placement = frame_matrix((0, 0.2, 0), x=(0, 1, 0), y=(-1, 0, 0))
    stripes = [0.60, 0.65, 0.72, 0.90]

    def livery(x: float, upper: bool) -> Paint:
        return WHITE if np.searchsorted(stripes, x) % 2 else AMBER

    fixed = FIN.fixed_part([0.17, 0.23, 0.3, 0.38, 0.48, *stripes], livery, steps=8)
    rudder = FIN.flap_part(stripes, livery)
    foot, head = transform_points(FIN.hinge_line(), placement)
    return Node(
        "fin",
        transform(fixed, placement),
        children=[hinged_node("rudder", transform(rudder, placement), foot, head - foot)],
    )


def propeller() -> Node:
    """Return the spinner, with the three blades as its children.

    In its own frame the shaft is x, pointing forward, and the first blade lies along y.
    """

    def cone(u: Array, angle: Array) -> Array:
        radius = fuselage.SPINNER_RADIUS * u * (1.12 - 0.12 * u**3)
        return xyz(
            0.38 - 0.49 * (0.8 * u**2 + 0.2 * u**3),
            radius * np.cos(angle),
            radius * np.sin(angle),
        )

    width = cubic_spline([0, 0.2, 0.55, 1], [0.04, 0.065, 0.1, 0.095])

    def blade(out: Array, angle: Array) -> Array:
        """Return points of a blade: `out` is 0 to π/2 root to tip, and `angle` goes round it."""
        along = np.sin(out)
        radius = 0.1 + 0.82 * along
        pitch = np.arctan(0.3 / radius)
        taper = np.sqrt(np.maximum(1 - along**4, 0))
        chordwise = width(along) * taper * np.cos(angle) - 0.06 * along**3
        thickness = (0.008 + 0.022 * (1 - along) ** 2) * taper * np.sin(angle)
        cos, sin = np.cos(pitch), np.sin(pitch)
        return xyz(chordwise * sin - thickness * cos, radius, chordwise * cos + thickness * sin)

    around = np.linspace(0, 2 * np.pi, 25)
    spinner = loft(cone, np.linspace(0, 1, 8), around, AMBER)
    rim = cone(np.array(1.0), around[:-1])
    spinner += flat_polygon(rim, np.array([-1, 0, 0]), AMBER)
    patches = loft(blade, np.linspace(0, np.pi / 2, 11), np.linspace(0, 2 * np.pi, 9), ALLOY)
    blades = []
    for number, angle in enumerate(np.radians([0, 120, 240]), start=1):
        about_shaft = frame_matrix((0, 0, 0), y=(0, np.cos(angle), np.sin(angle)))
        blades.append(Node(f"blade_{number}", patches, about_shaft))
    shaft = frame_matrix((0, 0, fuselage.NOSE + 0.12), x=(0, 0, 1))
    return Node("propeller", spinner, shaft, blades)


def airplane() -> Node:
    """Return the whole model."""
    body = fuselage.hull() + fuselage.intakes() + landing_gear.struts_and_fairings()
    return Node(
        "airplane",
        children=[
            Node("fuselage", body),
            Node("canopy", fuselage.canopy()),
            wing("left", RED),
            wing("right", GREEN),
            stabiliser(),
            fin(),
            propeller(),
            *landing_gear.wheels(),
        ],
    )


if __name__ == "__main__":
    save(airplane())

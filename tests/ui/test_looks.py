"""Themes, labels and ghosts, as they come out on the screen."""

import re
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from imgui_bundle import imgui
from scipy.spatial.transform import Rotation as SciPy

import viewer as package
from tests import samples
from tests.app.test_path_scenes import render_picture
from viewer import Rotation
from viewer.control.actions import attitude as attitude_actions
from viewer.scene import palette
from viewer.staging import compose
from viewer.ui.overlays import labels

TEXT_COLORS = {
    *(palette.TEXT, palette.MUTED, palette.ACCENT, palette.GOOD, palette.WARNING),
    *(*palette.AXES, *palette.RINGS, *palette.BODIES, *palette.METHODS.values()),
}


def luminance(color):
    """Return a colour's relative luminance, as WCAG 2 defines it."""
    srgb = np.array(color[:3])
    linear = np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)
    return linear @ [0.2126, 0.7152, 0.0722]


@pytest.mark.parametrize("theme", palette.THEMES)
def test_every_text_color_can_be_read_on_every_background(theme):
    for text_color in TEXT_COLORS:
        for background in (palette.BACKGROUND, palette.PANEL):
            colors = text_color, background
            dark, light = sorted(
                luminance(palette.color_for_theme(color, theme)) for color in colors
            )
            assert (light + 0.05) / (dark + 0.05) >= 4.5, palette.color_for_theme(text_color, theme)


def test_no_colour_reaches_imgui_without_its_theme():
    for module in Path(package.__file__).with_name("ui").rglob("*.py"):
        for line in module.read_text("utf-8").splitlines():
            if re.search(r"imgui\.(text_colored|push_style_color|ImVec4)\(", line):
                assert "shade(" in line, f"{module.name}: {line}"


def test_the_light_theme_reaches_the_scene_the_panel_and_a_lesson_and_goes_again(viewer):
    driver = viewer(mode="euler", size=(800, 600))
    dark = driver.session.pixels()
    driver.key("T")
    light = driver.session.pixels()
    assert np.median(light[:, :480]) == 255 and np.median(light[:, 480:]) > 220
    assert light[:, 480:].min() < 40  # Its text.
    driver.click("Lessons tab", "##order")
    assert np.median(driver.window_pixels()) > 230
    driver.key("T", "Escape")
    driver.click("Rotation tab")
    driver.send(*driver.click_events((-1, -1))[:1])
    assert np.array_equal(driver.session.pixels(), dark)
    assert render_picture("--theme", "light")[0, 0].tolist() == [255] * 3


def test_a_ghost_that_nearly_coincides_leaves_the_body_clean():
    """The ghost may cover the body only where its wing passes well in front of the fuselage."""
    first, second = samples.write_flight("a.csv"), samples.write_px4("b.csv", [0], [(14, 8, -5)])
    alone, both = render_picture(first).astype(int), render_picture(first, second)
    body = samples.foreground_mask(alone)
    inside = body & np.roll(body, 2, 0) & np.roll(body, -2, 0) & np.roll(body, 2, 1)
    changed = np.abs(alone - both).max(axis=-1) > 8
    assert changed[inside].mean() < 0.05 and changed[~body].sum() > 0.1 * body.sum()


def test_labels_keep_clear_of_each_other_and_of_the_rings(viewer, monkeypatch):
    driver = viewer(mode="euler")
    boxes = []
    add_rect_filled = imgui.ImDrawList.add_rect_filled

    class RecordingDrawList:
        def __getattr__(self, name):
            return getattr(imgui.get_background_draw_list(), name)

        def add_rect_filled(self, low, high, *rest):
            boxes.append((*low, *high))
            add_rect_filled(imgui.get_background_draw_list(), low, high, *rest)

    class RecordingImgui:
        calc_text_size = staticmethod(imgui.calc_text_size)
        get_background_draw_list = RecordingDrawList

    monkeypatch.setattr(labels, "imgui", RecordingImgui)
    on_rings = count = 0
    for rotation in SciPy.random(25, rng=4):
        attitude_actions.set_orientation(driver.state, Rotation.from_quat(xyzw=rotation.as_quat()))
        (view,) = compose.build_viewports(driver.state)
        boxes.clear()
        driver.session.interface().build_frame([view])
        for a, b in combinations(boxes, 2):
            assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] + 2 or b[3] <= a[1] + 2
        rings = view.rect.from_ball(view.camera.project(view.ring_points))
        on_rings += sum(
            np.all((rings > box[:2]) & (rings < box[2:]), axis=1).any() for box in boxes
        )
        count += len(boxes)
    assert count > 150 and on_rings <= 0.02 * count

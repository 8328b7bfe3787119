"""Finds things in the timeline, for a driver to point at and a test to look at."""

import numpy as np
from imgui_bundle import imgui

from viewer.control.actions import selection
from viewer.scene import palette
from viewer.ui import theme


def plot_rects(driver):
    """Return each plot's rectangle, keyed by the tuple of its curves' names."""
    plots = driver.session.interface().timeline.plots
    return {tuple(curve.name for curve in plot.curves): rect for plot, rect in plots}


def pixel_at(driver, time, lane="plots"):
    """Return the pixel of this time, halfway up the "plots", the "keys" or the "ruler"."""
    _, y = driver.find(lane)
    start, end = selection.visible_range(driver.state.scene)
    rect = next(iter(plot_rects(driver).values()))
    x = rect.x + (time - start) / (end - start) * rect.width
    return np.array([x * driver.state.screen.scale, y])


def color_mask(driver, rect, color):
    """Return which pixels of a rectangle are nearer to this colour than to a plot's background."""
    x, y = int(rect.x), int(rect.y)
    pixels = driver.window_pixels()[y : y + int(rect.height), x : x + int(rect.width)] / 255
    wanted = np.array(theme.shade(color)[:3])
    background = np.array(theme.shade(palette.BACKGROUND)[:3])
    return np.linalg.norm(pixels - wanted, axis=-1) < 0.4 * np.linalg.norm(background - wanted)


def texts_in(driver, monkeypatch, rect):
    """Return the texts that begin within a rectangle, from the top down and then from the left."""
    texts = []
    add_text = imgui.ImDrawList.add_text

    def record_text(draw_list, *arguments):
        if len(arguments) == 3 and rect.contains(arguments[0]):
            (x, y), _, text = arguments
            texts.append((y, x, text))
        add_text(draw_list, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(imgui.ImDrawList, "add_text", record_text)
        driver.session.interface().build_frame([])
    return [text for _, _, text in sorted(texts)]

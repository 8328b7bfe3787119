"""Finds things in the timeline, for a driver to point at and a test to look at."""

import numpy as np

from viewer.control.actions import selection
from viewer.scene import palette
from viewer.ui import theme


def plots(driver):
    """Each plot's rectangle, by the names of its curves."""
    drawn = driver.session.interface()._timeline.plots
    return {tuple(curve.name for curve in plot.curves): rect for plot, rect in drawn}


def at(driver, time, lane="plots"):
    """The pixel for this moment."""
    y = driver.find(lane)[1]
    (start, end), rect = selection.view(driver.state.scene), next(iter(plots(driver).values()))
    x = rect.x + (time - start) / (end - start) * rect.width
    return np.array([x * driver.state.screen.scale, y])


def inked(driver, rect, color):
    """Which pixels of a rectangle are nearer to this colour than to the plot's background."""
    x, y = int(rect.x), int(rect.y)
    pixels = driver.shown()[y : y + int(rect.height), x : x + int(rect.width)] / 255
    ink, paper = (np.array(theme.shade(each)[:3]) for each in (color, palette.BACKGROUND))
    return np.linalg.norm(pixels - ink, axis=-1) < 0.4 * np.linalg.norm(paper - ink)


def written(driver, monkeypatch, rect):
    """The texts that begin within a rectangle, from the top down."""
    from imgui_bundle import imgui

    found, add_text = [], imgui.ImDrawList.add_text

    def noted(draw, *arguments):
        if len(arguments) == 3 and rect.contains(arguments[0]):
            found.append((arguments[0][1], arguments[0][0], arguments[2]))
        add_text(draw, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(imgui.ImDrawList, "add_text", noted)
        driver.session.interface().build([])
    return [text for *_, text in sorted(found)]

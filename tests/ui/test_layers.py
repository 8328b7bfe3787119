"""A layer's checksum changes when it would look different, and only then."""

from dataclasses import replace

import numpy as np
import pytest

from tests import samples
from viewer.control.actions import bodies, playback
from viewer.control.input.events import ButtonEvent, MoveEvent
from viewer.tracks.plot_series import PlotSeries
from viewer.ui.layers import FLOATING


def checksums(driver):
    """Build a frame, and return the checksum of each layer."""
    interface = driver.session.interface()
    interface.build_frame([])
    return interface.layers.checksums


def changed_layers(before, after):
    return {name for name in before if before[name] != after[name]}


def open_paused_log(viewer):
    driver = viewer(files=(samples.write_flight("a.csv"),), size=(800, 600))
    playback.seek(driver.state, 1)
    driver.find("plots")
    driver.settle()
    return driver


def test_the_cursor_changes_no_dock_and_a_scrolling_page_changes_only_the_panel(viewer):
    driver = open_paused_log(viewer)
    before = checksums(driver)
    assert set(before) == {FLOATING, "panel", "timeline"} and checksums(driver) == before
    playback.seek(driver.state, 2)
    after_seek = checksums(driver)
    assert changed_layers(before, after_seek) == {FLOATING}
    driver.state.scene.timeline.show_trails = not driver.state.scene.timeline.show_trails
    assert changed_layers(after_seek, checksums(driver)) == {"panel"}


def test_a_curve_is_drawn_again_when_only_its_samples_change(viewer, monkeypatch):
    driver = open_paused_log(viewer)
    before = checksums(driver)
    envelope = PlotSeries.envelope

    def mirrored_envelope(series, *arguments):
        """Keep the range, and so the ticks, and the legend's values, but change the shape."""
        times, values = envelope(series, *arguments)
        return times, values[::-1].copy()

    monkeypatch.setattr(PlotSeries, "envelope", mirrored_envelope)
    timeline = driver.state.scene.timeline
    settings = timeline.plots
    timeline.plots = replace(
        settings, quantities=()
    )  # A frame without the plots empties their cache.
    checksums(driver)
    timeline.plots = settings
    assert changed_layers(before, checksums(driver)) == {"timeline"}


def test_the_kept_docks_match_freshly_drawn_ones_after_each_change(viewer):
    driver = open_paused_log(viewer)
    state = driver.state
    for change in (
        lambda: bodies.zero_heading(state, state.scene.primary),
        lambda: driver.click("curve pitch"),
        lambda: driver.click("Model tab"),
    ):
        change()
        driver.session.invalidate()
        driver.settle()
        kept = driver.session.pixels()
        # Switching the theme there and back makes the compositor draw every dock afresh.
        driver.key("T")
        driver.key("T")
        assert np.array_equal(driver.session.pixels(), kept)


@pytest.mark.parametrize("page", ["Rotation", "Identify", "Model", "Track"])
def test_the_quick_checksums_of_a_drag_leave_no_part_of_a_dock_stale(viewer, page):
    driver = viewer(mode="euler", size=(800, 600))
    driver.click(f"{page} tab")
    driver.send(MoveEvent(240, 300), ButtonEvent("Left", True))
    for cursor in ((240, 300), (260, 280), (300, 150)):  # The first move lights the Undo button.
        driver.send(MoveEvent(*cursor))
        driver.frame()
        kept = driver.window_pixels()[:, 480:]
        driver.session._compositor._dock_checksums.clear()
        driver.session.invalidate()
        driver.frame(0)
        assert np.array_equal(driver.window_pixels()[:, 480:], kept)

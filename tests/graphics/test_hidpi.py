"""The real window on a screen of 192 dots per inch."""

import ctypes

import numpy as np
import pytest
from PIL import Image

from tests.headless_driver import degrees_between, line_points, reference_trackball_rotation
from tests.real_window import result_rotation, virtual_screen, wait_until
from viewer.scene.screen import PANEL_WIDTH

XA_RESOURCE_MANAGER = 23
XA_STRING = 31


def set_resources(display_name, text):
    """Set a screen's X resources, as `xrdb` would."""
    x11 = ctypes.CDLL("libX11.so.6")
    x11.XOpenDisplay.restype = ctypes.c_void_p
    x11.XDefaultRootWindow.restype = ctypes.c_ulong
    display = ctypes.c_void_p(x11.XOpenDisplay(display_name.encode()))
    root = ctypes.c_ulong(x11.XDefaultRootWindow(display))
    name, kind = ctypes.c_ulong(XA_RESOURCE_MANAGER), ctypes.c_ulong(XA_STRING)
    bits, replace = 8, 0
    x11.XChangeProperty(display, root, name, kind, bits, replace, text, len(text))
    x11.XCloseDisplay(display)


@pytest.fixture(scope="module")
def display():
    """A virtual screen of its own, which the `window` fixture then uses."""
    with virtual_screen() as name:
        set_resources(name, b"Xft.dpi:\t192\n")
        yield name


def test_all_is_twice_the_size_and_the_mouse_lands_where_it_points(window, viewer):
    real_window = window("--view", "back", "--size", "640x400")
    expected = viewer(view="back", size=(640, 400)).session.pixels()

    def halved_looks_as_expected():
        screenshot = real_window.screenshot()
        if screenshot.shape != (800, 1280, 3):
            return False
        halved = np.asarray(Image.fromarray(screenshot).reduce(2), int)
        is_wrong = np.abs(halved - expected).max(axis=-1) > 60
        for part in (np.s_[:, :-PANEL_WIDTH], np.s_[:, -PANEL_WIDTH:]):
            background = expected[part][-1, -1].astype(int)
            is_drawn = np.abs(expected[part] - background).max(axis=-1) > 60
            if is_wrong[part].sum() > 0.6 * is_drawn.sum():  # Text is drawn anew at this scale.
                return False
        return True

    wait_until(halved_looks_as_expected)

    scene_width = 2 * (640 - PANEL_WIDTH)
    centre = np.array([scene_width, 800]) / 2
    scale = 0.45 * scene_width * np.array([1, -1])
    pixels = np.round(centre + line_points((-0.5, 0.1), (0.4, 0.5), 4) * scale)
    real_window.drag(pixels)
    real_window.click((scene_width + PANEL_WIDTH, 56))  # The middle one of the three modes.
    result = real_window.quit()
    turned = reference_trackball_rotation((pixels - centre) / scale)
    assert degrees_between(result_rotation(result), turned) < 0.01
    assert result["mode"] == "euler"

"""Real key presses, by their position on the keyboard, under several layouts."""

import subprocess

import numpy as np
import pytest

from tests import samples
from tests.headless_driver import HeadlessDriver
from tests.real_window import wait_until

# X11's codes for the keys that an American keyboard marks 1, 6, =, M, comma and slash.
ONE, SIX, EQUALS, M, COMMA, PERIOD, SLASH, SHIFT = 10, 15, 21, 58, 59, 60, 61, 50
UNCHANGED, CHANGED = 0.3, 1.0  # Mean differences between two screenshots, out of 255.
LAYOUTS = {
    "us": {"+": [SHIFT, EQUALS], "-": [20], ".": [PERIOD], ",": [COMMA], "1": [ONE]},
    "fr": {"+": [SHIFT, EQUALS], "-": [SIX], ".": [SHIFT, COMMA], ",": [M], "1": [ONE]},
    "ch": {"+": [SHIFT, ONE], "-": [SLASH], ".": [PERIOD], ",": [COMMA], "1": [ONE]},
}


@pytest.fixture(params=LAYOUTS)
def keys(request, display):
    """Switches to each layout in turn, and gives xdotool's key codes for typing each symbol."""
    subprocess.run(["setxkbmap", "-display", display, request.param], check=True)
    yield {symbol: "+".join(map(str, codes)) for symbol, codes in LAYOUTS[request.param].items()}
    subprocess.run(["setxkbmap", "-display", display, "us"], check=True)


def test_symbols_go_by_the_character_typed(window, keys):
    log = samples.write_px4("a.csv", np.arange(5) / 100, [(yaw, 0, 0) for yaw in range(0, 50, 10)])
    real_window = window(log, "--size", "900x640")

    def scene():
        # Only the tail. Where a label at the nose settles depends on where it has been.
        return real_window.screenshot()[100:200, 330:480].astype(int)

    def difference():
        return np.abs(scene() - before).mean()

    before = scene()
    real_window.key(keys["+"])
    wait_until(lambda: difference() > CHANGED)
    real_window.key(keys["-"])
    wait_until(lambda: difference() < UNCHANGED)
    real_window.key(keys["1"])
    wait_until(lambda: difference() > CHANGED)
    real_window.key(*[keys[","]] * 3, keys["."])
    assert real_window.quit()["ypr"][0] == pytest.approx(20, abs=1e-5)


def test_backspace_deletes_a_keyframe():
    driver = HeadlessDriver()
    driver.key("K", "K", "Backspace")
    assert len(driver.state.scene.timeline.keyframes) == 1

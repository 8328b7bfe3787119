"""Real key presses, by their place on the keyboard, under other layouts than the American one."""

import subprocess

import numpy as np
import pytest

from tests import samples
from tests.headless_driver import Hand

# X11's codes for the keys that an American keyboard marks 1, 6, =, M, comma and slash.
ONE, SIX, EQUALS, M, COMMA, PERIOD, SLASH, SHIFT = 10, 15, 21, 58, 59, 60, 61, 50
LAYOUTS = {
    "us": {"+": [SHIFT, EQUALS], "-": [20], ".": [PERIOD], ",": [COMMA], "1": [ONE]},
    "fr": {"+": [SHIFT, EQUALS], "-": [SIX], ".": [SHIFT, COMMA], ",": [M], "1": [ONE]},
    "ch": {"+": [SHIFT, ONE], "-": [SLASH], ".": [PERIOD], ",": [COMMA], "1": [ONE]},
}


@pytest.fixture(params=LAYOUTS)
def keys(request, display):
    subprocess.run(["setxkbmap", "-display", display, request.param], check=True)
    yield {symbol: "+".join(map(str, codes)) for symbol, codes in LAYOUTS[request.param].items()}
    subprocess.run(["setxkbmap", "-display", display, "us"], check=True)


def test_symbols_go_by_the_character_typed(window, keys):
    log = samples.write_px4("a.csv", np.arange(5) / 100, [(yaw, 0, 0) for yaw in range(0, 50, 10)])
    shown = window(log, "--size", "900x640")

    def scene():
        return shown.picture()[:200, :500].astype(int)

    before = scene()
    shown.key(keys["+"])
    larger = scene()
    shown.key(keys["-"])
    assert np.any(larger != before) and np.array_equal(scene(), before)
    shown.key(keys["1"])
    assert np.any(scene() != before)
    shown.key(*[keys[","]] * 3, keys["."])
    assert shown.quit()["ypr"][0] == pytest.approx(20, abs=1e-5)


def test_backspace_deletes_a_keyframe():
    hand = Hand()
    hand.key("K", "K", "Backspace")
    assert len(hand.state.scene.timeline.keys) == 1

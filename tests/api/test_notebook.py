"""What a notebook displays, in a real kernel."""

import re
import sys
import tempfile
from base64 import b64decode
from xml.etree import ElementTree

import numpy as np
import pytest
from jupyter_client import KernelManager

from viewer import Rotation, Track

SVG = "{http://www.w3.org/2000/svg}"
NAME = "<img src=x onerror=f()>"
START = f"""
import numpy as np, pandas as pd
from viewer import *
t = np.arange(200) / 10
angles = np.sin(np.outer(t, [1, 2, 3]))
rotations = Rotation.from_euler("zyx", angles, intrinsic=True, degrees=False)
Track(t, rotations).save("{NAME}.csv")
"""


def svg_in(html):
    """Return the parsed SVG of the first picture in some HTML."""
    return ElementTree.fromstring(b64decode(re.search(r'svg\+xml;base64,([^"]*)', html)[1]))


@pytest.mark.skipif(sys.platform != "linux", reason="it hides OpenGL in Linux's way")
@pytest.mark.parametrize("has_opengl", [True, False])
def test_in_a_real_kernel(has_opengl, display, monkeypatch):
    monkeypatch.setenv("DISPLAY", display if has_opengl else "")
    if not has_opengl:
        monkeypatch.setenv("GLCONTEXT_LINUX_LIBGL", "no-such-library")
    with tempfile.TemporaryDirectory() as folder:
        manager = KernelManager(transport="ipc", ip=f"{folder}/kernel")
        manager.start_kernel()
        client = manager.client()
        try:
            client.start_channels()
            client.wait_for_ready(60)

            def run(code):
                outputs = []
                reply = client.execute_interactive(code, output_hook=outputs.append, timeout=60)
                assert reply["content"]["status"] == "ok", reply["content"]
                assert "error" not in [output["msg_type"] for output in outputs]
                results = [output for output in outputs if output["msg_type"] == "execute_result"]
                return results[0]["content"]["data"] if results else None

            run(START)
            yaw = f"{np.degrees(np.sin(0.1)):.2f}"
            for code, number in (("rotations[1]", yaw), ("rotations", "200 rotations")):
                html = run(code)["text/html"]
                assert number in html and len(svg_in(html).findall(f"{SVG}path")) >= 7
                assert (svg_in(html).find(f"{SVG}image") is not None) == has_opengl
            html = run(f"Track.load('{NAME}.csv')")["text/html"]
            assert {"yaw", "pitch", "roll"} <= set(svg_in(html).itertext())
            assert NAME not in html and "&lt;img src=x" in html
            run("result = diff(rotations[1], rotations[1].inv())")
            assert "inverse" in run("result")["text/html"]
            if has_opengl:
                run("window = Window(size=(300, 200)); window.set(rotations[5])")
                manager.interrupt_kernel()
                assert run("import time; time.sleep(1); window.is_open")["text/plain"] == "True"
        finally:
            client.stop_channels()
            manager.shutdown_kernel(now=True)


def test_a_long_track_stays_small_and_keeps_its_spike():
    angles = np.zeros((300_000, 3))
    angles[123_456, 1] = 45
    rotations = Rotation.from_euler("zyx", angles, intrinsic=True, degrees=True)
    html = Track(np.arange(len(rotations)) / 100, rotations, frame="ned")._repr_html_()
    assert len(html) < 200_000 and "40" in svg_in(html).itertext()


@pytest.mark.filterwarnings("error")
def test_empty_and_single_sample_inputs_display():
    one = Rotation.identity()
    assert "No rotations" in Rotation.concatenate([])._repr_html_()
    for track in (Track(0, one), Track([2, 2], [one, one], positions=[[1, 2, 3], [np.nan] * 3])):
        assert b"nan" not in ElementTree.tostring(svg_in(track._repr_html_()))

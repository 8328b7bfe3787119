"""DAE, FBX and 3DS, and the child process that reads them."""

import sys

import numpy as np
import pytest

from tests.models import samples
from tests.models.checks import only_mesh, size
from tests.models.samples import DAE_INSTANCE, FILES, PIXELS, UVS, VERTICES, dae, png
from viewer.models import limits


def assert_textured(model):
    mesh = only_mesh(model)
    assert mesh.material.color_texture.pixels.tolist() == PIXELS
    expected = np.hstack([VERTICES, UVS * (1, -1) + (0, 1)])
    assert np.allclose(
        np.unique(np.hstack([mesh.positions, mesh.uvs]), axis=0), np.unique(expected, axis=0)
    )


@pytest.mark.parametrize(
    ("name", "data", "axes"),
    [
        ("z.dae", dae("Z_UP"), ("+z", "-y")),
        ("x.dae", dae("X_UP"), ("+x", "+z")),
        ("z.fbx", samples.binary_fbx(z_up=True), ("+z", "-y")),
        ("z.3ds", FILES["a.3ds"], ("+z", "-y")),
    ],
    ids=["z.dae", "x.dae", "z.fbx", "z.3ds"],
)
def test_declared_axes_are_reported_and_coordinates_left_alone(load, name, data, axes):
    model = load(name, data)
    assert (model.up, model.forward) == axes
    assert size(model) == pytest.approx([1, 2, 3])
    assert only_mesh(model).material.color == pytest.approx((1, 0.215, 0, 1), abs=0.002)


def test_dae_tree_and_instances(load):
    nodes = f"""<node id="a" name="R&D">{DAE_INSTANCE}</node>
    <node id="b" name="copy"><translate>10 0 0</translate><instance_node url="#a"/></node>"""
    model = load("a.dae", dae(nodes=nodes))
    assert [part.path for part in model.parts] == [("R&D",), ("copy", "R&D")]
    assert model.parts[0].mesh is model.parts[1].mesh
    assert size(model) == pytest.approx([11, 2, 3])


def test_dae_in_a_declared_code_page(load):
    text = dae().replace("utf-8", "Shift_JIS").replace("pièce", "部品")
    assert load("a.dae", text.encode("shift_jis")).parts[0].path == ("部品",)


def test_dae_cycle(load_error):
    assert "cycle" in load_error(
        "a.dae", dae(nodes='<node id="a"><instance_node url="#a"/></node>')
    )


def test_dae_texture(load, write):
    picture = write("my skin.png", png())
    model = load("a.dae", dae(diffuse='<texture texture="i" texcoord="t"/>'))
    assert_textured(model)
    assert model.linked_files == [picture]


def test_3ds_texture_in_a_legacy_code_page(load, write):
    write("doré.png", png())
    assert_textured(load("a.3ds", samples.threeds(texture="DORÉ.PNG".encode("cp1252"))))


@pytest.mark.parametrize("writer", [samples.text_fbx, samples.binary_fbx])
def test_fbx_with_an_embedded_texture_and_a_line(load, writer):
    model = load("a.fbx", writer(picture=png(), line=True))
    assert_textured(model)
    assert model.warnings == ["its lines and curves are not drawn"]


def test_dae_with_lines(load):
    lines = '<lines count="1"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1</p></lines>'
    model = load("a.dae", dae(more=lines))
    assert (model.triangle_count, model.warnings) == (4, ["its lines and curves are not drawn"])


@pytest.fixture
def fake_assimp(write, monkeypatch):
    """Puts a module with the given body in assimp's place, for the child process only."""

    def fake_assimp(body):
        monkeypatch.setenv("PYTHONPATH", str(write("fake/assimp_py.py", body).parent))

    return fake_assimp


def test_a_crash_is_a_message_and_prints_nothing(load_error, fake_assimp, capfd):
    fake_assimp("import os; print('noise', flush=True); os.abort()")
    assert "its reader crashed" in load_error("a.3ds", FILES["a.3ds"])
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("hang", "clock_allowance"), [("import time; time.sleep(60)", 1), ("while True: pass", 60)]
)
def test_a_reader_that_hangs_is_stopped(
    load_error, fake_assimp, monkeypatch, hang, clock_allowance
):
    fake_assimp(hang)
    monkeypatch.setattr(limits, "NATIVE_SECONDS", 1)
    if sys.platform != "win32":
        monkeypatch.setattr("viewer.models.native.process._CLOCK_ALLOWANCE", clock_allowance)
    assert "stopped after 1 s" in load_error("a.3ds", FILES["a.3ds"])


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_a_reader_that_takes_too_much_memory_is_stopped(load_error, fake_assimp):
    fake_assimp("bytes(3_000_000_000)")
    assert "ran out of memory" in load_error("a.3ds", FILES["a.3ds"])

"""Small primitives are read together, which must give what reading each by itself gives."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.models.checks import corners
from tests.models.samples import FACES, UVS, VERTICES, Gltf
from viewer.geometry import batches
from viewer.models.gltf import meshes, small_primitives
from viewer.scene.placed_model import PlacedModel

COUNT = 6
SHAPES = [VERTICES * (1 + number) + [number, 0, 0] for number in range(COUNT)]
NORMALS = np.array([[0, 0, 2], [0, 1, 0], [3, 0, 4], [1, 0, 0]])


def apart(gltf, number):
    return {"POSITION": gltf.accessor(SHAPES[number])}, FACES


def interleaved(gltf, number):
    rows = np.hstack([SHAPES[number], NORMALS, UVS]).astype("<f4")
    view, attributes = gltf.view(rows.tobytes(), byteStride=32), {}
    for name, offset, kind in ("POSITION", 0, 3), ("NORMAL", 12, 3), ("TEXCOORD_0", 24, 2):
        attributes[name] = len(gltf.json["accessors"])
        accessor = {"bufferView": view, "byteOffset": offset, "type": f"VEC{kind}"}
        gltf.json["accessors"].append(accessor | {"count": 4, "componentType": 5126})
    return attributes, FACES


def shared(gltf, number):
    """One list of vertices, in which each part's lie among some that nothing uses."""
    if not number:
        gltf.all = gltf.accessor(np.repeat(np.concatenate(SHAPES), 2, axis=0))
    return {"POSITION": gltf.all}, 2 * (FACES + 4 * number)


def unindexed(gltf, number):
    return {"POSITION": gltf.accessor(SHAPES[number][FACES.ravel()])}, None


def painted(gltf, number):
    colors = gltf.accessor([[255, 40 * number, 0, 51 * number]] * 4, "u1", normalized=True)
    return {"POSITION": gltf.accessor(SHAPES[number]), "COLOR_0": colors}, FACES


def assembly(layout, material=None):
    gltf = Gltf().textured(extensions={"KHR_texture_transform": {"offset": [0.5, 0]}})
    gltf.json["meshes"] = []
    for number in range(COUNT):
        attributes, faces = layout(gltf, number)
        primitive = {"attributes": attributes} | ({} if material is None else {"material": 0})
        if faces is not None:
            primitive["indices"] = gltf.accessor(faces.reshape(-1, 1), "<u2")
        gltf.json["meshes"].append({"primitives": [primitive]})
    gltf.json["nodes"] = [{"children": list(range(1, COUNT + 1))}]
    gltf.json["nodes"] += [{"mesh": number, "name": str(number)} for number in range(COUNT)]
    return gltf


@pytest.fixture
def alone(monkeypatch):
    """The positions of each primitive that was read by itself."""
    seen, add_mesh = [], meshes.add_mesh

    def noted(reading, node, positions, *rest, **more):
        seen.append(positions)
        add_mesh(reading, node, positions, *rest, **more)

    monkeypatch.setattr(meshes, "add_mesh", noted)
    return seen


@pytest.mark.parametrize(
    ("layout", "material"),
    [(apart, None), (interleaved, 0), (shared, None), (unindexed, None), (painted, None)],
)
def test_together_as_apart(load, alone, monkeypatch, layout, material):
    data = assembly(layout, material).glb()
    together = load("a.glb", data)
    assert not alone
    assert corners(together).tolist() == np.concatenate([each[FACES] for each in SHAPES]).tolist()
    monkeypatch.setattr(small_primitives, "FEWEST", 99)
    for ours, theirs in zip(together.parts, load("a.glb", data).parts, strict=True):
        assert (ours.path, ours.mesh.material.alpha) == (theirs.path, theirs.mesh.material.alpha)
        for name in ("positions", "faces", "normals", "colors", "uvs"):
            assert np.array_equal(getattr(ours.mesh, name), getattr(theirs.mesh, name)), name
    assert len(alone) == COUNT


def test_an_odd_part_is_mended_by_itself(load, alone):
    gltf = assembly(apart)
    broken = [*VERTICES[:3], [np.nan, 0, 0]]
    for mesh, rows in zip(gltf.json["meshes"], (broken, VERTICES * 1e-9), strict=False):
        mesh["primitives"][0]["attributes"]["POSITION"] = gltf.accessor(rows)
    model = load("a.glb", gltf.glb())
    assert (len(alone), model.triangles) == (2, 4 * COUNT - 3)
    assert "NaN" in model.warnings[0]
    assert np.allclose(corners(model)[1:5] * 1e9, VERTICES[FACES])
    assert corners(model)[-4:].tolist() == SHAPES[-1][FACES].tolist()


@pytest.mark.parametrize(
    ("kind", "index", "change", "cause"),
    [
        ("accessors", -2, {"count": 3}, "a face uses vertex 3"),
        ("accessors", -2, {"count": 5}, "more than its buffer holds"),
        ("accessors", -2, {"byteOffset": -4}, "not a count"),
        ("accessors", -2, {"bufferView": 99}, "no entry '99'"),
        ("accessors", -2, {"type": "VEC2"}, "2 components"),
        ("bufferViews", -1, {"byteLength": 999}, "cut short"),
    ],
)
def test_a_faulty_part_is_named_as_ever(refusal, kind, index, change, cause):
    gltf = assembly(apart)
    gltf.json[kind][index] |= change
    assert cause in refusal("a.glb", gltf.glb())


@pytest.mark.parametrize("moves", ["not", "together", "along", "freely"])
def test_a_batch_stands_and_faces_as_its_parts_do(load, moves):
    gltf, count = assembly(interleaved), 100
    turns = Rotation.random(count, rng=1) if moves == "freely" else Rotation.identity(count)
    shifts = np.random.default_rng(1).normal(size=(count, 3)) * (moves in ("along", "freely"))
    stretch = np.array([1, 1, 1] if moves == "not" else [1, 2, 5])
    nodes = [{"mesh": number % COUNT} for number in range(count)]
    if moves in ("along", "freely"):
        for node, turn, shift in zip(nodes, turns, shifts, strict=True):
            node |= {"rotation": turn.as_quat().tolist(), "translation": shift.tolist()}
    top = {"children": list(range(1, count + 1))}
    gltf.json["nodes"] = [top | ({} if moves == "not" else {"scale": stretch.tolist()}), *nodes]
    subject = PlacedModel.of(load("a.glb", gltf.glb()))
    (group,) = batches.plan(subject)
    batch, order = batches.build(subject, *group), group[1]
    linear, shift = batch.matrices[0, :3, :3], batch.matrices[0, :3, 3]

    points = np.array([turns[n].apply(SHAPES[n % COUNT]) + shifts[n] for n in order]) * stretch
    found = batch.mesh.positions[batch.mesh.faces] @ linear.T + shift
    assert np.allclose(found, points[:, FACES].reshape(-1, 3, 3), atol=1e-4)
    normals = np.concatenate([turns[n].apply(NORMALS) for n in order]) / stretch
    found = batch.mesh.normals @ np.linalg.inv(linear)
    assert np.allclose(
        *(a / np.linalg.norm(a, axis=1)[:, None] for a in (found, normals)), atol=1e-5
    )
    low, high = points.min(axis=(0, 1)), points.max(axis=(0, 1))
    assert np.allclose([subject.bounds.low, subject.bounds.high], [low, high])
    furthest = np.linalg.norm(points - (low + high) / 2, axis=2).max()
    assert subject.bounds.radius == pytest.approx(furthest)

import pytest

from tests.models.checks import at_corners, only_mesh

POINTS = "0 0 0\n1 0 0\n0 1 0\n"


@pytest.mark.parametrize("header", ["OFF3 1 0", "OFF 3 1", "3 1 0", "# a\nOFF # b\n\n3 1 3"])
def test_headers(load, header):
    assert load("a.off", f"{header}\n{POINTS}3 0 1 2\n").triangle_count == 1


@pytest.mark.parametrize("color", ["1.0 0.2 0.0", "255 51 0 255"])
def test_face_colors(load, color):
    mesh = only_mesh(load("a.off", f"OFF\n3 2 0\n{POINTS}3 0 1 2 {color}\n3 2 1 0\n"))
    assert at_corners(mesh, "colors") == [[[255, 51, 0, 255]] * 3, [[200, 200, 200, 255]] * 3]


def test_vertex_normals_and_colors(load):
    points = POINTS.replace("\n", " 0 0 1 10 20 30 255\n")
    mesh = only_mesh(load("a.off", f"CNOFF\n3 1 0\n{points}3 0 1 2\n"))
    assert (mesh.normals[2].tolist(), mesh.colors[2].tolist()) == ([0, 0, 1], [10, 20, 30, 255])


@pytest.mark.parametrize("header", ["OFF BINARY", "4OFF", "nOFF"])
def test_other_kinds_are_refused(load_error, header):
    assert load_error("a.off", f"{header}\n3 0 0\n{POINTS}").startswith(
        f"'{header}' is not supported"
    )

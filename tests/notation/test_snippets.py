import pytest
from hypothesis import given, settings
from scipy.spatial.transform import Rotation as SciPy

from tests.rotation.compare import assert_same
from tests.strategies import frames, rotations
from viewer.errors import UsageError
from viewer.notation.snippets import LIBRARIES, snippet
from viewer.notation.text import parse
from viewer.rotation.frames import OPENGL
from viewer.rotation.rotation import Rotation


@given(rotations)
def test_scipy_runs_its_line(rotation):
    assert_same(eval(snippet("SciPy", rotation), {"Rotation": SciPy}), rotation, radians=1e-8)


@settings(max_examples=40)
@given(rotations, frames)
def test_every_line_can_be_pasted_back(rotation, frame):
    for library in LIBRARIES:
        parsed = parse(snippet(library, rotation), frame)
        assert_same(parsed.rotation, rotation, radians=1e-8)
        assert library in parsed.read_as and not parsed.warnings


@pytest.mark.parametrize("pitch", [90, -90, 89.9999999])
def test_angles_read_back_in_the_lock(pitch):
    rotation = Rotation.from_euler("zyx", [40, pitch, 10], intrinsic=True, degrees=True)
    for library in ("URDF", "Unreal"):
        assert_same(parse(snippet(library, rotation), OPENGL).rotation, rotation, radians=1e-8)


def test_each_library_gets_its_own_order_and_float_literals():
    rotation = Rotation.from_quat(wxyz=[0.8, -0.0, 0.36, -0.48])
    assert [snippet(library, rotation) for library in LIBRARIES] == [
        "Rotation.from_quat([0.0, 0.36, -0.48, 0.8])",
        "glm::quat(0.8f, 0.0f, 0.36f, -0.48f)",
        "Eigen::Quaterniond(0.8, 0.0, 0.36, -0.48)",
        "new THREE.Quaternion(0.0, 0.36, -0.48, 0.8)",
        "new Quaternion(0.0f, 0.36f, -0.48f, 0.8f)",
        "geometry_msgs.msg.Quaternion(x=0.0, y=0.36, z=-0.48, w=0.8)",
        'rpy="-0.436508915 0.613826938 -1.221189203"',
        'quat="0.8 0.0 0.36 -0.48"',
        "Quaternion((0.8, 0.0, 0.36, -0.48))",
        "Basis(Quaternion(0.0, 0.36, -0.48, 0.8))",
        "(Pitch=-35.169692924,Yaw=-69.968987319,Roll=25.010118525)",
    ]


def test_an_unknown_library_is_refused():
    with pytest.raises(UsageError, match="Choose from SciPy"):
        snippet("Maya", Rotation.identity())

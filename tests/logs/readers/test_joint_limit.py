import pytest

from tests.logs.readers.writers import read
from viewer.errors import FileError


def skeleton(joint_count):
    """Return a BVH file with this many joints, the root included."""
    joints = "".join(f"JOINT j{i} {{ OFFSET 0 1 0 }}\n" for i in range(1, joint_count))
    root = "ROOT hips { OFFSET 0 0 0 CHANNELS 3 Zrotation Xrotation Yrotation"
    motion = "MOTION\nFrames: 2\nFrame Time: 0.1\n0 0 0\n10 0 0\n"
    return f"HIERARCHY\n{root}\n{joints}}}\n{motion}".encode()


def test_a_skeleton_may_have_1000_joints_and_no_more():
    assert len(read(skeleton(1000), "a.bvh").tracks) == 1000
    with pytest.raises(FileError, match="more than 1,000 joints"):
        read(skeleton(1001), "a.bvh")

"""Game engines and 3D editors."""

from viewer.notation.forms import N, PasteFormat, listed, named
from viewer.notation.labelled import Program

GODOT = Program("Godot", "opengl", "class reference, Basis and Transform3D; core/math/basis.cpp")
BLENDER = Program("Blender", "zup", "Python API, mathutils")
SIMD = Program("ARKit's simd", "opengl", "Accelerate, simd_float3x3; ARKit, ARCamera.transform")
UNREAL = Program("Unreal", "unreal", "Math/Rotator.h and Math/Quat.h; Python API, Rotator")
CARLA = Program("CARLA", "unreal", "Python API, carla.Rotation")
UNITY = Program("Unity", "unity", "Scripting API, Quaternion; Unity.Mathematics, quaternion")
THREE = Program("three.js", "opengl", "manual, Euler, Quaternion and Matrix4")

_VARIABLE = r"(?:\s\w+)?"
_VECTOR3 = r"(?:new\s)?vector3"
_VECTORS = rf"(?= \( {_VECTOR3} \([^()]*+\) , {_VECTOR3})"
_THREE = rf"\( {listed(3)} \)"
_SIMD_MATRIX = (
    r"\b(?:(?:simd|matrix)_|(?=\w+ \( (?:\[ \[|rows|columns)))(?:float|double)(?:3x3|4x4)"
)
_ASSIGNED = rf" = [(\[]? (?P<body>{listed(4)})"
# Its editor may leave out an angle that is 0, and so does its compact print, R(P=10, Y=20).
_ROTATOR = rf"(?=\( (?=[a-z])(?-i:(?:Pitch = {N} ,? )?(?:Yaw = {N} ,? )?(?:Roll = {N} )?)\))"
_MODE = "the object's rotation mode was taken to be XYZ, the default"

FORMS = (
    # Godot prints and constructs by columns, but saves scenes by rows.
    PasteFormat(
        GODOT,
        rf"\b(?P<body>x : {_THREE} ,? y : {_THREE} ,? z : {_THREE})",
        "columns",
        words="[xyz] :",
    ),
    PasteFormat(GODOT, rf"\b(?:basis|transform(?:3d)?) \( quat(?:ernion)?(?= \( {N})", "xyzw"),
    PasteFormat(GODOT, rf"\bbasis{_VECTORS}", "columns", layout="123456789"),
    PasteFormat(GODOT, rf"\btransform(?:3d)?{_VECTORS}", "columns", layout="123456789___"),
    PasteFormat(GODOT, rf"\bbasis(?= \( {_VECTOR3} \([^()]*+\) ,)", "axis-angle", False),
    PasteFormat(GODOT, rf"\bbasis(?= \( {listed(9)})", "matrix"),
    PasteFormat(GODOT, rf"\btransform(?:3d)?(?= \( {listed(12)})", "matrix", layout="123456789___"),
    PasteFormat(GODOT, rf"(?P<body>{N}(?: , {N}){{8}})\s-\s{listed(3)}", "matrix"),
    PasteFormat(
        GODOT,
        r"\b(?:basis|quaternion) \. from_?euler(?= \( (?:new\s)?vector3)",
        "intrinsic yxz",
        False,
        by_axis=True,
    ),
    PasteFormat(GODOT, rf"\brotation_?degrees = {_VECTOR3}", "intrinsic yxz", True, by_axis=True),
    PasteFormat(GODOT, r"\brotation = (?-i:Vector3)", "intrinsic yxz", False, by_axis=True),
    PasteFormat(
        BLENDER,
        r"< euler (?P<body>\([^<>]*+)>?",
        "extrinsic xyz",
        False,
        names="x y z",
        by_axis=True,
    ),
    PasteFormat(BLENDER, r"< quaternion(?= \( w =)", "wxyz", names="w x y z"),
    PasteFormat(BLENDER, r"< matrix (?:3x3|4x4) (?P<body>\([^<>]*+)>?", "matrix"),
    PasteFormat(
        BLENDER,
        r"(?<!three\.)(?<!quaternion\.)\b(?-i:Euler)(?= \( [(\[])",
        "extrinsic xyz",
        False,
        by_axis=True,
    ),
    PasteFormat(BLENDER, rf"\b(?-i:Quaternion)(?= \( \( {listed(4)} ,? \) \))", "wxyz"),
    PasteFormat(
        BLENDER, rf"\b(?-i:Quaternion)(?= \( \( {listed(3)} \) , [^\s(])", "axis-angle", False
    ),
    PasteFormat(BLENDER, r"\b(?-i:Matrix)(?= \( \( \()", "matrix"),
    PasteFormat(BLENDER, r"\. rotation_euler =", "extrinsic xyz", False, by_axis=True, doubt=_MODE),
    PasteFormat(BLENDER, rf"\. rotation_quaternion{_ASSIGNED}", "wxyz"),
    PasteFormat(BLENDER, rf"\. rotation_axis_angle{_ASSIGNED}", "axis-angle", False, layout="4123"),
    PasteFormat(SIMD, rf"{_SIMD_MATRIX}(?= \( rows :)", "matrix", words="rows :"),
    PasteFormat(SIMD, _SIMD_MATRIX, "columns", words="columns :"),
    PasteFormat(SIMD, r"\bsimd_quat[fd](?= \( real :)", "wxyz", words="(?:real|imag) :"),
    PasteFormat(
        SIMD,
        r"\bsimd_quat[fd](?= \( angle :)",
        "axis-angle",
        False,
        layout="4123",
        words="(?:angle|axis) :",
    ),
    PasteFormat(SIMD, r"\bsimd_quat[fd](?= \( vector :)", "xyzw", words="vector :"),
    PasteFormat(SIMD, r"\bsimd_quat[fd](?= \( ix :)", "xyzw", names="ix iy iz r"),
    # Unreal's C++ takes pitch, yaw, roll, and its Python takes roll, pitch, yaw.
    PasteFormat(
        UNREAL,
        r"(?=p [=:][^=:]*+[=:][^=:r]*+r [=:])" + named("p", "y", "r"),
        "ypr",
        True,
        names="y p r",
        cue="(?-i:P) = ",
    ),
    PasteFormat(UNREAL, _ROTATOR, "ypr", True, names="yaw pitch roll"),
    PasteFormat(UNREAL, r"\b(?-i:R(?=\([PYR]=))", "ypr", True, names="y p r"),
    PasteFormat(
        UNREAL, rf"\bfrotator{_VARIABLE}", "ypr", True, names="pitch yaw roll", layout="213"
    ),
    PasteFormat(UNREAL, r"\bunreal \. rotator", "ypr", True, names="roll pitch yaw", layout="321"),
    PasteFormat(
        UNREAL,
        named("pitch", "yaw", "roll"),
        "ypr",
        True,
        names="yaw pitch roll",
        cue=r"struct\s'rotator'",
    ),
    PasteFormat(UNREAL, rf"\bfquat{_VARIABLE}", "xyzw"),
    PasteFormat(
        CARLA,
        r"\bcarla \. rotation|\b(?-i:Rotation)(?= \( pitch =[^=()]*yaw =)",
        "ypr",
        True,
        names="pitch yaw roll",
        layout="213",
    ),
    # With a small q it is Unity.Mathematics, which takes radians.
    PasteFormat(
        UNITY, r"\b(?-i:quaternion \. Euler(?:ZXY)?)", "intrinsic yxz", False, by_axis=True
    ),
    PasteFormat(UNITY, r"\b(?-i:quaternion \. AxisAngle)", "axis-angle", False),
    PasteFormat(
        UNITY, r"\bquaternion \. euler", "intrinsic yxz", True, names="x y z", by_axis=True
    ),
    PasteFormat(
        UNITY,
        r"\bquaternion \. angleaxis",
        "axis-angle",
        True,
        layout="4123",
        axes="right up forward left down back",
    ),
    PasteFormat(UNITY, r"eulerangles = new\svector3", "intrinsic yxz", True, by_axis=True),
    PasteFormat(UNITY, r"\bm_localrotation :", "xyzw", names="x y z w"),
    PasteFormat(UNITY, r"\bnew\s(?:unityengine\.)?quaternion(?= \([^():]*[0-9]f\b)", "xyzw"),
    PasteFormat(THREE, r"\bthree \. quaternion(?= \( [^\s_)])", "xyzw"),
    PasteFormat(
        THREE, r"(?:\bthree \. quaternion \( \) )?\. (?-i:setFromAxisAngle)", "axis-angle", False
    ),
    PasteFormat(THREE, r"\bthree \. euler", "intrinsic xyz", False, by_axis=True),
    PasteFormat(
        THREE,
        r"""(?P<body>\b_x"? :[^{}]{0,200}?_order"? : ["']\w+["'])""",
        "intrinsic xyz",
        False,
        by_axis=True,
        words=r'_(?:[xyz]|order)"? :',
    ),
    PasteFormat(THREE, r"""\belements"? :""", "columns"),
)

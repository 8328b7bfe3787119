"""Computer vision and photogrammetry."""

from viewer.notation.forms import N, PasteFormat, listed, named
from viewer.notation.labelled import Program

OPENCV = Program("OpenCV", "camera", "calib3d, Rodrigues and solvePnP")
COLMAP = Program("COLMAP", "camera", "Output Format, images.txt")
# The camera looks along its −z, so straight down at angles of zero.
OPK = Program("photogrammetry", "enu/rub", "Pix4D, How does Pix4Dmapper define Omega, Phi, Kappa?")

_RVEC = r"""(?<![a-z])r_?vecs?(?:_\w+|[0-9]+)?\b["']?(?:\sis)?"""
_STORED = r"(?:!!opencv-matrix[^\[\]]{0,60})?"
_THREE = listed(3, r"[\s,;()\[\]]")
_COLUMN = rf"\[ (?:\[ {N} \] ,? \[ {N} \] ,? \[ {N} \]|{N} ; {N} ; {N}) \]"
_TO_CAMERA = "{} turns {} into the camera's axes: the camera's own attitude is the inverse"
_OF_OPENCV = _TO_CAMERA.format("an rvec", "the object's or the world's axes")
_OF_COLMAP = _TO_CAMERA.format("COLMAP's quaternion", "the world's axes")

FORMS = (
    PasteFormat(
        OPENCV,
        rf"{_RVEC}[\s:=(\[]*+{_STORED}\[? (?P<body>{_THREE}(?:[\s)\]]*+(?:deg|rad)\w*)?)",
        "rotvec",
        False,
        doubt=_OF_OPENCV,
    ),
    PasteFormat(
        OPENCV,
        rf"\brotation[\s_]vector[\s:=(]*+(?P<body>{_COLUMN})(?! deg)",
        "rotvec",
        False,
        doubt=_OF_OPENCV,
    ),
    PasteFormat(
        OPENCV, rf"\brodrigues(?= \([\s(\[]*+(?:{listed(3)} \]* \)|{N} \]))", "rotvec", False
    ),
    PasteFormat(
        COLMAP,
        rf"(?<![\w.+-])[0-9]++\s(?P<body>(?:{N}\s){{7}})[0-9]++\s\S*\.[a-z]{{3,4}}\b",
        "wxyz",
        layout="1234___",
        doubt=_OF_COLMAP,
    ),
    PasteFormat(COLMAP, r"\b(?:rigid|rotation)3d \( (?:(?:rotation|quat)_)?xyzw =", "xyzw"),
    PasteFormat(OPK, named("omega", "phi", "kappa"), "intrinsic xyz", names="omega phi kappa"),
    PasteFormat(
        OPK,
        rf"\bopk\b[\s:=(\[]*+(?P<body>{listed(3)}(?:[\s)\]]*+(?:deg|rad)\w*)?)",
        "intrinsic xyz",
    ),
)

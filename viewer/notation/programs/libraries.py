"""Libraries of mathematics, and glTF."""

from viewer.notation.forms import PasteFormat, listed
from viewer.notation.labelled import Program

EIGEN = Program("Eigen", None, "Geometry module, Quaternion and AngleAxis")
GLM = Program("GLM", None, "detail/type_quat.inl and gtx/string_cast.hpp")
DOTNET = Program("C# or JavaScript", None, "System.Numerics.Quaternion; Babylon.js, Quaternion")
GLTF = Program("glTF", "opengl", "glTF 2.0 specification, Transformations")

_VARIABLE = r"(?:\s\w+)?"
_UNNAMED = r"(?![\s({]*+(?:[wxyz] [:=]|\)))"
_EIGEN = rf"\b(?:eigen :: quaternion(?:[df]| < \w+ >)|quaternion[df]){_VARIABLE}"
_GLM = rf"\bglm (?:::|\.) [df]?quat(?: :: wxyz)?{_VARIABLE}"
_AXES = "unitx unity unitz"

FORMS = (
    # From four numbers Eigen takes w first, but from a vector of four it takes w last.
    PasteFormat(EIGEN, rf"{_EIGEN}(?= [({{] (?:eigen :: )?vector4)", "xyzw"),
    PasteFormat(
        EIGEN,
        rf"{_EIGEN}(?= [({{] (?:eigen :: )?angleaxis)",
        "axis-angle",
        False,
        layout="4123",
        words="(?:eigen :: )?angleaxis[df]",
        axes=_AXES,
    ),
    PasteFormat(EIGEN, rf"{_EIGEN}{_UNNAMED}", "wxyz"),
    PasteFormat(EIGEN, r"\. coeffs \( \) << " + f"(?P<body>{listed(4)})", "xyzw"),
    PasteFormat(
        EIGEN, rf"\bangleaxis[df]{_VARIABLE}", "axis-angle", False, layout="4123", axes=_AXES
    ),
    PasteFormat(
        GLM, rf"{_GLM}(?= \( (?:glm (?:::|\.) )?d?vec3 \([^()]*+\) \))", "extrinsic xyz", False
    ),
    PasteFormat(GLM, rf"{_GLM}|\bd?quat(?= \([^,()]*+, \{{)", "wxyz"),
    PasteFormat(GLM, r"\bglm (?:::|\.) angleaxis", "axis-angle", False, layout="4123"),
    PasteFormat(GLM, rf"\bglm :: d?mat[34]{_VARIABLE}|\bd?mat(?:3x3|4x4)", "columns"),
    # After a vector comes w in System.Numerics, but an angle in Godot and WPF.
    PasteFormat(DOTNET, rf"\bnew\s(?:\w+\.)?quaternion{_UNNAMED}(?! \( (?:new\s)?vector)", "xyzw"),
    PasteFormat(GLTF, rf'"matrix" :(?= \[ {listed(16)})', "columns"),
)

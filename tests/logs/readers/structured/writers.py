"""Writes the flight of `flight.py`, with a trajectory, in each structured format."""

import io
import json
import struct
import zipfile
from xml.sax.saxutils import escape

import numpy as np

from tests.logs.flight import FLIGHT, TIMES, WXYZ
from viewer.logs import LogOptions, read_log_file

POSITIONS = np.column_stack([3 * TIMES, 1 - TIMES, 2 + TIMES**2])
XYZW = np.roll(WXYZ, -1, axis=1)


def read_tracks(folder, content, **options):
    """Write `content` to a file whose extension gives no hint, and return its tracks."""
    path = folder / "log.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_log_file(path, LogOptions(**options)).tracks


def track_names(tracks):
    return [loaded.track_name for loaded in tracks]


def row(*parts, separator=" "):
    return separator.join(f"{number:.10g}" for number in np.hstack(parts))


def rows(*columns):
    return "".join(row(*parts) + "\n" for parts in zip(*columns, strict=True))


def bvh(order="ZXY", rotations=FLIGHT, head="0 5 0", left="2 0 0"):
    channels = " ".join(f"{axis}rotation" for axis in order)
    hip_angles = np.outer(TIMES, [50, 20, -30])
    return f"""HIERARCHY
ROOT Hips
{{
  OFFSET 9 9 9
  CHANNELS 6 Xposition Yposition Zposition {channels}
  JOINT Left Hip {{
    OFFSET {left}
    CHANNELS 3 Yrotation Xrotation Zrotation
    JOINT LeftKnee
    {{
      OFFSET 0 0 0.5
      CHANNELS 0
      End Site {{ OFFSET 7 7 7 }}
    }}
  }}
  JOINT hip.R {{ OFFSET 0 0 0 CHANNELS 0 }}
  JOINT Head
  {{
    OFFSET {head}
    CHANNELS 0
  }}
}}
MOTION
Frames: 30
Frame Time: 0.02
{rows(POSITIONS, rotations.as_euler(order, degrees=True), hip_angles)}"""


def stk(layout="Quaternions", values=XYZW, above="", times=None):
    times = times or [f"{t:.2f}" for t in TIMES]
    data = "".join(f"{t} {row(cells)}\n" for t, cells in zip(times, values, strict=True))
    return f"stk.v.12.0\n# a\nBEGIN Attitude\n{above}\nAttitudeTime{layout}\n{data}END Attitude\n"


def segment(values=XYZW, times=TIMES, day="2024-03-01", **metadata):
    """Return one segment of an AEM as text. The keywords override its metadata."""
    defaults = {"REF_FRAME_A": "EME2000", "REF_FRAME_B": "SC_BODY_1", "ATTITUDE_TYPE": "QUATERNION"}
    meta = "".join(f"{key} = {value}\n" for key, value in (defaults | metadata).items())
    data = "".join(f"{day}T00:00:{t:05.2f} {row(v)}\n" for t, v in zip(times, values, strict=True))
    return f"META_START\nCOMMENT 1 2 3 4\n{meta}META_STOP\nDATA_START\n{data}DATA_STOP\n"


def aem(*segments, version="2.0"):
    return f"CCSDS_AEM_VERS = {version}\nORIGINATOR = TEST\n" + "".join(segments or [segment()])


def aem_xml():
    states = "".join(
        f"<attitudeState><quaternionEphemeris><EPOCH>2024-061T00:00:{t:05.2f}</EPOCH><quaternion>"
        f"<QC>{w}</QC><Q1>{x}</Q1><Q2>{y}</Q2><Q3>{z}</Q3></quaternion></quaternionEphemeris>"
        "</attitudeState>\n"
        for t, (w, x, y, z) in zip(TIMES, WXYZ, strict=True)
    )
    return (
        '<?xml version="1.0"?>\n<aem xmlns="urn:ccsds" id="CCSDS_AEM_VERS" version="2.0"><body>'
        "<segment><metadata><ATTITUDE_TYPE>QUATERNION</ATTITUDE_TYPE></metadata>"
        f"<data>{states}</data></segment></body></aem>"
    )


def opensim():
    data = "".join(
        f"{t:.2f}\t{row(a, separator=',')}\t~[{row(b, separator=',')}]\n"
        for t, a, b in zip(TIMES, WXYZ, WXYZ[::-1], strict=True)
    )
    return f"DataRate=50\nDataType=Quaternion\nendheader\ntime\ttorso imu\tpelvis_imu\n{data}"


def colmap_poses(rotations=FLIGHT):
    """Return rows of a world-to-camera wxyz quaternion and translation."""
    return np.hstack(
        [rotations.inv().as_quat(scalar_first=True), -rotations.inv().apply(POSITIONS)]
    )


def colmap(name="img {}.jpg".format, rotations=FLIGHT, points="1 2 -1 " * 4 + "\n"):
    """Return an images.txt, with the images shuffled, as COLMAP writes them."""
    stored = colmap_poses(rotations)
    images = "".join(f"{i + 1} {row(stored[i])} 1 {name(i)}\n{points}" for i in _SHUFFLED)
    return "# Image list with two lines of data per image:\n" + images


def colmap_binary():
    stored, data = colmap_poses(), struct.pack("<Q", 30)
    for i in _SHUFFLED:
        data += struct.pack("<i7di", i + 1, *stored[i], 1) + f"{i}.png\0".encode()
        data += struct.pack("<Q", i) + struct.pack("<ddq", 1.5, 2.5, -1) * i
    return data


def matrices(scale=1):
    """Return the flight as 4×4 poses."""
    poses = np.tile(np.eye(4), (30, 1, 1))
    poses[:, :3, :3], poses[:, :3, 3] = scale * FLIGHT.as_matrix(), POSITIONS
    return poses


def nerf(poses=None):
    poses = matrices() if poses is None else poses
    frames = [{"file_path": f"./r_{i}", "transform_matrix": poses[i].tolist()} for i in _SHUFFLED]
    return json.dumps({"camera_angle_x": 0.7, "frames": frames}, indent=1)


RECORDS = [
    {"time": t, "pose": {"orientation": dict(zip("xyzw", q, strict=True))}, "ok": True}
    for t, q in zip(TIMES.tolist(), XYZW.tolist(), strict=True)
]


def header(i, ros=2, frame="odom"):
    seconds, rest = ("sec", "nanosec") if ros == 2 else ("secs", "nsecs")
    stamp = nested("stamp", f"{seconds}: 1700000000\n{rest}: {20_000_000 * i}\n")
    return nested("header", f"{stamp}frame_id: {frame}\n")


def yaml_vector(name, values):
    """Return a vector or an xyzw quaternion as YAML, under the key `name`."""
    return f"{name}:\n" + "".join(f"  {k}: {v}\n" for k, v in zip("xyzw", values, strict=False))


def nested(name, text, dash="  "):
    """Return YAML indented under the key `name`, or as a list item if `dash` is "- "."""
    return (f"{name}:\n" if name else "") + dash + text.replace("\n", "\n  ").removesuffix("  ")


def stamped_pose(i, ros=2, frame="odom"):
    pose = yaml_vector("position", POSITIONS[i]) + yaml_vector("orientation", XYZW[i])
    return header(i, ros, frame) + nested("pose", pose)


def echo(message=stamped_pose):
    return "".join(message(i) + "---\n" for i in range(30))


def tf_echo(time=lambda i: f"{100 + TIMES[i]:.3f}"):
    return "".join(
        f"At time {time(i)}\n- Translation: [{row(POSITIONS[i], separator=', ')}]\n"
        f"- Rotation: in Quaternion [{row(XYZW[i], separator=', ')}]\n  in RPY (radian) [0, 0, 0]\n"
        for i in range(30)
    )


def xlsx(**sheets):
    """Return a workbook. A cell is a text, a number, None, (days,) for a date, or its own XML."""

    def cell(value):
        if isinstance(value, str):
            text = f'<c t="inlineStr"><is><t>{escape(value)}</t></is></c>'
            return value if value.startswith("<c ") else text
        if isinstance(value, tuple):
            return f'<c s="1"><v>{value[0]}</v></c>'
        return "<c/>" if value is None else f"<c><v>{value}</v></c>"

    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    listed = [(i, name, table) for i, (name, table) in enumerate(sheets.items(), 1)]
    tabs = "".join(f'<sheet name="{name}" sheetId="{i}" r:id="r{i}"/>' for i, name, _ in listed)
    links = "".join(
        f'<Relationship Id="r{i}" Type="{kinds}/worksheet" Target="worksheets/{i}.xml"/>'
        for i, *_ in listed
    )
    files = {
        "_rels/.rels": f'<Relationships><Relationship Id="r" Type="{kinds}/officeDocument" '
        'Target="xl/workbook.xml"/></Relationships>',
        "xl/workbook.xml": f'<workbook xmlns:r="{kinds}"><sheets>{tabs}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>",
        "xl/styles.xml": '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/>'
        "</cellXfs></styleSheet>",
    }
    for i, _, table in listed:
        data = "".join(f"<row>{''.join(map(cell, cells))}</row>" for cells in table)
        files[f"xl/worksheets/{i}.xml"] = f"<worksheet><sheetData>{data}</sheetData></worksheet>"
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return buffer.getvalue()


SHEET = [["time (s)", "qw", "qx", "qy", "qz"], *np.column_stack([TIMES, WXYZ]).tolist()]
_SHUFFLED = np.random.default_rng(1).permutation(30).tolist()

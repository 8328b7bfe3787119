"""Writes the test flight in each binary format, by its specification or with its own library."""

import struct
from pathlib import Path

import numpy as np
from pymavlink.dialects.v10 import ardupilotmega as mavlink1
from pymavlink.dialects.v20 import ardupilotmega as mavlink2
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from tests.logs.flight import TIMES, WXYZ, YPR
from viewer.logs import LogOptions, read_log_file

MICROS = 5_000_000 + np.round(TIMES * 1e6).astype(int)
NED = np.column_stack([20 * TIMES, 10 * TIMES, -5 * TIMES])
# On WGS 84 at 45°, a degree is 111,131.8 m of latitude and 78,846.8 m of longitude.
FIXES = np.array([45, 7, 300]) + NED / (111_131.8, 78_846.8, -1)
EPOCH = 1_700_000_000


def read(data, name="log", **options):
    """Write `data` to a file in the scratch folder in which tests run, and return its LogFile."""
    Path(name).write_bytes(data)
    return read_log_file(Path(name), LogOptions(**options))


def track_names(log_file):
    return [loaded.track_name for loaded in log_file.tracks]


def ulog(topics, **parameters):
    """Return a ULog. `topics` maps each name to its columns, keyed by their C declarations.

    A name such as "estimator_attitude 1" is a second instance.
    """

    def message(kind, body):
        return struct.pack("<Hc", len(body), kind) + body

    codes = {"uint64_t": "<u8", "int32_t": "<i4", "uint8_t": "u1", "float": "<f4", "double": "<f8"}
    head, added, rows = b"ULog\x01\x12\x35\x01" + bytes(8), b"", []
    for number, (topic, columns) in enumerate(topics.items()):
        name, _, instance = topic.partition(" ")
        columns = {"uint64_t timestamp": MICROS} | columns
        head += message(b"F", f"{name}:{';'.join(columns)};".encode())
        added += message(b"A", struct.pack("<BH", int(instance or 0), number) + name.encode())
        for i, time in enumerate(columns["uint64_t timestamp"]):
            body = struct.pack("<H", number)
            for declared, values in columns.items():
                code = codes[declared.split()[0].split("[")[0]]
                body += np.array(values[i] if np.ndim(values) else values, code).tobytes()
            rows.append((time, message(b"D", body)))
    for name, value in parameters.items():
        key = f"int32_t {name}".encode()
        head += message(b"P", bytes([len(key)]) + key + struct.pack("<i", value))
    return head + added + b"".join(row for _, row in sorted(rows, key=lambda row: row[0]))


ATT = ("ATT", "Qffffff", "TimeUS,DesRoll,Roll,DesPitch,Pitch,DesYaw,Yaw")
POS = ("POS", "QLLf", "TimeUS,Lat,Lng,Alt")


def ardupilot_flight(firmware="ArduCopter V4.5.7", desired_yaw=50):
    """Return the flight as rows for `dataflash`, with a change of mode at the tenth sample."""
    rows = [(("MSG", "QZ", "TimeUS,Message"), MICROS[0], firmware)]
    for i, (time, (yaw, pitch, roll)) in enumerate(zip(MICROS, YPR, strict=True)):
        if i in (0, 10):
            rows.append((("MODE", "QM", "TimeUS,Mode"), time, 5 if i else 0))
        rows += [(POS, time, *FIXES[i]), (ATT, time, 1, roll, 2, pitch, desired_yaw, yaw)]
    return rows


def dataflash(rows, text=False):
    """Return a DataFlash log. A row is a message's (name, format, labels), and then its values."""
    codes = {"Z": "64s", "N": "16s", "n": "4s", "M": "b", "L": "i", "c": "h"}
    fmt, data = ("FMT", "BBnNZ", "Type,Length,Name,Format,Columns"), b""
    kinds = [fmt, *dict.fromkeys(row[0] for row in rows)]
    packers = {
        kind: struct.Struct("<" + "".join(codes.get(c, c) for c in kind[1])) for kind in kinds
    }
    definitions = [(fmt, 128 + i, packers[kind].size + 3, *kind) for i, kind in enumerate(kinds)]
    for kind, *values in definitions + rows:
        if text:
            cells = [f"{value:.8f}" if isinstance(value, float) else str(value) for value in values]
            data += ", ".join([kind[0], *cells]).encode() + b"\r\n"
            continue
        for i, code in enumerate(kind[1]):
            if code in "Lc":
                values[i] = round(values[i] * {"L": 1e7, "c": 100}[code])
            elif code in "ZNn":
                values[i] = values[i].encode()
        data += bytes([0xA3, 0x95, 128 + kinds.index(kind)]) + packers[kind].pack(*values)
    return data


def mavlink_flight(system=1, kind=2, autopilot=3, mode=5, north=0):
    """Return the flight as rows for `tlog`: time of arrival, sender, message name and values."""
    rows, sender = [], (system, 1)
    for time, angles, fix in zip(TIMES, np.radians(YPR), FIXES, strict=True):
        boot = 9000 * system + round(time * 1000)
        shifted = fix + np.array([north / 111_131.8, 0, 0])
        lat_lon_alt = np.round(shifted * (1e7, 1e7, 1e3)).astype(int).tolist()
        rows += [
            (time, sender, "heartbeat", kind, autopilot, 1, mode, 4),
            (time, sender, "global_position_int", boot, *lat_lon_alt, 0, 0, 0, 0, 0),
            (time, sender, "system_time", 0xFDFEFDFE, boot),
            (time, sender, "attitude", boot, *angles[::-1], 0, 0, 0),
        ]
    return rows


def tlog(rows, version=2, stamped=True, signed=False):
    """Return a .tlog of these rows, or bare packets if it is not `stamped`."""
    dialect = mavlink1 if version == 1 else mavlink2
    link = dialect.MAVLink(None)
    data = b""
    if signed:
        link.signing.secret_key, link.signing.sign_outgoing = bytes(32), True
        link.signing.link_id = link.signing.timestamp = 0
    for time, (link.srcSystem, link.srcComponent), name, *values in rows:
        link.seq = (link.seq + 1) % 256
        if stamped:
            data += struct.pack(">Q", EPOCH * 10**6 + round(time * 1e6))
        data += getattr(link, f"{name}_encode")(*values).pack(link)
    return data


STORES = {1: get_typestore(Stores.ROS1_NOETIC), 2: get_typestore(Stores.ROS2_JAZZY)}
TF = "tf2_msgs/msg/TFMessage"
STORES[1].register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", TF))
CONTAINERS = (
    "bag", "bag bz2", "bag lz4", "db3", "db3 message", "db3 file", "mcap", "mcap storage",
    "mcap message", "mcap file",
)  # fmt: skip


def build_message(store, kind, fields, path=""):
    """Return a ROS message that is all zeros, except for the values in `fields`, by dotted path."""
    values = {}
    for name, (node, detail) in store.fielddefs[kind][1]:
        value = fields.get(path + name)
        if node.name == "NAME":
            value = build_message(store, detail, fields, f"{path}{name}.")
        elif node.name == "BASE":
            value = ("" if detail[0] == "string" else 0) if value is None else value
        elif detail[0][0].name == "NAME":
            value = [build_message(store, detail[0][1], item) for item in value]
        elif value is None:
            value = np.zeros(detail[1], detail[0][1][0])
        values[name] = value
    return store.types[kind](**values)


def pose_fields(i, rotation, position=None, frame="map", child="", wxyz=WXYZ, positions=NED):
    """Return the fields of sample `i`, with its pose under the paths `rotation` and `position`."""
    fields = {"header.stamp.sec": EPOCH, "header.stamp.nanosec": round(TIMES[i] * 1e9)}
    fields |= {"header.frame_id": frame, "child_frame_id": child}
    fields |= {f"{rotation}.{k}".lstrip("."): v for k, v in zip("wxyz", wxyz[i], strict=True)}
    return fields | {f"{position}.{k}": v for k, v in zip("xyz", positions[i], strict=True)}


def odometry(topic="/odom", **pose_options):
    """Return the flight as rows of Odometry messages for `bag`."""
    paths = ("pose.pose.orientation", "pose.pose.position")
    return [
        (i, topic, "nav_msgs/msg/Odometry", pose_fields(i, *paths, **pose_options))
        for i in range(30)
    ]


def images(size, count=30):
    """Return rows of Image messages of `size` bytes for `bag`, as filler that compresses badly."""
    noise = np.random.default_rng(0).integers(0, 16, (count, size), np.uint8)
    return [(i, "/image", "sensor_msgs/msg/Image", {"data": noise[i]}) for i in range(count)]


def bag(rows, container="mcap", folder="made"):
    """Write a bag, and return its file. A row is a sample's number, a topic, a type and fields."""
    storage, _, compression = container.partition(" ")
    store = STORES[1 if storage == "bag" else 2]
    if storage == "bag":
        Path(folder).mkdir()
        writer = rosbag1.Writer(Path(folder, "made.bag"))
        writer.chunk_threshold = 8000
        if compression:
            writer.set_compression(writer.CompressionFormat[compression.upper()])
    else:
        plugin = rosbag2.StoragePlugin["MCAP" if storage == "mcap" else "SQLITE3"]
        writer = rosbag2.Writer(Path(folder), version=9, storage_plugin=plugin)
        mode = rosbag2.CompressionMode[compression.upper() or "NONE"]
        writer.set_compression(mode, rosbag2.CompressionFormat.ZSTD)
    serialise = store.serialize_ros1 if storage == "bag" else store.serialize_cdr
    connections = {}
    with writer:
        for i, topic, kind, fields in sorted(rows, key=lambda row: row[0]):
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=store)
            data = serialise(build_message(store, kind, fields), kind)
            writer.write(connections[topic], (EPOCH + 1) * 10**9 + 40_000_000 * i, data)
    return next(path for path in Path(folder).iterdir() if path.suffix != ".yaml")

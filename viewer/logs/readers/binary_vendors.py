"""The makers of binary logs, as rows of data."""

from viewer.logs.vendors import Vendor

ULOG = Vendor(
    "PX4 ULog", "ned", fixes_frame=True, angle_unit="rad", fixes_order=True,
    known_by="its first bytes",
    document="PX4 User Guide, ULog File Format; VehicleAttitude.msg",
)  # fmt: skip
SDLOG2 = Vendor(
    "PX4 sdlog2", "ned", fixes_frame=True, angle_unit="rad", fixes_order=True,
    known_by="`FMT` messages that define `TIME` and `ATSP`",
    document="PX4's sdlog2_messages.h",
)  # fmt: skip
DATAFLASH = Vendor(
    "ArduPilot", "ned", fixes_frame=True, angle_unit="deg", fixes_order=True,
    known_by="`FMT` messages, as bytes or as text",
    document="ArduPilot, Onboard Message Log Messages; AP_Logger/README.md",
)  # fmt: skip
MAVLINK = Vendor(
    "MAVLink", "ned", fixes_frame=True, angle_unit="rad", fixes_order=True,
    known_by="a run of MAVLink 1 or 2 packets",
    document="MAVLink Guide, Packet Serialization and File Formats; common.xml",
)  # fmt: skip
BAG = Vendor(
    "ROS bag", "enu", fixes_frame=True, angle_unit="rad", fixes_order=True,
    known_by="the first bytes of a ROS 1 bag, an MCAP or an SQLite file, or a folder of them",
    document="REP 103, 105 and 145; ROS wiki, Bags/Format/2.0; MCAP Format Specification",
)  # fmt: skip

VENDORS = (ULOG, SDLOG2, DATAFLASH, MAVLINK, BAG)

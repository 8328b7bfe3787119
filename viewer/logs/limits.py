"""Limits that hold for every log format."""

MAX_TRACKS = 1000
"""The most tracks that are read from one file."""
MAX_IMU_ROWS = 500_000
"""A log that has an attitude gets no estimate from its raw sensors from this many rows on."""
MAX_GYRO_ALONE_ROWS = 4_000_000
"""Beyond this there is no room in memory for the gyro's own track beside an estimate."""
MAX_DEFERRED_ROWS = 500_000
"""A longer estimate is computed while the file is read, since showing it would stall the window."""

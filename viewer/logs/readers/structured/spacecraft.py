"""What the STK and CCSDS readers share: choosing which way is up, and parsing Euler sequences."""

import re
from dataclasses import replace

from viewer.errors import FileError, quoted
from viewer.logs.vendors import Vendor
from viewer.rotation.euler import ORDERS

SECONDS_PER_DAY = 86400


def vendor_for_reference(vendor: Vendor, reference_axes: str, z_down_pattern: str) -> Vendor:
    """Return `vendor`, with its frame set to NED if the reference axes' name matches the pattern.

    Space has no up, so z is drawn up unless the name says that it points to the ground.
    """
    if re.search(z_down_pattern, reference_axes, re.IGNORECASE):
        return replace(vendor, frame="ned")
    return vendor


def parse_euler_sequence(sequence: str, keyword: str) -> str:
    """Return the axes, such as "zxz", of a sequence written as 313, 3-1-3 or ZXZ.

    Raise FileError, naming the file's `keyword`, if it is not a valid sequence.
    """
    axes = re.sub(r"[-\s]", "", sequence).lower().translate(str.maketrans("123", "xyz"))
    if axes not in ORDERS:
        raise FileError(f"{keyword} must be three axes, such as 321, not {quoted(sequence)}")
    return axes

"""What STK and CCSDS files share: reference axes that may have an up, and Euler sequences."""

import re
from dataclasses import replace

from viewer.errors import FileError
from viewer.logs.readers.structured.document import quoted
from viewer.logs.vendors import Vendor
from viewer.rotation.euler import ORDERS


def referred_to(source: Vendor, axes: str, z_down: str) -> Vendor:
    """Space has no up, so z is drawn up unless the axes' name says that it points to the ground."""
    return replace(source, frame="ned") if re.search(z_down, axes, re.IGNORECASE) else source


def sequence_axes(sequence: str, keyword: str) -> str:
    """The letters for a sequence written as 313, 3-1-3 or ZXZ."""
    axes = re.sub(r"[-\s]", "", sequence).lower().translate(str.maketrans("123", "xyz"))
    if axes not in ORDERS:
        raise FileError(f"{keyword} must be three axes, such as 321, not {quoted(sequence)}")
    return axes

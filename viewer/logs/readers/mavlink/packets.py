"""Finds where MAVLink packets begin and end, by the MAVLink Guide's Packet Serialization."""

import re

V1_MARKER = 0xFE
V2_MARKER = 0xFD
MARKERS = bytes([V1_MARKER, V2_MARKER])
MARKER_PATTERN = re.compile(b"[" + MARKERS + b"]")
TIMESTAMP_BYTES = 8
"""In a .tlog, each packet follows its time of arrival, in big-endian microseconds."""
LOOKAHEAD_BYTES = 300
"""Enough for the longest packet, of 280 bytes, and the timestamp and header of the next."""

_V1_HEADER_BYTES = 6
_V2_HEADER_BYTES = 10
_CHECKSUM_BYTES = 2
_SIGNATURE_BYTES = 13
_SIGNED_FLAG = 1
_RUN_LENGTH = 5  # This many packets in a row are no accident.


def parse_header(data: bytes, offset: int) -> tuple[int, int, int, int]:
    """Return a packet's message id, and the offsets of its payload, its checksum and its end.

    Its marker is at `offset`, and `data` must reach at least ten bytes past that.
    """
    payload_length = data[offset + 1]
    if data[offset] == V1_MARKER:
        payload_start = offset + _V1_HEADER_BYTES
        payload_end = payload_start + payload_length
        return data[offset + 5], payload_start, payload_end, payload_end + _CHECKSUM_BYTES
    message_id = data[offset + 7] | data[offset + 8] << 8 | data[offset + 9] << 16
    payload_start = offset + _V2_HEADER_BYTES
    payload_end = payload_start + payload_length
    packet_end = payload_end + _CHECKSUM_BYTES
    if data[offset + 2] & _SIGNED_FLAG:
        packet_end += _SIGNATURE_BYTES
    return message_id, payload_start, payload_end, packet_end


def parse_sender(data: bytes, offset: int) -> tuple[int, int]:
    """Return the system id and the component id of the packet whose marker is at `offset`."""
    if data[offset] == V1_MARKER:
        return data[offset + 3], data[offset + 4]
    return data[offset + 5], data[offset + 6]


def find_packet_run(head: bytes) -> tuple[int, int] | None:
    """Return the offset of the first run of consecutive packets, and the bytes between two.

    That is 8 bytes in a .tlog, and 0 for bare packets. Return None if there is no such run.
    """
    padded = head + bytes(LOOKAHEAD_BYTES)
    for match in MARKER_PATTERN.finditer(head):
        start = match.start()
        for spacing in (TIMESTAMP_BYTES, 0):
            offset = start
            headers: list[bytes] = []
            while len(headers) < _RUN_LENGTH and padded[offset] in MARKERS:
                headers.append(padded[offset + 1 : offset + _V2_HEADER_BYTES])
                *_, packet_end = parse_header(padded, offset)
                offset = packet_end + spacing
            # A very short .tlog has too few packets for a run, but they fill the whole file.
            starts_with_timestamp = start == spacing == TIMESTAMP_BYTES and head[0] == 0
            is_short_tlog = starts_with_timestamp and offset >= len(head)
            # Packets have sequence numbers, so equal headers are just bytes that repeat.
            all_differ = len(set(headers)) == len(headers)
            if all_differ and (len(headers) == _RUN_LENGTH or is_short_tlog):
                return start, spacing
    return None

"""Frames on a serial line: a CRC-32, then COBS, with a zero byte on either side."""

import struct
from binascii import crc32

HEADER = ">BI"  # kind, sequence number
HEADER_BYTES = 5
CRC_BYTES = 4
LONGEST_RUN_CODE = 0xFF  # 254 bytes, with no zero after them


def wire_buffer(payload_bytes: int) -> memoryview:
    """Room for a frame, in either form."""
    frame_bytes = HEADER_BYTES + payload_bytes + CRC_BYTES
    return memoryview(bytearray(frame_bytes + frame_bytes // 254 + 3))


class Deframer:
    """Finds the frames in a stream of bytes."""

    def __init__(self, payload_bytes: int) -> None:
        self._buffer = wire_buffer(payload_bytes)
        self._length = 0

    def feed(self, data: memoryview):
        """Yields each frame that ends in `data`, without its CRC. A damaged one comes out empty."""
        buffer, length, room = self._buffer, self._length, len(self._buffer)
        for byte in data:
            if byte and length < room:  # one that is cut short here fails its CRC
                buffer[length] = byte
                length += 1
            elif length and not byte:
                yield _checked(_unstuffed(buffer[:length]))
                length = 0
        self._length = length


def _unstuffed(data: memoryview) -> memoryview:
    """Undoes COBS in place. Each code says how far off the next zero was."""
    at = length = 0
    while at < len(data):
        code = data[at]
        if at + code > len(data):
            return data[:0]
        data[length : length + code - 1] = data[at + 1 : at + code]
        at += code
        length += code - 1
        if code != LONGEST_RUN_CODE and at < len(data):
            data[length] = 0
            length += 1
    return data[:length]


def _checked(frame: memoryview) -> memoryview:
    length = len(frame) - CRC_BYTES
    if length >= HEADER_BYTES and (crc32(frame[:length]),) == struct.unpack_from(
        ">I", frame, length
    ):
        return frame[:length]
    return frame[:0]


def enframe(frame: memoryview, length: int, wire: memoryview) -> memoryview:
    """The bytes to send for `frame[:length]`, written into `wire`. The CRC goes after the frame."""
    struct.pack_into(">I", frame, length, crc32(frame[:length]))
    wire[0] = 0  # ends whatever noise came before
    code_at, end = 1, 2
    for byte in frame[: length + CRC_BYTES]:
        if byte:
            wire[end] = byte
            end += 1
        if not byte or end - code_at == LONGEST_RUN_CODE:
            wire[code_at] = end - code_at
            code_at, end = end, end + 1
    wire[code_at] = end - code_at
    wire[end] = 0
    return wire[: end + 1]

"""Frames on a serial line: a CRC-32, then COBS, with a zero byte on either side."""

import struct
from binascii import crc32

HEADER = ">BI"  # kind, sequence number
HEADER_BYTES = 5
CRC_BYTES = 4
LONGEST_RUN_CODE = 0xFF  # 254 bytes, with no zero after them
FIRST_PAYLOAD_BYTES = 1280  # enough for ten spacecraft


def wire_buffer(payload_bytes: int) -> memoryview:
    """Room for a frame, in either form."""
    frame_bytes = HEADER_BYTES + payload_bytes + CRC_BYTES
    return memoryview(bytearray(frame_bytes + frame_bytes // 254 + 3))


class Deframer:
    """Finds the frames in a stream of bytes.

    Its buffer grows with them, since the longest that is allowed is a tenth of a pyboard's heap.
    """

    def __init__(self, max_payload_bytes: int) -> None:
        self._max_payload_bytes = max_payload_bytes
        self._buffer = wire_buffer(FIRST_PAYLOAD_BYTES)
        self._length = 0

    def feed(self, data: memoryview):
        """Yields each frame that ends in `data`, without its CRC. A damaged one comes out empty."""
        buffer, length, room = self._buffer, self._length, len(self._buffer)
        for byte in data:
            if byte and length < room:  # one that is cut short here fails its CRC
                buffer[length] = byte
                length += 1
                if length == room:
                    buffer = self._grown()
                    room = len(buffer)
            elif length and not byte:
                yield _checked(_unstuffed(buffer[:length]))
                length = 0
        self._length = length

    def _grown(self) -> memoryview:
        full = self._buffer
        try:
            self._buffer = wire_buffer(min(len(full) + 1024, self._max_payload_bytes))
        except MemoryError:  # noise on the line must not stop the loop
            return full
        self._buffer[: len(full)] = full
        return self._buffer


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


class Enframer:
    """A frame is written into `frame`, and then stuffed in place, which saves a second buffer."""

    def __init__(self, payload_bytes: int) -> None:
        self._wire = wire_buffer(payload_bytes)
        self.frame = self._wire[-(HEADER_BYTES + payload_bytes + CRC_BYTES) :]

    def begin(self, kind: int, sequence: int, payload: bytes) -> int:
        """Returns the frame's length so far."""
        length = HEADER_BYTES + len(payload)
        struct.pack_into(HEADER, self.frame, 0, kind, sequence)
        self.frame[HEADER_BYTES:length] = payload
        return length

    def finish(self, length: int) -> memoryview:
        """The bytes to send for `frame[:length]`. They last until the frame is next written."""
        frame, wire = self.frame, self._wire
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

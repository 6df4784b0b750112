"""Between this bench and a flight computer that has the dictionary of an earlier release."""

from __future__ import annotations

from collections.abc import Iterator

from flockstep.onboard.codec import apid_of, installed_codec, split, with_crc, with_defaults
from flockstep.onboard.dictionary import CRC_BYTES, Dictionary, installed_dictionary
from flockstep.onboard.narrowing import Narrowing

REMEDY = "Install this release there, or for a board run `flockstep firmware flash`"


def is_left_out(packet: bytes, older: Dictionary) -> bool:
    """Whether the board does not know this packet, and can do without it."""
    apid = apid_of(packet)
    return apid not in older.by_apid and _is_dispensable(apid)


def done_without(older: Dictionary) -> list[str]:
    """The configuration that such a board is never sent."""
    packets = installed_dictionary().packets.values()
    return [f"`{p.name}`" for p in packets if p.dispensable and p.apid not in older.by_apid]


def lacking(packets: bytes, older: Dictionary) -> Iterator[str]:
    """What these packets need, and the board does not have."""
    codec = installed_codec()
    for data in split(packets):
        apid = apid_of(data)
        ours, theirs = codec.dictionary.by_apid.get(apid), older.by_apid.get(apid)
        if ours is None or _is_dispensable(apid):
            continue
        if theirs is None:
            yield f"the `{ours.name}` packet"
        elif len(data) > theirs.size_bytes or any(field.enum for field in theirs.fields):
            values = codec.decode(data)
            at_defaults = codec.decode(with_defaults(data[: theirs.size_bytes], ours))
            for place, field in enumerate(ours.fields):
                value = values[field.name]
                if place >= len(theirs.fields):
                    if value != at_defaults[field.name]:
                        yield f"the `{ours.name}.{field.name}` field"
                elif field.enum and field.count == 1 and value not in older.enums[field.enum]:
                    yield f"the {field.enum.replace('_', ' ')} `{value}`"


def _is_dispensable(apid: int) -> bool:
    """Broadcasts are too, since a feature that needs them has its own configuration."""
    packet = installed_dictionary().by_apid[apid]
    return packet.dispensable or packet.role == "output"


class Translator:
    """The board gets only what it knows, and the rest of the bench sees only today's layouts."""

    def __init__(self, older: Dictionary) -> None:
        self.older = older
        self._narrowing = Narrowing(installed_dictionary(), [older])

    def to_board(self, packets: bytes) -> bytes:
        """A packet that needs more than the board has goes whole, for the board to refuse."""
        return b"".join(
            data if any(lacking(data, self.older)) else self._narrowing.of_stream(0, data)
            for data in split(packets)
        )

    def from_board(self, packets: bytes) -> bytes:
        return b"".join(map(_at_full_length, split(packets)))


def _at_full_length(data: bytes) -> bytes:
    packet = installed_dictionary().by_apid.get(apid_of(data))
    is_older = packet is not None and len(data) in packet.valid_sizes_bytes[:-1]
    if packet is not None and is_older and with_crc(data[:-CRC_BYTES]) == data:
        return with_defaults(data, packet)
    return data

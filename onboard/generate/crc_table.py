"""The tables of the core's CRC-16, which takes eight bytes at a time."""

from __future__ import annotations

import binascii

from flockstep.onboard.generate.c_codec import BANNER

_SLICES = 8
_PER_LINE = 8


def header() -> str:
    lines = [
        BANNER,
        "/* Row k holds the CRC of each byte when k zero bytes follow it. */",
        f"static const uint16_t CRC_TABLE[{_SLICES}][256] = {{",
    ]
    for zeros in range(_SLICES):
        row = [f"{binascii.crc_hqx(bytes([byte] + [0] * zeros), 0):#06x}," for byte in range(256)]
        lines.append("    {")
        lines += ["        " + " ".join(row[n : n + _PER_LINE]) for n in range(0, 256, _PER_LINE)]
        lines.append("    },")
    return "\n".join([*lines, "};"]) + "\n"

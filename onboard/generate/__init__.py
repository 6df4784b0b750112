"""Everything that is generated from the packet dictionary. Run it with `make generate`."""

from __future__ import annotations

from flockstep.onboard.dictionary import Dictionary
from flockstep.onboard.generate import (
    c_codec,
    c_laws,
    c_limits,
    crc_table,
    micropython_packets,
    modes,
    reference_page,
    rules,
)
from flockstep.onboard.modes import mode_tables


def generated_files(dictionary: Dictionary) -> dict[str, str]:
    """The text of each generated file, by its path in the checkout."""
    rules.check(dictionary)
    return {
        "firmware_c/core/generated/flight_limits.h": c_limits.header(dictionary),
        "firmware_c/core/generated/packets.h": c_codec.header(dictionary),
        "firmware_c/core/generated/packets.c": c_codec.source(dictionary),
        "firmware_c/core/generated/laws.c": c_laws.source(dictionary.laws),
        "firmware_c/core/generated/crc_table.h": crc_table.header(),
        "onboard/micropython/flight/packets.py": micropython_packets.source(dictionary),
        "firmware_c/core/generated/mode_tables.h": modes.header(mode_tables()),
        "docs/modes.md": modes.page(mode_tables()),
        "docs/packets.md": reference_page.page(dictionary),
    }

"""Spacecraft's names, as an export's files and topics bear them."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from flockstep.ground.output.files import WINDOWS_DEVICE, plain_stem

_MAX_STEM_LENGTH = 56  # characters of up to four bytes, within a file name's 255


def plain_names(names: Sequence[str]) -> list[str]:
    """Names fit for files and topics: letters, digits, _ and -, and distinct in any letter case."""
    stems = [plain_stem(name)[:_MAX_STEM_LENGTH] for name in names]
    plain = [""] * len(names)
    # A name that is plain already has the first claim to itself.
    for index in sorted(range(len(names)), key=lambda index: stems[index] != names[index]):
        stem = stems[index] or "spacecraft"
        taken = {name.casefold() for name in plain}
        plain[index] = next(
            name
            for name in itertools.chain([stem], (f"{stem}-{n}" for n in itertools.count(2)))
            if name.casefold() not in taken and not WINDOWS_DEVICE.fullmatch(name)
        )
    return plain

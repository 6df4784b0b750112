"""Checks from their #include lines that the flight core's folders depend one way.

python .ci/core_layers.py [CORE_FOLDER]
"""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# From the top down. A part may include itself and the layers below it, but not the parts beside it.
# A file belongs to the longest name that begins its path. Each folder in laws/ is a part.
LAYERS = (
    ("step.c", "outbox.c"),
    ("flockstep_packets.h",),
    ("flockstep.h", "commands/"),
    ("state.h", "generated/laws.c"),
    ("guidance/", "modes/", "swarm/", "commands/queue."),
    ("laws/",),
    ("flockstep_law.h",),
    ("safety/",),
    ("navigation/",),
    ("crosslink/", "actuation/"),
    ("tick.h",),
    ("setup.h", "telemetry/"),
    ("astro/", "crosslink/neighbour_table."),
    ("generated/",),
    ("wire/",),
    ("math/", "generated/flight_limits.h", "generated/crc_table.h"),
)
# All that a law may include, beside its own folder.
OPEN_TO_LAWS = (
    "flockstep_law.h",
    "math/",
    "astro/",
    "generated/packets.h",
    "generated/flight_limits.h",
)
ADAPTER = "laws/user/"  # it calls a user's law, and is none itself

_DEPTHS = {part: depth for depth, parts in enumerate(LAYERS) for part in parts}
_INCLUDE = re.compile(r'^\s*#\s*include\s*["<]([^">]+)[">]')


def _part_of(path: str) -> str | None:
    return max((part for part in _DEPTHS if path.startswith(part)), key=len, default=None)


def _includes(core: Path, source: Path) -> Iterator[tuple[int, str]]:
    """Each line's number and file, from `core`. Those that are not found are the compiler's."""
    for number, line in enumerate(source.read_text(encoding="utf-8").splitlines(), 1):
        if match := _INCLUDE.match(line):
            places = (folder / match[1] for folder in (source.parent, core))
            if found := next(filter(Path.exists, places), None):
                yield number, Path(os.path.relpath(found, core)).as_posix()


def _fault(source: str, included: str) -> str | None:
    own, other = _part_of(source), _part_of(included)
    if own is None or other is None:
        return "which is in no layer"
    if own == other == "laws/":
        return None if _folder_of(source) == _folder_of(included) else "which is another law's"
    if own != other and _DEPTHS[other] <= _DEPTHS[own]:
        return f"but {other} is not below {own}"
    if own == "laws/" and not source.startswith(ADAPTER) and not included.startswith(OPEN_TO_LAWS):
        return f"but a law may include only {', '.join(OPEN_TO_LAWS)}"
    return None


def _folder_of(path: str) -> str:
    return "/".join(path.split("/")[:2]) + "/"


def faults(core: Path) -> Iterator[str]:
    for source in sorted(core.rglob("*.[ch]")):
        name = source.relative_to(core).as_posix()
        if _part_of(name) is None:
            yield f"{name}: is in no layer. Add it to LAYERS in .ci/core_layers.py"
            continue
        for number, included in _includes(core, source):
            if fault := _fault(name, included):
                yield f"{name}:{number}: includes {included}, {fault}"


if __name__ == "__main__":
    folder = sys.argv[1] if len(sys.argv) > 1 else Path(__file__).parent.parent / "firmware_c/core"
    sys.exit("\n".join(faults(Path(folder))) or None)

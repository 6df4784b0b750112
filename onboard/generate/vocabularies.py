"""What each earlier release's bench knows, for a flight computer that is greeted by one."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator

from flockstep.onboard.dictionary import Dictionary
from flockstep.onboard.generate.c_codec import BANNER


def c_header(releases: Iterable[Dictionary]) -> str:
    lines = [BANNER, "#ifndef FS_RELEASES_H", "#define FS_RELEASES_H", ""]
    lines += ['#include "../narrowing.h"', ""]
    cases = []
    for release in releases:
        name, lengths = f"{release.hash:08X}", _output_lengths(release)
        apids = max(lengths) + 1
        lines.append(f"static const uint16_t LENGTHS_{name}[{apids}] = {{")
        lines += _wrapped(f"[{apid:#05x}]={length}u," for apid, length in lengths.items())
        lines += ["};", f"static const uint8_t EVENTS_{name}[FS_EVENT_IDS] = {{"]
        lines += _wrapped(f"[{event}]=1u," for event in release.enums["event"].values())
        lines += [
            "};",
            f"static const fs_vocabulary RELEASE_{name} = "
            f"{{LENGTHS_{name}, {apids}u, EVENTS_{name}}};",
            "",
        ]
        cases += [f"    case 0x{name}u:", f"        return &RELEASE_{name};"]
    lines += [
        "/* NULL unless this is the hash of a released dictionary. */",
        "static inline const fs_vocabulary *fs_released_vocabulary(uint32_t hash) {",
        "    switch (hash) {",
        *cases,
        *("    default:", "        return NULL;", "    }", "}", "", "#endif"),
    ]
    return "\n".join(lines) + "\n"


def micropython_source(releases: Iterable[Dictionary]) -> str:
    lines = [
        '"""Generated from onboard/released/ by `make generate`. Do not edit."""',
        "",
        "# By a released dictionary's hash: the length of each output by APID, and the events.",
        "# fmt: off",
        "RELEASES = {",
    ]
    for release in releases:
        lines.append(f"    0x{release.hash:08X}: ({{")
        lengths = _output_lengths(release).items()
        lines += _wrapped((f"0x{apid:03X}:{length}," for apid, length in lengths), indent=8)
        lines.append("    }, bytes((")
        lines += _wrapped((f"{event}," for event in release.enums["event"].values()), indent=8)
        lines.append("    ))),")
    return "\n".join([*lines, "}", "# fmt: on\n"])


def _output_lengths(release: Dictionary) -> dict[int, int]:
    return {p.apid: p.size_bytes for p in release.packets.values() if not p.is_telecommand}


def _wrapped(items: Iterable[str], indent: int = 4) -> Iterator[str]:
    return (" " * indent + line for line in textwrap.wrap(" ".join(items), 100 - indent))

"""The flight limits and constants, as C macros."""

from __future__ import annotations

from flockstep.onboard.dictionary import Dictionary
from flockstep.onboard.generate.c_codec import BANNER


def header(dictionary: Dictionary) -> str:
    values = {f"max_{name}": n for name, n in dictionary.limits.items()} | {**dictionary.constants}
    macros = [
        f"#define FS_{name.upper()} {value!r}{'u' * isinstance(value, int)}"
        for name, value in values.items()
    ]
    guard = "FS_FLIGHT_LIMITS_H"
    return "\n".join([BANNER, f"#ifndef {guard}", f"#define {guard}", "", *macros, "", "#endif\n"])

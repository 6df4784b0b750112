"""The dispatch from the core to its control laws.

Switches, not function pointers, so that the call graph stays static and the worst-case stack can
be read from it.
"""

from __future__ import annotations

from collections.abc import Iterable

from flockstep.onboard.generate.c_codec import BANNER, identifier

_SETUP = "fs_law_memory *memory, const fs_setup *setup"
_TICK = "fs_law_memory *memory, const fs_law_inputs *in, fs_law_outputs *out"
_START = f"{_SETUP}, fs_occasion occasion, fs_law_profile *profile"
_HOOKS = (
    ("fs_reason", "accept", f"{_SETUP}, const fs_packet *packet", "memory, setup, packet", "setup"),
    ("fs_reason", "start", _START, "memory, setup, occasion, profile", "setup"),
    ("void", "guide", _TICK, "memory, in, out", "in->setup"),
    ("void", "report", _TICK, "memory, in, out", "in->setup"),
)


def source(names: Iterable[str]) -> str:
    laws = list(map(identifier, names))
    lines = [BANNER, '#include "../law.h"', "", *(f"FS_DECLARE_LAW({law});" for law in laws)]
    for result, hook, parameters, arguments, setup in _HOOKS:
        lines += [
            "",
            f"{result} fs_law_{hook}({parameters}) {{",
            f"    switch ({setup}->config.law) {{",
        ]
        for law in laws:
            call = f"fs_{law}_{hook}({arguments});"
            lines.append(f"    case FS_LAW_{law.upper()}:")
            lines.append(
                f"        {call}\n        break;" if result == "void" else f"        return {call}"
            )
        otherwise = "break;" if result == "void" else "return FS_REASON_UNSUPPORTED;"
        lines += ["    default:", f"        {otherwise}", "    }", "}"]
    return "\n".join(lines) + "\n"

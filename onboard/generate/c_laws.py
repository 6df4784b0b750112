"""The dispatch from the core to its control laws.

Switches, not function pointers, so that the call graph stays static and the worst-case stack can
be read from it.
"""

from __future__ import annotations

from flockstep.onboard.dictionary import Dictionary
from flockstep.onboard.generate.c_codec import BANNER, identifier

_HOOKS = (
    ("fs_reason", "accept", "fs_core *core, const fs_packet *packet", "core, packet"),
    ("fs_reason", "start", "fs_core *core", "core"),
    ("void", "step", "fs_core *core, fs_demand *demand", "core, demand"),
    (
        "void",
        "report",
        "fs_core *core, fs_vec3 fired_m_s, fs_broadcast_packet *broadcast",
        "core, fired_m_s, broadcast",
    ),
)


def source(dictionary: Dictionary) -> str:
    laws = [identifier(name) for name in dictionary.laws]
    lines = [BANNER, '#include "../law.h"', "", *(f"FS_DECLARE_LAW({law});" for law in laws)]
    for result, hook, parameters, arguments in _HOOKS:
        lines += ["", f"{result} fs_law_{hook}({parameters}) {{", "    switch (core->config.law) {"]
        for law in laws:
            call = f"fs_{law}_{hook}({arguments});"
            lines.append(f"    case FS_LAW_{law.upper()}:")
            lines.append(
                f"        {call}\n        break;" if result == "void" else f"        return {call}"
            )
        otherwise = "break;" if result == "void" else "return FS_REASON_UNSUPPORTED;"
        lines += ["    default:", f"        {otherwise}", "    }", "}"]
    return "\n".join(lines) + "\n"

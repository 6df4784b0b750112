"""The dispatch from the core to its built-in laws.

Switches, not function pointers, so that the call graph stays static and the worst-case stack can
be read from it.
"""

from __future__ import annotations

from collections.abc import Iterable

from flockstep.onboard.generate.c_codec import BANNER, identifier

_SHARED = "fs_law_state *state, const fs_view *view"
_HOOKS = (
    ("fs_reason", "accept", "const fs_packet *packet", "packet"),
    ("fs_reason", "start", "fs_occasion occasion, fs_law_profile *profile", "occasion, profile"),
    ("void", "guide", "fs_guidance *out", "out"),
    ("void", "report", "fs_guidance *out", "out"),
)


def source(names: Iterable[str]) -> str:
    """A law that is left out is refused as unsupported, and is not linked."""
    laws = [identifier(name) for name in names if name != "user"]
    lines = [BANNER, '#include "../flockstep_law.h"', ""]
    lines += [f"FS_BUILT_IN_LAW({law});" for law in ("built_in", *laws)]
    for result, hook, parameters, arguments in _HOOKS:
        lines += [
            "",
            f"{result} fs_built_in_{hook}({_SHARED}, {parameters}) {{",
            "    switch (view->config->law) {",
        ]
        for law in laws:
            call = f"fs_{law}_{hook}(state, view, {arguments});"
            lines.append(f"    case FS_LAW_{law.upper()}:")
            lines.append(
                f"        {call}\n        break;" if result == "void" else f"        return {call}"
            )
        otherwise = "break;" if result == "void" else "return FS_REASON_UNSUPPORTED;"
        lines += ["    default:", f"        {otherwise}", "    }", "}"]
    return "\n".join(lines) + "\n"

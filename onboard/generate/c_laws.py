"""The dispatch from the core to its built-in laws.

Switches, not function pointers, so that the call graph stays static and the worst-case stack can
be read from it.
"""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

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
    old = [law for law in laws if _is_old(law)]
    laws = [law for law in laws if law not in old]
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
    return "\n".join(lines + _old_source(old)) + "\n"


def _is_old(law: str) -> bool:
    folder = Path(__file__).resolve().parents[2] / "firmware_c/core/laws" / law
    return any("FS_DECLARE_LAW" in path.read_text() for path in folder.glob("*.[ch]"))


def _old_source(laws: list[str]) -> list[str]:
    setup = "fs_law_memory *memory, const fs_setup *setup"
    tick = "fs_law_memory *memory, const fs_law_inputs *in, fs_law_outputs *out"
    start = f"{setup}, fs_occasion occasion, fs_law_profile *profile"
    lines = ['#include "../law.h"', *(f"FS_DECLARE_LAW({law});" for law in laws)]
    tests = "".join(f"law == FS_LAW_{law.upper()} || " for law in laws)
    lines.append(f"bool fs_is_old_law(uint8_t law) {{ (void)law; return {tests}false; }}")
    for result, hook, parameters, arguments, at in (
        ("fs_reason", "accept", f"{setup}, const fs_packet *packet", "memory, setup, packet", ""),
        ("fs_reason", "start", start, "memory, setup, occasion, profile", ""),
        ("void", "guide", tick, "memory, in, out", "in->"),
        ("void", "report", tick, "memory, in, out", "in->"),
    ):
        lines.append(f"{result} fs_law_{hook}({parameters}) {{")
        lines += [f"    (void){name};" for name in arguments.split(", ")]
        for law in laws:
            call = "return " * (result != "void") + f"fs_{law}_{hook}({arguments});"
            lines.append(f"    if ({at}setup->config.law == FS_LAW_{law.upper()}) {{ {call} }}")
        lines.append("}" if result == "void" else "    return FS_REASON_UNSUPPORTED;\n}")
    return lines

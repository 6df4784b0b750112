"""The C that is made from a law.toml: the header that the law includes, and the core's way in."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from flockstep.sim.scenario.law_data import LawData, Setting

_BANNER = "/* Made from law.toml at each build. */"
_C_TYPES: dict[type, str] = {bool: "bool", int: "int32_t"}


def header(law: LawData) -> str:
    settings = [
        _member(_c_type(one), one.name, one.count if isinstance(one.default, tuple) else None)
        for one in law.settings
    ]
    telemetry = [_member("double", c.name, c.count if c.count > 1 else None) for c in law.telemetry]
    lines = [_BANNER, "#ifndef DECLARED_H", "#define DECLARED_H", '#include "flockstep_law.h"']
    for name, members in (("law_settings", settings), ("law_telemetry", telemetry)):
        lines += ["typedef struct {", *(members or ["    char none;"]), f"}} {name};"]
    lines += ["struct law_commands {", *(_command_members(law) or ["    char none;"]), "};"]
    lines += [f"#define LAW_EVENT_{e.name.upper()} {n}u" for n, e in enumerate(law.events)]
    lines += [
        "void law_guide(const law_settings *settings, const fs_view *view, fs_law_state *state,",
        "               fs_guidance *out, law_telemetry *telemetry);",
        "#endif",
    ]
    return "\n".join(lines) + "\n"


def source(law: LawData) -> str:
    numbers = list(enumerate(_each_number(law)))
    checks = [
        f"    valid = valid && values[{n}] {operator} {float(bound)!r};"
        for n, (setting, _) in numbers
        for operator, bound in zip((">=", "<="), setting.bounds, strict=True)
        if bound is not None
    ]
    lines = [
        _BANNER,
        '#include "declared.h"',
        '#include "laws/user/call.h"',
        "bool fs_user_law_accepts(const double values[FS_MAX_LAW_SETTINGS]) {",
        "    bool valid = true;",
        "    (void)values;",
        *checks,
        "    return valid;",
        "}",
        "bool fs_call_user_law(fs_user_call *call) {",
        "    law_settings settings;",
        "    law_telemetry telemetry;",
        "    struct law_commands commands;",
        "    fs_clear(&settings, sizeof settings);",
        "    fs_clear(&telemetry, sizeof telemetry);",
        *(f"    settings.{at} = ({_c_type(one)})call->settings[{n}];" for n, (one, at) in numbers),
        *_command_assignments(law),
        "    call->view->commands = &commands;",
        "    law_guide(&settings, call->view, call->state, call->guidance, &telemetry);",
        "    call->view->commands = NULL;",
        "    fs_copy(call->telemetry, &telemetry, sizeof telemetry);",
        f"    call->has_telemetry = {'true' if law.telemetry else 'false'};",
        "    return true;",
        "}",
        "bool fs_call_lent_law(fs_user_call *call, void *context);",
        "bool fs_call_lent_law(fs_user_call *call, void *context) {",
        "    (void)context;",
        "    return fs_call_user_law(call);",
        "}",
    ]
    return "\n".join(lines) + "\n"


def _command_members(law: LawData) -> list[str]:
    lines = []
    for command in law.commands:
        lines += ["    struct {", "    bool is_given, is_new;"]
        for one in command.arguments:
            length = one.count if one.count > 1 else None
            lines.append(_member(_C_TYPES.get(one.kind, "double"), one.name, length))
        lines.append(f"    }} {command.name};")
    return lines


def _command_assignments(law: LawData) -> Iterator[str]:
    numbers = itertools.count()
    for bit, command in enumerate(law.commands):
        owner = f"    commands.{command.name}"
        yield f"{owner}.is_given = (call->given_mask & fs_bit({bit}u)) != 0u;"
        yield f"{owner}.is_new = (call->new_mask & fs_bit({bit}u)) != 0u;"
        for one in command.arguments:
            cast = _C_TYPES.get(one.kind, "double")
            for n in range(one.count):
                place = f"{one.name}[{n}]" if one.count > 1 else one.name
                yield f"{owner}.{place} = ({cast})call->arguments[{next(numbers)}];"


def _member(c_type: str, name: str, length: int | None) -> str:
    return f"    {c_type} {name}{'' if length is None else f'[{length}]'};"


def _c_type(setting: Setting) -> str:
    return _C_TYPES.get(type(setting.default), "double")


def _each_number(law: LawData) -> Iterator[tuple[Setting, str]]:
    """With its place in `law_settings`."""
    for one in law.settings:
        is_list = isinstance(one.default, tuple)
        places = [f"{one.name}[{n}]" for n in range(one.count)] if is_list else [one.name]
        yield from zip(itertools.repeat(one), places)

"""Writes docs/scenarios.md from the descriptions of the scenario's keys. `make generate` runs it."""

from __future__ import annotations

import importlib
import importlib.util
import json
from collections.abc import Iterator
from pathlib import Path

from msgspec import NODEFAULT
from msgspec import inspect as info

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.scenario import groups, model, text
from flockstep.sim.scenario.validation import bare, describe, shape_of

PATH = "docs/scenarios.md"
_LIKE_ANOTHER_TABLE = ("spacecraft.start_offset", "spacecraft.thruster", "spacecraft.attitude")
_INTRODUCTION = f"""\
<!-- Generated from sim/scenario/ by `make generate`. Do not edit. -->
# Scenario reference

A scenario is a TOML file in SI units, with the unit in each key. A table that is left out means the
ideal: perfect sensors, an unlimited thruster, a complete and lossless crosslink, no drag. An unknown
key is an error. [Your first flight](first-flight.md) builds a small one, and
[Frames, time and terms](frames-time-terms.md) defines the words used here.

`--set KEY=VALUE` changes one key. Choose an entry of a list by its index from 0, its name, or `*` for all:
`--set spacecraft.sc3.mass_kg=80`, `--set 'fault.*.kind=random'`. The value is TOML, or else plain
text. A table replaces the whole table, so `--set 'requirements={{}}'` drops them all.

A file may be UTF-8, UTF-16 or UTF-32, with any line ends; a legacy code page is accepted only in
comments. Words such as `"Earth"` may be in any letter case, but keys may not.

| Limit | |
|---|---|
| Spacecraft | {model.MAX_SPACECRAFT}; 8 under the constraint law |
| Ticks | {model.MAX_TICKS:,} |
| Waypoints | 32 in a tour, with 8 spheres and 4 corridors |
| Constraints | 36 |
| File size | {text.MAX_FILE_BYTES >> 20} MiB |
| Nesting of tables and lists | {text.MAX_NESTING} deep |
"""
_FAULTS = """\
A spacecraft that is named in any fault is left out of the barycenter that errors are measured from.
It is held to the requirements, except for [what its fault explains](verdicts.md#what-a-fault-excuses).
The kinds from `constant` to `impersonate` falsify only what it broadcasts, and it flies as usual.
[Faults](faults.md) says what the flight software does about each kind, and [how they act with `[gnss]`](faults.md#gnss).

| `kind` | What happens |
|---|---|
| `constant` | It keeps broadcasting the values that it had when the fault began, plus any `offset`. |
| `offset` | It adds `offset` to its broadcasts. |
| `drifting` | It adds an error that grows by `offset` in every `over_s`. |
| `random` | It adds a new uniform draw within plus or minus `offset` at each tick. |
| `stealthy` | It broadcasts values just inside the range of the honest ones: at the top, or at the bottom where `offset` is negative. |
| `two-faced` | Each receiver gets a different error, from `offset` to minus `offset`. |
| `non-finite` | It sends NaN and infinities. |
| `impersonate` | It also sends, under each name in `group`, that spacecraft's broadcast plus `offset`. Its packets arrive first. See [authentication](authentication.md). |
| `sensor-silent` | Its sensors send nothing. |
| `sensor-stuck` | Its fix repeats the last one. |
| `sensor-wild` | Its fix has large random errors. |
| `thruster-weak`, `thruster-dead` | Its thruster gives a fraction of the force, or none. With `nozzle`, only that nozzle is affected. |
| `tank-empty` | All its propellant leaks away. The flight software is not told. |
| `blackout` | Its crosslink is down in both directions. With no `spacecraft`, all crosslinks are. |
| `partition` | `group` and the rest do not hear each other. |
| `replay` | Its old broadcasts are sent again in place of new ones. |
| `reset` | Its flight software restarts at `start_s`, and keeps its configuration. |
| `reboot` | Its flight computer loses everything, and is silent until `end_s`. It then [rejoins](faults.md#reboots). |
"""


def page() -> str:
    lines = [_INTRODUCTION, *_sections(shape_of(model.Scenario), "", "Top level")]
    for law in installed_dictionary().laws:
        module = f"flockstep.sim.missions.{law.replace('-', '_')}"
        if importlib.util.find_spec(module):
            settings = getattr(importlib.import_module(module), "Settings", None)
            key = f"control.{law}"
            lines += _sections(shape_of(settings), f"{key}.", f"`[{key}]`") if settings else ()
    return "\n".join(lines)


def _table_in(shape: info.Type) -> info.StructType | None:
    inner = bare(shape)
    inner = bare(inner.item_type) if isinstance(inner, info.VarTupleType) else inner
    return inner if isinstance(inner, info.StructType) else None


def _sections(shape: info.Type, prefix: str, title: str) -> Iterator[str]:
    table = _table_in(shape)
    assert table is not None
    yield from (f"## {title}", "", " ".join((table.cls.__doc__ or "").split()), "")
    yield from ("| Key | Allowed | Default | Meaning |", "|---|---|---|---|")
    for field in table.fields:
        if isinstance(field.type, info.Metadata) and field.type.extra_json_schema:
            is_plain = field.default not in (None, NODEFAULT) and not _table_in(field.type)
            is_needed = field.required and table.cls is not model.Reference  # states can give it
            default = (
                "required" if is_needed else f"`{json.dumps(field.default)}`" if is_plain else ""
            )
            meaning = field.type.extra_json_schema["description"]
            yield f"| `{field.name}` | {describe(field.type)} | {default} | {meaning} |"
    yield ""
    if table.cls is model.Fault:
        yield _FAULTS
    if table.cls is model.Spacecraft:
        yield from _sections(shape_of(groups.Group), prefix, "`[[spacecraft]]` with a `count`")
    for field in table.fields:
        key = prefix + field.name
        is_documented = key not in _LIKE_ANOTHER_TABLE and not key.endswith("_data")
        is_documented &= table.cls is not groups.Group  # its tables are all slots
        if _table_in(field.type) and is_documented:
            is_list = isinstance(bare(field.type), info.VarTupleType)
            yield from _sections(field.type, f"{key}.", f"`[[{key}]]`" if is_list else f"`[{key}]`")


if __name__ == "__main__":
    Path(PATH).write_text(page(), encoding="utf-8")

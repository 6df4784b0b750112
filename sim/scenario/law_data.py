"""What a user's law declares. It is data: loading puts it into the scenario, so that a recording or
a campaign can be read with no code of the law's.
"""

from __future__ import annotations

import builtins
import math
import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.scenario.tables import Table
from flockstep.sim.scenario.validation import BadKey, convert

USER_LAW = "user"  # in the dictionary, it stands for any of them
_Unit = Annotated[str, Meta(max_length=32)]
_Doc = Annotated[str, Meta(max_length=500)]
_MAX_MEASURES = 8
_MAX_WHOLE = 2**31 - 1
# Names that mean something else among a packet's columns, or among those of `measures`.
_TAKEN = {
    "telemetry": "time_s time_ns spacecraft sequence subject primary_header crc utc",
    "arguments": "time_s time_ns spacecraft sequence primary_header crc utc is_new is_given slot "
    "slot_kind is_checked",
    "measures": "time_s spacecraft subject utc radial_m along_track_m cross_track_m mass_kg "
    "delta_v_m_s thrust_n separation_m lyapunov_m2 yaw_deg pitch_deg roll_deg from_rest_deg "
    "pointing_error_deg",
}


def _bounds(kind: type, low: float | None, high: float | None) -> tuple[float | None, float | None]:
    """A whole number's are those of 32 bits, at the widest."""
    if kind is bool:
        return 0, 1
    if kind is not int:
        return low, high
    low, high = (
        widest if bound is None else min(max(bound, -_MAX_WHOLE), _MAX_WHOLE)
        for bound, widest in ((low, -_MAX_WHOLE), (high, _MAX_WHOLE))
    )
    return math.ceil(low), math.floor(high)


class Setting(Table, frozen=True):
    """Its default says whether it is a number, a whole number, true or false, or a list."""

    name: str
    default: float | int | bool | Annotated[tuple[float, ...], Meta(min_length=1)]
    min: float | None = None
    max: float | None = None
    unit: _Unit = ""
    doc: _Doc = ""

    @property
    def count(self) -> int:
        return len(self.default) if isinstance(self.default, tuple) else 1

    @property
    def bounds(self) -> tuple[float | None, float | None]:
        return _bounds(type(self.default), self.min, self.max)


class Channel(Table, frozen=True):
    """One field of the law's telemetry."""

    name: str
    count: Annotated[int, Meta(ge=1, le=255)] = 1
    unit: _Unit = ""
    doc: _Doc = ""


class Event(Table, frozen=True):
    name: str
    severity: Literal["info", "warning", "error"] = "info"
    unit: _Unit = ""  # of its value
    doc: _Doc = ""


class Measure(Table, frozen=True):
    name: str
    doc: _Doc = ""


class Argument(Table, frozen=True):
    """Of a command. One that is named `subject` is a spacecraft, whatever else it says."""

    name: str
    type: Literal["float", "int", "bool"] = "float"
    count: Annotated[int, Meta(ge=1, le=255)] = 1
    min: float | None = None
    max: float | None = None
    unit: _Unit = ""
    doc: _Doc = ""

    @property
    def is_subject(self) -> bool:
        return self.name == "subject"

    @property
    def kind(self) -> builtins.type[float]:
        return int if self.is_subject else {"float": float, "int": int, "bool": bool}[self.type]

    @property
    def bounds(self) -> tuple[float | None, float | None]:
        return _bounds(self.kind, self.min, self.max)


class LawCommand(Table, frozen=True):
    name: str
    doc: _Doc = ""
    arguments: tuple[Argument, ...] = ()


class LawData(Table, frozen=True):
    name: str
    language: Literal["python", "c"]
    fingerprint: Annotated[str, Meta(max_length=64)]  # of its files
    payload: Literal["elements", "other"] = "elements"
    settings: tuple[Setting, ...] = ()
    telemetry: tuple[Channel, ...] = ()
    events: tuple[Event, ...] = ()
    measures: tuple[Measure, ...] = ()
    commands: tuple[LawCommand, ...] = ()
    relative_sensor: bool = False
    guides_in_outages: bool = False

    @property
    def argument_count(self) -> int:
        return sum(one.count for command in self.commands for one in command.arguments)

    @property
    def setting_count(self) -> int:
        return sum(setting.count for setting in self.settings)

    @property
    def telemetry_count(self) -> int:
        return sum(channel.count for channel in self.telemetry)


LISTS: Mapping[str, type[Table]] = {
    "settings": Setting,
    "telemetry": Channel,
    "events": Event,
    "measures": Measure,
    "commands": LawCommand,
}
OPTIONS = ("payload", "relative_sensor", "guides_in_outages")


def check_law_name(name: str, key: str = "name") -> None:
    if not re.fullmatch(r"[a-z][a-z0-9_-]{0,39}", name):
        raise BadKey(
            key,
            "a law's name is up to 40 small letters, digits, - and _, and begins with a letter; "
            f"not {name!r}",
        )


def checked_law_data(values: object, key: str = "") -> LawData:
    law, prefix = convert(values, LawData, key), f"{key}." if key else ""
    check_law_name(law.name, f"{prefix}name")
    limits = installed_dictionary().limits
    sizes = {
        "settings": (law.setting_count, limits["law_settings"]),
        "telemetry": (law.telemetry_count, limits["law_telemetry"]),
        "events": (len(law.events), limits["law_events"]),
        "measures": (len(law.measures), _MAX_MEASURES),
        "commands": (len(law.commands), limits["law_commands"]),
    }
    for kind, (size, limit) in sizes.items():
        if size > limit:
            raise BadKey(prefix + kind, f"has {size} values, and at most {limit} are allowed")
        _check_names(getattr(law, kind), kind, prefix + kind)
    if law.argument_count > (limit := limits["law_arguments"]):
        problem = (
            f"their arguments have {law.argument_count} values, and at most {limit} are allowed"
        )
        raise BadKey(f"{prefix}commands", problem)
    for command in law.commands:
        _check_arguments(command, f"{prefix}commands.{command.name}.arguments")
    checked_settings(law, {}, f"{prefix}settings")
    return law


def _check_names(entries: Iterable[Any], kind: str, key: str) -> None:
    taken = set(_TAKEN.get(kind, "").split())
    for entry in entries:
        where = f"{key}.{entry.name}"
        if not re.fullmatch(r"[a-z][a-z0-9_]{0,47}", entry.name):
            raise BadKey(where, "a name is up to 48 small letters, digits and _")
        if entry.name in taken:
            raise BadKey(where, "that name is taken; choose another")
        if not (entry.doc + getattr(entry, "unit", "")).isprintable():
            raise BadKey(where, "its doc and its unit must each be one line")
        taken.add(entry.name)


def _check_arguments(command: LawCommand, key: str) -> None:
    if command.name == "telemetry":  # whose packet has that name
        raise BadKey(key.removesuffix(".arguments"), "that name is taken; choose another")
    _check_names(command.arguments, "arguments", key)
    for one in command.arguments:
        low, high = one.bounds
        if low is not None and high is not None and low > high:
            raise BadKey(f"{key}.{one.name}", "no value lies between its min and its max")
        if one.is_subject and one != Argument(one.name, doc=one.doc):
            raise BadKey(f"{key}.{one.name}", "is a spacecraft, so it takes only a doc")


def checked_settings(law: LawData, given: Mapping[str, Any], key: str = "") -> dict[str, Any]:
    """Each setting in the order declared, as given or by default."""
    table = msgspec.defstruct(
        "Settings", [(one.name, _shape(one)) for one in law.settings], bases=(Table,)
    )
    values = {**{one.name: one.default for one in law.settings}, **given}
    return msgspec.structs.asdict(convert(values, table, key or f"control.{law.name}"))


def _shape(setting: Setting) -> Any:
    if isinstance(setting.default, bool):
        return bool
    low, high = setting.bounds
    number = Annotated[int if isinstance(setting.default, int) else float, Meta(ge=low, le=high)]  # type: ignore[valid-type]
    return tuple[(number,) * setting.count] if isinstance(setting.default, tuple) else number  # type: ignore[misc]

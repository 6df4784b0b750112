"""The supervisor's tables, from modes.toml."""

from __future__ import annotations

import functools
from importlib import resources

import msgspec


class Inhibit(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    doc: str
    begins: str | None = None
    ends: str | None = None


class Transition(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    cause: str
    sources: tuple[str, ...] = msgspec.field(name="from")
    to: str


class Rule(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    event: str
    when: str

    @property
    def key(self) -> str:
        """Its name in a scenario."""
        return self.event.replace("_", "-")


class ModeTables(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    modes: dict[str, str]
    inhibits: dict[str, Inhibit]
    transitions: tuple[Transition, ...]
    rules: tuple[Rule, ...]


@functools.cache
def mode_tables() -> ModeTables:
    source = resources.files("flockstep.onboard").joinpath("modes.toml")
    return msgspec.toml.decode(source.read_bytes(), type=ModeTables)

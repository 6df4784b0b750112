"""The keys of a scenario that say what the ground does."""

from __future__ import annotations

from typing import Annotated, Any

from msgspec import field

from flockstep.sim.scenario.tables import Table, Time, doc


class Command(Table, frozen=True):
    """A telecommand, sent just before the first tick at or after `at_s`."""

    name: Annotated[str, doc("One of the [commands](dashboard.md#commands).")]
    at_s: Annotated[Time, doc("When it is sent.")] = 0.0
    to: Annotated[tuple[str, ...] | None, doc("The spacecraft that receive it. Default: all.")] = None
    arguments: Annotated[dict[str, Any], doc("The command's fields. Give `subject` as a spacecraft's name, and `slot` as a slot table.")] = field(default_factory=dict)

    @property
    def packet_name(self) -> str:
        return self.name.casefold().replace("-", "_")

    @property
    def law(self) -> str | None:
        """The one that a `set_law` names."""
        law = self.arguments.get("law") if self.packet_name == "set_law" else None
        return law.casefold() if isinstance(law, str) else None

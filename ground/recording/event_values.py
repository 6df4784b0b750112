"""What the value of an event says, in words."""

from __future__ import annotations

import math
from collections.abc import Mapping

from flockstep.ground.output.text import number
from flockstep.onboard.dictionary import Dictionary, EventValue, installed_dictionary


class EventValues:
    """By a recording's dictionary. One from before events declared their values borrows the
    installed declarations, for the events that have kept their name and id.
    """

    def __init__(self, dictionary: Dictionary) -> None:
        self._dictionary = dictionary
        declares = any(event.value for event in dictionary.events.values())
        source = (dictionary if declares else installed_dictionary()).events
        self._values: Mapping[int, EventValue | None] = {
            event.id: source[name].value
            for name, event in dictionary.events.items()
            if name in source and source[name].id == event.id
        }

    def meaning(self, event: int, value: float) -> str:
        """As in "command set_gain" or "distance 5,012 m". Empty for an event with no value."""
        declared = self._values.get(event)
        if declared is None:
            return f"value {_quantity(value)}" if value else ""
        if declared.names and value.is_integer():
            return f"{declared.name} {self._name(declared.names, int(value))}"
        unit = declared.unit if math.isfinite(value) else ""
        return f"{declared.name} {_quantity(value)} {unit}".rstrip()

    def packet_name(self, apid: int) -> str:
        packet = self._dictionary.by_apid.get(apid)
        return packet.name if packet else f"{apid:#05x}"

    def _name(self, names: str, value: int) -> str:
        if names == "packet":
            return self.packet_name(value)
        is_known = names in self._dictionary.enums
        return self._dictionary.label(names, value) if is_known else str(value)


def _quantity(value: float) -> str:
    return number(value) if math.isfinite(value) else "not finite"

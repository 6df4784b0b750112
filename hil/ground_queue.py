"""The commands that wait on the ground for a contact."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from flockstep.sim.missions import commands
from flockstep.sim.missions.ledger import Miss
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.operations import Command
from flockstep.sim.scoring.contacts import Contact


@dataclass(eq=False)
class Order:
    """A command, from when it is ready until it is too late, and who has still to get it."""

    command: Command
    ready_s: float
    deadline_s: float
    addressees: list[int]


class GroundQueue:
    """A command goes up at the first instant of contact, and arrives before the next tick. One
    that is given up goes in the mission's ledger.
    """

    def __init__(self, mission: Mission) -> None:
        self._mission, self._start = mission, mission.scenario.start
        self._orders: list[Order] = []

    @property
    def addressees(self) -> list[int]:
        """All for whom something waits."""
        return sorted({index for order in self._orders for index in order.addressees})

    def add(self, command: Command, ready_s: float) -> Order:
        until_s = command.stored_until_s(self._start)
        deadline_s = math.inf if until_s is None else max(until_s, ready_s)
        addressees = list(commands.uplinks(self._mission, command))
        self._orders.append(Order(command, ready_s, deadline_s, addressees))
        return self._orders[-1]

    def release(self, time_s: float, contacts: Sequence[Contact]) -> list[tuple[Order, list[int]]]:
        """What has gone up by this time, in order, and to whom. `contacts` has at least those
        since the last call.
        """
        names, released = self._mission.scenario.names, []
        for order in self._orders:
            ready_s, until_s = min(order.ready_s, time_s), min(order.deadline_s, time_s)
            seen = {c.spacecraft for c in contacts if c.start_s <= until_s and c.end_s >= ready_s}
            if reached := [index for index in order.addressees if names[index] in seen]:
                released.append((order, reached))
                order.addressees = [index for index in order.addressees if index not in reached]
        self._give_up(order for order in self._orders if order.deadline_s <= time_s)
        self._orders = [order for order in self._orders if order.addressees]
        return released

    def close(self) -> None:
        """At the end of the flight."""
        self._give_up(self._orders)

    def _give_up(self, orders: Iterable[Order]) -> None:
        for order in orders:
            time_s = order.ready_s if order.deadline_s == math.inf else order.deadline_s
            for index in order.addressees:
                miss = Miss(order.command.packet_name, index, time_s, "no_contact")
                self._mission.ledger.note_miss(miss)
            order.addressees = []


def note_unsent(mission: Mission, contacts: Sequence[Contact], ticks: int) -> None:
    """Work out again which of the scenario's commands found no contact in so many ticks."""
    scenario, queue = mission.scenario, GroundQueue(mission)
    for command in scenario.command if scenario.ground_station else ():
        if scenario.tick_at(ready_s := command.sent_s(scenario.start)) < ticks:
            queue.add(command, ready_s)
    queue.release((ticks - 1) * scenario.step_ns / 1e9, contacts)
    queue.close()

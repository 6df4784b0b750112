"""The links that each spacecraft of a large formation keeps for the sake of consensus."""

from __future__ import annotations

from flockstep.sim.missions.mission import Mission


def backbone(mission: Mission) -> list[list[int]]:
    """For each spacecraft, the voters that it should always hear: fewer than `max_neighbours`."""
    scenario = mission.scenario
    needed = min(2 * scenario.control.tolerated_faults + 1, scenario.crosslink.max_neighbours - 1)
    voters = [n for n, weight in enumerate(scenario.weights) if weight > 0]
    return [
        sorted((n for n in voters if n != index), key=lambda n: (n > index, abs(n - index)))[
            :needed
        ]
        for index in range(mission.fleet_size)
    ]

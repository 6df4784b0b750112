"""Every kind of fault under every law, with the guard on, and liars that lie in any field."""

import math
import random

import numpy as np
import pytest

from flockstep.ground.campaign.random_faults import KINDS
from flockstep.ground.flight.runner import fly
from flockstep.onboard.codec import apid_of
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from tests.support import CODEC, MeddlingFleet, changed, summary_of

LEGS = [
    {"position_m": [0, -600, 200], "duration_s": 900},
    {"position_m": [0, -900, 0], "duration_s": 900},
]
TOURS = {
    "spacecraft": [
        {"name": "sc1", "hill_position_m": [0, 700, 0]},
        {"name": "sc2", "hill_position_m": [0, -700, 0]},
        {"name": "client", "passive": True},
    ],
    "control.waypoints": {
        "target": "client",
        "tour": [
            {"spacecraft": "sc1", "waypoints": [{"position_m": [0, 400, 0], "duration_s": 1500}]},
            {"spacecraft": "sc2", "waypoints": LEGS},
        ],
    },
}
# Each with its changes, its keep-out, and the final error allowed. sc2 is the faulty one.
MISSIONS = {
    "mean-element": ("swarm", {"duration_s": 40000, "step_s": 100, "spacecraft": None}, 50, 8),
    "full loop": (
        "swarm",
        {"duration_s": 40000, "step_s": 100, "spacecraft": None, "control.navigation_filter": True},
        50,
        8,
    ),
    "ring": ("ring-realistic", {"duration_s": 7000, "step_s": 20}, 100, 5),
    "constraint": ("mars-rhombus", {"duration_s": 600}, 300, 0.01),
    "waypoints": ("inspection", {"duration_s": 2500, **TOURS}, 100, 10),
}
FAULTS = [(kind, None) for kind in KINDS] + [(k, "relative") for k in KINDS if "sensor" in k]


def scenario_of(law, faults, ticks=None):
    name, changes, keep_out_m, _ = MISSIONS[law]
    changes = {**changes, "fault": faults, "control.keep_out_m": keep_out_m}
    if "spacecraft" in changes and changes["spacecraft"] is None:
        slots = [{"dey_m": 300 * n, "diy_m": 300 * n} for n in range(5)]
        changes["spacecraft"] = [
            {"name": f"sc{n + 1}", "slot": slot, "start_offset": {"dlambda_m": 50 * n}}
            for n, slot in enumerate(slots)
        ]
        changes["control.tolerated_faults"] = 1
    if ticks:
        changes["duration_s"] = ticks * load_scenario(name, changes).step_s
    return load_scenario(name, changes)


def assert_sound_ones_are_safe(law, summary):
    assert summary.stopped is None
    assert "demand_invalid" not in summary.events
    assert summary.closest_approach.distance_m >= MISSIONS[law][2]


@pytest.mark.parametrize(
    ("law", "kind", "sensor"),
    [
        (law, *fault)
        for law in MISSIONS
        for fault in FAULTS
        if MISSIONS[law][0] != "swarm" or not fault[1]
    ],
)
@pytest.mark.slow
def test_the_sound_spacecraft_ride_out_any_fault(law, kind, sensor):
    plain = scenario_of(law, [])
    during = {"start_s": 0.1 * plain.duration_s, "end_s": 0.25 * plain.duration_s}
    fault = {"kind": kind, "spacecraft": "sc2", "sensor": sensor, **during}
    if kind == "partition":
        fault |= {"spacecraft": None, "group": ["sc2"]}
    elif kind in ("constant", "offset", "drifting", "random", "two-faced", "impersonate"):
        fault["offset"] = {mission_for(plain).broadcast_keys[1]: 3000}
    if kind == "impersonate":
        fault["group"] = [name for name in plain.names if name != "sc2"]
    keys = {"crosslink.authenticated": kind == "impersonate"}
    summary = summary_of(scenario_of(law, [fault]), keys)
    assert_sound_ones_are_safe(law, summary)
    if (law, kind) != ("constraint", "tank-empty"):
        assert summary.spacecraft[0].final_error_m < MISSIONS[law][3]
    if "sensor" in kind and kind != "sensor-silent":
        event = "fix_stuck" if kind == "sensor-stuck" else "fix_rejected"
        assert (f"relative_{event}" if sensor else event) in summary.events


def lie_in(field, value, chance):
    if field.type == "u8":
        return chance.choice([0, 1])
    if field.type == "u16":
        return chance.randrange(2**16)
    size = 10 ** chance.uniform(-3, 8)
    wrong = np.add(value, [size * chance.gauss(0, 1) for _ in range(field.count)])
    wrong[0] = chance.choice([wrong[0]] * 6 + [math.nan, math.inf, 0.0])
    return list(wrong) if field.count > 1 else abs(wrong[0])


CROSSLINK = [CODEC.dictionary.packets[name] for name in ("broadcast", "orbit_broadcast")]


@pytest.mark.parametrize(
    ("law", "packet_type", "field"),
    [(law, one, field) for law in MISSIONS for one in CROSSLINK for field in one.fields],
    ids=lambda value: getattr(value, "name", value),
)
@pytest.mark.slow
def test_a_liar_may_lie_in_any_field(law, packet_type, field):
    """From its tenth packet on, differently for each receiver. The others have only broadcasts to
    track it by, except under the constraint law, which cannot fly without its sensor.
    """
    chance = random.Random(f"{law} {field.name}")

    def meddle(_, packet):
        if apid_of(packet) != packet_type.apid or packet[14] != 1:
            return packet
        said = CODEC.decode(packet)
        if said.sequence < 10:
            return packet
        return changed(packet, **{field.name: lie_in(field, said[field.name], chance)})

    scenario = scenario_of(law, [], 80)
    if law == "ring":
        scenario = load_scenario(scenario, {"sensors.relative_range_m": 0})
    summary = fly(scenario, MeddlingFleet(len(scenario.names), meddle))
    assert_sound_ones_are_safe(law, summary)
    for craft, unlied_to in zip(summary.spacecraft, summary_of(scenario).spacecraft, strict=True):
        assert craft.delta_v_m_s < 1.5 * unlied_to.delta_v_m_s + 0.05

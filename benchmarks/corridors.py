"""Approaches down a corridor, drawn at random: healthy, and with one trouble at a random instant.

python -m benchmarks.corridors FIRST_SEED COUNT

The truth is judged again here, at the ticks, by the angle from the axis.
"""

from __future__ import annotations

import math
import sys
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from flockstep.ground.flight.runner import fly
from flockstep.ground.flight.summary import Summary
from flockstep.hil.fleet import InProcessFleet
from flockstep.hil.lockstep import Block
from flockstep.hil.uplinks import Uplink
from flockstep.onboard.codec import installed_codec
from flockstep.onboard.core import gather_packets
from flockstep.sim.astro import hill
from flockstep.sim.kernel.arrays import STATE, Floats
from flockstep.sim.missions.loading import load_scenario

Values = dict[str, Any]
AXES = ((0, -1, 0), (0, 1, 0), (-1, 0, 0), (1, 0, 0))
TROUBLES = ("thruster-dead", "thruster-weak", "sensor-silent", "hold", "burn", "abort", "reboot")
HOLD_M, STEP_S = 30.0, 5


def approach(seed: int) -> Values:
    """From 10 km along the track to the corridor's mouth, then in halves down to a hold."""
    random = np.random.default_rng(seed)
    a_m, axis = random.uniform(6.75e6, 7.2e6), np.array(AXES[random.integers(4)], float)
    rate_rad_s, half_angle_deg = math.sqrt(3.986e14 / a_m**3), random.uniform(10, 15)
    range_m = random.uniform(200, 500)

    def leg(point_m: Floats, angle_rad: float) -> Values:
        return {
            "position_m": point_m.tolist(),
            "duration_s": STEP_S * round(angle_rad / rate_rad_s / STEP_S),
        }

    side = axis[1] or axis[0]
    hop_rad = random.uniform(1.2, 2.2) * math.tan(math.radians(half_angle_deg))
    ranges_m = np.geomspace(1.5 * range_m, HOLD_M, math.ceil(math.log2(1.5 * range_m / HOLD_M)) + 1)
    waypoints = [leg(np.array([0, side * 2000.0, 0]), 0.95 * math.pi), leg(ranges_m[0] * axis, 1.2)]
    waypoints += [leg(one_m * axis, hop_rad) for one_m in ranges_m[1:]]
    noise_m = float(random.choice([0, 0.05, 0.2, 0.5]))
    thruster: Values = {"max_thrust_n": float(random.choice([2, 5, 20])), "isp_s": 220}
    turns = random.random() < 0.25
    return {
        "seed": seed,
        "step_s": STEP_S,
        "duration_s": sum(one["duration_s"] for one in waypoints) + 1500,
        "reference": {"a_m": a_m, "e": random.uniform(0, 0.002), "i_deg": random.uniform(20, 100)},
        "drag": {"density_kg_m3": 3e-12, "altitude_m": 400e3},
        "sensors": {
            "position_noise_m": 4 * noise_m,
            "velocity_noise_m_s": 0.04 * noise_m,
            "relative_position_noise_m": noise_m,
            "relative_velocity_noise_m_s": 0.01 * noise_m,
        },
        "thruster": thruster
        | (
            {"scale_error": 0.02, "pointing_error_deg": 1, "min_impulse_n_s": 0.02}
            if noise_m
            else {}
        )
        | ({"directions": [[1, 0, 0]]} if turns else {}),
        **({"attitude": {"max_rate_deg_s": 6}} if turns else {}),
        "control": {
            "law": "waypoints",
            "keep_out_m": 15,
            "waypoints": {
                "target": "target",
                "corridors": [
                    {"axis": axis.tolist(), "half_angle_deg": half_angle_deg, "range_m": range_m}
                ],
                "tour": [{"spacecraft": "chaser", "waypoints": waypoints}],
            },
        },
        "spacecraft": [
            {
                "name": "chaser",
                "mass_kg": 100,
                "drag_area_m2": 1,
                "slot": {"dlambda_m": side * 10_000},
            },
            {"name": "target", "mass_kg": 500, "drag_area_m2": 3, "passive": True},
        ],
    }


def with_trouble(values: Values, kind: str) -> Values:
    """It comes within the corridor. An abort is resumed, and has the time to come back."""
    random = np.random.default_rng([values["seed"], 1])
    legs = values["control"]["waypoints"]["tour"][0]["waypoints"]
    mouth_s = legs[0]["duration_s"] + legs[1]["duration_s"]
    at_s = round(random.uniform(mouth_s, values["duration_s"] - 1000))

    def command(name: str, time_s: float, **arguments: Any) -> Values:
        return {"name": name, "at_s": time_s, "to": ["chaser"], "arguments": arguments}

    if kind == "burn":
        return values | {
            "command": [command(kind, at_s, delta_v_m_s=random.normal(0, 0.2, 3).tolist())]
        }
    if kind in ("hold", "abort"):
        resume = command("resume", at_s + random.uniform(30, 600 if kind == "hold" else 6000))
        return values | {
            "command": [command(kind, at_s), resume],
            "duration_s": values["duration_s"] + 15_000,
        }
    fault = {"kind": kind, "spacecraft": "chaser", "start_s": at_s}
    return values | {"fault": [fault]}


@dataclass(frozen=True)
class Flight:
    summary: Summary
    positions_m: Floats  # of the chaser from the target, at each tick
    events: list[tuple[float, str]]
    left_s: float  # the first tick at which it is outside the first corridor

    def first_s(self, name: str) -> float:
        return min((time_s for time_s, one in self.events if one == name), default=math.inf)

    @property
    def breaches(self) -> list[str]:
        return [one.description for one in self.summary.hazards if "corridor" in one.description]


def flown(values: Values) -> Flight:
    scenario, codec = load_scenario(values), installed_codec()
    blocks: list[Floats] = []
    events: list[tuple[float, str]] = []

    def keep(result: Uplink | Block) -> None:
        if isinstance(result, Block):
            blocks.append(result.truth[1 if blocks else 0 :, :2, STATE].copy())
        stream = result.outputs.data.data if isinstance(result, Block) else result.answer
        for one in gather_packets(stream, codec, "event"):
            if one["spacecraft"] == 0:
                time_s = (int(one["time_ns"]) - scenario.clock_start_ns) / 1e9
                events.append((time_s, codec.dictionary.label("event", int(one["event"]))))

    summary = fly(scenario, InProcessFleet(len(scenario.spacecraft)), watchers=[keep])
    truth, corridor = np.concatenate(blocks), values["control"]["waypoints"]["corridors"][0]
    positions_m = hill.from_inertial(truth[:, 1], truth[:, 0])[:, :3]
    ranges_m = np.linalg.norm(positions_m, axis=-1)
    off_deg = np.degrees(np.arccos((positions_m @ corridor["axis"] / ranges_m).clip(-1, 1)))
    outside = np.flatnonzero(
        (ranges_m < corridor["range_m"]) & (off_deg > corridor["half_angle_deg"])
    )
    return Flight(
        summary, positions_m, events, outside[0] * scenario.step_s if len(outside) else math.inf
    )


def findings(flight: Flight, values: Values) -> list[str]:
    lost_s, aborted_s = flight.first_s("corridor_lost"), flight.first_s("aborted")
    hold_m = values["control"]["waypoints"]["tour"][0]["waypoints"][-1]["position_m"]
    checks = {
        "at the hold": math.dist(flight.positions_m[-1], hold_m) < 3,
        "corridor_lost": lost_s < math.inf,
        "leg refused": min(flight.first_s("leg_unsafe"), flight.first_s("leg_undecided"))
        < math.inf,
        "left unwarned": flight.left_s < math.inf and flight.left_s <= min(lost_s, aborted_s),
        "breach": bool(flight.breaches),
    }
    return [name for name, holds in checks.items() if holds]


def main(first_seed: int, count: int) -> None:
    tallies: dict[str, Counter[str]] = {kind: Counter() for kind in ("healthy", *TROUBLES)}
    for seed in range(first_seed, first_seed + count):
        healthy, kind = approach(seed), TROUBLES[seed % len(TROUBLES)]
        for name, values in (("healthy", healthy), (kind, with_trouble(healthy, kind))):
            found = findings(flown(values), values)
            tallies[name].update(["flights", *found])
            must_arrive = name in ("healthy", "abort", "reboot")
            if "left unwarned" in found or (must_arrive and found != ["at the hold"]):
                print(f"seed {seed}, {name}: {', '.join(found) or 'not at the hold'}")
    for name, tally in tallies.items():
        print(f"{name}: " + ", ".join(f"{count} {what}" for what, count in tally.items()))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

"""Stored commands and ground stations on random short missions, with faults and reboots.

    python benchmarks/commanding.py [MISSIONS [FIRST_SEED]]

Each mission is flown with its commands stored, or waiting for contacts. It is then flown with no
station, and each command sent directly when it should have taken effect. The two must be the same
flight with the same verdicts. The first must also replay, read back, and list all its delta-v.
"""

from __future__ import annotations

import math
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from msgspec.structs import replace

import flockstep
from flockstep.ground.flight.runner import fly
from flockstep.ground.flight.summary import Summary
from flockstep.ground.recording.burns import burns_of
from flockstep.ground.recording.channels import EVERYTHING
from flockstep.ground.recording.reader import Recording
from flockstep.ground.recording.replay import replay
from flockstep.ground.recording.summarising import summary_of
from flockstep.hil.fleet import InProcessFleet
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.scenario.model import Scenario

Values = dict[str, Any]
SOURCES = (
    *("swarm", "leader-follower", "reconfigure", "eccentric-pair", "cubesat-pair", "inspection"),
    *("ring-realistic", "mars-rhombus", "lunar-pair", "drag-flock", "tandem"),
)
_TICKS = 300
_VERDICTS = ("output_digest", "spacecraft", "requirements", "hazards", "closest_approach")


def random_command(random: np.random.Generator, scenario: Scenario) -> Values:
    names, index = scenario.names, int(random.integers(len(scenario.names)))
    choices: list[Values] = [
        {"name": str(random.choice(["hold", "resume", "resume", "noop", "reset"]))},
        {"name": "set_gain", "arguments": {"gain": random.choice([0.0, 0.5, 1.5])}},
        {"name": "set_weight", "arguments": {"subject": names[index], "weight": 2.0}},
    ]
    if scenario.has_thruster(index):
        burn = {"delta_v_m_s": random.normal(0, 0.02, 3)}
        choices += [{"name": "burn", "to": [names[index]], "arguments": burn}] * 2
    if scenario.control.law == "mean-element":
        slot = {"dlambda_m": random.choice([-1, 1]) * random.uniform(2e4, 9e4)}
        choices.append({"name": "set_slot", "arguments": {"subject": names[index], "slot": slot}})
    if scenario.control.law == "waypoints":
        points_m = random.uniform(-200, 200, (random.integers(1, 7), 3)) + np.array([600, -600, 0])
        tour = [{"position_m": point_m, "duration_s": 400.0} for point_m in points_m]
        choices += [{"name": "upload_waypoints", "arguments": {"waypoints": tour}}] * 3
    return choices[random.integers(len(choices))]


def random_mission(seed: int) -> tuple[str, Values]:
    random, source = np.random.default_rng(seed), SOURCES[seed % len(SOURCES)]
    scenario = load_scenario(source)
    duration_s, commands, faults = _TICKS * scenario.step_s, [], []
    for _ in range(random.integers(2, 10)):
        at_s, execute_s = np.sort(random.uniform(0, 1.05 * duration_s, 2))
        times = {"at_s": at_s / 2} | ({"execute_s": execute_s} if random.random() < 0.7 else {})
        commands.append(random_command(random, scenario) | times)
    for kind in random.choice(["reset", "reboot", "sensor-silent"], random.integers(3)).tolist():
        start_s, name = random.uniform(0, duration_s), str(random.choice(scenario.names))
        end = {} if kind == "reset" else {"end_s": start_s + random.uniform(2, 9) * scenario.step_s}
        faults.append({"kind": kind, "spacecraft": name, "start_s": start_s, **end})
    stations = [
        {
            "name": f"station {n}",
            "latitude_deg": random.uniform(-85, 85),
            "longitude_deg": random.uniform(-180, 180),
        }
        for n in range(random.choice([0, 5, 20]))
    ]
    changes = {"duration_s": duration_s, "seed": seed, "requirements.settle_s": 0.0}
    return source, changes | {"command": commands, "fault": faults, "ground_station": stations}


def expected(scenario: Scenario, summary: Summary) -> tuple[list[Values], Counter[str]]:
    """By the manual's rules: the commands as direct ones, and the causes of those that miss."""
    timed, causes = [], Counter[str]()
    for n, command in enumerate(scenario.command):
        at_s, execute_s = command.at_s or 0.0, command.execute_s
        for name in command.to or scenario.names if scenario.tick_at(at_s) < _TICKS else ():
            seen = (c for c in summary.contacts if c.spacecraft == name and c.end_s >= at_s)
            up_s = min((max(at_s, c.start_s) for c in seen), default=math.inf)
            up_s = up_s if scenario.ground_station else at_s
            if up_s > min(execute_s or math.inf, (_TICKS - 1) * scenario.step_s):
                causes["no_contact"] += 1
                continue
            up, due = scenario.tick_at(up_s), scenario.tick_at(execute_s or up_s)
            downs = [
                (scenario.tick_at(fault.start_s), scenario.tick_at(fault.end_s or 0.0))
                for fault in scenario.fault
                if fault.kind == "reboot" and fault.spacecraft == name
            ]
            if execute_s and any(start <= up < end for start, end in downs):
                causes["not_stored"] += 1
            elif execute_s and any(up <= start <= due for start, _ in downs):
                causes["lost" if due < _TICKS else "lost or not_due"] += 1
            elif due >= _TICKS:
                causes["not_due"] += 1
            else:
                direct = {"name": command.name, "to": [name], "arguments": command.arguments}
                order = due, execute_s or 0.0, up, scenario.tick_at(at_s), n
                timed.append((order, {**direct, "at_s": due * scenario.step_s}))
    return [direct for _, direct in sorted(timed, key=lambda pair: pair[0])], causes


def flown(scenario: Scenario, out: Path) -> tuple[Summary, Summary, Recording]:
    """The flight's summary, and the one that is worked out again from its recording."""
    summary = fly(scenario, InProcessFleet(len(scenario.names)), out=out, overwrite=True)
    recording = Recording(out)
    recording.stored_summary = None
    return summary, summary_of(recording), recording


def differing(keys: tuple[str, ...], one: Summary, other: Summary) -> list[str]:
    """To twelve digits, since the rounding of an RMS depends on where the blocks end."""

    def text(value: object) -> str:
        return re.sub(r"\d+\.\d+", lambda number: f"{float(number[0]):.12g}", repr(value))

    return [key for key in keys if text(getattr(one, key)) != text(getattr(other, key))]


def problems(seed: int, folder: Path, counts: Counter[str]) -> list[str]:
    source, changes = random_mission(seed)
    scenario = load_scenario(source, changes)
    summary, again, recording = flown(scenario, folder / "flight.mcap")
    commands, causes = expected(scenario, summary)
    direct = load_scenario(source, changes | {"command": commands, "ground_station": []})
    direct = replace(direct, control=scenario.control)  # with the same default keep-out
    twin, twin_again, _ = flown(direct, folder / "direct.mcap")
    found = differing(_VERDICTS, summary, twin)

    missed = Counter(one.cause for one in summary.missed_commands)
    counts.update(missed, flown=len(commands), contacts=len(summary.contacts))
    del missed["refused"]
    if missed.total() != causes.total() or causes - missed - Counter({"lost or not_due": 999}):
        found.append(f"missed {dict(missed)}, not {dict(causes)}")

    for keys, other in ((_VERDICTS, twin_again), (("contacts", "missed_commands"), summary)):
        found += [f"{key} read back" for key in differing(keys, again, other)]
    if not replay(recording, InProcessFleet(len(scenario.names))).identical:
        found.append("replay")
    burns = burns_of(recording, EVERYTHING)
    for index, craft in enumerate(summary.spacecraft):
        listed_m_s = sum(burn.delta_v_m_s for burn in burns if burn.spacecraft == index)
        found += ["burns"] * (not math.isclose(listed_m_s, craft.delta_v_m_s, rel_tol=1e-9))
    return found


def main(missions: int = 330, first_seed: int = 0) -> None:
    counts = Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first_seed, first_seed + missions):
            try:
                found = problems(seed, Path(folder), counts)
            except flockstep.InputError as error:
                counts["not loaded"] += 1
                print(f"{seed}: {error}")
                continue
            counts["differing" if found else "same"] += 1
            if found:
                print(f"{seed} ({SOURCES[seed % len(SOURCES)]}): {', '.join(found)}")
    print(dict(counts))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

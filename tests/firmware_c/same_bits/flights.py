"""One flight computer's inputs and answers under each law and policy, as the installed core flies."""

from dataclasses import dataclass, field
from pathlib import Path

from flockstep.hil import lockstep
from flockstep.hil.fleet import InProcessFleet
from flockstep.hil.laws.fleet import LawFleet
from flockstep.hil.laws.law import load_law, with_law
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from tests.support import CODEC, DATA, EXAMPLE

LAW = load_law(Path(__file__).with_name("law"))
NEAR_MISS = DATA / "cases/pass-by-failed-craft.toml"
STORED = [
    {"name": "burn", "execute_s": 300, "arguments": {"delta_v_m_s": [0, 0.01, 0]}},
    {"name": "set_slot", "execute_s": 110, "arguments": {"subject": "b", "slot": {"dey_m": -900}}},
]

# The bundled `visors`, `rendezvous` and `debris`, from where they are busy.
SCIENCE = {"subject": "detector", "slot": {"dex_m": 10, "dey_m": 28, "dix_m": -8, "diy_m": -30}}
TRANSFER = {"command": [{"name": "set_slot", "execute_s": 300, "arguments": SCIENCE}]}
APPROACH = {
    "spacecraft.servicer.start_offset": {"dlambda_m": 150},
    "command": [
        {"name": "set_law", "at_s": 100, "arguments": {"law": "waypoints"}},
        {"name": "abort", "execute_s": 2000, "to": ["servicer"]},
    ],
}
GNSS = {"requirements.settle_s": 0, "gnss.slips_per_hour": 60}
NEAR_DEBRIS = {
    "spacecraft.chaser.start_offset": {"dlambda_m": 600},
    "spacecraft.debris.known_to.dlambda_m": 600,
    "rangefinder.max_range_m": 1300,
    "control.policy": "feedback",
    "fault": [{"kind": "reset", "spacecraft": "chaser", "start_s": 1000}],
    "command": [],
}


@dataclass(frozen=True)
class Flight:
    source: str | Path
    ticks: int
    shows: set[str]  # packets and events which prove that the code in question ran
    changes: dict = field(default_factory=dict)
    index: int = 1


FLIGHTS = {
    "basic loop": Flight("swarm", 400, {"burn", "neighbour_suspected"}),
    "full loop": Flight("eccentric-pair", 600, {"burn", "orbit_broadcast"}),
    "fuel-optimal": Flight("reconfigure", 3000, {"burn", "plan_made"}),
    "differential-drag": Flight("drag-flock", 400, {"drag", "attitude_command"}),
    "ring": Flight("ring-liars", 600, {"burn", "ring"}),
    "constraint": Flight("mars-rhombus", 400, {"burn", "constraint"}),
    "waypoints": Flight("inspection", 2000, {"burn", "leg_started"}, index=0),
    "nozzles": Flight("cubesat-pair", 2000, {"nozzle_firing", "pointing"}),
    "guard": Flight(NEAR_MISS, 1500, {"burn", "keep_out_guarded"}, {"control.keep_out_m": 100}, 0),
    "stored commands": Flight(EXAMPLE, 30, {"burn_ended", "stored_command"}, {"command": STORED}),
    "passive safety": Flight(
        "visors", 300, {"burn", "route_made", "stored_commands_run"}, TRANSFER
    ),
    "an abort": Flight(
        "rendezvous", 500, {"burn", "law_changed", "leg_started", "aborted"}, APPROACH, 0
    ),
    "carrier phase": Flight("carrier-pair", 150, {"burn", "integers_fixed"}, GNSS),
    "two frequencies": Flight(
        "carrier-pair", 40, {"integers_fixed"}, GNSS | {"gnss.frequencies": 2}
    ),
    "camera": Flight("debris", 500, {"burn", "standoff_began", "range_acquired"}, NEAR_DEBRIS, 0),
    "a law in C": Flight(EXAMPLE, 100, {"burn", "guidance"}, with_law(LAW, {"fault": []})),
}


def scenario_of(flight):
    step_s = load_scenario(flight.source, flight.changes).step_s
    return load_scenario(flight.source, {**flight.changes, "duration_s": flight.ticks * step_s})


def record(flight):
    """Each exchange, as what was sent and what was answered."""
    scenario = scenario_of(flight)
    is_users = scenario.control.law == LAW.data.name
    names = scenario.names
    fleet = LawFleet(LAW, names, print) if is_users else InProcessFleet(len(names))
    return [
        (bytes(exchange.sent), bytes(exchange.answer))
        for part in lockstep.fly(mission_for(scenario), fleet)
        for exchange in lockstep.exchanges_in(part, flight.index)
    ]


def shown_in(exchanges):
    """The names of the packets and events in the answers, and "burn" if the thruster fired."""
    packets = CODEC.decode_all(b"".join(answer for _, answer in exchanges))
    burns = {"burn" for p in packets if p.name == "thrust" and p["duration_s"] > 0}
    return {p["event"] if p.name == "event" else p.name for p in packets} | burns


def write_inputs(recordings, folder):
    """For replay.c."""
    sent = [each for flown in recordings.values() for each in (b"", *(pair[0] for pair in flown))]
    (folder / "inputs").write_bytes(b"".join(len(each).to_bytes(2) + each for each in sent))


def read_answers(recordings, folder):
    """What replay.c wrote, by flight."""
    with (folder / "outputs").open("rb") as outputs:
        return {
            name: [outputs.read(int.from_bytes(outputs.read(2))) for _ in range(len(flown) + 1)][1:]
            for name, flown in recordings.items()
        }


def first_differences(recordings, answers):
    """For each flight that differs, the number of the first exchange that does."""
    differing = {
        name: [n for n, (_, answer) in enumerate(flown) if answer != answers[name][n]]
        for name, flown in recordings.items()
    }
    return {name: numbers[0] for name, numbers in differing.items() if numbers}

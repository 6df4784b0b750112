"""The MicroPython loop against the C: on the same inputs, and in closed loop."""

import json
import math
import random

import numpy as np
import pytest

from flockstep.ground.flight.runner import fly
from flockstep.hil import lockstep
from flockstep.hil.fleet import InProcessFleet
from flockstep.hil.targets import open_fleet
from flockstep.onboard.codec import split, with_crc
from flockstep.onboard.core import FlightComputer
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from tests.hil.micropython.interpreter import LARGEST_FORMATION, NEEDS_MICROPYTHON, PATIENCE_S
from tests.support import CODEC, EXAMPLE, Bench, cli, summary_of

pytestmark = [pytest.mark.slow, NEEDS_MICROPYTHON]

# The tolerances that docs/micropython.md states.
DELTA_V_M_S = 1e-9
OPINION_M = 1e-5

MASS_KG = 100.0  # of every spacecraft here
UNGUARDED = {"control.keep_out_m": 0}  # since only the C has a guard


def exchanges_of(scenario, index):
    """All that one spacecraft's C core was given in a flight, with its answers."""
    fleet = InProcessFleet(len(scenario.spacecraft))
    for happening in lockstep.fly(mission_for(scenario), fleet):
        for exchange in lockstep.exchanges_in(happening, index):
            yield exchange.sent, exchange.answer


class Comparison:
    """Holds MicroPython's answers to the C's: the same packets, in order, with the same values."""

    def __init__(self):
        self.delta_v_m_s = self.opinion_m = 0.0  # the worst differences
        self.burns = 0
        self.events = set()

    def check(self, answer, model_answer):
        packets, models = CODEC.decode_all(answer), CODEC.decode_all(model_answer)
        assert list(map(header_of, packets)) == list(map(header_of, models))
        for packet, model in zip(packets, models, strict=True):
            if model.name == "thrust":
                self._check_thrust(packet, model)
                continue
            if model.name == "broadcast":
                apart_m = math.dist(packet["values_m"], model["values_m"])
                self.opinion_m = max(self.opinion_m, apart_m)
                assert apart_m < OPINION_M
            if model.name == "event":
                self.events.add(model["event"])
            for field, value in model.fields.items():
                if packet[field] != value:
                    assert not isinstance(value, int | str), (packet, model)
                    assert packet[field] == pytest.approx(value, rel=1e-6, abs=1e-4), model

    def _check_thrust(self, packet, model):
        impulses_n_s = [np.multiply(p["force_n"], p["duration_s"]) for p in (packet, model)]
        apart_m_s = math.dist(*impulses_n_s) / MASS_KG
        self.delta_v_m_s = max(self.delta_v_m_s, apart_m_s)
        self.burns += model["duration_s"] > 0
        assert apart_m_s < DELTA_V_M_S
        assert abs(packet["duration_s"] - model["duration_s"]) < 1e-6
        assert packet["delay_s"] == model["delay_s"]


def header_of(packet):
    return packet.name, packet.time_ns, packet.spacecraft, packet.sequence


def compare(loop, source, changes, index=0):
    comparison = Comparison()
    for packets, answer in exchanges_of(load_scenario(source, changes | UNGUARDED), index):
        comparison.check(loop(packets), answer)
    print(f"worst differences: {comparison.delta_v_m_s:.1e} m/s, {comparison.opinion_m:.1e} m")
    return comparison


def test_it_matches_the_c_through_the_whole_swarm_with_its_liars_and_loss(loop):
    comparison = compare(loop, "swarm", {})
    assert comparison.burns > 100
    assert "neighbour_suspected" in comparison.events


@pytest.mark.parametrize("kind", ["drifting", "random", "stealthy", "two-faced", "non-finite"])
def test_it_matches_the_c_under_other_lies(loop, kind):
    assert compare(loop, "swarm", {"fault.*.kind": kind, "duration_s": 2500}, 2).burns > 10


def test_it_matches_the_c_in_the_largest_formation(loop):
    assert compare(loop, "swarm", LARGEST_FORMATION, 31).burns > 10


@pytest.mark.parametrize("index", [0, 2], ids=["leader", "follower"])
def test_it_matches_the_c_with_a_sole_leader(loop, index):
    assert (compare(loop, "leader-follower", {"duration_s": 3000}, index).burns > 0) == bool(index)


ORBITS = {
    "polar": {},
    "circular": {"e": 0},
    "equatorial": {"e": 0, "i_deg": 0},
    "nearly equatorial": {"e": 0.02, "i_deg": 1},
    "retrograde": {"i_deg": 176, "raan_deg": 180},
    "nearly retrograde equatorial": {"e": 0.02, "i_deg": 179.2},
    "retrograde equatorial": {"e": 0, "i_deg": 180},
    "transfer": {"a_m": 24400e3, "e": 0.7, "i_deg": 7, "mean_anomaly_deg": -20},
}
ASTRAY = {
    "spacecraft.a.start_offset": {"da_m": 10, "dlambda_m": -200, "dex_m": 90, "diy_m": 70},
    "sensors": {"position_noise_m": 0.1, "velocity_noise_m_s": 1e-4},
    "control.navigation_filter": False,  # direct feedback, whatever the noise
    "duration_s": 6000,
    "step_s": 60,
}
CLASSICAL = {"da_m": 1, "de": 4e-5, "di_deg": 0.002, "draan_deg": 0.003, "dargp_deg": 0.002}


@pytest.mark.parametrize(
    "slot", [{}, {"spacecraft.a.slot": CLASSICAL}], ids=["relative", "classical"]
)
@pytest.mark.parametrize("orbit", ORBITS)
def test_it_matches_the_c_in_any_orbit(loop, orbit, slot):
    reference = {f"reference.{key}": value for key, value in ORBITS[orbit].items()}
    assert compare(loop, EXAMPLE, ASTRAY | reference | slot).burns > 50


UNEVEN = {"spacecraft.a.weight": 30, "spacecraft.b.weight": 9, "spacecraft.d.weight": 0}
CONDITIONS = {
    "gate": ({**UNEVEN, "control.gain": 20, "control.tolerated_faults": 0}, "gate_limited"),
    "empty tank": (
        {
            "thruster": {
                "max_thrust_n": 0.004,
                "min_impulse_n_s": 0.02,
                "isp_s": 60,
                "propellant_kg": 0.005,
            }
        },
        "propellant_exhausted",
    ),
    "slow lossy link": (
        {"crosslink": {"delay_s": 200, "loss": 0.6, "max_age_s": 300}},
        "neighbour_regained",
    ),
    "delay of forty ticks": (
        {"crosslink.delay_s": 200, "step_s": 5, "duration_s": 600},
        "started",
    ),
    "silent sensor": (
        {"fault": [{"spacecraft": "a", "kind": "sensor-silent", "start_s": 900, "end_s": 1500}]},
        "fix_missing",
    ),
    "liar that stops": (
        {"control.suspect_after_s": 300, "fault.0.end_s": 1000},
        "neighbour_cleared",
    ),
    "passive": ({"spacecraft.a.passive": True}, "started"),
    "passive target": ({"spacecraft.b.passive": True, "control.tolerated_faults": 0}, "started"),
    "far off": ({"spacecraft.a.start_offset": {"dlambda_m": 9e4, "dix_m": 900}}, "started"),
    "weak thruster": ({"thruster": {"max_thrust_n": 0.002, "min_impulse_n_s": 0.1}}, "started"),
    "half a lap from the reference": (
        {"spacecraft.*.start_offset": {"dmean_anomaly_deg": 180}, "fault.0.offset.diy_m": 3e7},
        "started",
    ),
    "late clock": ({"clock_start_s": 3.5e9}, "started"),
}


@pytest.mark.parametrize("condition", CONDITIONS)
def test_it_matches_the_c_under_other_conditions(loop, condition):
    changes, event = CONDITIONS[condition]
    assert event in compare(loop, EXAMPLE, ASTRAY | changes).events


def test_it_matches_the_c_through_every_command(loop):
    commands = [
        ("noop", {}),
        ("hold", {}),
        ("resume", {}),
        ("set_gain", {"gain": 3.0}),
        ("set_slot", {"subject": "a", "slot": CLASSICAL}),
        ("set_slot", {"subject": "b", "slot": {"dlambda_m": 500}}),
        ("exclude", {"subject": "d", "excluded": 1}),
        ("set_tolerated_faults", {"tolerated_faults": 0}),
        ("set_weight", {"subject": "b", "weight": 4.0}),
        ("reset", {}),
        ("exclude", {"subject": "d", "excluded": 0}),
    ]
    timeline = [
        {"name": name, "arguments": arguments, "at_s": 500 * (n + 1)}
        for n, (name, arguments) in enumerate(commands)
    ]
    timeline.append({"name": "hold", "to": ["c"], "at_s": 4200})
    # With no least impulse, a burn of 1e-19 m/s would meet the gate on the sign of a rounding.
    thruster = {"min_impulse_n_s": 0.01}
    comparison = compare(loop, EXAMPLE, ASTRAY | {"command": timeline, "thruster": thruster})
    assert {"command_accepted", "was_reset"} <= comparison.events


def damaged(packet, chance):
    """With a good CRC, but another length, header byte or eight bytes of body."""
    body = bytearray(packet[:-2])
    how = chance.randrange(4)
    if how == 0:
        body.append(0)
        body[4:6] = (len(body) - 5).to_bytes(2)
    elif how == 1 or len(body) < 23:
        body[chance.choice([0, 1, 2, 6, 14, len(body) - 1])] = chance.randrange(256)
    elif how == 2:
        body[chance.choice([15, 16])] = chance.choice([40, 255])
    else:
        at = len(body) - 8 * chance.randrange(1, min(6, (len(body) - 15) // 8) + 1)
        body[at : at + 8] = np.array(
            chance.choice([np.nan, np.inf, -1e300, 1e300]), ">f8"
        ).tobytes()
    return with_crc(bytes(body))


def fix_at_times_impossible(fix, chance):
    """Never merely wrong, and with no accelerometer: the C alone has monitors for those."""
    values = {"time_ns": fix.time_ns, **fix.fields, "sensed_delta_v_m_s": -1}
    if chance.random() < 0.2:
        nonsense = (chance.choice([0, math.nan, 1e300, 1e5]),) * 3
        values |= chance.choice(
            [{"time_ns": -(10**15)}, {"position_m": nonsense}, {"velocity_m_s": nonsense}]
        )
    return CODEC.encode("fix", **values)


def test_it_broadcasts_the_orbit_that_its_neighbours_guards_need(loop):
    def states_in(answer):
        packets = [p for p in CODEC.decode_all(answer) if p.name == "orbit_broadcast"]
        return [
            x for packet in packets for field in packet.fields.values() for x in np.ravel(field)
        ]

    said = []
    for packets, answer in exchanges_of(load_scenario(EXAMPLE, {"duration_s": 2500}), 0):
        said += states_in(answer)
        assert states_in(loop(packets)) == pytest.approx(states_in(answer), abs=1e-6, rel=0)
    assert said[-4] > 0  # what it has spent


@pytest.mark.parametrize("seed", range(3))
def test_it_matches_the_c_on_bad_packets(loop, seed):
    """A flight, with damaged copies of its packets, commands to reject, and noise."""
    chance, model, comparison = random.Random(seed), FlightComputer(), Comparison()
    bench = Bench()
    extras = [
        bench.packet("start"),
        bench.packet("commit_waypoints"),
        bench.packet("thrust", force_n=(1, 0, 0), duration_s=1),
        bench.packet("set_gain", gain=0.0),
        bench.packet("set_tolerated_faults", tolerated_faults=2),
        bench.packet("exclude", subject=0, excluded=1),
        bench.packet("set_weight", subject=4, weight=1),
        bench.packet("set_slot", subject=0, slot_kind="relative", slot=(-1e6, 0, 0, 0, 0, 0)),
        bench.packet("noop") * 100,
        chance.randbytes(300),
    ]
    # The fixes are of a flight with other burns, which the C's monitor must take for noise.
    noisy = {"sensors": {"position_noise_m": 1, "velocity_noise_m_s": 0.005}}
    for number, (packets, _) in enumerate(
        exchanges_of(load_scenario(EXAMPLE, ASTRAY | UNGUARDED | noisy), 0)
    ):
        sent = []
        for packet in split(packets):
            if CODEC.decode(packet).name == "fix":
                sent.append(fix_at_times_impossible(CODEC.decode(packet), chance))
            elif number == 0 or chance.random() < 0.3:
                sent += [damaged(packet, chance), packet]
            else:
                sent.append(packet)
        sent = b"".join([*sent, chance.choice(extras)])
        comparison.check(loop(sent), model.step(sent))
    assert comparison.burns > 10
    assert {
        "bad_packet",
        "bad_length",
        "bad_tick",
        "fix_invalid",
        "broadcast_invalid",
    } <= comparison.events


def test_it_flies_the_swarm_in_closed_loop(tmp_path):
    """An honest spacecraft and a liar. What little differs from the C must not grow."""
    targets = ("--on", "sc3=micropython", "--on", "sc4=micropython")
    result = cli("run", "swarm", "--json", *targets, cwd=tmp_path, timeout=900)
    assert result.returncode == 0, result.stderr
    flown, model = json.loads(result.stdout), summary_of("swarm")
    assert flown["output_digest"] != model.output_digest  # so it was not the C that flew
    for craft, in_c in zip(flown["spacecraft"], model.spacecraft, strict=True):
        assert craft["final_error_m"] == pytest.approx(in_c.final_error_m, abs=1e-3)
        assert craft["delta_v_m_s"] == pytest.approx(in_c.delta_v_m_s, abs=1e-6)


def test_a_whole_formation_flies_on_it():
    changes = {"duration_s": 2500}
    scenario = load_scenario("leader-follower", changes)
    with open_fleet(["micropython"], scenario.names, timeout_s=PATIENCE_S) as fleet:
        flown = fly(scenario, fleet)
    model = summary_of("leader-follower", changes)
    for craft, in_c in zip(flown.spacecraft, model.spacecraft, strict=True):
        assert craft.final_error_m == pytest.approx(in_c.final_error_m, abs=1e-3)

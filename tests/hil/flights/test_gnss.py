"""Flights on raw GNSS, against the truth (docs/gnss.md)."""

import numpy as np
import pytest

import flockstep
from benchmarks.navigation import pairs
from flockstep.errors import InputError
from flockstep.ground.flight.runner import fly
from flockstep.onboard.codec import split
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.gnss import carrier_partners
from flockstep.sim.missions.loading import load_scenario
from tests.support import CODEC, MeddlingFleet, changed

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PAIR = {
    "epoch": "2025-03-20T06:00:00",
    "step_s": 10,
    "duration_s": 4000,
    "reference": {"a_m": 6928137, "e": 0.001, "i_deg": 97.6},
    "body": {"degree": 8, "order": 8},
    "control": {"keep_out_m": 50},
    "gnss": {"slips_per_hour": 6},
    "thruster": {"max_thrust_n": 0.2, "pointing_error_deg": 1, "scale_error": 0.02},
    "requirements": {"settle_s": pairs.SETTLE_S},
    "spacecraft": [
        {"name": "a"},
        {"name": "b", "slot": {"dey_m": 400, "diy_m": 400}, "start_offset": {"dlambda_m": 100}},
    ],
}
FIVE = [
    {
        "name": f"s{n}",
        "slot": {"dey_m": 200 * n, "diy_m": 200 * n},
        "start_offset": {"dex_m": 9 * n},
    }
    for n in range(5)
]
WAVELENGTH_M = 0.19


def outcome_of(**changes):
    return pairs.judge(PAIR | changes, "")


def baselines_of(flight, observer=0):
    """Each packet, and its error."""
    said = flight.telemetry("baseline")
    said = said[said["spacecraft"] == observer]
    states = pairs.flight_frame_states(flight)
    ticks = np.rint((said["time_s"] - said["age_s"]) / PAIR["step_s"]).astype(int)
    true_m = states[ticks, said["subject"], :3] - states[ticks, observer, :3]
    return said, np.linalg.norm(said["position_m"] - true_m, axis=1)


@pytest.mark.parametrize("frequencies", [1, 2])
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"sensors": {"fix_interval_s": 20, "fix_latency_s": 1.5, "clock_error_s": 0.01}},
        {"crosslink": {"loss": 0.2, "authenticated": True}},
        {"step_s": 2, "duration_s": 2000, "crosslink": {"delay_s": 14}},
    ],
    ids=["plain", "late fixes", "a lossy link with keys", "a slow link"],
)
def test_a_thrusting_pair_is_known_to_a_centimetre_and_a_half(frequencies, changes):
    outcome = outcome_of(gnss=PAIR["gnss"] | {"frequencies": frequencies}, **changes)
    assert outcome.passed, outcome
    assert outcome.fixed_share > 0.9
    assert outcome.own_rms_m < 2.0, "as PRISMA's was"
    assert outcome.own_within > 0.95


@pytest.mark.parametrize("seed", [2, 5, 10])
def test_random_pairs_are_honest_and_never_wrongly_fixed(seed):
    outcome = pairs.fly(seed)
    assert outcome.within > 0.95
    assert outcome.wrong_s == 0
    assert outcome.rms_m < WAVELENGTH_M / 4


def test_a_cold_start_is_told_as_such_and_nothing_is_fired_before_it_ends():
    flight = flockstep.run(PAIR, changes={"duration_s": 1000})
    assert "gnss_acquiring" in flight.summary.events
    assert "fix_missing" not in flight.summary.events
    thrust = flight.telemetry("thrust")
    first_burn_s = thrust["time_s"][thrust["duration_s"] > 0].min()
    assert flight.telemetry("gnss")["time_s"].min() < first_burn_s < 300


@pytest.mark.parametrize("frequencies", [1, 2])
def test_slips_that_the_receiver_does_not_flag_are_found(frequencies):
    gnss = {"frequencies": frequencies, "slips_per_hour": 60}
    flight = flockstep.run(PAIR | {"gnss": gnss})
    said, errors_m = baselines_of(flight)
    assert flight.summary.events["cycle_slip"] > 30
    assert said["is_fixed"].mean() > 0.8
    assert errors_m[said["is_fixed"] == 1].max() < WAVELENGTH_M / 3


def slips_that_look_like_a_move(epoch, position_m):
    """Whole cycles for each satellite, all near those that one displacement would give."""
    prns = np.array(epoch["satellites"])
    lines_m = np.reshape(epoch["positions_m"], (12, 3))[prns > 0] - position_m
    directions = lines_m / np.linalg.norm(lines_m, axis=1, keepdims=True)
    moves_m = np.random.default_rng(0).uniform(-1, 1, (300_000, 3))
    cycles = moves_m[np.linalg.norm(moves_m, axis=1) > 0.3] @ directions.T / WAVELENGTH_M
    cycles -= cycles[:, :1]
    best = np.rint(cycles[np.std(cycles - np.rint(cycles), axis=1).argmin()])
    return dict(zip(prns[prns > 0].tolist(), best, strict=True))


def test_a_wrong_fix_does_not_last():
    values = PAIR | {"gnss": {"channels": 7}, "control": {"law": "none"}}
    calm = flockstep.run(values)
    epochs = calm.telemetry("gnss_epoch")
    epoch = epochs[epochs["spacecraft"] == 1][150]
    slips = slips_that_look_like_a_move(epoch, pairs.flight_frame_states(calm)[150, 1, :3])
    solutions = []

    class Fleet(MeddlingFleet):
        def exchange(self, index, packets):
            answer = super().exchange(index, packets)
            said = [CODEC.decode(packet) for packet in split(answer) if index == 0]
            solutions.extend(one for one in said if one.name == "baseline")
            return answer

    def meddle(index, packet):
        said = CODEC.decode(packet)
        if index == 1 and said.name == "gnss_epoch" and said.time_ns > 1495e9:
            slipped = [slips.get(prn, 0) for prn in said.fields["satellites"]]
            return changed(
                packet, carrier_l1_cycles=np.add(said.fields["carrier_l1_cycles"], slipped)
            )
        return packet

    fly(load_scenario(values), Fleet(2, meddle))
    said, _ = baselines_of(calm)
    errors_m = np.linalg.norm(
        [one.fields["position_m"] for one in solutions] - said["position_m"], axis=1
    )
    is_fixed = np.array([one.fields["is_fixed"] == 1 for one in solutions])
    is_wrong = is_fixed & (errors_m > WAVELENGTH_M / 2)
    assert is_wrong.any(), "or the trick did not work"
    assert pairs.longest_spell_s(said["time_s"], is_wrong) < 300, "as the sky turns by 7 degrees"
    assert is_fixed[-1]
    assert errors_m[-1] < pairs.MAX_RMS_M


@pytest.mark.parametrize(
    "kind",
    [
        "sensor-silent",
        "sensor-stuck",
        "sensor-wild",
        "blackout",
        "reset",
        "reboot",
        "thruster-dead",
    ],
)
def test_it_is_fixed_again_after_a_fault_and_never_wrongly(kind):
    fault = {"kind": kind, "spacecraft": "b", "start_s": 1000}
    fault |= {} if kind == "reset" else {"end_s": 2200}
    flight = flockstep.run(PAIR | {"fault": [fault]})
    said, errors_m = baselines_of(flight)
    is_fixed = said["is_fixed"] == 1
    assert flight.summary.passed
    assert is_fixed[said["time_s"] > 3200].all()
    assert (errors_m < np.maximum(WAVELENGTH_M / 3, 4 * said["sigma_m"]))[is_fixed].all()


def test_a_burn_that_nobody_tells_of_keeps_the_integers():
    """The thruster gives a tenth of what is asked, and of what is broadcast."""
    burn = {"name": "burn", "at_s": 1500, "to": ["b"], "arguments": {"delta_v_m_s": [0, 0.06, 0]}}
    fault = {"kind": "thruster-weak", "spacecraft": "b", "fraction": 0.1}
    changes = {"command": [burn], "fault": [fault], "gnss": {}, "control": {"law": "none"}}
    said, errors_m = baselines_of(flockstep.run(PAIR | changes))
    assert said["is_fixed"][said["time_s"] > 1400].all()
    assert errors_m[said["time_s"] > 1400].max() < WAVELENGTH_M / 3


@pytest.mark.parametrize("sensor", [None, "gnss"], ids=["in all it says", "in the raw data alone"])
@pytest.mark.parametrize("kind", ["offset", "drifting", "random", "two-faced", "non-finite"])
def test_a_liar_with_carrier_phase_moves_nobody(kind, sensor):
    lie = {"kind": kind, "spacecraft": "s2", "start_s": 2000}
    lie |= {"offset": {"dlambda_m": 300, "dey_m": 300}} if kind != "non-finite" else {}
    values = PAIR | {
        "step_s": 30,
        "duration_s": 24000,
        "control": {"keep_out_m": 50, "tolerated_faults": 1},
        "spacecraft": FIVE,
        "fault": [lie | ({"sensor": sensor} if sensor else {})],
    }
    summary = flockstep.run(values).summary
    assert summary.passed
    # The neighbours that are not partners are known to a metre or two.
    assert all(craft.final_error_m < 10 for craft in summary.spacecraft if craft.name != "s2")


def test_raw_measurements_cannot_hide_a_neighbour_from_the_guard():
    """It drifts straight at us, while its raw data say that it is 400 m away across the track."""
    fleet = [{"name": "a"}, {"name": "b", "passive": True, "weight": 0}]
    fleet[1] |= {"slot": {"dlambda_m": 1000}, "start_offset": {"da_m": 60}}
    lie = {
        "kind": "drifting",
        "spacecraft": "b",
        "sensor": "gnss",
        "offset": {"dix_m": 400, "diy_m": 400},
    }
    values = PAIR | {"duration_s": 15000, "spacecraft": fleet, "control": {"keep_out_m": 100}}
    summary = flockstep.run(values | {"fault": [lie]}).summary
    assert "baseline_rejected" in summary.events
    assert summary.min_separation_m >= 100
    assert flockstep.run(values | {"control": {"keep_out_m": 0}}).summary.min_separation_m < 100


def test_two_partners_get_carrier_phase_and_the_rest_their_fixes():
    flight = flockstep.run(PAIR | {"spacecraft": FIVE})
    assert set(baselines_of(flight, 0)[0]["subject"]) == {1, 2}
    tracks = flight.telemetry("track")
    tracks = tracks[(tracks["spacecraft"] == 0) & (tracks["time_s"] > 2000)]
    sigmas_m = [np.median(tracks["sigma_m"][tracks["subject"] == n]) for n in range(1, 5)]
    assert max(sigmas_m[:2]) < 0.02 < min(sigmas_m[2:]) < max(sigmas_m[2:]) < 3
    assert all(craft.navigation_within_3_sigma > 0.95 for craft in flight.summary.spacecraft)


def test_a_leader_is_a_partner_however_far_it_is():
    fleet = [craft | {"weight": float(n == 0)} for n, craft in enumerate(FIVE)]
    mission = mission_for(load_scenario(PAIR | {"spacecraft": fleet}))
    assert carrier_partners(mission, 4) == [0, 3]


def test_a_lone_spacecraft_with_no_reference_finds_its_orbit():
    craft = {"name": "a", "position_m": [6.9e6, 0, 0], "velocity_m_s": [0, 4600, 6100]}
    values = {key: PAIR[key] for key in ("epoch", "step_s", "duration_s", "body", "gnss")}
    flight = flockstep.run(values | {"control": {"law": "none"}, "spacecraft": [craft]})
    last = flight.telemetry("gnss")[-1]
    true_m = pairs.flight_frame_states(flight)[round(last["time_s"] / 10), 0, :3]
    assert np.linalg.norm(last["position_m"] - true_m) < 5


def test_too_many_tags_beside_the_raw_measurements_are_refused():
    fleet = [{"name": f"s{n}", "slot": {"dlambda_m": 500 * n}} for n in range(24)]
    with pytest.raises(InputError, match="at most 20 neighbours"):
        flockstep.run(PAIR | {"spacecraft": fleet, "crosslink": {"authenticated": True}})

"""Passive safety as a constraint: at load, in the guard, and in the routes of transfers."""

import pytest

import flockstep
from benchmarks.operations import laws, transfers
from benchmarks.operations.loss_sweep import swept_distance_m
from flockstep.errors import InputError
from flockstep.sim.missions.loading import load_scenario
from tests.support import ROOT, summary_of, warnings_of

ORBIT_S, KEEP_OUT_M = 5800, 50
HELIX = {"dey_m": 250, "diy_m": 250}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def pair(start, goal=None, **control):
    arguments = {"subject": "deputy", "slot": goal}
    return {
        "step_s": 20,
        "duration_s": 7 * ORBIT_S,
        "reference": {"a_m": 6.978e6, "i_deg": 97.8},
        "control": {"policy": "fuel-optimal", "horizon_s": 3 * ORBIT_S, "keep_out_m": KEEP_OUT_M}
        | {"passive_safety_s": 2 * ORBIT_S}
        | control,
        "thruster": {"max_thrust_n": 0.2},
        "spacecraft": [{"name": "chief"}, {"name": "deputy", "slot": start}],
        "command": [{"name": "set_slot", "at_s": 200, "arguments": arguments}] if goal else [],
    }


def unconstrained(values):
    control = {key: value for key, value in values["control"].items() if key != "passive_safety_s"}
    return values | {
        "control": control | {"keep_out_m": 0},
        "requirements": {"passive_safety_m": 0},
    }


TRANSFERS = {
    "both vectors reversed": (HELIX, {"dey_m": -250, "diy_m": -250}),
    "past it along the track": ({"dlambda_m": -1500}, {"dlambda_m": 1500}),
    "from the track to a helix": ({"dlambda_m": -2000}, HELIX),
}


@pytest.mark.parametrize("policy", ["fuel-optimal", "feedback"])
@pytest.mark.parametrize("transfer", TRANSFERS)
def test_an_unsafe_transfer_is_flown_by_a_safe_route(transfer, policy):
    values = pair(*TRANSFERS[transfer], policy=policy)
    plain = pair(*TRANSFERS[transfer])
    assert summary_of(unconstrained(plain)).passive_safety.distance_m < KEEP_OUT_M
    flight = flockstep.run(values)
    summary = flight.summary
    assert summary.passed
    assert max(craft.final_error_m for craft in summary.spacecraft) < 2
    assert summary.passive_safety.distance_m > KEEP_OUT_M
    assert swept_distance_m(flight, load_scenario(values)) > KEEP_OUT_M


def test_a_thruster_that_really_dies_in_mid_route_breaks_nothing():
    values = pair(*TRANSFERS["both vectors reversed"])
    worst = summary_of(values).passive_safety
    fault = {"kind": "thruster-dead", "spacecraft": "deputy", "start_s": worst.time_s}
    dead = summary_of(values | {"fault": [fault], "duration_s": worst.time_s + 2 * ORBIT_S})
    assert dead.min_separation_m > KEEP_OUT_M


def test_a_transfer_that_is_safe_anyway_costs_about_the_same():
    values = pair(HELIX, {"dey_m": 500, "diy_m": 400, "dlambda_m": 300})
    safe, plain = (
        sum(craft.delta_v_m_s for craft in summary_of(one).spacecraft)
        for one in (values, unconstrained(values))
    )
    assert safe < 1.15 * plain


def test_a_route_is_taken_up_again_after_a_hold_or_a_reboot():
    values = pair(*TRANSFERS["both vectors reversed"]) | {"duration_s": 10 * ORBIT_S}
    values["command"] += [{"name": "hold", "at_s": 5000}, {"name": "resume", "at_s": 8500}]
    values["fault"] = [{"kind": "reboot", "spacecraft": "deputy", "start_s": 14000}]
    summary = summary_of(values)
    assert summary.passive_safety.distance_m > KEEP_OUT_M
    assert summary.spacecraft[1].final_error_m < 2


def test_a_burn_that_is_safe_only_once_it_is_whole_is_stopped():
    """All of it passes under the chief in one loop. A part of it arrives there."""
    values = pair({"dlambda_m": -1000}, law="none") | {"duration_s": 600}
    values["spacecraft"][0]["passive"] = True
    burn = {"delta_v_m_s": [0, -0.2, 0]}
    values["command"] = [{"name": "burn", "at_s": 100, "to": ["deputy"], "arguments": burn}]
    values["thruster"] = {}
    assert summary_of(unconstrained(values)).passive_safety.distance_m < KEEP_OUT_M
    summary = summary_of(values)
    assert summary.events["passive_safety_guarded"]
    assert summary.events["burn_blocked"]
    assert summary.passive_safety.distance_m > KEEP_OUT_M


def test_a_drift_is_stopped_before_it_comes_within_the_horizon():
    values = pair({"dlambda_m": -2000, "da_m": -30}, law="none")
    values["spacecraft"][0]["passive"] = True
    assert summary_of(unconstrained(values)).passive_safety.distance_m < KEEP_OUT_M
    assert summary_of(values).passive_safety.distance_m > KEEP_OUT_M


def test_a_law_of_your_own_is_held_to_it():
    values = pair(*TRANSFERS["both vectors reversed"]) | {"duration_s": 3 * ORBIT_S}
    values["control"] = {"keep_out_m": KEEP_OUT_M, "passive_safety_s": 2 * ORBIT_S}
    safe, plain = (
        flockstep.run(one, law=ROOT / "examples/lqr").summary.passive_safety.distance_m
        for one in (values, unconstrained(values))
    )
    assert plain < KEEP_OUT_M < safe


TOUR = [{"spacecraft": "deputy", "waypoints": [{"position_m": [0, 600, 0], "duration_s": 2400}]}]
NOISE = {"position_noise_m": 5, "velocity_noise_m_s": 0.01}
IMPOSSIBLE = {
    "at the start, chief and deputy": pair({"dlambda_m": -300, "da_m": -20}),
    "in the slots of 200 s": pair(HELIX, {"dlambda_m": -300, "da_m": -20}),
    "of da that navigation may miss": pair({"dlambda_m": -120}, passive_safety_s=86400)
    | {"sensors": NOISE},
    "of the way through the burn for waypoint 0": pair(
        {"dlambda_m": -600}, law="waypoints", waypoints={"target": "chief", "tour": TOUR}
    ),
    "at most 128 orbits": pair(HELIX, passive_safety_s=200 * ORBIT_S),
    "which does not hear": pair(HELIX) | {"crosslink": {"links": [["chief", "deputy"]]}},
}


@pytest.mark.parametrize("reason", IMPOSSIBLE)
def test_an_impossible_request_is_refused_with_its_reason(reason):
    with pytest.raises(InputError, match=rf"control\.passive_safety_s: .*{reason}"):
        load_scenario(IMPOSSIBLE[reason])


def test_with_no_keep_out_it_is_only_judged():
    assert "judged, but not enforced" in warnings_of(pair(HELIX, keep_out_m=0))


@pytest.mark.parametrize("seed", [1, 5, 6])
def test_random_transfers_are_safe_and_arrive(seed):
    outcome = transfers.fly(seed)
    assert outcome.passed, outcome


@pytest.mark.parametrize("seed", [17, 104, 123])
def test_noisy_flights_under_other_laws_are_safe(seed):
    outcome = laws.fly(seed)
    assert outcome.passed, outcome
    assert outcome.was_guarded


def test_a_ring_that_is_held_back_is_not_pushed_sideways_until_it_runs_away():
    outcome = laws.fly(20051)
    assert outcome.passed, outcome
    assert outcome.was_guarded


def test_a_dead_neighbour_that_drifts_back_lap_by_lap_is_left_by_a_retreat():
    """Its passes come closer together than the keep-out, so no small burn can thread them."""
    start = {"dex_m": -39, "dey_m": -70, "dix_m": -54, "diy_m": -111}
    goal = {"dex_m": -98, "dey_m": -116, "dix_m": 100, "diy_m": 125}
    values = pair(start, goal, keep_out_m=20, horizon_s=4 * ORBIT_S)
    values |= {"thruster": {"max_thrust_n": 0.05}, "duration_s": 12 * ORBIT_S}
    for start_s in range(5000, 20000, 1500):
        fault = [{"kind": "thruster-dead", "spacecraft": "deputy", "start_s": start_s}]
        assert summary_of(values | {"fault": fault}).passive_safety.distance_m > 20, start_s


def test_a_weak_thruster_in_sunlight_takes_a_slower_route_and_arrives():
    start = {"dex_m": -119, "dey_m": -49, "dix_m": 63, "diy_m": 36}
    values = pair(start, {"dex_m": -44, "dey_m": 157, "dix_m": -2, "diy_m": 47}, keep_out_m=12)
    values |= {
        "epoch": "2025-03-20T06:00:00",
        "duration_s": 12 * ORBIT_S,
        "sensors": {"position_noise_m": 0.3, "velocity_noise_m_s": 0.001},
        "thruster": {"max_thrust_n": 0.005, "sunlit_only": True},
    }
    summary = summary_of(values)
    assert summary.events["route_made"] <= 3
    assert summary.spacecraft[1].final_error_m < 10


@pytest.mark.parametrize("is_passive", [True, False])
def test_radial_hops_along_the_track_are_flown_as_they_are(is_passive):
    hops = [{"position_m": [0, -y_m, 0], "duration_s": ORBIT_S / 2} for y_m in (400, 150)]
    tour = {"target": "chief", "tour": [{"spacecraft": "deputy", "waypoints": hops}]}
    values = pair({"dlambda_m": -1000}, law="waypoints", waypoints=tour)
    values["spacecraft"][0]["passive"] = is_passive
    values |= {"step_s": 10, "duration_s": 1.3 * ORBIT_S, "thruster": {"max_thrust_n": 5}}
    summary = summary_of(values)
    assert summary.passive_safety.distance_m > KEEP_OUT_M
    assert summary.spacecraft[1].final_error_m < 3

"""`thruster.sunlit_only`: in the truth, on board, in the planner and in the guard."""

import math

import numpy as np
import pytest

import flockstep
from flockstep.errors import InputError
from flockstep.ground.flight.runner import fly
from flockstep.sim.missions.loading import load_scenario
from tests.hil.flights import sunlit
from tests.hil.flights.sweep import period_s
from tests.support import CODEC, MeddlingFleet, changed, summary_of, warnings_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
EQUINOX = "2031-03-20T06:00:00"
LOW = {"a_m": 6_978_137.0, "i_deg": 30.0}
ECLIPSE = CODEC.dictionary.enums["mode"]["eclipse"]
THRUST_M_S2 = 1e-5


def endless_burn(reference, step_s, duration_s, **keys):
    burn = {"name": "burn", "arguments": {"delta_v_m_s": [0, 0, 1000]}}
    return {
        "epoch": EQUINOX,
        "step_s": step_s,
        "duration_s": duration_s,
        "reference": reference,
        "control": {"law": "none"},
        "thruster": {"max_thrust_n": 100 * THRUST_M_S2, "sunlit_only": True},
        "spacecraft": [{"name": "ours"}],
        "command": [burn],
        **keys,
    }


def lit_s(values):
    """From a coast in ticks of a second, with each edge interpolated."""
    coast = {**values, "step_s": 1, "command": []}
    truth = flockstep.run(coast).truth()
    depth_m = sunlit.shadow_depth_m(load_scenario(coast), truth.time_s, truth.position_m[:, 0])
    before_m, after_m = np.maximum(depth_m[:-1], -1e9), np.maximum(depth_m[1:], -1e9)
    dark_m = np.maximum(before_m, 0) + np.maximum(after_m, 0)
    return float(np.sum(1 - dark_m / (np.abs(before_m) + np.abs(after_m))))


@pytest.mark.parametrize("directions", [None, sunlit.SIX_NOZZLES])
def test_the_truth_cuts_a_burn_at_the_shadows_edge(directions):
    """This flight computer is told that the Sun is over the orbit's pole."""

    def mislead(_, packet):
        if CODEC.decode(packet).name != "sunlight_config":
            return packet
        return changed(packet, periapsis=[0, 0, 1], ahead=[1, 0, 0], mean_anomaly_rad=0.0)

    values = endless_burn({**LOW, "i_deg": 5.0}, 200, 5000, sensors={"accelerometer_noise_m_s": 1})
    values["thruster"]["directions"] = directions
    summary = fly(load_scenario(values), MeddlingFleet(1, mislead))
    assert "burn_awaits_sunlight" not in summary.events
    assert lit_s(values) < 3000
    assert summary.spacecraft[0].delta_v_m_s / THRUST_M_S2 == pytest.approx(lit_s(values), abs=0.05)


@pytest.mark.parametrize("seed", range(12))
def test_a_commanded_burn_uses_the_sunlight_and_no_more(seed):
    """What the flight computer books is what the truth gave, so the truth had nothing to cut."""
    random = np.random.default_rng(seed)
    body, radius_m, mu_m3_s2 = [
        ("earth", 6.378e6, 3.986e14),
        ("moon", 1.738e6, 4.903e12),
        ("mars", 3.396e6, 4.283e13),
    ][seed % 3]
    e = [0.0, 0.01, 0.3, 0.8][seed % 4]
    a_m = radius_m * random.uniform(1.06, 1.5) / (1 - e)
    angles = dict(zip(("raan_deg", "argp_deg"), random.uniform(0, 360, 2), strict=True))
    orbit_s = math.tau * math.sqrt(a_m**3 / mu_m3_s2)
    step_s = round(orbit_s / random.uniform(30, 300))
    reference = {"a_m": a_m, "e": e, "i_deg": random.uniform(5, 25), **angles}
    values = endless_burn(reference, step_s, 3 * orbit_s, body={"name": body})
    flight = flockstep.run({**values, "epoch": sunlit.random_epoch(random)})
    status, summary = flight.telemetry("status"), flight.summary
    assert status["delta_v_m_s"][-1] == pytest.approx(summary.spacecraft[0].delta_v_m_s, rel=2e-6)
    assert (status["mode"] == ECLIPSE).any() or e > 0.5  # a far apoapsis may pass the shadow by
    assert not summary.events.keys() & {"thruster_failed", "thruster_weak", "burn_aborted"}
    assert not summary.hazards


def test_the_margin_costs_seconds_of_each_orbit():
    values = endless_burn(LOW, 30, 6000)
    used_s = summary_of(values).spacecraft[0].delta_v_m_s / THRUST_M_S2
    assert 0 < lit_s(values) - used_s < 10


def test_an_orbit_with_no_eclipse_flies_as_if_it_needed_no_sunlight():
    values = {**sunlit.mixed(0), "epoch": EQUINOX, "duration_s": 12_000}
    values["reference"] = {**LOW, "i_deg": 90, "raan_deg": 90}
    digests = {
        summary_of(values, {"thruster.sunlit_only": flag}).output_digest for flag in (True, False)
    }
    assert len(digests) == 1


@pytest.mark.parametrize("seed", [0, 1, 2, 4])
def test_the_planner_is_near_the_optimum_that_has_the_same_windows(seed):
    summary, least_m_s = sunlit.transfer(seed)
    assert summary.spacecraft[1].final_error_m < 10
    assert 0.98 * least_m_s < summary.spacecraft[1].delta_v_m_s < 1.1 * least_m_s + 0.01


@pytest.mark.parametrize("seed", range(8))
def test_every_policy_arrives_and_never_fires_in_shadow(seed):
    flight = flockstep.run(values := sunlit.mixed(seed))
    assert sunlit.deepest_burn_m(flight, values) < 0
    assert flight.summary.passed
    assert flight.summary.spacecraft[1].final_error_m < 10


@pytest.mark.parametrize("seed", [1, 3, 6, 16, 18, 34, 38, 86])
def test_the_guard_acts_before_the_eclipse(seed):
    values = sunlit.near_miss(seed)
    assert summary_of(values, {"control.keep_out_m": 0}).min_separation_m < 45
    summary = summary_of(values)
    assert summary.min_separation_m > summary.keep_out_m


def pair(**keys):
    fleet = [{"name": "rock", "passive": True}, {"name": "ours", "hill_position_m": [0, -300, 0]}]
    return {**endless_burn(LOW, 10, 9000), "spacecraft": fleet, "command": [], **keys}


def test_the_guard_says_in_eclipse_what_it_cannot_prevent():
    """The flight begins just after sunset, with a collision 20 minutes ahead."""
    values = pair(control={"law": "waypoints", "waypoints": {"target": "rock"}}, duration_s=1500)
    values["reference"] = {**LOW, "mean_anomaly_deg": 120}
    values["spacecraft"][1] |= {"hill_position_m": [0, 0, 285], "hill_velocity_m_s": [0, 0, -0.08]}
    flight = flockstep.run(values)
    events = flight.telemetry("event")
    warned_s = events["time_s"][
        events["event"] == CODEC.dictionary.events["keep_out_unavoidable"].id
    ]
    assert warned_s[0] < 100 < 1100 < flight.summary.closest_approach.time_s
    assert (flight.telemetry("status")["mode"][1::2] == ECLIPSE).all()


def test_a_leg_that_would_end_in_eclipse_is_retimed_and_says_so():
    tour = {"spacecraft": "ours", "waypoints": [{"position_m": [0, -40, 0], "duration_s": 2500}]}
    values = pair(control={"law": "waypoints", "waypoints": {"target": "rock", "tour": [tour]}})
    values["thruster"]["max_thrust_n"] = 1.0
    assert "waypoints[0] is due in eclipse" in warnings_of(values)
    summary = summary_of(values)
    assert summary.events.keys() >= {"burn_awaits_sunlight", "timetable_slipped", "tour_finished"}
    assert "keep_out_guarded" not in summary.events
    assert summary.min_separation_m > 35
    assert summary.spacecraft[1].final_error_m < 2


@pytest.mark.parametrize(("name", "law"), [("ring", "ring"), ("mars-pair", "constraint")])
def test_a_steady_law_says_that_it_cannot_hold_and_recovers_after_sunrise(name, law):
    changes = {"epoch": EQUINOX, "thruster.sunlit_only": True, "reference.i_deg": 10}
    changes |= {"duration_s": 7000, "requirements": {}}
    if law == "ring":
        changes |= {"control.ring.start_about": "place", "control.ring.start_spread_m_s": 0}
        changes |= {"control.ring.start_spread_m": 10, "control.ring.rate_rad_s": -0.00121}
    assert f"law {law} thrusts all the time" in warnings_of(name, changes)
    flight = flockstep.run(name, changes=changes)
    assert any("law_needs_thrust" in concern for concern in flight.summary.concerns)
    assert not flight.summary.hazards
    errors_m = flight.truth().error_m.max(1)
    assert errors_m[errors_m.argmax() :].min() < 0.05 * errors_m.max()


def test_it_needs_an_epoch_and_a_sun():
    values = endless_burn(LOW, 10, 100)
    with pytest.raises(InputError, match=r"thruster\.sunlit_only: needs an epoch"):
        load_scenario({**values, "epoch": None})
    custom = {"name": "custom", "mu_m3_s2": 4e14, "radius_m": 6.4e6}
    with pytest.raises(InputError, match="custom body has none"):
        load_scenario({**values, "body": custom})


def test_a_deadline_that_only_eclipses_put_out_of_reach_is_warned_of():
    ours = {
        "name": "ours",
        "weight": 0,
        "slot": {"dlambda_m": 1000},
        "start_offset": {"dix_m": 500},
    }
    values = pair(control={"policy": "fuel-optimal", "horizon_s": 2 * period_s(LOW)})
    values |= {"spacecraft": [{"name": "chief"}, ours], "duration_s": 12_000}
    changes = {"thruster.max_thrust_n": 0.009}
    assert "cannot reach its slot" in warnings_of(values, changes)
    assert "cannot reach" not in warnings_of(values, {**changes, "thruster.sunlit_only": False})

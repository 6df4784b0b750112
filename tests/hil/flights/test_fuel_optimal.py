"""The fuel-optimal policy, flown closed-loop and held against an optimum found apart from it."""

import math

import numpy as np
import pytest

import flockstep
from tests.hil.flights import optimum
from tests.support import EXAMPLE, honest, reference_data, summary_of

SLOT_KEYS = ("da_m", "dlambda_m", "dex_m", "dey_m", "dix_m", "diy_m")
PLANNING = {"control.policy": "fuel-optimal"}


def random_reconfiguration(seed):
    """Its scenario, and its least delta-v."""
    random = np.random.default_rng(seed)
    e = random.uniform(0, 0.7)
    a_m = random.uniform(6.8e6, 7.6e6) / (1 - e)
    angles_deg = [random.uniform(5, 175), *random.uniform(0, 360, 3)]
    start_m, slot_m = random.uniform(-1, 1, (2, 6)) * [30, 2000, 500, 500, 500, 500]
    period_s = math.tau * math.sqrt(a_m**3 / optimum.MU)
    step_s = round(period_s / 400)
    duration_s = step_s * round(random.uniform(2, 6) * period_s / step_s)
    reference = dict(
        zip(("i_deg", "raan_deg", "argp_deg", "mean_anomaly_deg"), angles_deg, strict=True)
    )
    deputy = {
        "name": "deputy",
        "weight": 0,
        "slot": dict(zip(SLOT_KEYS, slot_m, strict=True)),
        "start_offset": dict(zip(SLOT_KEYS, start_m - slot_m, strict=True)),
    }
    scenario = {
        "step_s": step_s,
        "duration_s": duration_s,
        "reference": {"a_m": a_m, "e": e, **reference},
        # The optimum knows of no keep-out, and a few of these paths cross the chief.
        "control": {"policy": "fuel-optimal", "horizon_s": duration_s, "keep_out_m": 0},
        "thruster": {"max_thrust_n": 1, "min_impulse_n_s": 0.001},
        "spacecraft": [{"name": "chief"}, deputy],
    }
    chief = np.array([a_m, e, *np.radians(angles_deg)])
    return scenario, optimum.least_delta_v_m_s(chief, start_m, slot_m, duration_s)


def against_the_optimum(seeds):
    """The deputy's delta-v over the least, and its final error, for each seed."""
    rows = []
    for scenario, least_m_s in map(random_reconfiguration, seeds):
        deputy = summary_of(scenario).spacecraft[1]
        rows.append((deputy.delta_v_m_s / least_m_s, deputy.final_error_m))
    return np.transpose(rows)


@pytest.mark.slow
def test_random_reconfigurations_cost_about_the_optimum():
    ratios, errors_m = against_the_optimum(range(100))
    print(f"median {np.median(ratios):.4f}, worst {ratios.max():.4f}, least {ratios.min():.4f}")
    print(f"final error: median {np.median(errors_m):.2f} m, worst {errors_m.max():.2f} m")
    assert np.median(ratios) < 1.003
    assert 0.99 < ratios.min() < np.sort(ratios)[-2] < 1.02
    assert ratios.max() < 1.06  # seed 81 moves between 1.035 and 1.053 with any rounding
    assert errors_m.max() < 3


def test_reconfigure_beats_basilisk_and_nears_the_optimum():
    basilisk = reference_data("reconfig_case")
    case = basilisk["case"]
    chief = np.array(case["chief"])
    at_end = optimum.coast(chief, 30400)
    start_m = optimum.relative_m(chief, chief + case["initial_difference"])
    slot_m = optimum.relative_m(at_end, at_end + case["target_difference"])
    assert optimum.least_delta_v_m_s(chief, start_m, slot_m, 30400) == pytest.approx(
        0.888, abs=0.0005
    )

    leader, deputy = summary_of("reconfigure").spacecraft
    assert leader.delta_v_m_s == 0
    assert deputy.delta_v_m_s == pytest.approx(0.889, abs=0.0005)
    assert deputy.final_error_m < 0.15

    for controller, stated_m_s in (("spacecraftReconfig", 1.73), ("meanOEFeedback", 1.45)):
        results = [
            result
            for run in basilisk["runs"]
            if (run["controller"], run["gravity"]) == (controller, "J2")
            for result in run["results"]
        ]
        nearest = min(results, key=lambda result: result["roe_error_norm_m"])
        assert nearest["delta_v"] == pytest.approx(stated_m_s, abs=0.005)


def test_tandem_holds_its_helix_for_little_more_than_j2_and_drag_force():
    summary = summary_of("tandem")
    assert summary.passed
    # J2 turns the eccentricity vector, and a burn moves it by at most 2 dv / n. Drag's share,
    # 0.02 * rho v^2 / (2 B) over 12 days, is 1.7 mm/s, and rides on the same along-track burns.
    chief = np.array([6892137.0, 0.00125, math.radians(97.44), 0, 0, 0])
    turned_rad = abs(optimum.coast(chief, 12 * 86400)[4])
    least_m_s = 300 * turned_rad * math.sqrt(optimum.MU / chief[0] ** 3) / 2
    print(f"{summary.spacecraft[1].delta_v_m_s:.4f} m/s; the least is {least_m_s:.4f}")
    assert least_m_s < summary.spacecraft[1].delta_v_m_s < 1.01 * least_m_s


@pytest.mark.parametrize("max_thrust_n", [0.2, 0.05, 0.02])
def test_a_weak_thruster_spreads_the_burns(max_thrust_n):
    thruster = {"max_thrust_n": max_thrust_n, "min_impulse_n_s": 0.02}
    flight = flockstep.run("reconfigure", changes={"thruster": thruster})
    thrust = flight.telemetry("thrust")
    burns = thrust[thrust["duration_s"] > 0]
    force_n = np.linalg.norm(burns["force_n"], axis=1)
    assert force_n.max() <= max_thrust_n * (1 + 1e-9)
    assert (force_n * burns["duration_s"]).min() >= 0.02 * (1 - 1e-9)
    assert (burns["delay_s"] + burns["duration_s"]).max() <= 10 * (1 + 1e-12)
    assert "plan_fallback" not in flight.summary.events
    assert flight.summary.spacecraft[1].delta_v_m_s < 1.0
    assert flight.summary.spacecraft[1].final_error_m < 2


def test_what_cannot_be_done_in_the_horizon_is_done_later():
    changes = {"thruster.max_thrust_n": 0.004, "control.horizon_s": 6000, "duration_s": 120000}
    summary = summary_of("reconfigure", changes)
    assert summary.events["deadline_postponed"] == 1
    assert summary.spacecraft[1].final_error_m < 5


def test_replanning_mends_thrust_errors():
    errors = {"thruster.scale_error": 0.03, "thruster.pointing_error_deg": 1, "duration_s": 60800}
    for seed in range(5):
        deputy = summary_of("reconfigure", {**errors, "seed": seed}).spacecraft[1]
        assert deputy.final_error_m < 2
        assert deputy.delta_v_m_s < 1.1


def test_a_horizon_whose_laps_are_grouped():
    long = {"control.horizon_s": 240000, "duration_s": 240000, "step_s": 30}
    deputy = summary_of("reconfigure", long).spacecraft[1]
    assert deputy.final_error_m < 2
    assert deputy.delta_v_m_s < 0.93


def test_a_democratic_swarm_plans_behind_wmsr_for_less_than_feedback():
    planned, fed_back = (
        summary_of("swarm", changes) for changes in ({**PLANNING, "control.horizon_s": 30000}, {})
    )
    assert planned.passed
    assert set(planned.suspected_by) == {"sc4", "sc10"}
    spent_m_s = [sum(craft.delta_v_m_s for craft in honest(one)) for one in (planned, fed_back)]
    assert spent_m_s[0] < 0.9 * spent_m_s[1]


@pytest.mark.parametrize(
    "changes",
    [
        {"spacecraft.a.weight": 30, "spacecraft.b.weight": 9, "control.tolerated_faults": 0, "fault": []},
        {"reference.e": 0, "reference.i_deg": 0},
        {"reference.e": 0.05, "reference.i_deg": 179.5},
        {"crosslink": {"delay_s": 100, "loss": 0.2}},
        {"command": [{"name": "set_slot", "at_s": 24000, "arguments": {"subject": "c", "slot": {"dlambda_m": 2500}}}]},
        {"command": [{"name": "hold", "at_s": 500}, {"name": "resume", "at_s": 9000}]},
        {"fault": [{"kind": "sensor-silent", "spacecraft": "a", "start_s": 500, "end_s": 9000}]},
    ],
    ids=["uneven weights", "equatorial", "retrograde", "slow link", "new slot", "hold", "outage"],
)  # fmt: skip
def test_plans_converge_under_other_conditions(changes):
    summary = summary_of(EXAMPLE, {**PLANNING, "control.horizon_s": 12000, **changes})
    assert "plan_fallback" not in summary.events
    assert max(craft.final_error_m for craft in summary.spacecraft[:3]) < 5


def test_in_one_orbit_it_still_nears_the_optimum():
    deputy = summary_of("reconfigure", {"control.horizon_s": 6080, "duration_s": 6080}).spacecraft[
        1
    ]
    print(f"{deputy.delta_v_m_s:.4f} m/s in one orbit")
    assert 0.9 < deputy.delta_v_m_s < 0.91
    assert deputy.final_error_m < 2

"""Flights with `sunlit_only`, against a shadow that is worked out here, and ERFA's Sun.

python -m tests.hil.flights.sunlit {transfers,guard,mixed} COUNT
"""

import math
import sys
import warnings

import erfa
import numpy as np

import flockstep
from flockstep.sim.missions.loading import load_scenario
from tests.hil.flights import optimum, transfers
from tests.hil.flights.bounded_optimum import least_fuel_plan
from tests.hil.flights.sweep import ELEMENT_KEYS, log_uniform, low_orbit, period_s, pick
from tests.support import summary_of

AU_M, SUN_RADIUS_M = 149_597_870_700.0, 695_700e3
MAX_LIT_DUTY = 0.6
SIX_NOZZLES = [*np.eye(3).tolist(), *(-np.eye(3)).tolist()]


def random_epoch(random):
    return f"2031-{random.integers(1, 13):02}-{random.integers(1, 29):02}T06:00:00"


def shadow_depth_m(scenario, times_s, positions_m):
    """How far GCRF positions about the Earth are inside the cone of the penumbra."""
    date = erfa.cal2jd(*map(int, scenario.epoch[:10].split("-")))
    hours, minutes, seconds = map(float, scenario.epoch[11:19].split(":"))
    days = date[1] + (3600 * hours + 60 * minutes + seconds + 69.184 + times_s) / 86_400
    away_m = AU_M * erfa.epv00(date[0], days)[0]["p"]
    distance_m, radius_m = np.linalg.norm(away_m, axis=-1), scenario.body.constants.radius_m
    behind_m = np.vecdot(positions_m, away_m) / distance_m
    off_axis_m = np.sqrt(np.vecdot(positions_m, positions_m) - behind_m**2)
    half_angle_rad = np.arcsin((SUN_RADIUS_M + radius_m) / distance_m)
    depth_m = radius_m / np.cos(half_angle_rad) + behind_m * np.tan(half_angle_rad) - off_axis_m
    return np.where(behind_m > 0, depth_m, -np.inf)


def windows(scenario, chief):
    def may_thrust(times_s):
        states = optimum.state_of(optimum.coast(np.tile(chief, (len(times_s), 1)), times_s))
        return shadow_depth_m(scenario, times_s, states[:, :3] @ scenario.flight_axes) < 0

    return may_thrust


def transfer(seed):
    """The flight's summary and the optimum with the same windows; None if it is hardly feasible."""
    values, problem, _ = transfers.draw_transfer(seed)
    changes = {"epoch": random_epoch(np.random.default_rng(seed)), "thruster.sunlit_only": True}
    may_thrust = windows(load_scenario(values, changes), problem.chief)
    lit_s = problem.duration_s * may_thrust(np.linspace(0, problem.duration_s, 2000)).mean()
    plan = least_fuel_plan(problem, may_thrust=may_thrust)
    if plan is None or plan.delta_v_m_s > MAX_LIT_DUTY * problem.thrust_m_s2 * lit_s:
        return None
    return summary_of(values, changes), plan.delta_v_m_s


def near_miss(seed):
    """A coast that hits a passive neighbour at a random instant of the second orbit. The law is
    `waypoints` with no tour, which never fires."""
    random = np.random.default_rng(seed)
    reference = {"a_m": 6_978_137.0, "i_deg": random.uniform(20, 98), "raan_deg": 36.0 * seed}
    rate_rad_s, orbit_s = math.tau / period_s(reference), period_s(reference)
    hit_s, speed_m_s = random.uniform(1, 2) * orbit_s, random.uniform(0.03, 0.15)
    u_rad = rate_rad_s * hit_s
    da_m = pick(random, -1, 1) * speed_m_s / (1.5 * rate_rad_s)
    swing_m = random.uniform(-0.3, 0.3) * da_m
    offset_m = (da_m, 1.5 * da_m * u_rad, da_m * math.cos(u_rad), da_m * math.sin(u_rad))
    offset_m += (swing_m * math.cos(u_rad), swing_m * math.sin(u_rad))
    values = {
        "seed": seed,
        "epoch": random_epoch(random),
        "step_s": 10.0,
        "duration_s": hit_s + orbit_s / 2,
        "reference": reference,
        "control": {"law": "waypoints", "waypoints": {"target": "rock", "idle": "drift"}},
        "thruster": {"max_thrust_n": log_uniform(random, 0.05, 5), "sunlit_only": True},
        "spacecraft": [
            {"name": "rock", "passive": True},
            {"name": "ours", "start_offset": dict(zip(ELEMENT_KEYS, offset_m, strict=True))},
        ],
    }
    if seed % 2:  # otherwise it is the default, for which the guard acts late
        values["control"]["keep_out_m"] = 50.0
    if seed % 3 == 0:
        values["sensors"] = {"relative_position_noise_m": 0.5, "relative_velocity_noise_m_s": 1e-3}
    return values


def mixed(seed):
    """Either policy or a tour, with noise, drag, nozzles, a commanded burn and a reboot."""
    random = np.random.default_rng(seed)
    reference = low_orbit(random)
    offset_m = [*random.uniform(-1, 1, 6) * (30, 1500, 150, 150, 150, 150)]
    slot = {"dlambda_m": -1500.0, "dey_m": 300.0, "diy_m": 300.0}
    ours = {"name": "ours", "weight": 0, "slot": slot, "drag_area_m2": 1.0}
    step_s, kind = pick(random, 5.0, 10.0, 30.0, 60.0), seed % 4
    values = {
        "seed": seed,
        "epoch": random_epoch(random),
        "step_s": step_s,
        "duration_s": 10 * period_s(reference),
        "reference": reference,
        "control": {"policy": "feedback" if kind == 0 else "fuel-optimal"},
        "thruster": {"max_thrust_n": log_uniform(random, 0.2, 5), "sunlit_only": True},
        "spacecraft": [
            {"name": "chief", "passive": True, "drag_area_m2": 0.9},
            {**ours, "start_offset": dict(zip(ELEMENT_KEYS, offset_m, strict=True))},
        ],
    }
    if kind == 2:
        legs = [{"position_m": [0, y_m, 0], "duration_s": 1800} for y_m in (-600, -200, -60)]
        tour = {"target": "chief", "tour": [{"spacecraft": "ours", "waypoints": legs}]}
        values["control"] = {"law": "waypoints", "waypoints": tour}
    if kind == 3:
        values["control"] |= {"passive_safety_s": 2 * period_s(reference), "keep_out_m": 50.0}
    if random.random() < 0.5:
        values["sensors"] = {"position_noise_m": 1.0, "velocity_noise_m_s": 0.001}
        values["thruster"] |= {"scale_error": 0.02}
    if random.random() < 0.3:
        values["drag"] = {"density_kg_m3": 2e-13, "altitude_m": 600_000.0}
    if random.random() < 0.4:
        values["attitude"] = {"max_rate_deg_s": 2.0}
        values["thruster"]["directions"] = pick(random, SIX_NOZZLES, [[1, 0, 0]])
    at_s = step_s * int(random.uniform(0, 10_000) / step_s)
    if random.random() < 0.3 and kind < 2:
        burn = {"delta_v_m_s": [0.05, 0, 0.1]}
        values["command"] = [{"name": "burn", "at_s": at_s, "to": ["ours"], "arguments": burn}]
    elif random.random() < 0.3:
        values["fault"] = [{"kind": "reboot", "spacecraft": "ours", "start_s": at_s + step_s}]
    return values


def deepest_burn_m(flight, values):
    """The deepest in shadow that the start or the end of any commanded thrust was."""
    scenario, truth, thrust = load_scenario(values), flight.truth(), flight.telemetry("thrust")
    thrust = thrust[thrust["duration_s"] > 0]
    rows, who = np.rint(thrust["time_s"] / scenario.step_s).astype(int), thrust["spacecraft"]
    depths_m = [-np.inf]
    for after_s in (thrust["delay_s"], thrust["delay_s"] + thrust["duration_s"]):
        position_m, velocity_m_s = truth.position_m[rows, who], truth.velocity_m_s[rows, who]
        radius_m, ahead_s = np.linalg.norm(position_m, axis=-1, keepdims=True), after_s[:, None]
        rate_rad_s = np.sqrt(optimum.MU / radius_m**3)
        position_m = position_m * np.cos(rate_rad_s * ahead_s)
        position_m += velocity_m_s * np.sin(rate_rad_s * ahead_s) / rate_rad_s
        depths_m += shadow_depth_m(scenario, thrust["time_s"] + after_s, position_m).tolist()
    return max(depths_m)


def report_transfers(count):
    ratios, arrived = [], 0
    for seed in range(count):
        if (outcome := transfer(seed)) is not None:
            deputy, least_m_s = outcome[0].spacecraft[1], outcome[1]
            ratios.append(deputy.delta_v_m_s / least_m_s)
            arrived += deputy.final_error_m <= transfers.ARRIVED_M
            if deputy.final_error_m > transfers.ARRIVED_M or ratios[-1] > transfers.FUEL_RATIO:
                print(seed, f"{deputy.final_error_m:.1f} m, {ratios[-1]:.3f} x {least_m_s:.3f} m/s")
    print(f"{arrived} of {len(ratios)} arrived; fuel", np.percentile(ratios, [50, 90, 100]))


def report_guard(count):
    shares = []
    for seed in range(count):
        summary = summary_of(near_miss(seed))
        shares.append(summary.min_separation_m / summary.keep_out_m)
        if shares[-1] < 1:
            print(seed, f"{shares[-1]:.2f}", summary.events)
    print(f"least separation, in keep-outs: {min(shares):.3f}")


def report_mixed(count):
    depths_m, errors_m = [], []
    for seed in range(count):
        flight = flockstep.run(values := mixed(seed))
        summary = flight.summary
        depths_m.append(deepest_burn_m(flight, values))
        errors_m.append(summary.spacecraft[1].final_error_m)
        ill = summary.events.keys() & {"thruster_failed", "thruster_weak", "nozzle_failed"}
        if depths_m[-1] > 0 or errors_m[-1] > 10 or ill or not summary.passed:
            always = summary_of(values, {"thruster.sunlit_only": False}).spacecraft[1]
            errors = f"{errors_m[-1]:.0f} m, and {always.final_error_m:.0f} m with no eclipse"
            print(seed, errors, *ill, *(hazard.description for hazard in summary.hazards))
    print(f"deepest burn {max(depths_m):.0f} m; final errors", np.percentile(errors_m, [50, 90]))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    reports = {"transfers": report_transfers, "guard": report_guard, "mixed": report_mixed}
    reports[sys.argv[1]](int(sys.argv[2]))

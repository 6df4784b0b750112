"""The truth with a calendar, against Orekit, a real pair, and SciPy."""

import math

import numpy as np
import pymsis
import pytest
from scipy.integrate import solve_ivp

import flockstep
from flockstep.sim._kernel import lib
from flockstep.sim.astro.bodies import MARS, published_field
from flockstep.sim.astro.frames import turned
from flockstep.sim.environment.coasting import coast
from flockstep.sim.environment.forces import Forces
from flockstep.sim.environment.msis import Sampler, densities_kg_m3
from flockstep.sim.kernel.arrays import pointer
from flockstep.sim.missions.loading import load_scenario
from tests.sim.test_truth import START, burn, drifting
from tests.support import DATA, reference_data, summary_of

CASES = {case["name"]: case for case in reference_data("forces")["cases"]}
WEATHER = {"model": "nrlmsise-00", "space_weather": str(DATA / "space-weather.csv")}
AIRS = {
    "drag_exponential": {"density_kg_m3": 6.967e-13, "altitude_m": 500e3, "scale_height_m": 63822},
    "drag_msis_fixed": {"model": "nrlmsise-00", "f107": 150, "ap": 15},
    "drag_msis_observed": WEATHER,
}
ALL_FORCES = {"sun": True, "moon": True, "radiation_pressure": True}


def scenario_of(case, step_s):
    forces, keys = case["forces"], {"epoch": case["epoch_utc"], "body": {"degree": 0}}
    for force in forces:
        if force.startswith("gravity:"):
            degree, order = map(int, force.removeprefix("gravity:").split("x"))
            keys["body"] = {"name": case["body"], "degree": degree, "order": order}
            if case["body"] == "mars":  # Orekit turned it as we turn a user's field
                field = published_field("mars", degree)
                keys["body"] |= {"mu_m3_s2": field.mu_m3_s2, "harmonics": field.harmonics}
        elif force.startswith("zonal"):
            keys = {"body": {"degree": 6}}
        elif force in AIRS:
            keys["drag"] = AIRS[force]
    keys["forces"] = {key: key.replace("radiation_pressure", "srp") in forces for key in ALL_FORCES}
    return drifting(case["states"][0], step_s=step_s, duration_s=86400, craft={"drag_area_m2": 1}, **keys)  # fmt: skip


def allowed_m(case):
    """Orekit's NRLMSISE-00 takes local time from the true Sun, and its Moon is DE440's."""
    forces = case["forces"]
    if any("msis" in force for force in forces):
        return 25.0
    if "moon" in forces and case["name"].startswith(("geo", "molniya")):
        return 0.2
    return 0.001 if all(force.startswith(("gravity", "zonal")) for force in forces) else 0.04


def miss_m(case, positions_m):
    return np.linalg.norm(positions_m - np.array(case["states"])[1:, :3], axis=1).max()


@pytest.mark.parametrize("name", CASES)
def test_a_day_under_each_force_is_as_in_orekit(name):
    scenario = load_scenario(scenario_of(CASES[name], 21600))
    start = turned(scenario.flight_axes, np.array(CASES[name]["states"][0]))
    states = turned(scenario.flight_axes.T, coast(scenario, 0, start, scenario.step_ns, 4))
    assert miss_m(CASES[name], states[:, :3]) < allowed_m(CASES[name])


@pytest.mark.parametrize(
    ("name", "step_s"),
    [
        ("leo_550_noon_eclipsing/all_but_drag", 8),
        ("leo_550_noon_eclipsing/all_but_drag", 60),
        ("iss_like/all_observed_weather", 30),
        ("molniya/all_but_drag", 600),
        ("geo/all", 3600),
        ("moon/all_70x70", 45),
    ],
)
def test_and_at_any_tick_of_a_flight(name, step_s):
    positions_m = flockstep.run(scenario_of(CASES[name], step_s)).truth().position_m
    assert miss_m(CASES[name], positions_m[:: 21600 // step_s][1:, 0]) < allowed_m(CASES[name])


@pytest.mark.parametrize(
    ("degree", "absolute_m", "relative_m"),
    [(20, (17, 36, 167), (1.3, 4.5, 13.4)), (70, (1.3, 3.8, 92), (0.11, 0.31, 5.3))],
)
def test_the_real_grace_pair_is_followed_as_the_docs_say(degree, absolute_m, relative_m):
    rows = np.loadtxt(DATA / "grace.csv", delimiter=",")
    times_s, real = rows[:, 0], rows[:, 1:].reshape(-1, 2, 6)
    fleet = [
        {"name": name, "position_m": state[:3], "velocity_m_s": state[3:], "mass_kg": 480,
         "drag_area_m2": 1, "radiation_area_m2": 3}
        for name, state in zip("ab", real[0], strict=True)
    ]  # fmt: skip
    scenario = {
        "epoch": "2010-07-26T23:59:45", "step_s": 120, "duration_s": 86400, "spacecraft": fleet,
        "body": {"degree": degree, "order": degree}, "forces": ALL_FORCES, "drag": WEATHER,
        "control": {"law": "none"},
    }  # fmt: skip
    off_m = flockstep.run(scenario).truth().position_m - real[..., :3]
    sizes_m = np.linalg.norm(off_m, axis=-1).max(1), np.linalg.norm(np.diff(off_m, axis=1), axis=-1)
    for size_m, stated_m in zip(sizes_m, (absolute_m, relative_m), strict=True):
        worst_m = np.array([size_m[times_s <= end_s].max() for end_s in (5640, 21600, 86400)])
        assert np.all((worst_m > 0.85 * np.array(stated_m)) & (worst_m <= stated_m)), worst_m
        assert worst_m[-1] > 0.97 * stated_m[-1], worst_m


# JPL's MRO120F (Konopliv and others, 2020): other data, and the prime meridian of today.
MRO120F_RADIUS_M = 3396e3
MRO120F = [
    (2, 1, 3.754637e-10, 2.200086e-11), (2, 2, -8.463284e-5, 4.893976e-5), (3, 1, 3.805070e-6, 2.517710e-5),
    (3, 2, -1.594739e-5, 8.362452e-6), (3, 3, 3.505645e-5, 2.557113e-5), (4, 1, 4.216416e-6, 3.763252e-6),
    (4, 2, -9.531113e-7, -8.980789e-6), (4, 3, 6.456845e-6, -1.938066e-7), (4, 4, 3.081490e-7, -1.287306e-5),
]  # fmt: skip


def test_the_bundled_field_of_mars_lies_as_a_later_one_does():
    """The two agree within 0.01 deg of longitude, so a twentieth of the 0.238 deg may be left."""

    def end_m(**field):
        craft = {"name": "a", "elements": {"a_m": 3697e3, "i_deg": 60}}
        scenario = {"epoch": "2024-03-20", "step_s": 21600, "duration_s": 86400, "spacecraft": [craft],
                    "body": {"name": "mars", "degree": 4, "order": 4, **field}, "control": {"law": "none"}}  # fmt: skip
        return flockstep.run(scenario).truth().position_m[-1, 0]

    ratio = MRO120F_RADIUS_M / MARS.radius_m
    later = [(n, m, c * ratio**n, s * ratio**n) for n, m, c, s in MRO120F]
    expected_m = end_m(harmonics=[row for row in MARS.harmonics if row[1] == 0] + later)
    unturned_m = math.dist(end_m(harmonics=MARS.harmonics), expected_m)
    assert math.dist(end_m(), expected_m) < unturned_m / 20


def test_a_small_spinning_body_matches_scipy():
    """Eros's size, mass, spin and second degree, which is a tenth of its pull at 35 km."""
    mu, radius_m, spin, c20, c22 = 4.4628e5, 16e3, 3.3117e-4, -0.052478, 0.082483

    def rates(time_s, y):
        cos, sin = math.cos(spin * time_s), math.sin(spin * time_s)
        turn = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
        form = math.sqrt(5) / 2 * c20 * np.array([-1, -1, 2]) + math.sqrt(15) / 2 * c22 * np.array([1, -1, 0])  # fmt: skip
        p, r = turn @ y[:3], np.linalg.norm(y[:3])
        second = radius_m**2 * (2 * form * p / r**5 - 5 * (form @ p**2) * p / r**7)
        return [*y[3:], *(mu * turn.T @ (second - p / r**3))]

    start, end_s = [35e3, 0, 0, 0, -3.2, 1.5], 2e5
    expected = solve_ivp(rates, (0, end_s), start, "DOP853", rtol=1e-12, atol=1e-9).y[:3, -1]
    body = {"name": "custom", "mu_m3_s2": mu, "radius_m": radius_m, "rotation_rad_s": spin,
            "harmonics": [[2, 0, c20, 0], [2, 2, c22, 0]]}  # fmt: skip
    truth = flockstep.run(drifting(start, step_s=end_s / 10, duration_s=end_s, body=body)).truth()
    assert np.linalg.norm(truth.position_m[-1, 0] - expected) < 0.001


def test_a_long_burn_is_the_same_by_either_integrator():
    """A term of degree 17 that does nothing is enough to have the field sampled at nodes."""
    terms = [[2, 0, -4.8e-4, 0], [3, 1, 2e-6, 2e-7], [12, 7, 3e-7, -1e-7]]
    ends = [
        burn(drifting(START, step_s=200, duration_s=2000, thruster={"isp_s": 200},
                      body={"harmonics": terms + more}), [10, -20, 5], 73)
        for more in ([], [[17, 0, 0, 0]])
    ]  # fmt: skip
    assert 0 < np.linalg.norm(ends[0] - ends[1]) < 1e-4


def test_every_set_of_vector_instructions_gives_the_same_bits():
    scenario = load_scenario(scenario_of(CASES["earth/field_120x120"], 60))
    forces = Forces(scenario, 1)
    field = forces.kernel.perturbations.field
    directions = np.random.default_rng(1).normal(size=(3, lib.LANES))
    directions[:, 0] = 0, 0, 1
    positions_m, pulls = 6.6e6 * directions / np.linalg.norm(directions, axis=0), set()
    for field.instructions in range(lib.widest_instructions() + 1):
        lib.harmonics_at(
            [field], 120, pointer(positions_m), pointer(out := np.zeros((3, lib.LANES)))
        )
        pulls.add(out.tobytes())
    assert len(pulls) == 1
    assert np.linalg.norm(out[:, 0]) == pytest.approx(0.028, abs=0.001)  # J2's, over the pole


def test_flying_back_undoes_flying_on():
    scenario = load_scenario(scenario_of(CASES["iss_like/all"], 60))
    start, span_ns = np.array(CASES["iss_like/all"]["states"][0]), 20_000 * 10**9
    (later,) = coast(scenario, 0, start, span_ns, 1)
    (back,) = coast(scenario, 0, later, -span_ns, 1, scenario.start + span_ns)
    assert np.linalg.norm(back[:3] - start[:3]) < 0.1  # drag moves it by 1 km meanwhile


def test_the_least_separation_between_long_ticks_is_found():
    scenario = scenario_of(CASES["iss_like/all"], 1000) | {"duration_s": 3000}
    (one,), away = scenario["spacecraft"], np.array([300, -200, 100, -0.3, 0.25, -0.2])
    state = np.array(CASES["iss_like/all"]["states"][0]) + away
    other = {"name": "b", "position_m": state[:3], "velocity_m_s": state[3:], "drag_area_m2": 20}
    scenario["spacecraft"] = [one, other]
    positions_m = flockstep.run(scenario | {"step_s": 2}).truth().position_m
    apart_m = np.linalg.norm(positions_m[:, 0] - positions_m[:, 1], axis=1)
    assert apart_m.min() < apart_m[::500].min() - 5
    assert summary_of(scenario).min_separation_m == pytest.approx(apart_m.min(), abs=0.01)


def test_reentry_through_the_real_air_stops_the_run_by_name():
    craft = {"name": "a", "drag_area_m2": 1, "elements": {"a_m": 6500e3, "i_deg": 51}}
    scenario = {"epoch": "2024-03-20", "step_s": 60, "duration_s": 9000, "spacecraft": [craft],
                "drag": {"model": "nrlmsise-00"}, "control": {"law": "none"}}  # fmt: skip
    assert summary_of(scenario).stopped.startswith("a hit the surface")


def test_the_direct_call_gives_what_pymsis_does_even_after_its_options_change():
    chance = np.random.default_rng(1)
    dates = np.datetime64("2024-12-31T23:00:00") + chance.integers(0, 7200, 20).astype("m8[s]")
    indices = chance.uniform([70, 70, 0], [250, 250, 80], (20, 3))
    sampler = Sampler(dates, indices)
    for row in range(20):
        places = chance.uniform([-180, -90, 100], [180, 90, 900], (1 + row % 3, 3)).T
        expected = densities_kg_m3(dates[row], places, indices[row])
        if row == 10:
            pymsis.calculate(dates[:1], 0, 0, 400, [90], [90], [[4] * 7], version=0, diurnal=0)
        assert np.array_equal(sampler.densities_kg_m3(row, places), expected)


def test_ctrl_c_within_the_atmosphere_is_not_lost(monkeypatch):
    calculate, calls = Sampler.densities_kg_m3, iter(range(49))

    def interrupted(*arguments, **keywords):
        if next(calls, None) is None:
            monkeypatch.undo()
            raise KeyboardInterrupt
        return calculate(*arguments, **keywords)

    monkeypatch.setattr(Sampler, "densities_kg_m3", interrupted)
    summary = summary_of(scenario_of(CASES["iss_like/drag_msis_fixed"], 30))
    assert (summary.stopped, summary.ticks) == ("interrupted", pytest.approx(49, abs=2))

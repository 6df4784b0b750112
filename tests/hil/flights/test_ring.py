"""The ring law, flown closed-loop and judged by the truth."""

import math

import numpy as np
import pytest

import flockstep
from flockstep.ground.flight.runner import scenario_warnings
from flockstep.sim.missions import graph, mission_for
from flockstep.sim.missions.loading import load_scenario
from tests.support import honest, summary_of

LIES = ["offset", "drifting", "random", "stealthy", "two-faced", "non-finite"]
SHORT = {"duration_s": 3000.0, "requirements.settle_s": 2800.0}
CALM = {"control.ring.start_spread_m_s": 1.0, **SHORT}
PAPER = {"control.ring.phase_law": "paper"}
HONEST = [0, 1, 2, 4, 5, 6, 7, 8]


def measured(summary):
    return {verdict.requirement.split()[1]: verdict.measured for verdict in summary.requirements}


def last_hill_positions_m(flight):
    """Worked out apart from the bench: the centre of `ring` circles the equator from +x."""
    truth, a_m = flight.truth(), 6517161.0
    turned = np.exp(-1j * math.sqrt(3.986004418e14 / a_m**3) * truth.time_s[-1])
    x, y, z = truth.position_m[-1].T
    in_plane_m = (x + 1j * y) * turned - a_m
    return np.stack([in_plane_m.real, in_plane_m.imag, z], -1)


@pytest.mark.parametrize("name", ["ring", "ring-liars"])
def test_the_papers_ring_forms_on_the_free_ellipse(name):
    flight = flockstep.run(name)
    assert flight.summary.passed
    assert not flight.summary.warnings
    assert set(flight.summary.suspected_by) == (set() if name == "ring" else {"sc4", "sc10"})

    x, y, z = last_hill_positions_m(flight)[HONEST].T
    circle = y / 6000 - 1j * x / 3000
    assert np.abs(np.abs(circle) - 1).max() * 6000 < 1
    assert np.abs(z).max() < 1
    spacing = circle / circle[0] / np.exp(1j * np.radians(36.0 * np.array(HONEST)))
    assert np.degrees(np.abs(np.angle(spacing))).max() < 0.5
    last_orbit_m_s = np.diff(flight.truth().delta_v_m_s[-2618:], axis=0)
    assert last_orbit_m_s.max() * 100 / 2.0 < 0.005

    last = flight.telemetry("ring")[-10:]
    assert np.ptp(last["ring_phase_rad"]) < 1e-6
    assert np.abs(last["phase_error_rad"]).max() < 1e-5
    assert np.abs(last["radius_error_m"]).max() < 0.01


def test_the_starts_are_the_papers_and_follow_the_seed():
    def starts(seed):
        return mission_for(load_scenario("ring", {"seed": seed})).start_states()

    offsets = starts(5)[:-1] - starts(5)[-1]
    assert 8000 < np.abs(offsets[:, :3]).max() <= 10_000
    assert 800 < np.abs(offsets[:, 3:]).max() <= 1012  # the frame's turning adds 12 m/s
    assert (starts(5) == starts(5)).all()
    assert (starts(5)[:-1] != starts(6)[:-1]).all()


@pytest.mark.parametrize("name", ["ring", "ring-liars"])
def test_it_forms_from_every_start(name):
    assert [s for s in range(20) if not summary_of(name, {**SHORT, "seed": s}).passed] == []


@pytest.mark.parametrize("kind", LIES)
def test_it_forms_under_every_liar_on_a_sparse_lossy_graph(kind):
    names = [f"sc{n + 1}" for n in range(14)]
    links = [[names[n], names[(n + k) % 14]] for n in range(14) for k in range(1, 10)]
    changes = {
        **SHORT,
        "spacecraft": [{"name": name} for name in names],
        "crosslink": {"links": links, "loss": 0.2, "delay_s": 6.0},
        "fault.*.kind": kind,
    }
    assert graph.is_robust(graph.hearing(load_scenario("ring-liars", changes)), 5)
    assert summary_of("ring-liars", changes).passed


def test_without_the_filter_the_liars_stop_the_ring():
    summary = summary_of("ring-liars", {**SHORT, "control.tolerated_faults": 0})
    assert min(craft.final_error_m for craft in honest(summary)) > 2000
    assert measured(summary)["thrust_n"] > 1


def test_without_the_filter_they_break_the_spacing_of_the_papers_law():
    summary = summary_of("ring-liars", {**SHORT, **PAPER, "control.tolerated_faults": 0})
    assert measured(summary)["spacing_error_deg"] > 5


def test_the_papers_law_forms_from_one_start_and_stalls_from_another():
    assert summary_of("ring-liars", PAPER).passed
    assert summary_of("ring", {**PAPER, "seed": 2}).passed
    assert measured(summary_of("ring", {**PAPER, "seed": 1}))["spacing_error_deg"] > 10


def test_the_papers_ellipse_costs_newtons_for_ever():
    printed = {"control.ring.major_axis": [1, 0, 0], "control.ring.rate_rad_s": 0.0012}
    summary = summary_of("ring", {**CALM, **printed})
    assert measured(summary)["error_m"] < 1
    # At the end of the radial axis: 100 kg times n^2 (a + 3 a + 2 b).
    assert measured(summary)["thrust_n"] == pytest.approx(100 * 0.0012**2 * 30_000, rel=0.02)


@pytest.mark.parametrize("seed", range(8))
def test_any_plane_ellipse_rate_pattern_and_orbit(seed):
    random = np.random.default_rng(seed)
    normal, major = np.linalg.qr(random.normal(size=(3, 2)))[0].T
    size, semi_major_m = int(random.integers(2, 9)), 10 ** random.uniform(1.5, 4)
    ring = {
        "normal": (7 * normal).tolist(),
        "major_axis": major.tolist(),
        "semi_major_m": semi_major_m,
        "semi_minor_m": semi_major_m * random.uniform(0.1, 1),
        "rate_rad_s": random.uniform(-0.004, 0.004) if seed else 0.0,
        "phases_deg": random.uniform(-720, 720, size).tolist(),
        "start_about": "centre",
        "start_spread_m": 2 * semi_major_m,
    }
    changes = {
        "duration_s": 3000.0,
        "requirements": {"final_error_m": 0.05},
        "clock_start_s": 3e7,
        "body.degree": 2,
        "reference": {"a_m": 8e6, "e": random.uniform(0, 0.15), "i_deg": random.uniform(0, 170)},
        "control": {"law": "ring", "ring": ring},
        "spacecraft": [{"name": f"sc{n}", "mass_kg": 5.0 + 50 * n} for n in range(size)],
        "spacecraft.*.radius_m": 0.0,  # random places on a thin ring can be centimetres apart
    }
    assert summary_of("ring", changes).passed


@pytest.mark.parametrize("position_m", [[0.0, 0.0, 0.0], [0.0, 0.0, 500.0], [0.0, 6000.0, 0.0]])
@pytest.mark.parametrize("faults", [0, 2])
def test_all_may_start_at_one_point_where_their_opinions_cancel(position_m, faults):
    changes = {"spacecraft.*.hill_position_m": position_m, "control.tolerated_faults": faults}
    assert summary_of("ring", {**SHORT, **changes}).passed


@pytest.mark.parametrize("turn_deg", [0.0, 90.0, 180.0])
def test_a_formed_ring_stays_where_it_is_whatever_its_phase(turn_deg):
    phases = np.radians(turn_deg + 36.0 * np.arange(10) + 0.05 * (-1) ** np.arange(10))
    fleet = [
        {
            "name": f"sc{n + 1}",
            "hill_position_m": [-3000 * math.sin(phase), 6000 * math.cos(phase), 0.0],
            "hill_velocity_m_s": [3.6 * math.cos(phase), 7.2 * math.sin(phase), 0.0],
        }
        for n, phase in enumerate(phases)
    ]
    summary = summary_of("ring-liars", {**SHORT, "spacecraft": fleet})
    assert summary.passed
    assert max(craft.delta_v_m_s for craft in summary.spacecraft) < 0.3


def test_followers_take_the_ring_phase_of_a_sole_leader():
    changes = {**CALM, "spacecraft.*.weight": 0.0, "spacecraft.sc3.weight": 1.0}
    ring = flockstep.run("ring", changes={**changes, "control.tolerated_faults": 0}).telemetry(
        "ring"
    )
    leaders_first_rad = ring["ring_phase_rad"][ring["spacecraft"] == 2][0]
    assert ring["ring_phase_rad"][-10:] == pytest.approx(leaders_first_rad, abs=1e-6)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_realistic_ring_meets_its_requirements(seed):
    assert not scenario_warnings(load_scenario("ring-realistic", {"seed": seed}))
    summary = summary_of("ring-realistic", {"seed": seed})
    assert summary.passed
    assert set(summary.suspected_by) == {"sc4"}


def test_a_limited_thruster_spreads_the_ring_from_its_centre():
    changes = {"control.ring.start_about": "centre", "requirements": {"final_error_m": 1.0}}
    assert summary_of("ring-realistic", changes).passed


@pytest.mark.parametrize(
    "kind", ["reset", "blackout", "sensor-silent", "sensor-stuck", "sensor-wild"]
)
def test_a_passing_failure_costs_little(kind):
    fault = {"spacecraft": "sc2", "kind": kind, "start_s": 6000.0, "end_s": 7000.0}
    sound = summary_of("ring-realistic", {"fault": []})
    summary = summary_of("ring-realistic", {"fault": [fault]})
    for craft, unharmed in zip(summary.spacecraft, sound.spacecraft, strict=True):
        assert craft.final_error_m < 1
        assert craft.delta_v_m_s < unharmed.delta_v_m_s + 0.05


def test_a_held_spacecraft_drifts_alone_and_returns():
    commands = [
        {"name": "hold", "to": ["sc2"], "at_s": 100.0},
        {"name": "resume", "to": ["sc2"], "at_s": 1000.0},
    ]
    flight = flockstep.run("ring", changes={**CALM, "command": commands})
    assert np.ptp(flight.truth().delta_v_m_s[50:500, 1]) == 0
    assert flight.summary.passed


def test_the_gain_command_scales_the_gains():
    gains = ("plane", "radius", "phase", "velocity")
    doubled = {f"control.ring.{g}_gain_per_s": 0.06 if g == "velocity" else 0.02 for g in gains}
    commanded = {"command": [{"name": "set_gain", "arguments": {"gain": 2.0}}]}
    digests = [summary_of("ring", {**CALM, **c}).output_digest for c in (doubled, commanded, {})]
    assert digests[0] == digests[1] != digests[2]


def test_gains_too_high_for_the_tick_are_lowered():
    changes = {**CALM, "step_s": 40.0, "control.ring.plane_gain_per_s": 5.0}
    assert "0.0125 will be used" in scenario_warnings(load_scenario("ring", changes))[0]
    assert measured(summary_of("ring", changes))["ellipse_error_m"] < 1


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"thruster.max_thrust_n": 0.01}, "may run away"),
        ({"control.ring.rate_rad_s": 0.003, "control.ring.start_spread_m_s": 0.0}, "may run away"),
        ({"control.ring.phases_deg": [0, 360, 1, 2, 3, 4, 5, 6]}, "the same place"),
    ],
)
def test_what_cannot_work_is_warned_of(changes, words):
    warning, *others = scenario_warnings(load_scenario("ring-realistic", changes))
    assert all("the default keep-out" in other for other in others)
    assert words in warning


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("control.ring.normal", [0, 0, 0], "normal: must have a length"),
        ("control.ring.normal", [0, 1, 1], "perpendicular to normal, not at 45 deg"),
        ("control.ring.semi_minor_m", 7000.0, "at most semi_major_m"),
        ("control.ring.semi_major_m", 9e5, "semi_major_m: must be at most"),
        ("control.ring.phases_deg", [0, 90], "2 entries for 10 spacecraft"),
        ("control.ring.phase_lw", "paper", "did you mean 'phase_law'"),
        ("control.ring.start_spread_m_s", 1e5, "hyperbolic"),
        ("spacecraft.sc2.slot", {"da_m": 1.0}, "is not for the ring"),
    ],
)
def test_a_bad_ring_is_refused_by_name(key, value, words):
    with pytest.raises(flockstep.InputError, match=words):
        load_scenario("ring", {key: value})


def test_one_that_reboots_after_a_drift_does_not_turn_the_ring():
    changes = {
        "control.tolerated_faults": 0,
        "duration_s": 3000,
        "requirements": {},
        "fault": [{"kind": "reboot", "spacecraft": "sc1", "start_s": 500, "end_s": 2000}],
    }
    seen = flockstep.run("ring-realistic", changes=changes).telemetry("ring")
    assert np.ptp(seen["ring_phase_rad"][seen["time_s"] > 400]) < 1e-5


def test_noise_costs_a_ring_little_even_with_high_gains():
    gains = {f"control.ring.{name}_gain_per_s": 0.01 for name in ("plane", "radius", "phase")}
    changes = gains | {
        "control.ring.velocity_gain_per_s": 0.03,
        "control.ring.start_spread_m": 0,
        "control.ring.start_spread_m_s": 0,
        "duration_s": 10_800,
        "requirements": {},
        "fault": [],
    }
    noise = {"relative_position_noise_m": 0.5, "relative_velocity_noise_m_s": 0.003}
    perfect, noisy = (summary_of("ring-realistic", changes | {"sensors": s}) for s in ({}, noise))
    for ideal, craft in zip(perfect.spacecraft, noisy.spacecraft, strict=True):
        assert craft.delta_v_m_s < 1.5 * ideal.delta_v_m_s + 0.5 / 8

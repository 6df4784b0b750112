"""Contacts against Skyfield and geometry, and the commands that wait for them."""

import math

import numpy as np
import pytest

import flockstep
from benchmarks import contacts
from flockstep.errors import InputError
from flockstep.ground.flight.summary_text import describe
from flockstep.hil import lockstep
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.scenario.loading import from_values
from tests.support import summary_of

GATE = {"name": "gate", "latitude_deg": 0, "longitude_deg": 90, "min_elevation_deg": 10}


def equatorial(body="earth", phases_deg=(0,), **changes):
    """Circular orbits about a point mass, and when the first pass of the first begins and ends."""
    scenario = {"step_s": 10, "duration_s": 9000, "body": {"name": body, "degree": 0}}
    scenario |= {"control": {"law": "none", "keep_out_m": 0}, "ground_station": [GATE]}
    probe = [{"name": "a", "position_m": [7e6, 0, 0], "velocity_m_s": [0, 0, 0]}]
    constants = from_values(scenario | {"spacecraft": probe}).body.constants
    a_m = 1.1 * constants.radius_m
    rate_rad_s = constants.mean_motion_rad_s(a_m)
    scenario["spacecraft"] = [
        {
            "name": name,
            "position_m": a_m * np.array([math.cos(phase), math.sin(phase), 0]),
            "velocity_m_s": a_m * rate_rad_s * np.array([-math.sin(phase), math.cos(phase), 0]),
        }
        for name, phase in zip("ab", np.radians(phases_deg), strict=False)
    ]
    scenario |= changes
    mask_rad = math.radians(scenario["ground_station"][0]["min_elevation_deg"])
    half_rad = math.acos(math.cos(mask_rad) / 1.1) - mask_rad
    closing_rad_s = rate_rad_s - constants.rotation_rad_s
    return scenario, [(math.pi / 2 + side * half_rad) / closing_rad_s for side in (-1, 1)]


@pytest.mark.parametrize(("seed", "step_s"), [(0, 60), (2, 900), (9, 86_400)])
def test_contacts_are_within_two_seconds_of_skyfields(seed, step_s):
    found = contacts.compare(seed, step_s, stations=3)
    assert 0 < max(found.errors_s) < 2
    assert not found.unmatched_s


@pytest.mark.parametrize("body", ["earth", "mars", "moon"])
@pytest.mark.parametrize(("step_s", "mask_deg"), [(10, 10), (100, 89), (3000, 0), (3000, 89)])
def test_with_no_epoch_the_prime_meridian_starts_on_x(body, step_s, mask_deg):
    station = GATE | {"min_elevation_deg": mask_deg}
    scenario, pass_s = equatorial(body, step_s=step_s, duration_s=3000, ground_station=[station])
    (contact,) = summary_of(scenario).contacts
    assert [contact.start_s, contact.end_s] == pytest.approx(pass_s, abs=0.02)


def test_the_earth_hangs_over_the_moons_prime_meridian():
    """Libration keeps it within 11 degrees of the zenith there."""
    epoch = "2024-04-08T18:00:00"  # a solar eclipse, with the Sun at 17.9 deg, 7.6 deg north
    to_earth = -np.array([math.cos(0.312) * 0.991, math.sin(0.312) * 0.991, 0.132])
    along = np.cross([0, 0, 1], to_earth)
    craft = {"name": "a", "position_m": 3e7 * to_earth, "velocity_m_s": 400 * along}
    near = {"name": "near", "latitude_deg": 0, "longitude_deg": 0, "min_elevation_deg": 78}
    far = near | {"name": "far", "longitude_deg": 180, "min_elevation_deg": 0}
    scenario = {"epoch": epoch, "step_s": 10, "duration_s": 100, "body": {"name": "moon"}}
    scenario |= {"control": {"law": "none"}, "spacecraft": [craft], "ground_station": [near, far]}
    assert [(c.station, c.start_s, c.end_s) for c in summary_of(scenario).contacts] == [
        ("near", 0, 100)
    ]


def test_a_burn_within_a_long_tick_moves_the_contacts_as_it_does_at_short_ones():
    burn = {"name": "burn", "execute_s": 9000, "arguments": {"delta_v_m_s": [0, 20, 0]}}
    changes = {"duration_s": 27_000, "command": [burn], "thruster": {"max_thrust_n": 100}}
    edges_s = [
        [(c.start_s, c.end_s) for c in summary_of(equatorial(**changes | more)[0]).contacts]
        for more in ({"step_s": 30}, {"step_s": 9000}, {"step_s": 9000, "command": []})
    ]
    assert np.abs(np.subtract(edges_s[1], edges_s[0])).max() < 0.1
    assert np.abs(np.subtract(edges_s[2], edges_s[0])).max() > 100


@pytest.mark.parametrize("step_s", [10, 1000])
@pytest.mark.parametrize("block_wall_s", [1e-9, 10])
def test_commands_wait_in_order_for_each_spacecrafts_own_contact(step_s, block_wall_s, monkeypatch):
    monkeypatch.setattr(lockstep, "_BLOCK_WALL_S", block_wall_s)
    commands = [{"name": "hold", "at_s": 5}, {"name": "resume", "at_s": 105}]
    fault = [{"kind": "reset", "spacecraft": "a", "start_s": 0}]
    changes = {"step_s": step_s, "duration_s": 4000, "command": commands, "fault": fault}
    scenario, _ = equatorial(phases_deg=(0, -60), **changes)
    flight = flockstep.run(scenario)
    first_s, second_s = (step_s * math.ceil(c.start_s / step_s) for c in flight.summary.contacts)
    acks = flight.telemetry("ack")
    names = {0x141: "hold", 0x142: "resume", 0x148: "reset"}
    rows = acks[["time_s", "spacecraft", "command_apid"]].tolist()
    assert [(time_s, index, names[apid]) for time_s, index, apid in rows if apid in names] == [
        (0, 0, "reset"),
        *((first_s, 0, "hold"), (first_s, 0, "resume")),
        *((second_s, 1, "hold"), (second_s, 1, "resume")),
    ]


def test_a_command_that_finds_no_contact_in_time_is_reported():
    _, (rise_s, set_s) = equatorial()
    commands = [
        {"name": "hold", "execute_s": math.floor(rise_s)},
        {"name": "noop", "execute_s": math.ceil(rise_s)},
        {"name": "noop", "at_s": math.floor(set_s)},
        {"name": "reset", "at_s": math.ceil(set_s)},
    ]
    with pytest.warns(UserWarning, match="found no contact in time, and was never sent to a"):
        summary = flockstep.run(equatorial(duration_s=3000, command=commands)[0]).summary
    assert [(m.command, m.cause) for m in summary.missed_commands] == [
        ("hold", "no_contact"),
        ("reset", "no_contact"),
    ]
    assert summary.events["command_accepted"] == 3  # a `store_command`, and the two `noop`
    assert f"gate     a           {rise_s:,.1f}  {set_s:,.1f}" in describe(summary)
    assert summary.to_json()["contacts"][0].keys() == {"station", "spacecraft", "start_s", "end_s"}


@pytest.mark.parametrize(
    ("stations", "complaint"),
    [
        ([GATE, GATE | {"name": "Gate"}], "is used twice"),
        ([GATE | {"latitude_deg": 91}], "latitude_deg"),
        ([GATE | {"min_elevation_deg": 90}], "min_elevation_deg"),
        ([GATE | {"name": "a\x1b[2J"}], "printable"),
    ],
)
def test_a_bad_station_is_refused(stations, complaint):
    with pytest.raises(InputError, match=complaint):
        load_scenario(equatorial(ground_station=stations)[0])

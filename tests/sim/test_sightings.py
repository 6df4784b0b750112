"""What the camera and the rangefinder report, against the truth's own geometry; and their keys."""

import math

import numpy as np
import pytest

from flockstep.errors import InputError
from flockstep.ground.flight.runner import fly
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.configuration import configuration_values
from flockstep.sim.missions.loading import load_scenario
from tests.sighted import EPOCH, approach, exchanges
from tests.support import MeddlingFleet, summary_of, warnings_of

DRIFT = {"control": {"law": "none"}, "step_s": 30, "duration_s": 6000}


def readings(values, name):
    """The ticks that had one, its values, and the truth of every tick."""
    truth, packets = exchanges(values)
    found = [packet for packet in packets[0] if packet.name == name]
    ticks = np.array([packet.time_ns // (values["step_s"] * 10**9) for packet in found], int)
    key = "direction" if name == "bearing" else "range_m"
    return ticks, np.array([packet[key] for packet in found]), truth[:-1, :, :3]


def angles_deg(first, second):
    return np.degrees(
        np.arctan2(np.linalg.norm(np.cross(first, second), axis=-1), np.vecdot(first, second))
    )


def test_bearings_and_ranges_have_the_noise_that_is_asked_for():
    rangefinder = {"noise_m": 0.3, "noise_fraction": 0.001}
    values = approach(400, **{**DRIFT, "step_s": 5}, rangefinder=rangefinder)
    ticks, directions, at_m = readings(values, "bearing")
    apart_m = at_m[:, 1] - at_m[:, 0]
    assert len(ticks) == len(at_m)
    rms_arcsec = 3600 * np.sqrt(np.mean(angles_deg(directions, apart_m) ** 2) / 2)
    assert rms_arcsec == pytest.approx(40, rel=0.08)
    errors_m = readings(values, "range")[1] - np.linalg.norm(apart_m, axis=1)
    assert errors_m.std() == pytest.approx(math.hypot(0.3, 0.4), rel=0.08)


def test_the_camera_is_blind_near_the_sun_and_to_a_target_in_shadow():
    values = approach(**DRIFT, epoch=EPOCH, camera={"sun_exclusion_deg": 40})
    ticks, _, at_m = readings(values, "bearing")
    scenario = load_scenario(values)
    longitude, tilt = np.radians([-0.48, 23.44])  # of J2000, three hours before the equinox of date
    sun = scenario.flight_axes @ [
        np.cos(longitude),
        *np.sin(longitude) * np.array([np.cos(tilt), np.sin(tilt)]),
    ]
    off_axis_m = np.linalg.norm(np.cross(at_m[:, 1], sun), axis=1)
    is_dark = (at_m[:, 1] @ sun < 0) & (off_axis_m < scenario.body.constants.radius_m)
    is_dazzled = angles_deg(at_m[:, 1] - at_m[:, 0], sun) < 40
    assert is_dark.sum() > 50
    assert (is_dazzled & ~is_dark).sum() > 20
    assert len({*ticks} ^ {*np.flatnonzero(~is_dark & ~is_dazzled)}) <= 2  # the Sun moves a little


@pytest.mark.parametrize(
    ("start_m", "camera", "sees"),
    [
        (20e3, {"max_range_m": 19e3}, False),
        (4e6, {"max_range_m": 1e7}, True),
        (7e6, {"max_range_m": 1e7}, False),  # the horizon is 6,000 km off
        (20e3, {"limb_exclusion_deg": 20}, True),  # the limb is 24 deg down
        (20e3, {"limb_exclusion_deg": 28}, False),
        (20e3, {"field_of_view_deg": 10, "points_at_target": False}, True),
        (-20e3, {"field_of_view_deg": 10, "points_at_target": False}, False),
        (
            -20e3,
            {"field_of_view_deg": 10, "points_at_target": False, "boresight": [-2, 0, 0]},
            True,
        ),
        (-20e3, {"field_of_view_deg": 10, "boresight": [0, 1, 1]}, True),
    ],
)
def test_what_it_can_see(start_m, camera, sees):
    changes = {**DRIFT, "duration_s": 600, "attitude": {"max_rate_deg_s": 1}}
    ticks, _, _ = readings(approach(start_m, **changes, camera=camera), "bearing")
    assert (19 in ticks) == sees


def test_a_silent_spacecraft_is_known_by_nothing_but_those_sensors():
    tour = {"spacecraft": "chaser", "waypoints": [{"position_m": [0, -300, 0], "duration_s": 900}]}
    control = {"law": "waypoints", "waypoints": {"target": "debris", "tour": [tour]}}
    _, (chaser, _) = exchanges(approach(400, duration_s=200, control=control, rangefinder={}))
    assert {p.name for p in chaser} == {"tick", "fix", "prior_reading", "bearing", "range"}
    assert {p["subject"] for p in chaser if p.name == "prior_reading"} == {0}


def known_orbit(source, changes=None, index=0):
    mission = mission_for(load_scenario(source, changes))
    return dict(configuration_values(mission, index))["known_orbit"]


def test_the_orbit_that_is_given_errs_as_known_to_says():
    given_m = np.array([known_orbit(approach(seed=seed))["elements_m"] for seed in range(100)])
    errors = (given_m - [0, 20e3, 0, 0, 0, 0]) / [20, 2000, 100, 100, 100, 100]
    assert np.sqrt(np.mean(errors**2, axis=0)) == pytest.approx(np.ones(6), abs=0.25)


def test_an_orbit_from_a_tle_has_a_tle_s_errors():
    changes = {"spacecraft.sc1.silent": True}
    assert known_orbit("train", changes, 1)["sigma_m"][1] == 1000
    changes["spacecraft.sc1.known_to"] = {"da_m": 1}
    assert known_orbit("train", changes, 1)["sigma_m"] == [1, 0, 0, 0, 0, 0]


def test_the_size_of_the_blocks_changes_nothing():
    wild = {"kind": "sensor-wild", "sensor": "relative", "spacecraft": "chaser", "fraction": 0.2}
    values = approach(400, duration_s=2000, rangefinder={}, fault=[wild])
    by_ticks = fly(load_scenario(values), MeddlingFleet(2, lambda _, packet: packet))
    assert by_ticks.output_digest == summary_of(values).output_digest


MORE = [{"name": f"d{n}", "silent": True, "slot": {"dlambda_m": 1e3 * n}} for n in range(1, 6)]


@pytest.mark.parametrize(
    ("source", "changes", "words"),
    [
        ("debris", {"spacecraft.debris.silent": False}, "known_to: needs silent"),
        ("debris", {"camera.boresight": [0, 0, 0]}, "must be a direction"),
        ("debris", {"crosslink.links": [["debris", "chaser"]]}, "debris is silent"),
        ("debris", {"fault": [{"kind": "replay", "spacecraft": "debris"}]}, "debris is silent"),
        (approach(), {"spacecraft": MORE}, "can follow 4"),
        ("drag-flock", {"spacecraft.sc2.silent": True}, "weight: must be 0"),
        ("mars-pair", {"spacecraft.sc2.silent": True, "camera": {}}, "needs the whole state"),
    ],
)
def test_what_cannot_be_flown_is_refused(source, changes, words):
    with pytest.raises(InputError, match=words):
        load_scenario(source, changes)


def test_what_is_probably_not_meant_gets_a_warning():
    assert not warnings_of("debris")
    assert "nothing sees it" in warnings_of(approach(camera=None))
    assert "beyond camera.max_range_m" in warnings_of(approach(60e3))
    assert "field_of_view_deg is ignored" in warnings_of(approach(camera={"field_of_view_deg": 9}))
    assert "known only to" in warnings_of(approach(), {"spacecraft.debris.known_to.dlambda_m": 9e3})

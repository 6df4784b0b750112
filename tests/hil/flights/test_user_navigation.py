"""What navigation gives a user's law: the relative sensor, covariance, and calls in an outage."""

import numpy as np
import pytest

import flockstep
from flockstep.ground.cli import main
from flockstep.laws import Guidance, Law
from flockstep.sim.astro import hill
from tests.hil.flights.test_user_law import PAIR, seen
from tests.support import CODEC

NO_NAVIGATION = CODEC.dictionary.enums["mode"]["no_navigation"]
OUTAGE = {"kind": "sensor-silent", "spacecraft": "a", "start_s": 100, "end_s": 200}


def test_the_relative_sensor_gives_tracks_that_a_liar_cannot_move():
    liar = {"kind": "offset", "spacecraft": "b", "offset": {"dlambda_m": 5000}}
    flight, (views, _) = seen(changes={"fault": [liar]}, relative_sensor=True)
    truth = flight.truth()
    states = np.concatenate([truth.position_m, truth.velocity_m_s], -1)[20]
    relative = hill.from_inertial(states[0], states[1])
    assert views[20]["track_positions_rtn_m"][1] == pytest.approx(relative[:3], abs=1e-3)
    assert views[20]["is_reference_tracked"]
    assert not seen()[1][0][20]["is_reference_tracked"]


def test_the_reference_point_is_seen_and_does_not_change_how_the_law_is_judged():
    changes = {"reference.e": 0, "spacecraft.b.start_offset": {"dlambda_m": 100}}
    flight, (_, views) = seen(changes=changes, relative_sensor=True)
    assert views[0]["reference_position_rtn_m"] == pytest.approx([0, 800, 0], abs=2)
    assert np.array_equal(flight.truth().error_m, seen(changes=changes)[0].truth().error_m)


def test_the_covariance_is_honest_in_each_axis_and_grows_while_the_sensor_is_out():
    tracks, covariances = [], []

    def guide(view):
        if view.index == 0:
            tracks.append([*view.track_positions_rtn_m[1], *view.track_velocities_rtn_m_s[1]])
            covariances.append(view.track_covariance(1))
            assert not view.track_covariance(0).any()
            assert np.trace(covariances[-1][:3, :3]) == pytest.approx(
                view.track_sigmas_m[1] ** 2, 1e-4
            )
        return Guidance()

    changes = {
        "duration_s": 6000,
        "sensors": {"relative_position_noise_m": 0.5, "relative_velocity_noise_m_s": 3e-3},
        "fault": [{**OUTAGE, "sensor": "relative", "start_s": 4000, "end_s": 6000}],
        "crosslink.loss": 1,
    }
    truth = seen(guide, changes, relative_sensor=True)[0].truth()
    states = np.concatenate([truth.position_m, truth.velocity_m_s], -1)[: len(tracks)]
    errors = (np.array(tracks) - hill.from_inertial(states[:, 0], states[:, 1]))[2:]
    sigmas = np.sqrt(np.diagonal(covariances, axis1=1, axis2=2))[2:]
    assert (np.abs(errors) < 3 * sigmas)[:, :3].mean() > 0.95
    assert (np.abs(errors) < 3 * sigmas + 2e-3).mean() > 0.95  # J2 also turns the true frame
    assert sigmas[390, :3].max() < 0.5 < sigmas[-1, 1] / sigmas[390, 1] / 2


def test_only_a_law_that_asks_is_called_in_an_outage_and_it_may_fire():
    def push(view):
        return Guidance([0, 1e-3, 0])

    flight, (views, _) = seen(push, {"fault": [OUTAGE]})
    assert all(view["is_fresh"] for view in views)
    assert flight.summary.spacecraft[0].delta_v_m_s == pytest.approx(0.02)
    assert flight.telemetry("status")["mode"][2 * 15] == NO_NAVIGATION

    flight, (views, _) = seen(push, {"fault": [OUTAGE]}, guides_in_outages=True)
    assert [view["is_fresh"] for view in views] == [True] * 10 + [False] * 10 + [True] * 10
    assert views[19]["fix_age_s"] == 100
    assert views[19]["position_m"] == pytest.approx(flight.truth().position_m[19, 0], abs=0.1)
    assert flight.summary.spacecraft[0].delta_v_m_s == pytest.approx(0.03)


def test_a_law_that_lacks_navigation_fires_nothing_and_replays(tmp_path):
    class Cautious(Law):
        guides_in_outages = True

        def guide(self, view):
            return Guidance([0, 1e-3, 0], lacks_navigation=view.fix_age_s > 50)

    flight = flockstep.run(PAIR, law=Cautious, changes={"fault": [OUTAGE]}, out=tmp_path / "a.mcap")
    assert flight.summary.spacecraft[0].delta_v_m_s == pytest.approx(0.025)
    assert flight.telemetry("status")["mode"][2 * 19] == NO_NAVIGATION
    assert main(["replay", str(tmp_path / "a.mcap")]) == 0


def test_a_law_is_called_at_every_tick_between_sparse_and_late_fixes():
    _, (views, _) = seen(changes={"sensors": {"fix_interval_s": 30, "fix_latency_s": 2}})
    assert [view["time_s"] for view in views] == list(range(0, 300, 10))
    assert all(view["is_fresh"] for view in views)


def test_the_difference_from_a_neighbours_opinion_is_filtered():
    def spread_m(changes):
        noisy = {"duration_s": 6000, "sensors.velocity_noise_m_s": 0.01, **changes}
        _, (views, _) = seen(lambda view: Guidance(payload=view.elements_m - view.slot_m), noisy)
        return np.std([v["payloads"][1][0] - v["elements_m"][0] for v in views[300:]])

    raw_m = 2 * 0.01 / 1.078e-3 * 2**0.5  # of da, from two fixes
    assert spread_m({"control.navigation_filter": False}) > raw_m / 2
    assert spread_m({}) < raw_m / 5

"""The receiver's code and carrier, against geometry, physics and the keys that size its errors.

Each source of error has random numbers of its own, so a flight with one source, less the same
flight with none, is that error alone.
"""

import functools

import numpy as np
import pytest

from flockstep.onboard.core import gather_packets
from tests.sim.gnss_flights import (
    EARTH_RADIUS_M,
    FREQUENCIES_HZ,
    LIGHT_M_S,
    MU_M3_S2,
    PERFECT,
    WAVELENGTHS_M,
    Epochs,
    epochs_with,
    fly,
    scenario_with,
)
from tests.support import CODEC

DAY = {"duration_s": 86_400, "step_s": 30}
L1_M_PER_TECU = 40.3e16 / FREQUENCIES_HZ[0] ** 2


@functools.cache
def perfect_day():
    return epochs_with({}, **DAY)


def rms(values):
    return np.sqrt(np.nanmean(np.square(values)))


def test_least_squares_finds_the_antenna_at_the_tag_less_the_clock():
    epochs = perfect_day()
    solution_m = epochs.least_squares()
    clock_s = solution_m[:, 3:] / LIGHT_M_S
    received_at_m = epochs.truth[:, :3] - clock_s * epochs.truth[:, 3:]
    # The packet's satellite clock is at the tag, and drifts by 0.5 mm at most in the light time.
    assert np.abs(solution_m[:, :3] - received_at_m).max() < 2e-3
    assert rms(solution_m[:, :3] - received_at_m) < rms(solution_m[:, :3] - epochs.truth[:, :3]) / 2
    assert np.abs(clock_s).max() <= 1e-6
    assert clock_s.std() == pytest.approx(100e-9, rel=0.15)


def test_an_epoch_is_of_the_instant_that_a_fix_would_be():
    late = {"fix_interval_s": 20, "fix_latency_s": 3, "fix_jitter_s": 20, "clock_error_s": 0.05}
    burn = CODEC.encode("thrust", force_n=[5.0, 2.0, 1.0], duration_s=4.0, delay_s=3.0)
    with_gnss, with_fix = (
        scenario_with(gnss, sensors=late, duration_s=600) for gnss in (PERFECT, None)
    )
    flight = fly(with_gnss, say=lambda *_: burn)
    inputs = fly(with_fix, say=lambda *_: burn)[1]
    fixes = gather_packets(b"".join(tick[1] for tick in inputs), CODEC, "fix")
    epochs = Epochs(with_gnss, flight, 1)
    assert np.array_equal(epochs.packets["time_ns"], fixes["time_ns"])
    assert np.array_equal(epochs.packets["sensed_delta_v_m_s"], fixes["sensed_delta_v_m_s"])
    assert np.abs(epochs.least_squares()[:, :3] - fixes["position_m"]).max() < 0.01
    assert [packet.name for packet in CODEC.decode_all(flight[1][0][1])] == ["tick", "gnss_epoch"]


def test_the_satellites_fly_gps_orbits():
    epochs = perfect_day()
    r, v = epochs.by_satellite(epochs.positions_m), epochs.by_satellite(epochs.velocities_m_s)
    assert np.nanmax(np.abs(np.diff(r, axis=0) / 30 - (v[1:] + v[:-1]) / 2)) < 0.01  # jerk dt^2/12
    a_m = np.nanmean(1 / (2 / np.linalg.norm(r, axis=-1) - np.vecdot(v, v) / MU_M3_S2), 0)
    assert 2 * np.pi * np.sqrt(a_m**3 / MU_M3_S2) == pytest.approx([86_164.1 / 2] * 31, abs=10)
    h = np.nanmean(np.cross(r, v), 0)
    assert np.degrees(np.arccos(h[:, 2] / np.linalg.norm(h, axis=1))) == pytest.approx(55, abs=2)
    assert len({round(np.degrees(np.arctan2(x, -y))) for x, y, _ in h}) == 6
    e = np.sqrt(np.abs(1 - np.vecdot(h, h) / (MU_M3_S2 * a_m)))
    assert 0.01 < e.max() < 0.03
    # IS-GPS-200's relativistic term is all that is not a straight line in a satellite's clock.
    steady_m = epochs.by_satellite(epochs.clocks_m) + 2 * np.vecdot(r, v) / LIGHT_M_S
    assert np.nanmax(np.abs(np.diff(steady_m, 2, axis=0))) < 1e-4


def test_the_sky_is_as_full_as_gps_makes_it():
    """A cap above 5 degrees holds a third of the satellites' sphere. GPS promises a PDOP of 6."""
    epochs = perfect_day()
    mask = np.radians(5)
    cap_rad = np.arccos((EARTH_RADIUS_M + 500e3) / 26_560e3 * np.cos(mask)) - mask
    counts = epochs.is_tracked.sum(1)
    assert counts.mean() == pytest.approx(31 * (1 - np.cos(cap_rad)) / 2, rel=0.05)
    assert counts.min() >= 6
    assert np.nanmin(epochs.elevations_deg()) == pytest.approx(5, abs=0.01)
    design = epochs.design(epochs.lines_m(epochs.truth[:, :3]))
    variances = np.linalg.inv(design.mT @ design).diagonal(axis1=1, axis2=2)
    assert np.sqrt(variances[:, :3].sum(1)).max() < 6
    assert 1.4 < np.median(np.sqrt(variances.sum(1))) < 2.5


def test_few_channels_keep_their_satellites_until_they_set():
    epochs = epochs_with({"channels": 5, "frequencies": 1})
    assert (epochs.is_tracked.sum(1) == 5).all()
    is_dropped = epochs.is_tracked[:-1] & ~epochs.continues
    assert is_dropped.sum() > 5
    assert epochs.elevations_deg()[:-1][is_dropped].max() < 6
    assert not epochs.packets["code_l2_m"].any()
    assert not epochs.packets["carrier_l2_cycles"].any()


def test_the_lock_changes_with_each_pass_and_not_within_one():
    epochs = perfect_day()
    for locks in epochs.by_satellite(epochs.locks).T:
        seen = np.flatnonzero(~np.isnan(locks))
        assert np.array_equal(np.diff(locks[seen]) != 0, np.diff(seen) > 1)


def test_the_antenna_turns_with_the_body_and_the_earth_hides_what_is_below():
    upright, sideways, inverted = (
        epochs_with(
            {"ionosphere_tecu": 10, "antenna": "body"}, attitude={"rest_deg": [40, 0, roll]}
        )
        for roll in (0, 90, 180)
    )
    assert np.array_equal(upright.prns, epochs_with({}).prns)
    assert np.array_equal(upright.prns, epochs_with({}, attitude={"rest_deg": [0, 0, 90]}).prns)
    limb_deg = -np.degrees(np.arccos(EARTH_RADIUS_M / (EARTH_RADIUS_M + 520e3)))
    assert limb_deg < np.nanmin(sideways.elevations_deg()) < -15
    assert np.nanmax(inverted.elevations_deg()) < -4.9
    assert upright.is_tracked.sum() > sideways.is_tracked.sum() > inverted.is_tracked.sum() > 0
    delays_m = [np.nanmean(np.diff(one.code_m)) for one in (upright, inverted)]
    assert delays_m[1] > delays_m[0] + 1  # rays that dip cross more of the ionosphere


def test_double_differences_are_whole_cycles_and_single_ones_are_not():
    scenario = scenario_with(PERFECT | {"slips_per_hour": 60})
    flight = fly(scenario)
    cycles = []
    for index in (0, 1):
        epochs = Epochs(scenario, flight, index)
        clock_m = epochs.least_squares()[:, 3:]
        place_m = epochs.truth[:, :3] - clock_m / LIGHT_M_S * epochs.truth[:, 3:]
        ranges_m = np.linalg.norm(epochs.lines_m(place_m, clock_m), axis=-1) + clock_m
        cycles.append(epochs.by_satellite((epochs.carrier_m - ranges_m[..., None]) / WAVELENGTHS_M))
    single = cycles[1] - cycles[0]
    pivots = np.isfinite(single[..., 0]).argmax(1)
    double = single - single[np.arange(len(single)), pivots][:, None]
    assert np.nanmax(np.abs(double - np.round(double))) < 1e-4
    assert rms(double) > 1000
    assert rms(single - np.round(single)) > 0.05


def test_the_ionosphere_delays_code_and_advances_carrier_by_the_inverse_square():
    epochs, perfect = epochs_with({"ionosphere_tecu": 20}, **DAY), perfect_day()
    delays_m = epochs.code_m - perfect.code_m
    assert np.nanmax(np.abs(epochs.carrier_m - perfect.carrier_m + delays_m)) < 1e-6
    assert np.nanmax(np.abs(delays_m[..., 1] - (154 / 120) ** 2 * delays_m[..., 0])) < 1e-6
    elevations_deg, l1_m = epochs.elevations_deg(), delays_m[..., 0]
    overhead_m = np.where(elevations_deg > 60, l1_m, np.nan)
    assert 2 < np.nanmean(l1_m[elevations_deg < 10]) / np.nanmean(overhead_m) < 4
    # At the equinox the Sun is along x, and this orbit crosses the equator at 14 h and 2 h.
    x, _, z = epochs.truth[:, :3].T / np.linalg.norm(epochs.truth[:, :3], axis=1)
    day_m, night_m, pole_m = (np.nanmean(overhead_m[at]) for at in (x > 0.7, x < -0.7, z > 0.9))
    assert day_m > 2 * night_m
    assert day_m > 3 * pole_m
    by_area = np.broadcast_to(np.sqrt(1 - z * z)[:, None], l1_m.shape)[elevations_deg > 70]
    mean_m = np.average(l1_m[elevations_deg > 70], weights=by_area)
    assert mean_m == pytest.approx(20 * L1_M_PER_TECU, rel=0.15)


def test_there_is_less_ionosphere_above_a_higher_orbit():
    def delay_m(altitude_m):
        flights = [epochs_with({"ionosphere_tecu": n}, altitude_m=altitude_m) for n in (10, 0)]
        return np.nanmean(flights[0].code_m - flights[1].code_m)

    assert delay_m(300e3) > 1.4 * delay_m(500e3) > 3 * delay_m(1300e3) > 0


@pytest.mark.parametrize("observable", ["code", "carrier"])
@pytest.mark.parametrize(("source", "kept"), [("noise", 0.0), ("multipath", np.exp(-30 / 100))])
def test_noise_and_multipath_have_their_size_and_memory(observable, source, kept):
    epochs, perfect = epochs_with({f"{observable}_{source}_m": 0.04}, **DAY), perfect_day()
    errors = {
        name: (getattr(epochs, f"{name}_m") - getattr(perfect, f"{name}_m")) / 0.04
        for name in ("code", "carrier")
    }
    error, elevations_deg = errors.pop(observable), epochs.elevations_deg()
    assert rms(*errors.values()) == 0
    assert rms(error[elevations_deg > 70]) == pytest.approx(1, rel=0.1)
    assert rms(error[np.abs(elevations_deg - 10) < 2]) == pytest.approx(2.5, rel=0.1)
    pairs = error[1:][epochs.continues].ravel(), error[:-1][epochs.continues].ravel()
    assert np.corrcoef(*pairs)[0, 1] == pytest.approx(kept, abs=0.03)
    assert abs(np.corrcoef(error[epochs.is_tracked].T)[0, 1]) < 0.05


def test_two_receivers_share_the_ephemeris_and_no_multipath():
    def errors_m(gnss):
        noisy, perfect = (scenario_with(PERFECT | one, duration_s=20_000) for one in (gnss, {}))
        flights = fly(noisy), fly(perfect)
        for index in (0, 1):
            one, other = Epochs(noisy, flights[0], index), Epochs(perfect, flights[1], index)
            yield one.by_satellite(one.code_m[..., 0] + one.clocks_m - other.code_m[..., 0] - other.clocks_m)  # fmt: skip

    first, second = errors_m({"ephemeris_error_m": 1})
    assert rms(first - second) < 1e-6 < rms(first)
    first, second = errors_m({"code_multipath_m": 1})
    assert abs(np.nanmean(first * second)) < 0.1 * rms(first) * rms(second)


def test_the_ephemeris_errs_by_its_key_and_jumps_only_with_its_issue():
    epochs, perfect = epochs_with({"ephemeris_error_m": 2}, **DAY), perfect_day()
    told_m, true_m = (
        np.linalg.norm(one.lines_m(one.truth[:, :3]), axis=-1) - one.clocks_m
        for one in (epochs, perfect)
    )
    assert rms(told_m - true_m) == pytest.approx(2, rel=0.1)
    is_new = np.diff(epochs.packets["issues"].max(1)) != 0
    gps_times_s = epochs.times_s[1:][is_new] + 18
    assert len(gps_times_s) == 11
    assert (gps_times_s % 7200 < 30).all()
    steps_m = np.where(epochs.continues, np.diff(told_m - true_m, axis=0), np.nan)
    assert rms(steps_m[is_new]) == pytest.approx(2 * np.sqrt(2), rel=0.25)
    # Otherwise it changes no faster than the line of sight turns through an error of about 5 m.
    assert rms(steps_m[~is_new]) < 5 * 30 * (7.6e3 + 3.9e3) / 20e6


def test_slips_come_at_their_rate_and_half_are_flagged():
    epochs, perfect = epochs_with({"slips_per_hour": 50}, **DAY), perfect_day()
    assert np.array_equal(epochs.code_m, perfect.code_m, equal_nan=True)
    jumps = np.diff((epochs.carrier_m - perfect.carrier_m) / WAVELENGTHS_M, axis=0)[
        epochs.continues
    ]
    assert np.abs(jumps - np.round(jumps)).max() < 1e-5
    jumps, is_flagged = np.round(jumps), (np.diff(epochs.locks, axis=0) != 0)[epochs.continues]
    has_slipped = jumps.any(1)
    assert has_slipped.sum() == pytest.approx(50 * 24, rel=0.1)
    assert is_flagged[has_slipped].mean() == pytest.approx(0.5, abs=0.05)
    assert not is_flagged[~has_slipped].any()
    assert (jumps[has_slipped] != 0).mean(0) == pytest.approx([2 / 3] * 2, abs=0.05)
    assert (np.abs(jumps[jumps != 0]) == 1).mean() == pytest.approx(0.5, abs=0.05)


def with_fault(kind, **keys):
    fault = {"kind": kind, "spacecraft": "s0", "start_s": 1000, "end_s": 5000, **keys}
    return epochs_with({}, fault=[fault])


@pytest.mark.parametrize("kind", ["sensor-silent", "reboot"])
def test_an_outage_gives_no_epoch_and_loses_lock(kind):
    epochs = with_fault(kind, end_s=1030)
    assert epochs.times_s[99:101].tolist() == [990, 1030]
    before, after = epochs.by_satellite(epochs.locks)[99:101]
    assert np.nanmin(after - before) == 1


def test_a_stuck_receiver_repeats_itself_under_new_tags():
    epochs, sound = with_fault("sensor-stuck", sensor="gnss"), epochs_with({})
    assert np.array_equal(epochs.times_s, sound.times_s)
    shown = np.r_[:100, [99] * 400, 500:600]
    assert np.array_equal(epochs.carrier_m, sound.carrier_m[shown], equal_nan=True)


def test_a_wild_receiver_spoils_some_codes_in_some_epochs():
    epochs, sound = with_fault("sensor-wild", size_m=300, fraction=0.4), epochs_with({})
    assert np.array_equal(epochs.carrier_m, sound.carrier_m, equal_nan=True)
    errors_m = np.nan_to_num(epochs.code_m - sound.code_m)[..., 0]
    assert not errors_m[np.r_[:100, 500:600]].any()
    assert errors_m[100:500].any(1).mean() == pytest.approx(0.4, abs=0.08)
    assert rms(errors_m[errors_m != 0]) == pytest.approx(300, rel=0.1)


def test_the_size_of_a_block_changes_nothing():
    scenario = scenario_with(
        {"frequencies": 2, "slips_per_hour": 100},
        duration_s=8000,
        sensors={"fix_interval_s": 30, "fix_jitter_s": 25, "accelerometer_noise_m_s": 1e-4},
        fault=[{"kind": "sensor-wild", "spacecraft": "s1", "start_s": 110, "fraction": 0.5}],
    )
    assert fly(scenario, 1)[1] == fly(scenario, 7)[1] == fly(scenario)[1]

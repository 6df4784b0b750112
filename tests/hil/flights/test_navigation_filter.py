"""The filter's covariance against its real errors, which the truth's own conversions measure."""

import numpy as np
import pytest
from scipy.stats import chi2

import flockstep

SEEDS = range(30)
SCENARIO = {
    "step_s": 10,
    "duration_s": 6000,
    "reference": {"a_m": 7078137, "e": 0.001, "i_deg": 98, "argp_deg": 30},
    "control": {"navigation_filter": True},
    "sensors": {"position_noise_m": 10, "velocity_noise_m_s": 0.02},
    "thruster": {"max_thrust_n": 1, "pointing_error_deg": 2},
    "spacecraft": [
        {"name": "chief"},
        {
            "name": "deputy",
            "weight": 0,
            "slot": {"dey_m": 300},
            "start_offset": {"dix_m": 800, "dlambda_m": 2000},
        },
    ],
}


def errors_of(seed, changes):
    """The deputy's filter: its errors, the standard deviations that it claims, and innovations."""
    flight = flockstep.run(SCENARIO, changes=changes, seed=seed)
    truth, orbit = flight.truth(), flight._recording.mission.orbit
    states = np.concatenate([truth.position_m, truth.velocity_m_s], -1)[:-1, 1]
    true_m = orbit.relative_elements(truth.time_s[:-1], states)
    true_m = orbit.to_perifocal(truth.time_s[:-1], true_m)
    estimate = flight.telemetry("navigation")
    estimate = estimate[estimate["spacecraft"] == 1]
    return estimate["elements_m"] - true_m, estimate["sigma_m"], estimate["innovation"]


def many(changes):
    return map(np.array, zip(*(errors_of(seed, changes) for seed in SEEDS), strict=True))


@pytest.mark.parametrize("orbit", [{}, {"reference.e": 0.5, "reference.a_m": 15e6}])
@pytest.mark.slow
def test_where_the_model_is_exact_the_covariance_is_consistent(orbit):
    """A point mass, while the deputy burns: every error is one that the filter knows of."""
    errors_m, sigmas_m, innovations = many({"body.degree": 0, **orbit})
    low, high = chi2.interval(0.999, len(SEEDS))
    normalised = np.square(errors_m / sigmas_m).sum(0)[::50]  # by time and element
    print(normalised.mean(0) / len(SEEDS), innovations[:, 1:].mean())
    assert np.mean((low < normalised) & (normalised < high)) > 0.95
    assert innovations[:, 1:].mean() == pytest.approx(6, rel=0.03)
    assert errors_m[:, 100:, 0].std() < 0.15 * errors_m[:, 0, 0].std()  # far better than one fix


@pytest.mark.parametrize("degree", [2, 6])
@pytest.mark.slow
def test_under_real_gravity_and_through_an_outage_it_is_never_overconfident(degree):
    outage = {"kind": "sensor-silent", "spacecraft": "deputy", "start_s": 3000, "end_s": 4500}
    errors_m, sigmas_m, innovations = many({"body.degree": degree, "fault": [outage]})
    normalised = np.square(errors_m / sigmas_m)
    print(
        normalised.mean((0, 1)),
        normalised[:, 300:450].mean((0, 1)),
        innovations[innovations > 0].mean(),
    )
    assert normalised.mean((0, 1)).max() < 1.2
    assert normalised[:, 300:450].mean((0, 1)).max() < 1.2
    growth = sigmas_m[:, 449] / sigmas_m[:, 299]
    assert growth.min() > 1
    assert growth[:, 1].min() > 1.5 * 1.5  # da drifts by 1.5 n t, and the outage is 1.5 rad
    assert 4.5 < innovations[innovations > 0].mean() < 6.3


def test_outliers_too_small_for_the_coarse_check_are_rejected():
    wild = {
        "kind": "sensor-wild",
        "spacecraft": "deputy",
        "start_s": 500,
        "fraction": 0.1,
        "size_m": 50,
    }
    errors_m, sigmas_m, innovations = errors_of(1, {"body.degree": 0, "fault": [wild]})
    assert np.sum(innovations > 50) > 20
    assert np.abs(errors_m / sigmas_m).max() < 4.5


@pytest.mark.filterwarnings("ignore:control.navigation_filter = false")
def test_with_poor_sensors_the_filter_saves_fuel():
    spent_m_s = [
        flockstep.run(
            SCENARIO,
            changes={"control.navigation_filter": on, "spacecraft.deputy.start_offset": {}},
        )
        .summary.spacecraft[1]
        .delta_v_m_s
        for on in (True, False)
    ]
    print(spent_m_s)
    assert spent_m_s[0] < 0.5 * spent_m_s[1]

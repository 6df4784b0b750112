"""The core's conversions and the truth's, each against Orekit."""

import math
from dataclasses import astuple

import numpy as np
import pytest

from flockstep import InputError, theory
from flockstep.sim.astro import elements, mean_elements
from flockstep.sim.astro.bodies import CentralBody
from tests.support import reference_data

OSCULATING = reference_data("elements")["cases"]
MEAN = reference_data("mean_elements")["cases"]
EARTH = theory.Body()
TRUTH_EARTH = CentralBody(EARTH.mu_m3_s2, EARTH.radius_m, 0, ((2, 0, -EARTH.j2 / 5**0.5, 0),))


def each(cases):
    return pytest.mark.parametrize("case", cases, ids=[case["name"] for case in cases])


def assert_same_state(state, expected, tolerance=1e-12):
    for part in (slice(0, 3), slice(3, 6)):
        miss = np.linalg.norm(np.subtract(state[part], expected[part]))
        assert miss <= tolerance * np.linalg.norm(expected[part])


def apart_m(first, second):
    """The difference of two sets of equinoctial elements, in metres."""
    difference = np.subtract(first, second)
    return np.abs([difference[0], *(first[0] * elements.wrap(difference[1:]))])


@each(OSCULATING)
def test_the_core_converts_as_orekit_does(case):
    body = theory.Body(case["mu"], radius_m=1.0)
    assert_same_state(theory.OsculatingElements(*case["elements"]).to_state(body), case["state"])
    found = theory.OsculatingElements.from_state(case["state"], body)
    assert_same_state(found.to_state(body), case["state"])
    assert astuple(found)[:3] == pytest.approx(case["elements"][:3], rel=1e-12, abs=1e-13)
    if not case["undefined"] and not case["ill_conditioned"]:
        assert (
            np.abs(elements.wrap(np.subtract(astuple(found), case["elements"])[3:])).max() < 1e-11
        )


@each(OSCULATING)
def test_the_truth_converts_as_orekit_does(case):
    retrograde = case["elements"][2] > math.pi / 2
    expected = elements.from_classical(np.array(case["elements"]), retrograde)
    assert_same_state(elements.to_state(case["mu"], expected, retrograde), case["state"])
    found, _ = elements.from_state(case["mu"], np.array(case["state"]), retrograde)
    assert apart_m(found, expected).max() < 1e-12 * expected[0]


@each(MEAN)
def test_mean_elements_are_the_numerical_average(case):
    retrograde = case["osculating"][2] > math.pi / 2
    average = elements.from_classical(np.array(case["mean"]["numerical_double"]), retrograde)
    in_core = astuple(theory.MeanElements.from_state(case["state"]))
    in_truth = mean_elements.from_state(TRUTH_EARTH, np.array(case["state"]), retrograde)
    is_low = average[0] < 1e7
    for found in (elements.from_classical(np.array(in_core), retrograde), in_truth):
        miss_m = apart_m(found, average)
        assert miss_m[0] < (30 if is_low else 100)
        assert miss_m[1:].max() < (60 if is_low else 150)  # J2 itself is some 7,000 m


@each(MEAN)
def test_the_mean_maps_invert(case):
    assert_same_state(theory.MeanElements.from_state(case["state"]).to_state(), case["state"])
    retrograde = case["osculating"][2] > math.pi / 2
    mean = mean_elements.from_state(TRUTH_EARTH, np.array(case["state"]), retrograde)
    assert_same_state(mean_elements.to_state(TRUTH_EARTH, mean, retrograde), case["state"])


@pytest.mark.parametrize("e", [0.0, 0.1])
@pytest.mark.parametrize("i_deg", [0, 63.435, 116.565, 176, 180])
@pytest.mark.parametrize("anomaly_deg", [-100, 0, 45, 135, 180, 225, 315])
def test_singular_orbits_convert_in_every_quadrant(e, i_deg, anomaly_deg):
    given = [8e6, e, math.radians(i_deg), 1.0, 2.0, math.radians(anomaly_deg)]
    for kind in (theory.OsculatingElements, theory.MeanElements):
        found = astuple(kind.from_state(kind(*given).to_state()))
        pair = (elements.from_classical(np.array(one), i_deg > 90) for one in (found, given))
        assert apart_m(*pair).max() < 1e-5


def test_without_j2_mean_elements_are_osculating():
    state, body = MEAN[0]["state"], theory.Body(j2=0.0)
    osculating = astuple(theory.OsculatingElements.from_state(state, body))
    assert astuple(theory.MeanElements.from_state(state, body)) == pytest.approx(osculating, 1e-12)


@pytest.mark.parametrize(
    "state",
    [[7e6, 0, 0, 0, 12e3, 0], [7e6, 0, 0, 0, 5e3, 0], [1e6, 0, 0, 0, 7e3, 0], [0] * 6,
     [7e6, 0, 0, 0, math.inf, 0], [math.nan] * 6],
)  # fmt: skip
def test_what_is_no_orbit_is_refused_by_name(state):
    with pytest.raises(InputError, match="not finite, is hyperbolic, or goes underground"):
        theory.MeanElements.from_state(state)


def test_bad_elements_are_refused_by_name():
    with pytest.raises(InputError, match="finite"):
        theory.MeanElements(7e6, 0, 0, math.inf, 0, 0)
    with pytest.raises(InputError, match="ellipse"):
        theory.MeanElements(7e6, 1.2, 0, 0, 0, 0)
    with pytest.raises(InputError, match="underground"):
        theory.MeanElements(7e6, 0.3, 0, 0, 0, 0).to_state()
    with pytest.raises(TypeError, match="MeanElements are needed"):
        theory.coast(theory.OsculatingElements(7e6, 0, 0, 0, 0, 0), 1.0)

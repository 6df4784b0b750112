"""The core's own libm against the platform's."""

import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from flockstep.onboard._core import ffi, lib


def sincos(angle_rad):
    out = ffi.new("double[2]")
    lib.theory_sincos(angle_rad, out)
    return list(out)


@pytest.mark.parametrize("scale", [1e-9, 1, 10, 1e4, 1e8])
def test_sine_cosine_and_wrap(scale):
    for angle in np.random.default_rng(1).uniform(-scale, scale, 4000).tolist():
        cos, sin = sincos(angle)
        assert max(abs(cos - math.cos(angle)), abs(sin - math.sin(angle))) < 3e-16
        assert abs(lib.theory_wrap(angle) - math.atan2(math.sin(angle), math.cos(angle))) < 1e-15


def test_atan2_in_every_octant():
    random = np.random.default_rng(2)
    points = (random.normal(size=(20000, 2)) * 10 ** random.uniform(-3, 3, (20000, 2))).tolist()
    for y, x in [*points, (0.0, -1.0), (1.0, 0.0), (-1.0, 0.0), (0.0, 0.0), (1e-300, 1e300)]:
        expected = math.atan2(y, x)
        assert abs(lib.theory_atan2(y, x) - expected) <= 2 * math.ulp(expected)


@given(st.floats(min_value=0))
@example(5e-324)
@example(math.nextafter(4, 0))
def test_software_square_root_is_correctly_rounded(value):
    assert lib.theory_software_sqrt(value) == math.sqrt(value)


def test_software_square_root_on_random_bits():
    values = np.random.default_rng(3).integers(0, 0x7FF << 52, 20000).view(np.float64).tolist()
    assert list(map(lib.theory_software_sqrt, values)) == list(map(math.sqrt, values))


@pytest.mark.parametrize("bad", [math.inf, -math.inf, math.nan])
def test_an_infinite_angle_gives_nan_and_no_endless_loop(bad):
    results = [*sincos(bad), *sincos(1e300), lib.theory_wrap(bad), lib.theory_atan2(bad, 1.0)]
    assert all(map(math.isnan, [*results, lib.theory_software_sqrt(-abs(bad))]))

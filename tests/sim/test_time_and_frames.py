"""Time scales and frames, against Orekit and astropy."""

import numpy as np
import pytest
from astropy.time import Time
from astropy.utils import iers

from flockstep.sim.astro.earth_orientation import data_warnings
from flockstep.sim.astro.frames import to_gcrf
from flockstep.sim.astro.time_scales import SECOND_NS, parse_instant, unix_ns, utc_text, utc_texts
from tests.support import reference_data

iers.conf.auto_download = False


@pytest.mark.parametrize("source", ["ITRF", "EME2000", "TEME"])
def test_frames_convert_as_in_orekit(source):
    cases = [case for case in reference_data("forces")["frames"] if case["source"] == source]
    instants = np.array([parse_instant(case["epoch_utc"]) for case in cases])
    states, expected = (np.array([case[key] for case in cases]) for key in ("state", "gcrf"))
    off = np.linalg.norm((to_gcrf(source, instants, states) - expected).reshape(-1, 2, 3), axis=-1)
    shares = off / np.linalg.norm(expected.reshape(-1, 2, 3), axis=-1)
    assert shares[:, 0].max() < {"ITRF": 2e-10, "EME2000": 2e-12, "TEME": 1.6e-7}[source]
    assert off[:, 1].max() < 0.001


@pytest.mark.parametrize("scale", ["UTC", "TAI", "TT", "TDB"])
def test_text_is_read_as_astropy_reads_it(scale):
    seconds = np.random.default_rng(1).integers(0, 1.65e9, 40)
    texts = [f"{np.datetime64('1972-01-02T00:00:00') + second}.25" for second in seconds]
    expected_s = (Time(texts, scale=scale.lower()).tai - Time("2000-01-01", scale="tai")).sec
    assert [parse_instant(text, scale) / 1e9 for text in texts] == pytest.approx(
        expected_s, abs=1e-6
    )


def test_a_leap_second_is_counted_and_written():
    instants = parse_instant("2016-12-31T23:59:59.5") + SECOND_NS * np.arange(3)
    texts = ["2016-12-31T23:59:59.500", "2016-12-31T23:59:60.500", "2017-01-01T00:00:00.500"]
    assert utc_texts(instants) == texts
    assert list(map(parse_instant, texts)) == instants.tolist()
    assert (unix_ns(instants) / 1e9 - 1483228800).tolist() == [-0.5, 0, 0.5]
    assert utc_text(parse_instant("2017-01-01T00:00:18", "GPS")) == "2017-01-01T00:00:00"


@pytest.mark.parametrize(
    "text",
    ["2024-03-01", "2024-061T00:00:00Z", "2024-03-01 01:30+01:30", "2024-02-29t19:00:00-0500"],
)
def test_the_usual_spellings_are_one_instant(text):
    assert utc_text(parse_instant(text)) == "2024-03-01T00:00:00"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("20 March 2024", "is not a time like"),
        ("2023-02-29", "is no date"),
        ("2023-366", "is no date"),
        ("2024-01-01T24:00:00", "is no date"),
        ("2023-12-31T23:59:60", "has no leap second"),
        ("2016-12-31T12:00:60", "is no leap second"),
        ("1969-07-20", "not in the years 1972 to 2199"),
    ],
)
def test_what_is_no_time_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        parse_instant(text)


def test_dates_beyond_the_packaged_data_say_what_is_assumed():
    early, known, late = map(parse_instant, ("1972-06-01", "2020-01-01", "2150-01-01"))
    assert data_warnings(known, known, uses_orientation=True) == []
    (orientation,) = data_warnings(early, known, uses_orientation=True)
    assert "the nearest day's pole and UT1 - UTC are assumed" in orientation
    (leaps,) = data_warnings(known, late, uses_orientation=False)
    assert "none is assumed later" in leaps

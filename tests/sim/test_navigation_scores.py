"""The summary's navigation figures, from tracks whose errors are known."""

import math

import numpy as np
import pytest

from flockstep.ground.flight.summary import Tally
from flockstep.ground.flight.summary_text import describe
from flockstep.hil.lockstep import Block
from flockstep.onboard.codec import Traffic
from flockstep.sim.astro import hill
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.world import World
from tests.support import CODEC

STEP_S, TICKS, ORBIT_TICKS = 100.0, 200, 59
TRIO = {
    "step_s": STEP_S,
    "duration_s": TICKS * STEP_S,
    "clock_start_s": 1.4e9,
    "reference": {"a_m": 7e6, "i_deg": 60, "weight": 1},
    "sensors": {"position_noise_m": 1.0},
    "spacecraft": [{"name": name, "slot": {"dlambda_m": 1e3 * n}} for n, name in enumerate("abc")],
}


def summary_with(error_at, changes=None, subject=1, sigma_m=(1.0, 2.0, 4.0), block_rows=TICKS):
    """Of a coast in which `a` alone reports a track, with an error in its own orbit's axes."""
    scenario = load_scenario(TRIO, changes)
    mission = mission_for(scenario)
    world, tally = World(mission), Tally(mission, CODEC)
    while (first := tally.ticks) < TICKS:
        rows = world.begin_block(first, block_rows)
        outputs = Traffic.allocate(3, rows, 100)
        for row in range(rows):
            own, other = world.truth[row, [0, min(subject, 3)], :6]
            track = CODEC.encode(
                "track",
                time_ns=scenario.clock_start_ns + (first + row) * scenario.step_ns,
                subject=subject,
                position_m=(other - own)[:3] + error_at(first + row) @ hill.axes(own),
                sigma_m=sigma_m,
                age_s=0.0,
                drag_m_s2=0.0,
            )
            for index in range(3):
                outputs.put(row, index, b"" if index else track)
            world.act(row)
        traffic = outputs.between(0, rows)
        tally.add_block(
            Block(first, world.truth_until(rows), traffic, traffic, world.acted_on[:rows], b"")
        )
    return tally.summary(0.0, [], None)


def figures(craft):
    return [
        getattr(craft, f"navigation_{name}")
        for name in ("rms_m", "within_3_sigma", "normalised_error")
    ]


@pytest.mark.parametrize("subject", [1, 255], ids=["neighbour", "reference point"])
def test_each_axis_is_held_to_its_own_sigma(subject):
    a, b, _ = summary_with(lambda tick: np.array([4.0, -4.0, 4.0]), subject=subject).spacecraft
    assert figures(a) == pytest.approx([4 * math.sqrt(3), 2 / 3, (16 + 4 + 1) / 3])
    assert figures(b) == [None, None, None]


def test_a_perfect_track_with_no_sigma_is_within_it():
    a = summary_with(lambda tick: np.zeros(3), sigma_m=(0, 0, 0)).spacecraft[0]
    assert figures(a) == pytest.approx([0, 1, 0], abs=1e-6)


def test_the_time_before_settling_is_left_out():
    changes = {"requirements.settle_s": 50 * STEP_S}
    summary = summary_with(lambda tick: np.array([1e3 if tick < 50 else 1, 0, 0]), changes)
    assert summary.spacecraft[0].navigation_rms_m == pytest.approx(1)


LIE = {"kind": "offset", "spacecraft": "b", "offset": {"da_m": 10}}
IMPERSONATION = LIE | {"kind": "impersonate", "spacecraft": "c", "group": ["b"]}


@pytest.mark.parametrize(
    ("fault", "authenticated", "is_left_out"),
    [
        (LIE, True, True),
        (LIE | {"spacecraft": "c"}, False, False),
        (IMPERSONATION, False, True),
        (IMPERSONATION, True, False),
        ({"kind": "sensor-silent", "spacecraft": "b"}, False, False),
    ],
)
def test_only_a_track_that_is_fed_lies_is_left_out(fault, authenticated, is_left_out):
    changes = {
        "fault": [fault | {"start_s": 50 * STEP_S, "end_s": 70 * STEP_S}],
        "crosslink.authenticated": authenticated,
    }
    bad = range(50, 70 + ORBIT_TICKS)
    summary = summary_with(lambda tick: np.array([10.0 * (tick in bad), 0, 0]), changes)
    expected_m = 0 if is_left_out else 10 * math.sqrt(len(bad) / TICKS)
    assert summary.spacecraft[0].navigation_rms_m == pytest.approx(expected_m, abs=1e-6)


def test_the_block_size_changes_no_bit():
    errors_m = np.random.default_rng(0).normal(size=(TICKS, 3))
    whole, *others = (
        summary_with(errors_m.__getitem__, block_rows=rows).spacecraft for rows in (TICKS, 7, 1)
    )
    assert others == [whole, whole]


def test_the_text_gives_them_only_if_the_sensors_have_errors():
    def text(changes):
        return describe(summary_with(lambda tick: np.array([4.0, 0, 3.0]), changes))

    assert "Navigation, at worst: 5 m RMS, and 66.7% within 3 sigma" in text({})
    assert "Navigation" not in text({"sensors.position_noise_m": 0.0})

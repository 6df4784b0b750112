"""Formations that are larger than a neighbour table (docs/swarms.md)."""

import numpy as np
import pytest

import flockstep
from flockstep.errors import InputError
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.missions.tables import tables_of
from tests.support import CODEC

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SIZE, SPACING_M, KEEP_OUT_M = 24, 500.0, 60.0
NOISE = {"position_noise_m": 2.0, "velocity_noise_m_s": 0.01}
STRING = {
    "step_s": 60,
    "duration_s": 24000,
    "reference": {"a_m": 6928137, "e": 0.001, "i_deg": 97.6},
    "control": {"keep_out_m": KEEP_OUT_M, "tolerated_faults": 1},
    "crosslink": {"max_neighbours": 6, "range_m": 5000},
    "spacecraft": [
        {
            "name": f"s{n}",
            "slot": {"dlambda_m": SPACING_M * n},
            "start_offset": {"dlambda_m": 20 * (n % 5), "dex_m": 10 * (n % 3)},
        }
        for n in range(SIZE)
    ],
}


def tables_in(flight, index):
    said = flight.telemetry("neighbour_table")
    said = said[said["spacecraft"] == index]
    return said["time_s"], [set(ids.tolist()) - {255} for ids in said["ids"]]


def with_intruder(da_m):
    """From beyond the radios' reach, it drifts down the string and crosses it once an orbit."""
    intruder = {
        "name": "x",
        "passive": True,
        "weight": 0,
        "slot": {"dlambda_m": SPACING_M * SIZE + 5500},
    }
    intruder["start_offset"] = {"da_m": da_m, "dex_m": da_m}
    return STRING | {"duration_s": 60000, "spacecraft": [*STRING["spacecraft"], intruder]}


def errors_m(flight, but=()):
    return [craft.final_error_m for craft in flight.summary.spacecraft if craft.name not in but]


def test_a_string_that_is_longer_than_the_range_agrees_in_spite_of_a_liar():
    lie = {"kind": "two-faced", "spacecraft": "s11", "offset": {"dlambda_m": 2000}}
    flight = flockstep.run(STRING | {"fault": [lie]})
    assert flight.summary.passed
    assert max(errors_m(flight)) < 5
    for index in range(SIZE):
        assert all(index in table and len(table) == 7 for table in tables_in(flight, index)[1])


@pytest.mark.parametrize("sensors", [{}, NOISE], ids=["perfect", "noisy"])
def test_one_that_closes_in_has_a_place_long_before_it_is_near(sensors):
    values = with_intruder(160.0) | {"sensors": sensors}
    unguarded = flockstep.run(values | {"control": {"keep_out_m": 0}})
    assert unguarded.summary.min_separation_m < KEEP_OUT_M, "or it is no threat"
    flight = flockstep.run(values)
    assert flight.summary.min_separation_m >= KEEP_OUT_M
    truth = flight.truth()
    ranges_m = np.linalg.norm(truth.position_m[:, :SIZE] - truth.position_m[:, SIZE:], axis=2)
    threatened = np.flatnonzero(ranges_m.min(0) < 2 * KEEP_OUT_M)
    assert any(SIZE not in tables_in(flight, index)[1][0] for index in threatened)
    for index in threatened:
        times_s, tables = tables_in(flight, index)
        near_s = truth.time_s[np.argmax(ranges_m[:, index] < 2 * KEEP_OUT_M)]
        assert SIZE in tables[np.searchsorted(times_s, near_s - 600) - 1]


def test_a_liar_that_nobody_steers_by_is_still_suspected():
    backbones = tables_of(mission_for(load_scenario(STRING))).backbone
    liar = min(set(range(SIZE)) - {n for backbone in backbones for n in backbone})
    lie = {"kind": "offset", "spacecraft": f"s{liar}", "offset": {"dlambda_m": 2000}}
    events = flockstep.run(STRING | {"fault": [lie]}).telemetry("event")
    suspected = events[events["event"] == CODEC.dictionary.events["neighbour_suspected"].id]
    assert set(suspected["subject"]) == {liar}


def test_noise_does_not_churn_the_tables():
    flight = flockstep.run(STRING | {"sensors": NOISE})
    changes = len(flight.telemetry("neighbour_table")) - SIZE
    assert changes < SIZE * 4, "one in each orbit, for each, would keep the tracks young"
    assert "keep_out_guarded" not in flight.summary.events


def test_a_voter_that_falls_silent_is_replaced_and_taken_back():
    parent = tables_of(mission_for(load_scenario(STRING))).backbone[0][0]
    fault = {"kind": "blackout", "spacecraft": f"s{parent}", "start_s": 3000, "end_s": 12000}
    flight = flockstep.run(STRING | {"fault": [fault]})
    times_s, tables = tables_in(flight, 0)
    assert parent not in tables[np.searchsorted(times_s, 9000) - 1]
    assert parent in tables[-1]
    assert max(errors_m(flight)) < 5


@pytest.mark.parametrize("kind", ["reset", "reboot", "thruster-dead", "sensor-silent"])
def test_the_rest_converge_when_one_of_the_seed_fails(kind):
    values = STRING | {"control": {"keep_out_m": KEEP_OUT_M}, "duration_s": 30000}
    backbone = tables_of(mission_for(load_scenario(values))).backbone
    (seed,) = (f"s{n}" for n in range(SIZE) if n in backbone[n])
    flight = flockstep.run(
        values | {"fault": [{"kind": kind, "spacecraft": seed, "start_s": 1200}]}
    )
    assert flight.summary.passed
    assert max(errors_m(flight, but=[seed])) < 5


def test_commands_about_a_stranger_hold_when_it_gets_a_place_and_after_a_reboot():
    values = with_intruder(160.0)
    values["spacecraft"][-1] |= {"passive": False}
    values |= {
        "control": {"keep_out_m": KEEP_OUT_M},
        "command": [
            {"name": "hold", "to": ["x"]},
            {"name": "set_weight", "at_s": 60, "arguments": {"subject": "x", "weight": 1}},
            {"name": "exclude", "at_s": 60, "arguments": {"subject": "x"}},
            {
                "name": "set_slot",
                "at_s": 60,
                "arguments": {"subject": "s0", "slot": {"dlambda_m": -400}},
            },
        ],
        "fault": [{"kind": "reboot", "spacecraft": "s20", "start_s": 600}],
    }
    flight = flockstep.run(values)
    assert "command_rejected" not in flight.summary.events
    times_s, tables = tables_in(flight, 20)
    assert any(SIZE in table for table in tables)
    said, status = flight.telemetry("neighbour_table"), flight.telemetry("status")
    said, status = (one[one["spacecraft"] == 20] for one in (said, status))
    ids = said["ids"][np.searchsorted(times_s, status["time_s"][2:]) - 1]
    is_heard = (status["heard_mask"][2:, None] >> np.arange(32)) & 1 == 1
    assert SIZE not in ids[is_heard]


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"crosslink.authenticated": True}, "crosslink.authenticated"),
        ({"control.passive_safety_s": 6000}, "control.passive_safety_s"),
        ({"epoch": "2025-01-01T00:00:00", "gnss": {}}, r"\[gnss\]"),
    ],
)
def test_what_needs_a_fixed_table_is_refused_by_name(changes, named):
    with pytest.raises(InputError, match=f"{named} needs every spacecraft"):
        flockstep.run(STRING, changes=changes)

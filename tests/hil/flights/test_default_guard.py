"""The guard as a scenario gets it that says nothing of safety, and its checks on commands."""

import numpy as np
import pytest

import flockstep
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.scenario.loading import bundled
from tests.hil.micropython.interpreter import NEEDS_MICROPYTHON, flight_computer
from tests.support import CODEC, DATA, EXAMPLE, Bench, cli, summary_of, warnings_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
UNGUARDED = {"control.keep_out_m": 0}
SWAP, SLOT, SPHERE = (
    DATA / f"cases/{name}.toml"
    for name in ("swap-with-no-keep-out", "slot-inside-keep-out", "evasion-into-sphere")
)


def set_slot(subject, at_s=600, **slot):
    return {"name": "set_slot", "at_s": at_s, "arguments": {"subject": subject, "slot": slot}}


def line(apart_m, **changes):
    fleet = [{"name": "a"}, {"name": "b", "slot": {"dlambda_m": apart_m}}]
    return {"spacecraft": fleet, "fault": [], "control.tolerated_faults": 0, **changes}


def test_two_that_swap_places_miss_and_arrive():
    summary = summary_of(SWAP)
    assert summary.passed
    assert summary.min_separation_m > summary.keep_out_m == 50
    assert max(craft.final_error_m for craft in summary.spacecraft[1:]) < 5


@pytest.mark.parametrize(
    ("changes", "keep_out_m"),
    [
        (line(5000), 50),
        (line(80), 20),
        (line(5000, command=[set_slot("b", dlambda_m=40)]), 10),
        (line(5000, **{"spacecraft.b.start_offset": {"dlambda_m": -4960}}), 10),
        (line(5000, **{"spacecraft.*.radius_m": 40}), 160),
        (line(5000, **{"spacecraft.b.start_offset": {"dlambda_m": -5000}}), 50),
        (line(5000, **{"control.law": "none"}), 0),
        (line(5000, **UNGUARDED), 0),
        (line(5000, **{"crosslink.delay_s": 3000}), 0),
    ],
    ids=[
        "wide",
        "tight",
        "a later slot",
        "the start",
        "large",
        "a dispenser",
        "a drift",
        "off",
        "stale",
    ],
)
def test_the_keep_out_comes_from_the_geometry(changes, keep_out_m):
    assert load_scenario(EXAMPLE, changes).keep_out_m == keep_out_m


@pytest.mark.parametrize(("keep_out_m", "words"), [(None, "guard is off"), (50, "may run away")])
def test_broadcasts_that_are_too_old_for_it_are_named_at_load(keep_out_m, words):
    changes = {"crosslink.delay_s": 3000, "control.keep_out_m": keep_out_m}
    assert words in warnings_of(EXAMPLE, changes)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", sorted({*bundled()} - {"debris", "drag-flock", "rendezvous", "visors"})
)
def test_a_flight_that_stays_clear_of_it_keeps_its_bits(name):
    """Those of `drag-flock` pass each other, as they leave their dispenser. The other three are
    flown by their keep-outs: one stands off, one aborts, and one keeps passive safety."""
    guarded, unguarded = summary_of(name), summary_of(name, UNGUARDED)
    assert guarded.passed
    assert guarded.output_digest == unguarded.output_digest


@pytest.mark.parametrize("at_s", range(3000, 3300, 75))
def test_a_resting_track_wakes_for_a_sudden_burn(at_s):
    """At any phase of the rest. The neighbour is passive to the law, and flies straight at us."""
    burn = {"name": "burn", "at_s": at_s, "to": ["b"], "arguments": {"delta_v_m_s": [0, 0, -2]}}
    changes = line(0, command=[burn], duration_s=6000)
    changes["spacecraft"][1] = {"name": "b", "slot": {"dey_m": 30, "diy_m": 600}}
    changes |= {"control.keep_out_m": 25}
    assert summary_of(EXAMPLE, changes).min_separation_m > 25


def least_m(flight, one, other):
    positions_m = flight.truth().position_m
    return np.linalg.norm(positions_m[:, one] - positions_m[:, other], axis=-1).min()


@pytest.mark.parametrize("seed", range(8))
def test_it_steps_aside_of_a_drifter_and_not_into_a_sphere(seed):
    random, changes = np.random.default_rng(seed), {}
    if seed:
        changes = {
            "spacecraft.b.hill_position_m": [
                -10,
                -520 + random.normal(0, 20),
                random.normal(0, 10),
            ],
            "control.keep_out_m": random.uniform(60, 120),
            "thruster.max_thrust_n": 10 ** random.uniform(-0.5, 1),
            "step_s": int(random.integers(2, 15)),
        }
    flight = flockstep.run(SPHERE, changes=changes)
    assert least_m(flight, 0, 1) > 300
    assert least_m(flight, 1, 2) > flight.summary.keep_out_m
    assert "keep_out_guarded" in flight.summary.events


def test_a_scheduled_slot_inside_the_keep_out_is_refused_at_load():
    result = cli("run", SLOT)
    assert result.returncode == 2
    assert "command[0].arguments.slot" in result.stderr
    assert "those of a and b come within 10 m" in result.stderr


def test_a_scheduled_slot_gets_a_first_ones_other_checks():
    with pytest.raises(flockstep.InputError, match=r"command\[0\].*clears the body"):
        load_scenario(SLOT, {"command": [set_slot("b", da_m=-1e6)]})
    unsafe = warnings_of(SLOT, {"command": [set_slot("b", dlambda_m=500)]})
    assert "not passively safe from 600 s" in unsafe


def test_two_slots_can_be_exchanged_at_one_time_but_not_in_turn():
    def exchange(second_s):
        commands = [set_slot("a", dlambda_m=600), set_slot("b", second_s)]
        return line(600, command=commands, duration_s=90_000, **{"control.keep_out_m": 100})

    summary = summary_of(EXAMPLE, exchange(600))
    assert summary.passed
    assert max(craft.final_error_m for craft in summary.spacecraft) < 5
    with pytest.raises(flockstep.InputError, match="send all the commands at one time"):
        load_scenario(EXAMPLE, exchange(900))


@pytest.fixture(params=["C", pytest.param("MicroPython", marks=NEEDS_MICROPYTHON)])
def send_slot(request):
    """To b, of a pair 200 m apart across the track, whose default keep-out is 50 m."""
    changes = {"command": [], "control": {}}
    bench = Bench(SLOT, changes, index=1)

    def reason(step, slot_m, **fields):
        packet = bench.packet("set_slot", subject=1, slot_kind="relative", slot=slot_m, **fields)
        return next(p["reason"] for p in CODEC.decode_all(step(packet)) if p.name == "ack")

    if request.param == "C":
        yield lambda slot_m, **fields: reason(bench.computer.step, slot_m, **fields)
    else:
        with flight_computer() as step:
            step(b"".join(bench.configuration))
            yield lambda slot_m, **fields: reason(step, slot_m, **fields)


def test_a_live_slot_is_refused_on_board_if_it_comes_within_the_keep_out(send_slot):
    """Against the Hill equations' closed orbit, at 3,600 points."""
    random, u_rad = np.random.default_rng(0), np.linspace(0, 2 * np.pi, 3600)
    cos, sin, reasons = np.cos(u_rad), np.sin(u_rad), []
    for along_m, ex_m, ey_m, ix_m, iy_m in random.normal(0, 50, (60, 5)).tolist():
        path_m = [
            ex_m * cos + ey_m * sin,
            along_m + 2 * (ex_m * sin - ey_m * cos),
            ix_m * sin - iy_m * cos,
        ]
        nearest_m = np.linalg.norm(path_m, axis=0).min()
        reasons.append(send_slot([0, along_m, ex_m, ey_m, ix_m, iy_m]))
        if abs(nearest_m - 50) > 0.5:
            assert reasons[-1] == ("slot_too_near" if nearest_m < 50 else "accepted")
    assert {*reasons} == {"slot_too_near", "accepted"}
    assert send_slot([0.0] * 6, is_checked=True) == "accepted"


@NEEDS_MICROPYTHON
def test_micropython_says_that_it_has_no_guard_and_is_still_judged(tmp_path):
    source = tmp_path / "pair.toml"
    source.write_text(
        """step_s = 60
        duration_s = 30000
        reference = { a_m = 6978137, i_deg = 97.8 }
        spacecraft = [
          { name = "a", radius_m = 50 },
          { name = "b", radius_m = 50, weight = 0, slot = { dlambda_m = 300 }, start_offset = { dlambda_m = -600 } },
        ]"""
    )
    result = cli("run", source, "--on", "a=micropython", "--on", "b=micropython", cwd=tmp_path)
    assert "b's flight computer has no guard" in result.stderr
    assert result.returncode == 1
    assert "BREACH" in result.stdout
    assert cli("run", source, cwd=tmp_path).returncode == 0

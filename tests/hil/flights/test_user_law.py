"""What a user's law sees, and what the core makes of its guidance. The laws here are classes."""

import copy
import math

import numpy as np
import pytest

import flockstep
from flockstep.ground.recording.reader import Recording
from flockstep.ground.recording.replay import replay
from flockstep.ground.scaffolds.python.law import SlotKeeper
from flockstep.hil.fleet import InProcessFleet
from flockstep.hil.laws.law import load_law, with_law
from flockstep.laws import Event, Guidance, Law, View, setting
from flockstep.sim.astro import hill
from tests.hil.flights.example_laws import formation
from tests.support import CODEC, Bench, events_in

PAIR = {
    "step_s": 10,
    "duration_s": 300,
    "reference": {"a_m": 7e6, "e": 0.01, "i_deg": 50},
    "spacecraft": [
        {"name": "a", "slot": {"dey_m": 400, "diy_m": 400}, "start_offset": {"da_m": 30}},
        {"name": "b", "slot": {"dlambda_m": -900}, "weight": 3},
    ],
}
FIELDS = list(View.__annotations__)


def seen(guide=lambda view: Guidance(), changes=None, **declared):
    """A flight, and a copy of each view by spacecraft."""
    views = [], []

    class Watcher(Law):
        def guide(self, view):
            views[view.index].append({name: copy.copy(getattr(view, name)) for name in FIELDS})
            return guide(view)

    for name, value in declared.items():
        setattr(Watcher, name, value)
    return flockstep.run(PAIR, law=Watcher, changes=changes), views


def test_the_view_is_true_to_the_truth():
    flight, (views, _) = seen(lambda view: Guidance(payload=view.elements_m - view.slot_m))
    truth, view = flight.truth(), views[20]
    states = np.concatenate([truth.position_m, truth.velocity_m_s], -1)[20]
    assert (view["time_s"], view["count"], view["weights"].tolist()) == (200, 2, [1, 3])
    assert [*view["position_m"], *view["velocity_m_s"]] == states[0].tolist()
    apart_m = view["elements_m"] - view["slot_m"] - view["payloads"][1]  # without J2's ripple
    assert apart_m == pytest.approx([30, -9.7, 0, 0, 0, 0], abs=0.5)
    assert view["is_heard"].tolist() == view["is_tracked"].tolist() == [False, True]
    relative = hill.from_inertial(states[0], states[1])
    assert view["track_positions_rtn_m"][1] == pytest.approx(relative[:3], abs=0.01)
    assert view["track_velocities_rtn_m_s"][1] == pytest.approx(relative[3:], abs=2e-3)


def test_gausss_equations_predict_a_burn_and_the_law_learns_what_was_fired():
    def guide(view):
        return Guidance([1.0, -2.0, 2.0] if view.time_s == 100 else None)

    _, (views, _) = seen(guide, {"thruster.max_thrust_n": 1, "spacecraft.*.mass_kg": 100})
    before, after = views[10:12]
    assert after["fired_rtn_m_s"] == pytest.approx(np.array([1, -2, 2]) / 30)
    change_m = after["elements_m"] - before["elements_m"]
    assert change_m == pytest.approx(before["gauss_s"] @ after["fired_rtn_m_s"], abs=2)


def test_an_old_opinion_is_coasted_to_the_present():
    changes = {"spacecraft.a.start_offset.da_m": 2000, "crosslink.delay_s": 100}
    _, (own, other) = seen(lambda view: Guidance(payload=view.elements_m - view.slot_m), changes)
    assert other[25]["payload_ages_s"][0] == pytest.approx(100)  # in which it drifts 320 m
    now_m = own[25]["elements_m"] - own[25]["slot_m"]
    assert other[25]["payloads"][0] == pytest.approx(now_m, abs=2)  # the ripple moves by 1 m


def test_dlambda_runs_on_past_half_a_revolution():
    start = {"da_m": -1e5, "dlambda_m": math.pi * 7e6 - 2e4}
    _, (views, _) = seen(changes={"spacecraft.a.start_offset": start})
    along_m = [view["elements_m"][1] for view in views]
    assert along_m[0] < math.pi * 7e6 < along_m[-1]
    assert np.diff(along_m).min() > 0


def test_commands_and_faults_reach_the_view():
    move = {"subject": "a", "slot": {"dlambda_m": 5000}}
    changes = {
        "command": [
            {"name": "set_slot", "at_s": 50, "arguments": move},
            {"name": "set_gain", "at_s": 50, "arguments": {"gain": 2}},
            {"name": "hold", "at_s": 100, "to": ["a"]},
        ],
        "fault": [{"kind": "sensor-silent", "spacecraft": "b", "start_s": 200}],
    }
    flight, (own, other) = seen(lambda view: Guidance([0, 1e-3, 0], np.zeros(6)), changes)
    assert (own[4]["slot_m"][1], own[5]["slot_m"][1], own[5]["gain"]) == (0, 5000, 2)
    assert (own[9]["may_thrust"], own[10]["may_thrust"]) == (True, False)
    assert (other[10]["votes"][0], other[11]["votes"][0]) == (True, False)
    assert len(other) == 20
    assert flight.summary.spacecraft[0].delta_v_m_s == pytest.approx(0.01)


def test_each_spacecraft_has_an_instance_with_typed_settings_and_a_reset_renews_it():
    started = []

    class Counter(Law):
        gain: float = setting(1)
        rounds: int = setting(3, min=0)
        is_on: bool = setting(False)
        aim_m: tuple[float, ...] = setting((0.0, 0.0))
        telemetry = {"calls": "So far.", "aim_m": {"count": 2}}  # noqa: RUF012

        def __init__(self):
            started.append((self.gain, self.rounds, self.is_on, self.aim_m))
            self.calls = 0

        def guide(self, view):
            self.calls += 1
            return Guidance(telemetry={"calls": self.calls})

    changes = {
        "control.counter": {"gain": 0.5, "is_on": True, "aim_m": [1, 2]},
        "fault": [{"kind": "reset", "spacecraft": "b", "start_s": 200}],
    }
    last = flockstep.run(PAIR, law=Counter, changes=changes).telemetry("law_telemetry")[-2:]
    assert repr(started) == repr([(0.5, 3, True, (1.0, 2.0))] * 3)
    assert last["calls"][0] == 30
    assert last["calls"][1] <= 10
    assert np.isnan(last["aim_m"]).all()


def test_the_guard_stops_a_law_that_rams():
    def ram(view):
        toward_m = view.track_positions_rtn_m[1 - view.index]
        return Guidance(1e-4 * toward_m, is_continuous=True)

    changes = {"duration_s": 1500, "thruster.max_thrust_n": 1, "reference.e": 0}
    changes |= {"spacecraft.a": {"name": "a"}, "step_s": 5}
    assert seen(ram, changes)[0].summary.min_separation_m < 200
    guarded, (views, _) = seen(ram, {**changes, "control.keep_out_m": 200})
    assert guarded.summary.min_separation_m > 200
    assert any(view["was_guarded"] for view in views)


def test_a_law_can_ask_for_an_attitude_and_sees_it():
    turned = [math.cos(0.4), 0, 0, math.sin(0.4)]
    agile = {"attitude": {"max_rate_deg_s": 2, "max_acceleration_deg_s2": 1}}
    flight, (views, _) = seen(lambda view: Guidance(rtn_from_body=turned), agile)
    assert math.hypot(*views[1]["body_rate_rtn_rad_s"]) == pytest.approx(math.radians(2))
    assert views[-1]["is_attitude_fresh"]
    assert views[-1]["rtn_from_body"] == pytest.approx(turned, abs=1e-4)
    assert flight.truth().attitude[-1, 0] == pytest.approx(turned, abs=1e-4)


@pytest.mark.parametrize(
    ("guidance", "cause"),
    [
        (None, "NoneType, not Guidance"),
        (Guidance([0, math.nan, 0]), r"delta_v_rtn_m_s = \[0.0, nan, 0.0\], which is not finite"),
        (Guidance(0.1), r"delta_v_rtn_m_s of shape \(\), not \(3,\)"),
        (Guidance(np.ones((3, 1))), r"shape \(3, 1\)"),
        (Guidance(np.ones(3, complex)), "not real numbers"),
        (Guidance([1, 1, 1], payload=[1, 2]), r"payload of shape \(2,\)"),
        (Guidance([1, 1, 1], telemetry={"x": 1.0}), "telemetry 'x', which it does not declare"),
        (Guidance([1, 1, 1], events=["x"]), "event 'x', which it does not declare"),
    ],
)
def test_what_is_malformed_ends_the_run_by_name_and_is_never_fired(guidance, cause, tmp_path):
    class Faulty(Law):
        def guide(self, view):
            return guidance if (view.index, view.time_s) == (1, 70) else Guidance()

    with pytest.raises(
        flockstep.RunError, match=rf"faulty failed on b at tick 7 \(70 s\).*{cause}"
    ):
        flockstep.run(PAIR, law=Faulty, out=tmp_path / "cut.mcap")
    summary = flockstep.load(tmp_path / "cut.mcap").summary
    assert (summary.ticks, summary.spacecraft[1].delta_v_m_s) == (7, 0)


def test_a_view_cannot_be_written_and_outlives_its_flight():
    kept = []

    def write(view):
        kept.append(view)
        view.elements_m[0] = 0

    with pytest.raises(flockstep.RunError, match="read-only") as failure:
        seen(write)
    assert isinstance(failure.value.__cause__, ValueError)
    assert kept[0].elements_m[0] == pytest.approx(30, abs=0.1)


def test_a_ctrl_c_in_a_law_is_a_ctrl_c():
    def interrupt(view):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        seen(interrupt)


def test_guidance_that_the_core_refuses_replays_without_the_law(tmp_path):
    class Wild(Law):
        telemetry = {"x": ""}  # noqa: RUF012
        events = {"alarm": {"severity": "error", "doc": "It rang."}}  # noqa: RUF012

        def guide(self, view):
            part = [{"coast_s": -1.0}, {"rtn_from_body": [0, 0, 0, 0]}][view.index]
            events = [Event("alarm", 1 - view.index, 2.5), "alarm"]
            return Guidance([0, 1, 0], telemetry={"x": math.inf}, events=events, **part)

    summary = flockstep.run(PAIR, law=Wild, out=tmp_path / "wild.mcap").summary
    assert [craft.delta_v_m_s for craft in summary.spacecraft] == [0, 0]
    assert (summary.events["guidance_invalid"], summary.events["law_alarm"]) == (2, 120)
    assert any("law_alarm 120 times from 0 s. It rang." in line for line in summary.concerns)
    assert any("guidance_invalid (coast)" in line for line in summary.concerns)
    outcome = replay(Recording(tmp_path / "wild.mcap"), InProcessFleet(2))
    assert (outcome.identical, outcome.ticks, outcome.law_was_rerun) == (True, 30, False)


@pytest.fixture
def bench():
    """A core that holds no law."""
    return Bench(PAIR, with_law(load_law(SlotKeeper), {}))


def tick(bench, *packets):
    opening, start = bench.next_tick(), bench.mission.start_states()[0]
    return bench.send(opening, bench.fix(start), *packets)


SOUND = {"delta_v_rtn_m_s": [0, 0.1, 0], "is_continuous": 0, "coast_s": 0, "has_attitude": 0}
SOUND |= {"rtn_from_body": [0] * 4, "has_payload": 1, "payload": [0] * 6, "event_count": 0}


@pytest.mark.parametrize(
    ("part", "fields"),
    [
        (None, {}),
        ("delta_v", {"delta_v_rtn_m_s": [0, math.nan, 0]}),
        ("delta_v", {"delta_v_rtn_m_s": [0, 1e300, 0]}),
        ("coast", {"coast_s": math.inf}),
        ("attitude", {"has_attitude": 1, "rtn_from_body": [1e300, 0, 0, 0]}),
        ("payload", {"payload": [math.inf] * 6}),
        ("events", {"event_count": 1}),
        ("events", {"event_count": 200}),
    ],
)
def test_the_core_fires_nothing_of_invalid_guidance(bench, part, fields):
    answer = tick(bench, bench.packet("guidance", **SOUND | fields))
    named = [CODEC.dictionary.label("guidance_part", e["value"]) for e in answer.get("event", [])]
    assert named == [part] * bool(part)
    assert (
        bool(answer["thrust"][0]["duration_s"])
        == answer["broadcast"][0]["has_values"]
        == (not part)
    )


DETAILS = {"delta_v_m_s": [0] * 3, "centre_s": 0, "slack_m_s": 0, "next_rtn_m_s": [0] * 3}
DETAILS |= {"next_s": 0, "expected_drag_m_s2": 0, "lacks_navigation": 0}


@pytest.mark.parametrize(
    ("part", "fields"),
    [
        (None, {"centre_s": 10}),
        ("delta_v", {"centre_s": 11}),
        ("delta_v", {"delta_v_m_s": [math.nan] * 3}),
        ("slew", {"slack_m_s": -1}),
        ("slew", {"next_rtn_m_s": [math.inf] * 3}),
        ("slew", {"next_s": math.nan}),
        ("drag", {"expected_drag_m_s2": 2}),
    ],
)
def test_the_core_checks_the_details_too(bench, part, fields):
    details = bench.packet("guidance_details", **DETAILS | fields)
    answer = tick(bench, bench.packet("guidance", **SOUND), details)
    named = [CODEC.dictionary.label("guidance_part", e["value"]) for e in answer.get("event", [])]
    (thrust,) = answer["thrust"]
    assert (named, bool(thrust["duration_s"])) == ([part] * bool(part), not part)
    assert thrust["delay_s"] + thrust["duration_s"] <= PAIR["step_s"]


def test_a_core_with_no_law_and_no_guidance_says_so(bench):
    stray = bench.packet("event", event=230, subject=0, value=0)
    assert events_in(tick(bench, stray)) == ["unknown_packet", "guidance_missing"]


def test_the_core_checks_a_laws_configuration(bench):
    *packets, last_setting, start = bench.configuration
    assert bench.send(*packets)
    assert bench.send(start)["ack"][0]["reason"] == "incomplete"
    assert bench.command("user_setting", index=64, value=0) == "out_of_range"
    counts = {"setting_count": 0, "telemetry_count": 25, "event_count": 0}
    assert bench.command("user_config", payload_is_elements=0, **counts) == "out_of_range"
    assert [ack["reason"] for ack in bench.send(last_setting, start)["ack"]] == ["accepted"] * 2


@pytest.mark.parametrize("seed", [1001, 1002])
def test_the_scaffold_gathers_a_random_formation(seed):
    for craft in flockstep.run(formation(seed), law=SlotKeeper).summary.spacecraft:
        assert craft.faulty or craft.final_error_m < 0.1 * craft.start_error_m

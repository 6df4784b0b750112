"""What the page is given, against the whole recording worked through by brute force."""

import base64
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flockstep
from flockstep.ground.flight.runner import fly
from flockstep.ground.live.station import _messages
from flockstep.ground.recording.reader import Recording
from flockstep.ground.recording.sampling import Sampling
from flockstep.ground.view import packet_layers
from flockstep.ground.view.buckets import Buckets
from flockstep.ground.view.layer import BUCKETS
from flockstep.ground.view.timeline import Timeline
from flockstep.hil.lockstep import Block
from flockstep.hil.targets import open_fleet
from flockstep.sim.missions.loading import load_scenario

SPIKE = 3003  # a tick that no bucket begins with
MOVE = {"name": "set_slot", "arguments": {"subject": "sc2", "slot": {"dlambda_m": 9000.0}}}
BACK = {
    "name": "set_slot",
    "arguments": {"subject": "sc2", "slot": {"dey_m": -1050.0, "diy_m": -1050.0}},
}
CHANGES = {
    "duration_s": 150_000,
    "command": [{**MOVE, "at_s": SPIKE * 25}, {**BACK, "at_s": (SPIKE + 1) * 25}],
    "fault": [
        {"spacecraft": "sc4", "kind": "two-faced", "offset": {"dex_m": 5000.0}, "start_s": 20_000},
        {
            "spacecraft": "sc7",
            "kind": "offset",
            "offset": {"da_m": 800.0},
            "start_s": 100_025,
            "end_s": 100_050,
        },
    ],
}


def array(encoded):
    data = zlib.decompress(base64.b64decode(encoded["deflated"]))
    return np.frombuffer(data, "<" + encoded["dtype"]).reshape(encoded["shape"])


def layer_of(timeline, name, ticks=None):
    return timeline.layers([name], ticks)[name]


def table(layer, name):
    return array(layer["tables"][name])


def by_bucket(reduce, rows, layer):
    return reduce.reduceat(rows, np.arange(0, len(rows), layer["width"]))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("layers") / "flight.mcap"
    flockstep.run(changes=CHANGES, out=path)
    return path


@given(st.lists(st.lists(st.tuples(st.integers(5, 500), st.floats(-9, 9)), min_size=1), min_size=1))
def test_buckets_keep_every_extreme_however_the_samples_come(batches):
    buckets = Buckets(5, 0, 8)
    for batch in batches:
        ticks, values = map(np.array, zip(*batch, strict=True))
        buckets.put_range("x", 1, buckets.index(ticks), values)
    layer = buckets.to_json()
    inside = [[] for _ in table(layer, "x.low")]
    for tick, value in (sample for batch in batches for sample in batch):
        inside[(tick - 5) // layer["width"]].append(value)
    assert len(inside) <= 8
    np.testing.assert_array_equal(
        table(layer, "x.low")[:, 0], [min(v, default=np.nan) for v in inside]
    )
    np.testing.assert_array_equal(
        table(layer, "x.high")[:, 0], [max(v, default=np.nan) for v in inside]
    )


def assert_true_to_recording(timeline):
    recording = Recording(timeline.recording.path)
    truth, measures = recording.truth(), layer_of(timeline, "measures")
    assert measures["width"] > 4
    assert len(table(measures, "error_m.high")) <= BUCKETS
    assert table(measures, "error_m.high").max() == pytest.approx(truth.error_m.max())
    assert truth.error_m[SPIKE, 1] > 7000 > 10 * truth.error_m[SPIKE + 1, 1]
    np.testing.assert_array_equal(
        table(measures, "delta_v_m_s.high"), by_bucket(np.fmax, truth.delta_v_m_s, measures)
    )
    peaks_n = [craft["peak_thrust_n"] for craft in recording.stored_summary["spacecraft"]]
    np.testing.assert_allclose(np.nanmax(table(measures, "thrust_n.high"), 0), peaks_n)
    assert table(measures, "separation_m.low").min() == recording.stored_summary["min_separation_m"]

    status, trust = recording.telemetry("status").reshape(-1, 10), layer_of(timeline, "trust")
    for name, reduce in (("suspect_mask", np.bitwise_or), ("dropped_mask", np.bitwise_and)):
        np.testing.assert_array_equal(table(trust, name), by_bucket(reduce, status[name], trust))
    fixes, channel = recording.telemetry("fix").reshape(-1, 10), layer_of(timeline, "packet.fix")
    np.testing.assert_array_equal(
        table(channel, "position_m[2].low"),
        by_bucket(np.fmin, fixes["position_m"][..., 2], channel),
    )

    track = layer_of(timeline, "track")
    ticks, positions_m = array(track["ticks"]), array(track["positions_m"])
    assert ticks.tolist() == [*range(0, 6000, track["width"]), 6000]
    apart_m = truth.position_m[ticks, 0] - truth.position_m[ticks, 8]
    up = truth.position_m[ticks, 4] / np.linalg.norm(truth.position_m[ticks, 4], axis=1)[:, None]
    np.testing.assert_allclose(
        positions_m[:, 0, 0] - positions_m[:, 8, 0], np.vecdot(apart_m, up), atol=2
    )
    assert np.abs(array(track["slots_m"])[-1] - positions_m[-1]).max() < 20

    events = layer_of(timeline, "events")["events"]
    assert {e["subject"] for e in events if e["name"] == "neighbour_suspected"} == {3}
    assert [entry["tick"] for entry in timeline.state()["commands"]] == [SPIKE, SPIKE + 1]


def test_an_overview_keeps_the_spikes(path):
    assert_true_to_recording(Timeline(path))


@pytest.mark.parametrize("lost_blocks", [(), (7, 8, 12)])
def test_a_viewer_that_joins_late_or_misses_telemetry_ends_with_the_whole_flight(
    tmp_path, lost_blocks
):
    path, sent = tmp_path / "live.mcap", []
    every_tick = Sampling(1, load_scenario("swarm", CHANGES).ticks)

    def keep(step_result):
        messages = [(topic, memoryview(m)) for topic, m in _messages(step_result, every_tick) if m]
        sent.append((isinstance(step_result, Block), path.stat().st_size, messages))

    with open_fleet((), load_scenario("swarm").names) as fleet:
        fly(load_scenario("swarm", CHANGES), fleet, out=path, watchers=[keep])
    whole, growing = path.read_bytes(), tmp_path / "growing.mcap"
    joins_at = [n for n, (is_block, _, _) in enumerate(sent) if is_block][3]
    growing.write_bytes(whole[: sent[joins_at][1]])
    timeline = Timeline(growing, is_live=True)
    timeline.layers(timeline.layer_names)

    def feed():
        has_missed = False
        with growing.open("ab", buffering=0) as file:
            for n, (_, size, messages) in enumerate(sent[joins_at + 1 :]):
                file.write(whole[growing.stat().st_size : size])
                if n not in lost_blocks:
                    yield from [None, messages] if has_missed else [messages]
                has_missed = n in lost_blocks
            assert timeline.flown_ticks == 6000
            file.write(whole[growing.stat().st_size :])

    timeline.follow(feed())
    assert timeline.state()["summary"]["ticks"] == 6000
    assert_true_to_recording(timeline)


def test_a_zoom_has_every_tick(path):
    measures = layer_of(Timeline(path), "measures", range(2900, 3200))
    error_m = Recording(path).truth().error_m[2900:3200]
    np.testing.assert_allclose(table(measures, "error_m.low"), error_m, atol=1e-6)
    sound = [0, 1, 2, 4, 5, 7, 8, 9]
    np.testing.assert_allclose(
        table(measures, "lyapunov_m2.high")[:, 0], (error_m[:, sound] ** 2).sum(1) / 2, rtol=1e-6
    )


def test_a_lie_shows_in_the_broadcasts_even_if_it_lasts_one_tick(path):
    dissent = layer_of(Timeline(path), "dissent")
    settled_m = table(dissent, "distance_m.high")[3500 // dissent["width"] :]
    assert settled_m[:, 3].min() > 4000
    assert np.sort(settled_m[:, 6])[-2:] == pytest.approx([0, 800], abs=30)
    assert np.delete(settled_m, [3, 6], 1).max() < 50


def test_a_flood_of_one_event_hides_no_other(path, monkeypatch):
    everything = layer_of(Timeline(path), "events")["events"]
    monkeypatch.setattr(packet_layers, "_EVENTS_AT_EACH_END", 10)
    layer = layer_of(Timeline(path), "events")
    floods = sorted(e["tick"] for e in everything if e["name"] == "gate_limited")
    assert layer["thinned"] == ["gate_limited"]
    assert (
        sorted(e["tick"] for e in layer["events"] if e["name"] == "gate_limited")
        == floods[:10] + floods[-10:]
    )
    assert {e["name"] for e in layer["events"]} == {e["name"] for e in everything}

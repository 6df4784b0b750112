"""The layer of navigation's errors, against every packet of the recording."""

import numpy as np
import pytest

import flockstep
from flockstep.ground.recording import layout
from flockstep.ground.recording.messages import Message
from flockstep.ground.view import timeline as timelines
from flockstep.ground.view.navigation_errors import AXES, NavigationErrors
from flockstep.ground.view.outline import outline
from flockstep.ground.view.timeline import Timeline
from tests.ground.view.test_layers import layer_of, table

CHANGES = {"duration_s": 12_000}


@pytest.mark.parametrize("every", [1, 7])
def test_each_bucket_has_the_extremes_of_its_tracks(tmp_path, every):
    path = tmp_path / "ring.mcap"
    flight = flockstep.run("ring-realistic", changes=CHANGES, out=path, record_every=every)
    layer, truth, tracks = (
        layer_of(Timeline(path), "navigation"),
        flight.truth(),
        flight.telemetry("track"),
    )
    assert len(layer["pairs"]) == len(
        set(zip(tracks["spacecraft"], tracks["subject"], strict=True))
    )
    for lane, pair in list(enumerate(layer["pairs"]))[::5]:
        observer, subject = pair["observer"], pair["subject"]
        if subject == 8:  # the reference point, which `truth` does not give
            continue
        sent = tracks[(tracks["spacecraft"] == observer) & (tracks["subject"] == subject)]
        ticks = np.round(sent["time_s"] / 10).astype(int)
        r, v = (
            truth.position_m[ticks // every, observer],
            truth.velocity_m_s[ticks // every, observer],
        )
        missed_m = sent["position_m"] - (truth.position_m[ticks // every, subject] - r)
        directions = r, np.cross(np.cross(r, v), r), np.cross(r, v)
        buckets, starts = np.unique(ticks // layer["width"], return_index=True)
        for axis, direction, sigma_m in zip(AXES, directions, sent["sigma_m"].T, strict=True):
            error_m = np.vecdot(missed_m, direction) / np.linalg.norm(direction, axis=1)
            for name, reduce, values in (
                ("low", np.minimum, error_m),
                ("high", np.maximum, error_m),
                ("sigma", np.maximum, sigma_m),
            ):
                column = table(layer, f"{axis}.{name}")[:, lane]
                assert np.flatnonzero(np.isfinite(column)).tolist() == buckets.tolist()
                assert column[buckets] == pytest.approx(reduce.reduceat(values, starts), rel=1e-6)
            assert pair["within"][axis] == pytest.approx(np.mean(np.abs(error_m) <= 3 * sigma_m))


def test_it_is_the_same_when_the_truth_comes_last_and_blocks_come_twice(tmp_path, monkeypatch):
    flockstep.run("ring-realistic", changes=CHANGES, out=tmp_path / "ring.mcap")
    monkeypatch.setattr(timelines, "_BATCH_BYTES", 1)
    timeline = Timeline(tmp_path / "ring.mcap")
    built = timeline._build(["navigation"], range(1201))["navigation"]
    live = NavigationErrors(built.window)
    found = [one for one in timeline.recording.log.read(live.topics) if isinstance(one, Message)]
    assert len(found) > 2
    for truth, outputs in zip(found[::2], found[1::2], strict=True):
        for _ in range(2):
            live.take(layout.OUTPUTS, [outputs.content])
            live.take(layout.TRUTH, [truth.content])
    assert live.to_json() == built.to_json()
    assert live.to_json()["pairs"]


def test_a_flight_with_perfect_sensors_has_none(tmp_path):
    flockstep.run("leader-follower", out=tmp_path / "calm.mcap")
    timeline = Timeline(tmp_path / "calm.mcap")
    assert "navigation" not in timeline.layer_names
    assert "has_noisy_navigation" not in outline(timeline)

"""A recording of one tick in several, against the whole recording of the same flight."""

import itertools
import json
import warnings

import numpy as np
import pytest
from oem import OrbitEphemerisMessage

import flockstep
from flockstep.ground.live import client
from flockstep.ground.recording.reader import Recording
from flockstep.ground.view.timeline import Timeline
from tests.ground.flying import flying
from tests.ground.recordings import (
    STEP_S,
    TICKS,
    command,
    flip,
    labels_of,
    put_together,
    record,
    take_apart,
)
from tests.ground.view.test_layers import array, layer_of, table
from tests.processes import interrupt
from tests.support import DATA, ROOT

VERSION_2 = DATA / "recording-v2.mcap"
EVERY = 7  # which divides neither the flight nor its blocks
KEPT = [*range(0, TICKS, EVERY), TICKS]


@pytest.fixture(scope="module")
def thinned(tmp_path_factory):
    path = tmp_path_factory.mktemp("thinned") / "thinned.mcap"
    record(path, record_every=EVERY)
    return path


def results(flight):
    values = flight.summary.to_json()
    return {key: values[key] for key in values.keys() - {"wall_s", "record_every"}}


@pytest.mark.parametrize("every", [2, EVERY, 50, 1000])
def test_it_has_the_same_verdicts_and_exactly_the_chosen_ticks(tmp_path, every):
    full, thin = record(tmp_path / "a.mcap"), record(tmp_path / "b.mcap", record_every=every)
    assert results(thin) == results(full)
    assert (thin.summary.record_every, "record_every" in full.summary.to_json()) == (every, False)
    kept = [*range(0, TICKS, every), TICKS]
    for name in ("time_s", "position_m", "delta_v_m_s", "error_m"):
        assert np.array_equal(getattr(thin.truth(), name), getattr(full.truth(), name)[kept])
    for name in ("status", "thrust", "fix"):
        rows = full.telemetry(name)
        assert np.array_equal(thin.telemetry(name), rows[rows["time_s"] % (every * STEP_S) == 0])
    for name in ("event", "ack", "set_gain"):
        assert np.array_equal(thin.telemetry(name), full.telemetry(name))


def test_a_laws_own_measures_are_those_of_their_ticks(tmp_path):
    law = ROOT / "examples/same-period-python"
    options = {"law": law, "changes": {"duration_s": 3000.0, "step_s": STEP_S}}
    full = flockstep.run(law / "scenario.toml", **options)
    thin = flockstep.run(law / "scenario.toml", out=tmp_path / "x", record_every=EVERY, **options)
    errors_m = full.truth().error_m[KEPT]
    assert np.array_equal(thin.truth().error_m, errors_m, equal_nan=True)
    drawn_m = table(layer_of(Timeline(tmp_path / "x"), "measures"), "error_m.high")
    assert np.array_equal(drawn_m[:-1], errors_m[:-2], equal_nan=True)


def test_the_dashboard_has_a_bucket_for_each_recorded_tick(thinned, whole):
    timeline, truth = Timeline(thinned), flockstep.load(whole).truth()
    assert array(layer_of(timeline, "track")["ticks"]).tolist() == KEPT
    measures = layer_of(timeline, "measures", range(10, 100))
    assert (measures["first_tick"], measures["width"]) == (EVERY, EVERY)
    ticks = np.arange(EVERY, 100 + EVERY, EVERY)
    assert np.array_equal(table(measures, "delta_v_m_s.high"), truth.delta_v_m_s[ticks])
    impulses_n_s = np.diff(truth.delta_v_m_s[ticks], axis=0) * truth.mass_kg[ticks[1:]]
    assert impulses_n_s.any()
    thrusts_n = table(measures, "thrust_n.high")[:-1]
    np.testing.assert_allclose(thrusts_n, impulses_n_s / (EVERY * STEP_S), rtol=1e-3)
    positions_m = truth.position_m[ticks]
    apart_m = np.linalg.norm(positions_m[:, None] - positions_m[:, :, None], axis=-1)
    least_m = np.where(apart_m > 0, apart_m, np.inf).min((1, 2))
    np.testing.assert_allclose(table(measures, "separation_m.low")[:, 0], least_m)


def test_a_live_viewer_is_sent_what_is_recorded(tmp_path):
    with flying(tmp_path / "x.mcap", "--listen", "--record-every", "3") as (run, card):
        batches = filter(None, client.listen(card))
        truths = (message for batch in batches for topic, message in batch if topic == "/truth")
        heard = set(map(bytes, itertools.islice(truths, 3)))
        interrupt(run)
    assert len(heard) == 3
    assert heard <= set(map(bytes, Recording(tmp_path / "x.mcap").messages("/truth")))


def test_run_says_what_is_given_up(tmp_path, capsys):
    run = ("run", "--set", "duration_s=500", "--out", tmp_path / "x.mcap", "--record-every")
    assert "One tick in 5 is recorded, and every tick was judged" in command(capsys, *run, 5)[1]
    status, _, err = command(capsys, *run, 0, "--force")
    assert (status, "--record-every must be a whole number" in err) == (2, True)
    assert Recording(tmp_path / "x.mcap").sampling.every == 5


@pytest.mark.parametrize("every", [0, 2.0, True, "3", 10**9])
def test_a_bad_interval_is_refused_and_leaves_no_file(tmp_path, every):
    with pytest.raises(flockstep.InputError, match="record_every must be a whole number"):
        record(tmp_path / "x.mcap", record_every=every)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "job", ["replay", "export --packets x", "export --csv y --streams x", "export --yamcs x"]
)
def test_what_needs_every_tick_is_refused(thinned, tmp_path, capsys, monkeypatch, job):
    monkeypatch.chdir(tmp_path)
    status, _, err = command(capsys, *job.split(), thinned)
    assert (status, list(tmp_path.iterdir())) == (2, [])
    assert "has one tick in 7" in err


@pytest.mark.parametrize(
    "job", ["inspect", "inspect --channel status", "export --csv x --mcap y", "report --out x"]
)
def test_the_other_tools_work_and_warn(thinned, tmp_path, capsys, monkeypatch, job):
    monkeypatch.chdir(tmp_path)
    status, _, err = command(capsys, *job.split(), thinned)
    assert (status, err.count("one tick in 7 was recorded")) == (0, 1)


def test_an_ephemeris_is_divided_only_by_damage(thinned, tmp_path, capsys):
    def segments(path):
        assert command(capsys, "export", path, "--oem", tmp_path, "--force")[0] == 0
        found = OrbitEphemerisMessage.open(tmp_path / "a.oem").segments
        start = next(iter(found[0].states)).epoch
        return [[round((s.epoch - start).sec / STEP_S) for s in one.states] for one in found]

    assert segments(thinned) == [KEPT]
    offset, label = next(one for one in labels_of(thinned, "/truth") if one[1].first_tick == 40)
    before, after = segments(flip(thinned, offset + 99, tmp_path / "x.mcap"))
    assert before + after == [tick for tick in KEPT if not 40 <= tick <= 40 + label.ticks]


def test_without_its_summary_it_gives_its_data_and_no_figures(thinned, tmp_path, capsys):
    (tmp_path / "cut.mcap").write_bytes(put_together(take_apart(thinned)[:-1])[:-1])
    assert "cannot be judged again" in command(capsys, "inspect", tmp_path / "cut.mcap")[1]
    summary = json.loads(command(capsys, "inspect", tmp_path / "cut.mcap", "--json")[1])
    assert (summary["passed"], summary["spacecraft"], summary["requirements"]) == (False, [], [])
    with warnings.catch_warnings(action="ignore"):
        assert len(flockstep.load(tmp_path / "cut.mcap").truth().time_s) == len(KEPT)


def test_only_a_thinned_recording_is_of_format_2(thinned, whole):
    assert [take_apart(path)[0][1][1]["format"] for path in (whole, thinned)] == ["1", "2"]


def test_a_stored_recording_of_format_2_opens_whole():
    with pytest.warns(UserWarning, match="one tick in 7") as caught:
        flight = flockstep.load(VERSION_2)
    assert len(caught) == 1
    assert (flight.summary.ticks, flight.summary.record_every) == (TICKS, EVERY)
    assert flight.truth().time_s.tolist() == [tick * STEP_S for tick in KEPT]
    assert flight.truth().delta_v_m_s[-1].tolist() == [
        craft.delta_v_m_s for craft in flight.summary.spacecraft
    ]
    assert len(flight.telemetry("status")) == 4 * (len(KEPT) - 1)

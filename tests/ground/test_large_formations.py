"""The ground's view of a formation that is larger than a neighbour table."""

import csv
import itertools

import numpy as np
import pytest

import flockstep
from flockstep.ground.cli import main
from flockstep.ground.flight.runner import scenario_warnings
from flockstep.ground.flight.summary_text import describe
from flockstep.ground.recording.reader import Recording
from flockstep.ground.recording.summarising import _tally
from flockstep.ground.view.timeline import Timeline
from flockstep.laws import Guidance, Law
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.missions.tables import tables_of
from flockstep.sim.scoring import distances
from tests.ground.view.test_layers import layer_of, table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SIZE = 40
BACKBONE = tables_of(
    mission_for(load_scenario("swarm-200", {"spacecraft.sc.count": SIZE}))
).backbone
LIAR_ID = max(BACKBONE[0])  # one whose word counts, and so is watched
LIAR = f"sc{LIAR_ID + 1}"
SWARM = {
    "spacecraft.sc.count": SIZE,
    "duration_s": 4500,
    "control.suspect_after_s": 300,
    "requirements": {},
    "fault": [
        {"spacecraft": LIAR, "kind": "offset", "offset": {"dlambda_m": 5000}},
        {"spacecraft": "sc12", "kind": "blackout", "start_s": 600, "end_s": 2000},
        {"spacecraft": "sc22", "kind": "reboot", "start_s": 2400},
    ],
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("swarm") / "flight.mcap"
    flockstep.run("swarm-200", changes=SWARM, out=path)
    return path


@pytest.fixture(scope="module")
def views(path):
    """For each mask, by tick, spacecraft and subject: from every packet in the order sent."""
    recording, tables, changes = Recording(path), {}, 0
    found = {name: np.zeros((150, SIZE, SIZE), bool) for name in ("suspect_mask", "heard_mask")}
    for sent in recording.transmissions():
        stream = sent.sent if hasattr(sent, "sent") else sent.outputs.data.tobytes()
        for packet in recording.codec.decode_all(stream):
            if packet.name in ("configure", "neighbour_table"):
                ids = list(packet["ids"][:9])
                changes += tables.get(packet.spacecraft, ids) != ids
                tables[packet.spacecraft] = ids
            elif packet.name == "status":
                for name, (place, held) in itertools.product(
                    found, enumerate(tables[packet.spacecraft])
                ):
                    found[name][packet.time_ns // 30_000_000_000, packet.spacecraft, held] = (
                        packet[name] >> place & 1
                    )
    assert changes > 0
    return found


def test_the_bundled_swarm_passes_the_checks_at_load():
    assert scenario_warnings(load_scenario("swarm-200")) == []


def test_the_summary_names_the_liar_and_stays_short(path, views):
    summary = flockstep.load(path).summary
    accusers = [f"sc{n + 1}" for n in np.flatnonzero(views["suspect_mask"][-1, :, LIAR_ID])]
    assert summary.suspected_by == {LIAR: accusers} == _tally(Recording(path)).suspected_by
    text = describe(summary)
    assert f"faulty, suspected by {len(accusers)}\n" in text
    assert len(text.splitlines()) < SIZE


def test_an_exported_status_names_its_neighbours(path, views, tmp_path):
    assert main(["export", str(path), "--csv", str(tmp_path)]) == 0
    with (tmp_path / "status.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 150 * SIZE - 1
    for row in rows:
        heard = views["heard_mask"][
            round(float(row["time_s"]) / 30), int(row["spacecraft"][2:]) - 1
        ]
        assert row["heard"] == ",".join(f"sc{n + 1}" for n in np.flatnonzero(heard))


@pytest.mark.parametrize("every", [1, 7])
def test_the_dashboard_has_masks_by_id_even_when_thinned_and_zoomed(path, views, every, tmp_path):
    if every > 1:
        path = tmp_path / "thin.mcap"
        flockstep.run("swarm-200", changes=SWARM, out=path, record_every=every)
    trust = layer_of(Timeline(path), "trust", range(84, 141))
    for name, expected in views.items():
        words = table(trust, name).reshape(-1, SIZE, 2)
        bits = np.unpackbits(words.view(np.uint8), axis=-1, bitorder="little")[..., :SIZE]
        np.testing.assert_array_equal(bits, expected[84:141:every])


@pytest.mark.parametrize("seed", range(3))
def test_sifting_the_pairs_loses_no_approach(seed, monkeypatch):
    """A cloud that drifts through itself, with ticks in which a pair moves further than it misses."""
    spread = dict.fromkeys(("dlambda_m", "dex_m", "dey_m", "dix_m", "diy_m"), 300)
    values = {
        "seed": seed,
        "step_s": 200,
        "duration_s": 6000,
        "reference": {"a_m": 7e6, "i_deg": 50},
        "control": {"law": "none"},
        "spacecraft": [{"name": "sc", "count": SIZE, "radius_m": 15, "start_spread": spread}],
        "fault": [
            {"spacecraft": f"sc{n}", "kind": "thruster-dead", "start_s": 900} for n in range(1, 16)
        ],
    }

    def outcome():
        one = flockstep.run(values).summary
        return (
            one.min_separation_m,
            one.min_honest_separation_m,
            one.closest_approach,
            sorted(one.hazards, key=str),
        )

    sifted = outcome()
    every_pair = list(itertools.combinations(range(SIZE), 2))
    monkeypatch.setattr(distances.PathMinima, "near_pairs", lambda *arguments: every_pair)
    assert sifted == outcome()
    assert len(sifted[-1]) > 3


def test_a_python_law_has_one_instance_for_each_spacecraft():
    seen = []

    class Watcher(Law):
        def start(self, view):
            self.own, self.ids = view.ids[view.index], view.ids.copy()

        def guide(self, view):
            changed = sum(1 << int(n) for n in np.flatnonzero(self.ids != view.ids))
            seen.append((self.own, view.ids[view.index], changed, view.new_neighbour_mask))
            self.ids = view.ids.copy()
            return Guidance(payload=view.elements_m - view.slot_m)

    flockstep.run(
        "swarm-200", changes=SWARM | {"duration_s": 1800, "fault": SWARM["fault"][1:2]}, law=Watcher
    )
    owns, now, changed, told = map(list, zip(*seen, strict=True))
    assert owns == now
    assert set(owns) == set(range(SIZE))
    assert any(changed)
    assert changed == told

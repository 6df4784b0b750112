import itertools

import numpy as np
import pytest

import flockstep
from flockstep.ground.recording import layout
from flockstep.ground.recording.reader import Recording
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.graph import is_robust
from flockstep.sim.missions.link_checks import consensus_warnings
from flockstep.sim.missions.loading import load_scenario
from tests.support import CODEC, EXAMPLE

OFFSET = {"spacecraft": "d", "offset": {"dlambda_m": 5000}}


@pytest.fixture
def deliveries(tmp_path):
    """Fly, and give {(tick, receiver, sender): packet}, and what each truly said by tick."""

    def fly(**changes):
        changes = {"duration_s": 2500, "control.tolerated_faults": 0, "fault": [], **changes}
        flight = flockstep.run(EXAMPLE, changes=changes, out=tmp_path / "a.mcap")
        heard = {
            (first + tick, receiver, packet.spacecraft): packet
            for first, traffic in Recording(tmp_path / "a.mcap").traffic(layout.INPUTS)
            for tick, receiver in itertools.product(range(traffic.ticks), range(4))
            for packet in CODEC.decode_all(traffic.get(tick, receiver))
            if packet.name == "broadcast"
        }
        return heard, flight.telemetry("broadcast")["values_m"].reshape(-1, 4, 6)

    return fly


def test_packets_follow_the_graph_after_the_delay(deliveries):
    links = [["a", "b"], ["b", "c"], ["c", "d"]]
    heard, said = deliveries(crosslink={"links": links, "delay_s": 60})
    assert set(heard) == {(tick, n + 1, n) for tick in range(3, 100) for n in range(3)}
    assert heard[50, 2, 1]["values_m"] == tuple(said[47, 1])


def test_loss_is_at_the_stated_rate(deliveries):
    heard, _ = deliveries(crosslink={"loss": 0.3})
    assert len(heard) / (99 * 12) == pytest.approx(0.7, abs=0.04)


@pytest.mark.parametrize(
    ("fault", "pairs"),
    [({"kind": "blackout"}, 0), ({"kind": "blackout", "spacecraft": "a"}, 6),
     ({"kind": "partition", "group": ["a", "b"]}, 4)],
)  # fmt: skip
def test_a_blackout_or_partition_lasts_as_long_as_it_says(deliveries, fault, pairs):
    heard, _ = deliveries(fault=[{**fault, "start_s": 250, "end_s": 500}])
    assert [sum(key[0] == tick for key in heard) for tick in (9, 10, 19, 20)] == [
        12,
        pairs,
        pairs,
        12,
    ]


@pytest.mark.parametrize(
    ("kind", "lies_m"),
    [("offset", [5000] * 3), ("drifting", [5000 * 50 * 25 / 3600] * 3), ("two-faced", [5000, 5000 / 3, -5000 / 3])],
)  # fmt: skip
def test_each_receiver_hears_its_lie(deliveries, kind, lies_m):
    heard, said = deliveries(fault=[{"kind": kind, **OFFSET}])
    assert [heard[51, n, 3]["values_m"][1] - said[50, 3, 1] for n in range(3)] == pytest.approx(
        lies_m
    )


def test_a_constant_liar_never_changes_and_a_random_one_always_does(deliveries, tmp_path):
    for kind, distinct in (("constant", 1), ("random", 99)):
        heard, _ = deliveries(fault=[{"kind": kind, **OFFSET}])
        assert len({heard[tick, 0, 3]["values_m"] for tick in range(1, 100)}) == distinct
        (tmp_path / "a.mcap").unlink()


def test_a_stealthy_liar_stays_just_inside_the_honest_range(deliveries):
    heard, said = deliveries(fault=[{"kind": "stealthy", **OFFSET}])
    low, high = said[20, :3].min(0), said[20, :3].max(0)
    assert (heard[21, 0, 3]["values_m"] - low) / (high - low) == pytest.approx([0.995] * 6)


def test_a_replay_sends_old_packets_again(deliveries):
    heard, _ = deliveries(
        fault=[{"kind": "replay", "spacecraft": "d", "start_s": 1000, "over_s": 500}]
    )
    assert heard[61, 0, 3].time_ns == 40 * 25 * 10**9
    assert heard[45, 0, 3] == heard[25, 0, 3]


def robust_by_definition(hears, r):
    def is_reachable(members):
        return (hears[members][:, ~members].sum(1) >= r).any()

    sides = map(np.array, itertools.product(range(3), repeat=len(hears)))
    return all(is_reachable(s == 1) or is_reachable(s == 2) for s in sides if 1 in s and 2 in s)


@pytest.mark.parametrize("seed", range(60))
def test_robustness_matches_its_definition(seed):
    random = np.random.default_rng(seed)
    size = random.integers(2, 8)
    hears = (random.random((size, size)) < random.uniform(0.3, 1)) & ~np.eye(size, dtype=bool)
    for r in (1, 2, 3):
        assert is_robust(hears, r) == robust_by_definition(hears, r)


def warnings_for(size, reach, faults, weights=None):
    fleet = [{"name": f"s{n}", "weight": weights[n] if weights else 1} for n in range(size)]
    links = [[f"s{n}", f"s{(n + k) % size}"] for n in range(size) for k in range(1, reach + 1)]
    changes = {
        "spacecraft": fleet,
        "fault": [],
        "crosslink.links": links,
        "control.tolerated_faults": faults,
    }
    return " | ".join(consensus_warnings(mission_for(load_scenario(EXAMPLE, changes))))


def test_a_graph_that_is_not_robust_or_cannot_be_decided_gets_a_warning():
    assert warnings_for(10, 9, 2) == warnings_for(32, 1, 0) == ""
    assert "not 5-robust" in warnings_for(10, 6, 2)
    assert "could not decide" in warnings_for(30, 12, 1)
    assert "W-MSR will use F = 0" in warnings_for(3, 2, 1, [1, 0, 0])
    assert "s2 has no weight and hears 0" in warnings_for(3, 1, 0, [1, 0, 0])

"""The truth's radios, with the flight computers played by the test, against brute force."""

import numpy as np
import pytest

from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.missions.tables import tables_of
from flockstep.sim.world import World
from tests.support import CODEC, EXAMPLE

EARTH_M = 6378136.3
ZEROS = [0.0] * 6


def mission_of(slots, crosslink, **changes):
    fleet = [{"name": f"s{n}", "slot": slot} for n, slot in enumerate(slots)]
    changes = {"spacecraft": fleet, "crosslink": crosslink, "fault": [], **changes}
    return mission_for(load_scenario(EXAMPLE, {"control.tolerated_faults": 0, **changes}))


def cloud(size):
    keys = ("dlambda_m", "dex_m", "dey_m", "dix_m", "diy_m")
    rows = np.random.default_rng(size).normal(0, 2000, (size, 5)).tolist()
    return [dict(zip(keys, row, strict=True)) for row in rows]


def said_by(index):
    orbit = dict.fromkeys(("spent_m_s", "unmeasured_m_s", "da_rate_m_s", "has_fix", "account"), 0)
    return CODEC.encode(
        "broadcast", spacecraft=index, has_values=1, can_thrust=1, values_m=ZEROS, offset_m=ZEROS
    ) + CODEC.encode(
        "orbit_broadcast", spacecraft=index, elements_m=ZEROS, disturbance_m=ZEROS, **orbit
    )


def listen(mission, ticks, rows=1, outputs=None, receivers=None):
    """For each tick after the first: the states, and each receiver's members and strangers."""
    world, fleet = World(mission), range(mission.fleet_size)
    usual, tick, record = [said_by(index) for index in fleet], 0, []
    while tick < ticks:
        count = world.begin_block(tick, min(rows, ticks - tick))
        for row in range(count):
            world.sense(row)
            heard = {}
            for index in receivers or fleet:
                packets = CODEC.decode_all(world.inputs.get(row, index))
                members = {p.spacecraft: p["values_m"] for p in packets if p.name == "broadcast"}
                orbits = [p.spacecraft for p in packets if p.name == "orbit_broadcast"]
                heard[index] = members, [n for n in orbits if n not in members]
            record.append((world.truth[row, fleet, :6].copy(), heard))
            for index in fleet:
                world.outputs.put(row, index, (outputs or {}).get((tick, index), usual[index]))
            world.act(row)
            tick += 1
    return record[1:]


@pytest.mark.parametrize("range_m", [4000, 1e6])
def test_a_radio_offers_the_nearest_the_soonest_and_in_time_all_in_reach(range_m):
    mission = mission_of(cloud(40), {"range_m": range_m, "max_neighbours": 5}, step_s=5)
    offered, always = np.zeros((40, 40), bool), np.ones((40, 40), bool)
    for states, heard in listen(mission, 36):
        for index, (members, strangers) in heard.items():
            apart = states - states[index]
            ranges_m = np.linalg.norm(apart[:, :3], axis=1)
            in_reach = set(np.flatnonzero(ranges_m <= range_m).tolist()) - {index}
            assert set(members) == in_reach & set(tables_of(mission).first[index])
            others = sorted(in_reach - set(members))
            assert len(set(strangers)) == len(strangers) == min(3, len(others))
            assert set(strangers) <= set(others)
            if others:
                closing = -(apart[others, :3] * apart[others, 3:]).sum(1) / ranges_m[others] ** 2
                assert others[ranges_m[others].argmin()] in strangers
                assert others[closing.argmax()] in strangers or closing.max() <= 0
            offered[index, strangers] = True
            always[index] &= np.isin(range(40), others)
    assert always.any()
    assert offered[always].all()


def test_a_radio_follows_the_table_and_after_a_reboot_the_first_one():
    mission = mission_of(cloud(250), {"max_neighbours": 4})
    table = CODEC.encode("neighbour_table", ids=[249, 7, 249, 252, 100, *[255] * 27], spacecraft=7)
    outputs = {(1, 7): said_by(7) + table, (3, 7): b""}
    first = set(tables_of(mission).first[7]) - {7}
    members = [set(heard[7][0]) for _, heard in listen(mission, 5, 2, outputs, [7])]
    assert members == [first, {100, 249}, {100, 249}, first]


def test_loss_with_open_tables_is_at_its_rate_whatever_the_blocks():
    mission = mission_of(cloud(40), {"max_neighbours": 8, "loss": 0.3})
    by_one, by_seven = ([heard for _, heard in listen(mission, 15, rows)] for rows in (1, 7))
    assert by_one == by_seven
    counts = [len(members) for heard in by_one for members, _ in heard.values()]
    assert np.mean(counts) / 8 == pytest.approx(0.7, abs=0.03)  # four standard deviations
    assert np.var(counts) == pytest.approx(8 * 0.7 * 0.3, rel=0.25)


def test_liars_beyond_the_32nd_tell_their_lies():
    lie = {"offset": {"dlambda_m": 590}}
    faults = [
        {"kind": "two-faced", "spacecraft": "s59", **lie},
        {"kind": "offset", "spacecraft": "s58", **lie},
        {"kind": "impersonate", "spacecraft": "s57", "group": ["s56"], **lie},
        {"kind": "blackout", "spacecraft": "s56"},
    ]
    mission = mission_of(cloud(60), {"max_neighbours": 5}, fault=faults)
    ids = [56, 58, 59, *[255] * 29]
    outputs = {(0, n): said_by(n) + CODEC.encode("neighbour_table", ids=ids) for n in (0, 40)}
    ((_, heard),) = listen(mission, 2, 2, outputs, [0, 40])
    assert [heard[n][0][59][1] for n in (0, 40)] == pytest.approx([590, 590 - 20 * 40])
    assert [heard[n][0][name][1] for n in (0, 40) for name in (56, 58)] == [590] * 4


@pytest.mark.parametrize("relay", [False, True])
def test_the_limb_blocks_a_link_unless_there_is_a_relay(relay):
    a_m = load_scenario(EXAMPLE).reference.a_m
    angles_rad = np.random.default_rng(0).uniform(-3, 3, 24)
    mission = mission_of([{"dlambda_m": a_m * x} for x in angles_rad.tolist()], {"relay": relay})
    ((states, heard),) = listen(mission, 2)
    shares = np.linspace(0, 1, 1001)[:, None, None]
    blocked = 0
    for index, (members, _) in heard.items():
        points_m = (1 - shares) * states[index, :3] + shares * states[:, :3]
        is_clear = np.linalg.norm(points_m, axis=-1).min(0) > EARTH_M * (1 + 1 / 64)
        assert set(members) == set(np.flatnonzero(is_clear | relay).tolist()) - {index}
        blocked += (~is_clear).sum()
    assert 0 < blocked < 24 * 23

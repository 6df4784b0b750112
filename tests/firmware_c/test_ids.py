"""Spacecraft with scattered ids, through the core's packets."""

import pytest

from flockstep.hil import lockstep
from flockstep.hil.fleet import InProcessFleet
from flockstep.onboard.codec import split
from flockstep.onboard.core import FlightComputer
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from tests.support import CODEC, changed, configuration_packets, events_in

IDS = (3, 77, 200, 254)
NAMING_FIELDS = {"subject", "receiver", "target", "first", "second"}
NOISE = {"position_noise_m": 1.0, "velocity_noise_m_s": 0.005, "relative_position_noise_m": 0.1}


def command(name, at_s, **arguments):
    return {"name": name, "at_s": at_s, "arguments": arguments}


def placed(*positions_m):
    return [
        {"name": name, "hill_position_m": m} for name, m in zip("abc", positions_m, strict=True)
    ]


TRIO = {"step_s": 10, "duration_s": 600, "reference": {"a_m": 7e6, "i_deg": 60}, "sensors": NOISE}
SLOTS = TRIO | {
    "crosslink": {"authenticated": True},
    "spacecraft": [
        {"name": name, "slot": {"dlambda_m": 400 * n}, "start_offset": {"dex_m": 50 * n}}
        for n, name in enumerate("abcd")
    ],
    "command": [
        command("set_slot", 100, subject="c", slot={"dlambda_m": 900}),
        command("set_weight", 150, subject="b", weight=2),
        command("exclude", 200, subject="d", excluded=1) | {"to": ["a"]},
    ],
    "fault": [
        {"kind": "blackout", "spacecraft": "b", "start_s": 250, "end_s": 450},
        {"kind": "reboot", "spacecraft": "a", "start_s": 500},
    ],
}
HEAD_ON = TRIO | {
    "control": {"law": "none", "keep_out_m": 100},
    "spacecraft": placed([0, 0, 0], [0, 0, 300], [0, 2000, 0]),
    "command": [command("burn", 30, delta_v_m_s=[0, 0, -1]) | {"to": ["b"]}],
}
RING = TRIO | {
    "control": {"law": "ring", "ring": {"semi_major_m": 500, "start_spread_m": 30}},
    "spacecraft": [{"name": name} for name in "abc"],
}
TOUR = {"spacecraft": "a", "waypoints": [{"position_m": [0, -300, 0], "duration_s": 400}]}
WAYPOINTS = TRIO | {
    "control": {"law": "waypoints", "waypoints": {"target": "c", "tour": [TOUR]}},
    "spacecraft": placed([0, -500, 0], [0, 900, 0], [0, 0, 0]),
}
HOLD = [{"between": ["a", "c"], "value_m": 510}, {"between": ["b", "c"], "value_m": 890}]
CONSTRAINT = WAYPOINTS | {
    "step_s": 2,
    "duration_s": 100,
    "control": {"law": "constraint", "constraint": {"hold": HOLD}},
}


def renamed(stream, new_of):
    """Each id must be in `new_of`, so one that a core forgot to translate is an error."""
    packets = []
    for data in split(stream):
        packet = CODEC.decode(data)
        fields = {key: new_of[packet[key]] for key in NAMING_FIELDS & set(packet.fields)}
        if packet.name == "configure":
            ids = [new_of[index] for index in range(packet["formation_size"])]
            fields["ids"] = ids + [0] * (32 - len(ids))
        packets.append(changed(data, spacecraft=new_of[packet.spacecraft], **fields))
    return b"".join(packets)


class RenamedFleet(InProcessFleet):
    """Cores that know each other by `IDS`, on a bench that knows them by index."""

    def __init__(self, count):
        super().__init__(count)
        self._count, self._id_of = count, dict(enumerate(IDS)) | {255: 255}
        self._index_of = {id_: index for index, id_ in self._id_of.items()}

    def exchange(self, index, packets):
        return renamed(super().exchange(index, renamed(packets, self._id_of)), self._index_of)

    def wire(self, inputs, outputs):
        def run_tick(row):
            for index in range(self._count):
                outputs.put(row, index, self.exchange(index, inputs.get(row, index)))

        return run_tick


def answers(values, fleet_of):
    """All but the tags, which are made from the ids."""
    mission = mission_for(load_scenario(values))
    stream = b"".join(
        exchange.answer
        for part in lockstep.fly(mission, fleet_of(mission.fleet_size))
        for index in range(mission.fleet_size)
        for exchange in lockstep.exchanges_in(part, index)
    )
    packets = [packet for packet in split(stream) if CODEC.decode(packet).name != "broadcast_tag"]
    return sorted(packets)  # blocks are cut by the clock


@pytest.mark.parametrize(
    ("values", "event"),
    [
        pytest.param(SLOTS, "neighbour_lost", id="slots"),
        pytest.param(HEAD_ON, "keep_out_guarded", id="guard"),
        pytest.param(RING, "started", id="ring"),
        pytest.param(WAYPOINTS, "leg_started", id="waypoints"),
        pytest.param(CONSTRAINT, "started", id="constraint"),
    ],
)
def test_scattered_ids_fly_to_the_same_bits(values, event):
    plain = answers(values, InProcessFleet)
    packets = CODEC.decode_all(b"".join(plain))
    assert any(packet.name == "thrust" and packet["duration_s"] > 0 for packet in packets)
    assert event in {packet["event"] for packet in packets if packet.name == "event"}
    assert answers(values, RenamedFleet) == plain


def configuration(ids, own):
    configure, *rest = configuration_packets(mission_for(load_scenario(RING)), 0)
    rest = renamed(b"".join(rest), dict(enumerate(ids)) | {0: own, 255: 255})
    return changed(configure, spacecraft=own, ids=[*ids, *[0] * 29]), rest


def answer_to(computer, packets):
    answer = {}
    for packet in CODEC.decode_all(computer.step(packets)):
        answer.setdefault(packet.name, []).append(packet)
    return answer


@pytest.mark.parametrize(
    ("ids", "own", "reason"),
    [
        ((0, 77, 254), 254, "accepted"),
        ((3, 200, 77), 3, "out_of_range"),
        ((3, 77, 77), 3, "out_of_range"),
        ((3, 77, 255), 3, "out_of_range"),
        ((3, 77, 200), 1, "unknown_member"),
        ((3, 77, 200), 255, "unknown_member"),
    ],
)
def test_the_ids_must_rise_and_include_our_own(ids, own, reason):
    configure, _ = configuration(ids, own)
    assert answer_to(FlightComputer(), configure)["ack"][0]["reason"] == reason


@pytest.mark.parametrize("stranger", [0, 1, 32, 35, 255])
def test_an_index_is_no_id(stranger):
    computer = FlightComputer()
    assert "started" in events_in(answer_to(computer, b"".join(configuration(IDS[:3], 3))))
    exclude = CODEC.encode("exclude", spacecraft=3, subject=stranger, excluded=1)
    assert answer_to(computer, exclude)["ack"][0]["reason"] == "unknown_member"
    noop = CODEC.encode("noop", spacecraft=stranger)
    assert answer_to(computer, noop)["ack"][0]["reason"] == "wrong_spacecraft"

    said = {"has_values": 1, "can_thrust": 1, "values_m": [0.0] * 6, "offset_m": [0.0] * 6}
    heard = b"".join(CODEC.encode("broadcast", spacecraft=one, **said) for one in (stranger, 200))
    answer = answer_to(computer, CODEC.encode("tick", spacecraft=3) + heard)
    assert "broadcast_invalid" in events_in(answer)
    assert answer["status"][0]["heard_mask"] == 0b100

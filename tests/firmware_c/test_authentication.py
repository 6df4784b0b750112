"""The MAC against its authors' vectors and Python's, and what an insider can and cannot send."""

import ctypes
import hashlib
import random

import pytest

from flockstep.onboard.codec import split
from flockstep.sim.crosslink.keys import CrosslinkKeys, tag
from tests.support import CODEC, ROOT, Bench, changed, events_in, run

# From the BLAKE2 authors' blake2s-kat.txt: the key is bytes 0 to 31, and the message bytes 0 to n-1.
PUBLISHED = {
    1: "40d15fee7c328830166ac3f918650f807e7e01e177258cdc0a39b11f598066f1",
    2: "6bb71300644cd3991b26ccd4d274acd1adeab8b1d7914546c1198bbe9fc9d803",
    63: "c65382513f07460da39833cb666c5ed82e61b9e998f4b0c4287cee56c3cc9bcd",
    64: "8975b0577fd35566d750b362b0897a26c399136df07bababbde6203ff2954ed4",
    65: "21fe0ceb0052be7fb0f004187cacd7de67fa6eb0938d927677f2398c132317a8",
    255: "3fb735061abc519dfe979e54c1ee5bfad0a9d858b3315bad34bde999efd724dd",
}
AUTHENTICATED = {"crosslink.authenticated": True, "control.keep_out_m": 50}
US, INSIDER, VICTIM = 0, 1, 2


@pytest.fixture(scope="module")
def mac(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mac")
    source = ROOT / "firmware_c/core/crosslink/blake2s.c"
    run("cc", "-O2", "-shared", "-fPIC", source, "-o", "mac.so", cwd=folder)
    library = ctypes.CDLL(str(folder / "mac.so"))

    def of(key, message):
        prepared, result = (ctypes.c_uint32 * 8)(), ctypes.create_string_buffer(32)
        library.fs_prepare_mac_key(key, prepared)
        library.fs_mac(prepared, message, ctypes.c_size_t(len(message)), result)
        return result.raw

    return of


def test_the_mac_gives_the_published_answers_and_pythons(mac):
    for length, answer in PUBLISHED.items():
        assert mac(bytes(range(32)), bytes(range(length))).hex() == answer
    chance = random.Random(1)
    for length in range(1, 600):
        key, message = chance.randbytes(32), chance.randbytes(length)
        assert mac(key, message) == hashlib.blake2s(message, key=key).digest()


class Listener(Bench):
    def __init__(self):
        super().__init__("swarm", AUTHENTICATED, US)
        self.keys = CrosslinkKeys(self.scenario)
        self.hear()

    def said_by(self, name):
        values = {"has_values": 1, "can_thrust": 1, "values_m": [1.0] * 6}
        return self.packet("broadcast", spacecraft=name, **values)

    def tagged(self, packets, signer, receiver=US):
        proof = tag(self.keys.of_pair(signer, receiver), packets)
        return packets + self.packet("broadcast_tag", spacecraft=signer, receiver=US, tag=proof)

    def hear(self, *packets):
        """Who is then heard, and the events of the crosslink."""
        answer = self.send(self.next_tick(), *packets)
        events = [name for name in events_in(answer) if name.startswith("broadcast")]
        return answer["status"][0]["heard_mask"], events


def test_a_tagged_broadcast_is_heard():
    us = Listener()
    assert us.hear(us.tagged(us.said_by(VICTIM), VICTIM)) == (1 << VICTIM, [])


def state_of(us, name):
    values = dict.fromkeys(("spent_m_s", "unmeasured_m_s", "da_rate_m_s", "account"), 0)
    values |= {"elements_m": [100.0] * 6, "disturbance_m": [0.0] * 6, "has_fix": 1}
    return us.packet("orbit_broadcast", spacecraft=name, **values)


FORGERIES = {
    "with no tag": lambda us: us.said_by(VICTIM),
    "with its own key": lambda us: us.tagged(us.said_by(VICTIM), INSIDER),
    "with the key that it shares with the victim": lambda us: us.tagged(us.said_by(VICTIM), VICTIM, INSIDER),
    "under its own broadcast's tag": lambda us: us.tagged(us.said_by(INSIDER) + state_of(us, VICTIM), INSIDER),
    "as ourselves": lambda us: us.tagged(us.said_by(US), INSIDER),
    "as nobody": lambda us: us.tagged(us.said_by(200), INSIDER),
    "with a part left out": lambda us: b"".join([*split(us.tagged(us.said_by(VICTIM) + state_of(us, VICTIM), VICTIM))][::2]),
}  # fmt: skip


@pytest.mark.parametrize("how", FORGERIES)
def test_an_insider_cannot_forge(how):
    us = Listener()
    heard_mask, events = us.hear(FORGERIES[how](us))
    assert heard_mask == 0
    assert set(events) == {"broadcast_unauthentic"}


def test_any_change_to_a_tagged_broadcast_is_refused():
    us = Listener()
    for field, value in [("can_thrust", 0), ("values_m", [1.0] * 5 + [2.0]), ("sequence", 9)]:
        said, proof = split(us.tagged(us.said_by(VICTIM), VICTIM))
        assert us.hear(changed(said, **{field: value}), proof)[0] == 0
    for place in range(8):
        said, proof = split(us.tagged(us.said_by(VICTIM), VICTIM))
        wrong = bytearray(CODEC.decode(proof)["tag"])
        wrong[place] ^= 1
        assert us.hear(said, changed(proof, tag=wrong))[0] == 0


def test_an_old_broadcast_is_stale_and_cannot_be_dated_anew():
    us = Listener()
    old = us.tagged(us.said_by(VICTIM), VICTIM)
    assert us.hear(old) == (1 << VICTIM, [])
    assert us.hear(old)[1] == ["broadcast_stale"]
    for _ in range(12):
        us.hear()
    assert us.command("reset") == "accepted"  # so that only its age is against it
    assert us.hear(old) == (0, ["broadcast_stale"])
    anew = [changed(packet, time_ns=us.time_ns) for packet in split(old)]
    assert us.hear(*anew) == (0, ["broadcast_unauthentic"])


def test_forgeries_do_not_shut_out_the_real_broadcast():
    us = Listener()
    said, proof = split(us.tagged(us.said_by(VICTIM), VICTIM))
    forged = us.tagged(changed(said, values_m=[9.0] * 6), INSIDER)
    heard = us.hear(forged, said, changed(proof, tag=bytes(8)), proof, forged)
    assert heard == (1 << VICTIM, ["broadcast_unauthentic"])


def test_each_neighbour_gets_a_tag_that_only_its_key_makes():
    us = Listener()
    answer = us.computer.step(us.next_tick() + us.fix(us.mission.start_states()[US]))
    packets = [(CODEC.decode(data), data) for data in split(answer)]
    sent = b"".join(data for packet, data in packets if packet.name.endswith("broadcast"))
    tags = {p["receiver"]: bytes(p["tag"]) for p, _ in packets if p.name == "broadcast_tag"}
    assert tags == {n: tag(us.keys.of_pair(US, n), sent) for n in range(1, 10)}
    assert len(set(tags.values())) == 9


@pytest.mark.parametrize(
    ("fields", "reason"),
    [({"subject": US}, "unknown_member"), ({"subject": 10}, "unknown_member"), ({"key": bytes(32)}, "out_of_range")],
)  # fmt: skip
def test_a_key_that_cannot_be_right_is_refused(fields, reason):
    us = Listener()
    us.send(us.configuration[0])
    key = {"subject": 1, "is_test_key": 0, "key": bytes(range(32))}
    assert us.command("crosslink_key", **{**key, **fields}) == reason

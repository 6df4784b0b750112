"""One liar under many names, with and without keys; and where a user's real keys may not go."""

import json

import pytest
from mcap.reader import make_reader

import flockstep
from flockstep.errors import InputError
from flockstep.ground.flight.runner import fly
from flockstep.hil.fleet import InProcessFleet
from flockstep.hil.uplinks import Uplink
from flockstep.sim.crosslink.keys import CrosslinkKeys
from flockstep.sim.missions.loading import load_scenario
from tests.support import cli, honest, summary_of

KEYS = {"crosslink.authenticated": True}
SHORT = {**KEYS, "duration_s": 500, "requirements": {}}
SECRET = bytes(range(100, 132))


def impersonator(*names, **more):
    offset = {"da_m": 50.0, "dex_m": 500.0}
    return {"kind": "impersonate", "spacecraft": "sc3", "group": names, "offset": offset, **more}


def fuel_m_s(summary):
    return sum(craft.delta_v_m_s for craft in summary.spacecraft if craft.name != "sc3")


def test_one_impersonator_captures_the_swarm_unless_it_has_keys():
    attack = {"fault": [impersonator("sc1", "sc2", "sc4", "sc5", "sc6")]}
    quiet, captured = summary_of("swarm", {"fault": []}), summary_of("swarm", attack)
    assert not captured.passed
    assert fuel_m_s(captured) == pytest.approx(44 * fuel_m_s(quiet), rel=0.05)

    defended = summary_of("swarm", {**attack, **KEYS})
    assert defended.passed
    assert defended.output_digest == quiet.output_digest  # so it costs no fuel at all
    assert "broadcast_unauthentic" in " ".join(defended.concerns)


def test_keys_change_nothing_else_and_leave_liars_to_w_msr():
    """The truth tags the liars' packets with Python's BLAKE2s, and the core accepts them."""
    changes = {"duration_s": 5000, "control.keep_out_m": 50, "control.navigation_filter": True}
    plain, keyed = summary_of("swarm", changes), summary_of("swarm", {**changes, **KEYS})
    assert keyed.output_digest == plain.output_digest
    assert keyed.events == {**plain.events, "test_keys_in_use": 10}


def test_the_largest_formation_has_room_for_its_tags_and_nine_false_names():
    slots = [{"dey_m": 200.0 * n, "diy_m": 200.0 * n} for n in range(32)]
    fleet = [{"name": f"sc{n}", "slot": slot} for n, slot in enumerate(slots)]
    changes = {**SHORT, "spacecraft": fleet, "control.keep_out_m": 50, "crosslink.loss": 0}
    changes |= {"control.navigation_filter": True}
    names = [f"sc{n}" for n in range(4, 14)]
    quiet = summary_of("swarm", {**changes, "fault": [], "crosslink.authenticated": False})
    attacked = summary_of("swarm", {**changes, "fault": [impersonator(*names[:9])]})
    assert attacked.output_digest == quiet.output_digest
    assert len(honest(attacked)) == 31
    with pytest.raises(InputError, match=r"fault\[0\].group.*10 false names.*room for 9"):
        load_scenario("swarm", {**changes, "fault": [impersonator(*names)]})


@pytest.mark.parametrize("group", [(), ("sc1", "sc1")])
def test_an_impersonator_needs_its_names(group):
    with pytest.raises(InputError, match=r"fault\[0\].group.*each once"):
        load_scenario("swarm", {"fault": [impersonator(*group)]})


def secrets_of(scenario):
    keys = CrosslinkKeys(scenario, SECRET)
    return [SECRET, SECRET.hex().encode(), *(keys.of_pair(0, n) for n in range(1, 10))]


def test_real_keys_reach_the_flight_computers_and_no_watcher_or_recording(tmp_path):
    scenario = load_scenario(
        "swarm", {**SHORT, "fault": [{"kind": "reboot", "spacecraft": "sc1", "start_s": 200}]}
    )
    watched = []

    def watch(step):
        watched.append(
            step.sent + step.answer if isinstance(step, Uplink) else step.outputs.data.tobytes()
        )

    out, keys = tmp_path / "flight.mcap", CrosslinkKeys(scenario, SECRET)
    summary = fly(scenario, InProcessFleet(10), out=out, keys=keys, watchers=[watch])
    assert not {"broadcast_unauthentic", "test_keys_in_use", "neighbour_lost"} & {*summary.events}
    with out.open("rb") as file:
        stored = [message.data for _, _, message in make_reader(file).iter_messages()]
    everything = b"".join([*watched, *stored, out.read_bytes()])
    assert not [secret for secret in secrets_of(scenario) if secret in everything]

    watched.clear()  # the search does find keys, where they are only test keys
    fly(scenario, InProcessFleet(10), watchers=[watch])
    assert CrosslinkKeys(scenario).of_pair(0, 1) in b"".join(watched)


def test_a_flight_with_real_keys_replays_only_with_them(tmp_path):
    right, wrong, out = tmp_path / "right.key", tmp_path / "wrong.key", tmp_path / "flight.mcap"
    right.write_text(SECRET.hex().upper() + "\r\n", encoding="utf-16")  # as PowerShell saves it
    wrong.write_text("ab" * 32)
    flockstep.run("swarm", changes=SHORT, crosslink_keys=right, out=out)
    assert "Identical" in cli("replay", out, "--crosslink-keys", right).stdout
    assert "--crosslink-keys FILE" in cli("replay", out).stderr
    differing = json.loads(cli("replay", out, "--crosslink-keys", wrong, "--json").stdout)
    assert differing["difference"]["packet"] == "broadcast_tag"


@pytest.mark.parametrize(
    ("text", "changes", "problem"),
    [("hunter2", SHORT, "64 hexadecimal digits"), ("ab" * 32, {}, "would not be used"), (None, SHORT, "cannot be read")],
)  # fmt: skip
def test_a_bad_key_file_is_named_and_not_quoted(tmp_path, text, changes, problem):
    path = tmp_path / "fleet.key"
    if text:
        path.write_text(text)
    with pytest.raises(InputError, match=problem) as error:
        flockstep.run("swarm", changes=changes, crosslink_keys=path)
    assert str(text) not in str(error.value)

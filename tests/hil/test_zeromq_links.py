"""Flights with nodes in processes of their own."""

import signal

import psutil
import pytest

import flockstep
from flockstep.errors import InputError, RunError
from flockstep.ground.recording.reader import Recording
from flockstep.hil.links import zeromq
from flockstep.hil.links.keys import make_keys
from flockstep.hil.targets import assign, open_fleet
from tests.processes import await_recording, eventually, has_ended, started
from tests.support import CODEC, cli, summary_of

pytestmark = pytest.mark.slow
SHORT = {"duration_s": 1000}
ENDLESS = ("--set", "duration_s=1e9")


def address_of(node):
    return node.stdout.readline().split()[-1]


def test_swarm_gives_the_same_digest_on_zmq():
    flight = flockstep.run("swarm", on="zmq")
    assert flight.summary.output_digest == summary_of("swarm").output_digest
    assert len(flight.telemetry("link_health")) == 10 * flight.summary.ticks


def test_a_node_may_start_after_the_run_and_serves_one_run_after_another(tmp_path_factory):
    folder = tmp_path_factory.mktemp("n")
    address, digest = f"ipc://{folder}/node", summary_of("swarm", SHORT).output_digest
    with started("run", "--set", "duration_s=1000", "--on", f"sc2={address}", cwd=folder) as run:
        assert f"still waiting for sc2 on {address}" in run.stderr.readline()
        with started("node", address):
            assert digest in run.communicate(timeout=120)[0]
            again = flockstep.run("swarm", changes=SHORT, on=f"sc7={address}")
    assert again.summary.output_digest == digest


def test_ctrl_c_with_no_peer_ends_both_commands(tmp_path_factory):
    folder = tmp_path_factory.mktemp("n")
    with (
        started("run", "--on", f"sc1=ipc://{folder}/nobody", cwd=folder) as run,
        started("node", f"ipc://{folder}/lonely") as node,
    ):
        run.stderr.readline()
        node.stdout.readline()
        for process in (run, node):
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=15)[1].endswith("interrupted\n")
            assert process.returncode == 130
    assert not list(folder.glob("*.mcap"))


@pytest.mark.parametrize("victim", ["interrupt", "bench", "node"])
def test_however_a_run_ends_it_leaves_a_recording_and_no_orphan(tmp_path, victim):
    out = tmp_path / "flight.mcap"
    with started("run", *ENDLESS, "--on", "sc2=zmq", "--out", out) as run:
        await_recording(run, out, 1_000_000)  # past the first block, whose health comes last
        children = psutil.Process(run.pid).children()
        (node,) = (child for child in children if "flockstep node" in " ".join(child.cmdline()))
        how = signal.SIGINT if victim == "interrupt" else signal.SIGKILL
        (node if victim == "node" else run).send_signal(how)
        _, errors = run.communicate(timeout=60)
    eventually(lambda: all(map(has_ended, children)))
    recording = Recording(out)
    assert len(recording.telemetry("board_health")) > 0
    assert bool(recording.warnings) == (victim == "bench")
    if victim == "node":
        assert run.returncode == 1
        assert "sc2 on zmq: its node ended with signal 9" in errors


def test_a_bench_is_told_when_another_takes_its_node():
    with started("node", "tcp://127.0.0.1:*") as node:
        on = [address_of(node)]
        with open_fleet(on, ["a"]) as first, open_fleet(on, ["b"]) as second:
            assert second.exchange(0, CODEC.encode("noop"))
            with pytest.raises(RunError, match="another bench has taken it"):
                first.exchange(0, CODEC.encode("noop"))


def test_a_node_that_the_bench_starts_listens_on_loopback_and_admits_nobody_else(monkeypatch):
    with open_fleet(["zmq"], ["sc1"]) as fleet:
        (node,) = (child for child in psutil.Process().children() if "node" in child.cmdline())
        ((host, port),) = {one.laddr for one in node.net_connections()}
        assert host == "127.0.0.1"
        monkeypatch.setattr(zeromq.ZmqLink, "start_up_s", 0.0)
        with pytest.raises(RunError, match="no reply to the hello"):
            open_fleet([f"tcp://{host}:{port}"], ["sc1"], timeout_s=0.5).__enter__()
        assert fleet.exchange(0, CODEC.encode("noop"))  # no other hello got through


def test_with_keys_a_node_admits_only_its_own_bench(tmp_path, monkeypatch):
    ours, theirs = tmp_path / "ours", tmp_path / "theirs"
    assert cli("node", "--make-keys", ours).returncode == 0
    assert (ours / "node.key_secret").stat().st_mode & 0o077 == 0
    with pytest.raises(InputError, match="already exists"):
        make_keys(ours)
    make_keys(theirs)
    (theirs / "node.key").write_bytes((ours / "node.key").read_bytes())  # it is public

    with started("node", "tcp://127.0.0.1:*", "--keys", ours) as node:
        on = [address_of(node)]
        with open_fleet(on, ["sc1"], keys=ours) as fleet:
            monkeypatch.setattr(zeromq.ZmqLink, "start_up_s", 0.0)
            for keys in (theirs, None):
                with pytest.raises(RunError, match=r"no reply to the hello.*keys"):
                    open_fleet(on, ["sc1"], keys=keys, timeout_s=0.5).__enter__()
            assert fleet.exchange(0, CODEC.encode("noop"))  # no other hello got through
        (ours / "bench.key_secret").write_text("spoilt")
        with pytest.raises(InputError, match=r"bench\.key_secret is missing or is no key"):
            open_fleet(on, ["sc1"], keys=ours).__enter__()


@pytest.mark.parametrize("host", ["0.0.0.0", "*", "[::]", "eth0", "127.0.0.1.example"])
def test_beyond_loopback_a_node_requires_keys(host):
    with pytest.raises(InputError, match="needs keys"):
        zeromq.check_binding(f"tcp://{host}:5800", has_keys=False)
    zeromq.check_binding(f"tcp://{host}:5800", has_keys=True)


def test_a_node_takes_neither_a_file_nor_an_address_in_use(tmp_path_factory):
    folder = tmp_path_factory.mktemp("n")
    (folder / "notes").write_text("kept")
    assert "is no socket" in cli("node", f"ipc://{folder}/notes").stderr
    assert (folder / "notes").read_text() == "kept"
    for address in ("tcp://127.0.0.1:*", f"ipc://{folder}/node"):
        with started("node", address) as node:
            assert "already in use" in cli("node", address_of(node)).stderr


def test_a_named_target_beats_the_general_one_in_any_order():
    assert assign(["b=qemu", "zmq", "c=cffi"], "abc") == ["zmq", "qemu", "cffi"]
    assert assign(["serial:/dev/by-id/x=y"], "a") == ["serial:/dev/by-id/x=y"]


@pytest.mark.parametrize(
    ("on", "words"),
    [
        (["qemo"], "unknown target 'qemo'. Allowed: cffi, zmq, qemu"),
        (["a="], "unknown target ''"),
        (["z=zmq"], "no spacecraft is named 'z'. There are: a, b"),
        (["a=zmq", "a=qemu"], "a has two targets"),
        (["ipc://node"], "cannot fly both a and b"),
        (["a=serial:x@9600", "b=serial:./x"], "cannot fly both a and b"),
    ],
)
def test_bad_targets_are_named(on, words):
    with pytest.raises(InputError, match=words):
        assign(on, ["a", "b"])

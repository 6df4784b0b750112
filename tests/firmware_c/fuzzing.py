"""Builds and runs the libFuzzer target, seeded with real flights. For a long run:

python -m tests.firmware_c.fuzzing SECONDS
"""

import subprocess
import sys
from pathlib import Path

from flockstep.ground.flight.runner import fly
from flockstep.ground.scaffolds.python.law import SlotKeeper
from flockstep.hil import lockstep
from flockstep.hil.fleet import InProcessFleet
from flockstep.hil.laws.fleet import LawFleet, guidance_in
from flockstep.hil.laws.law import load_law, with_law
from flockstep.hil.lockstep import exchanges_in
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.scenario.loading import bundled
from tests.support import EXAMPLE, ROOT

FIRMWARE = ROOT / "firmware_c"
MEND_PACKETS, AS_FRAME = 1, 2
HELLO, EXCHANGE = b"\x01\0\0\0\0", b"\x02"
EVERYTHING_ON = {
    "control": {"policy": "fuel-optimal", "keep_out_m": 450, "navigation_filter": True},
    "thruster": {"max_thrust_n": 0.05, "min_impulse_n_s": 0.01, "isp_s": 60},
    "step_s": 200,
    "command": [
        {"name": "set_slot", "at_s": 2000, "arguments": {"subject": "b", "slot": {"de": 1e-4}}},
        {"name": "set_weight", "at_s": 2200, "arguments": {"subject": "a", "weight": 3}},
        {"name": "exclude", "at_s": 2200, "arguments": {"subject": "c"}},
        {"name": "noop", "at_s": 1000},
        {"name": "set_gain", "at_s": 1000, "arguments": {"gain": 0.5}},
        {"name": "set_tolerated_faults", "at_s": 1000, "arguments": {"tolerated_faults": 0}},
        {"name": "burn", "at_s": 1200, "arguments": {"delta_v_m_s": [0, 0.01, 0]}},
        {"name": "reset", "at_s": 2400},
    ],
}
TOUR = {
    "waypoints": [{"position_m": [0, -500, 0], "duration_s": 2400}],
    "spheres": [{"keep": "out", "radius_m": 20}],
}
OPERATIONS = {
    "spacecraft.servicer.start_offset": {"dlambda_m": 150},
    "command": [
        {"name": "set_law", "at_s": 15, "arguments": {"law": "waypoints"}},
        {"name": "abort", "at_s": 25},
        {"name": "hold", "at_s": 40},
        {"name": "upload_waypoints", "at_s": 40, "to": ["servicer"], "arguments": TOUR},
        {"name": "resume", "at_s": 45},
        {"name": "abort", "execute_s": 55},
        {"name": "hold", "execute_s": 65},
        {"name": "clear_stored", "at_s": 60},
    ],
}
SCIENCE = {"subject": "detector", "slot": {"dey_m": 30, "diy_m": -30}}
ROUTE = {"command": [{"name": "set_slot", "execute_s": 40, "arguments": SCIENCE}]}


def piece(mode, data):
    return bytes([mode]) + len(data).to_bytes(2) + data


def exchanges_of(source, changes, ticks, index=1):
    """All that one spacecraft is sent."""
    step_s = load_scenario(source, changes).step_s
    scenario = load_scenario(source, {**changes, "duration_s": ticks * step_s})
    index, exchanges = min(index, len(scenario.spacecraft) - 1), []

    def keep(step_result):
        exchanges.extend(each.sent for each in exchanges_in(step_result, index))

    fly(scenario, InProcessFleet(len(scenario.spacecraft)), watchers=[keep])
    return exchanges


def guided_exchanges(source, commands=()):
    """A user's law's, with its guidance in each tick."""
    law, changes = load_law(source), {"duration_s": 100, "step_s": 20, "command": list(commands)}
    scenario = load_scenario(EXAMPLE, with_law(law, changes))
    flight = lockstep.fly(mission_for(scenario), LawFleet(law, scenario.names, print))
    return [
        each.sent + guidance_in(each.answer) for part in flight for each in exchanges_in(part, 1)
    ]


def seed_flights():
    """Each as a list of exchanges."""
    flights = {name: exchanges_of(name, {}, 5) for name in bundled()}
    flights["everything"] = exchanges_of(EXAMPLE, EVERYTHING_ON, 16)
    far = {"reference.weight": 1, "spacecraft.b.start_offset": {"dlambda_m": 9e4}}
    flights["station"] = exchanges_of(EXAMPLE, far, 5)
    reboot = {"fault": [{"kind": "reboot", "spacecraft": "b", "start_s": 2600}]}
    keyed = {**EVERYTHING_ON, **reboot, "crosslink.authenticated": True}
    flights["keys and a reboot"] = exchanges_of(EXAMPLE, keyed, 16)
    reboot = {"fault": [{"kind": "reboot", "spacecraft": "inspector", "start_s": 30}]}
    flights["a tour's reboot"] = exchanges_of("inspection", reboot, 8, index=0)
    flights["operations"] = exchanges_of("rendezvous", OPERATIONS, 14, index=0)
    flights["a route"] = exchanges_of("visors", ROUTE, 12)
    flights["fixed integers"] = exchanges_of("carrier-pair", {"gnss.frequencies": 2}, 8)
    flights["camera"] = exchanges_of("debris", {"rangefinder.max_range_m": 5e4}, 8, index=0)
    sunlit = {"epoch": "2025-03-20T06:00:00", "thruster.sunlit_only": True}
    flights["sunlit only"] = exchanges_of(EXAMPLE, sunlit, 5)
    flights["user"] = guided_exchanges(SlotKeeper)
    push = {"burn_m_s": [0, 1e-3, 0], "times": 2, "is_inertial": True, "subject": "a"}
    commands = [{"name": "law_push", "at_s": 40, "arguments": push}]
    flights["a user's commands"] = guided_exchanges(
        ROOT / "tests/data/laws/pusher-python", commands
    )
    return flights


def write_seeds(folder):
    folder.mkdir(exist_ok=True)
    flights = seed_flights()
    for name, exchanges in flights.items():
        (folder / name).write_bytes(b"".join(piece(MEND_PACKETS, one) for one in exchanges))
    frames = [EXCHANGE + (n + 1).to_bytes(4) + one for n, one in enumerate(flights["reconfigure"])]
    (folder / "link").write_bytes(b"".join(piece(AS_FRAME, one) for one in [HELLO, *frames]))


def fuzz(folder, *options):
    """The fuzzer's process, after it has ended. What it finds is left in `folder`."""
    sources = [*FIRMWARE.glob("core/**/*.c"), *FIRMWARE.glob("link/*.c")]
    sanitizers = ["-fsanitize=fuzzer,address,undefined", "-fno-sanitize-recover=all"]
    flags = ["-O1", "-g", "-ffp-contract=off", "-fno-math-errno", "-fno-strict-aliasing"]
    includes = [f"-I{FIRMWARE / part}" for part in ("core", "link")]
    target = Path(__file__).with_name("analysis") / "fuzz_target.c"
    command = ["clang", *flags, *sanitizers, *includes, target, *sources, "-o", folder / "fuzz"]
    subprocess.run(command, check=True)
    write_seeds(folder / "corpus")
    command = ["./fuzz", "-max_len=16000", "-timeout=60", *options, "corpus"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


if __name__ == "__main__":
    (ROOT / "build/fuzz").mkdir(parents=True, exist_ok=True)
    result = fuzz(ROOT / "build/fuzz", f"-max_total_time={sys.argv[1]}")
    print(*result.stderr.splitlines()[-40 if result.returncode else -3 :], sep="\n")
    sys.exit(result.returncode)

"""Seeded mutations of a recording, through every command that reads one.

For a longer run than the test's: python -m tests.ground.fuzzing FIRST_SEED SEEDS
"""

import contextlib
import faulthandler
import io
import json
import random
import re
import resource
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

from flockstep.ground import cli
from tests.ground.recordings import put_together, record, take_apart

_HANG_S = 60
_EXTREMES = (0, 1, 2, 33, 255, 4097, 65_535, 2**31, 2**32 - 1)
_VALUES = (0, -1, 3, 300, 10**12, 2**70, 0.5, 1e300, 1e-300, "", "../x", "f64", True, [], [[1]], {})


def mutate_bytes(data, chance):
    data = bytearray(data)
    for _ in range(chance.choice((1, 1, 2, 8))):
        at = chance.randrange(min(len(data), chance.choice((24, 10**9, 10**9))) + 1)
        length = chance.choice((1, 2, 4, 8, 100, 3000))
        source = chance.randrange(len(data) + 1)
        piece = chance.choice(
            (chance.randbytes(length), bytes(length), b"\xff" * length, data[source:][:length], b"")
        )
        data[at : at + chance.choice((len(piece), len(piece), 0, length))] = piece
    return data[: chance.randrange(len(data) + 1)] if chance.random() < 0.15 else data


def mutate_json(text, chance):
    root = parent = json.loads(text)
    while True:
        key = chance.choice(list(parent) if isinstance(parent, dict) else range(len(parent)))
        if not (parent[key] and isinstance(parent[key], dict | list)) or chance.random() < 0.2:
            break
        parent = parent[key]
    if chance.random() < 0.3:
        del parent[key]
    else:
        parent[key] = chance.choice(_VALUES)
    return json.dumps(root)


def mutate_toml(text, chance):
    found = chance.choice(list(re.finditer(r'(?<== )("[^"]*"|[-\w.]+)|(?<=\[packets\.)\w+', text)))
    return text[: found.start()] + json.dumps(chance.choice(_VALUES)) + text[found.end() :]


def mutate_content(original, chance):
    """Bad content under good CRCs."""
    parts = take_apart(original)
    header, summary = parts[0][1][1], parts[-1][1][1]
    part = chance.choice(parts[1:-1])
    match chance.randrange(8):
        case 0:
            header["scenario"] = mutate_json(header["scenario"], chance)
        case 1:
            header["dictionary"] = mutate_toml(header["dictionary"], chance)
        case 2:
            summary["summary"] = mutate_json(summary["summary"], chance)
        case 3:
            key = chance.choice(("number", "channel", "first_tick", "ticks", "wall_s"))
            part[0] = part[0]._replace(
                **{key: chance.choice(_EXTREMES[: 7 if key == "channel" else 9])}
            )
        case 4:
            part[1] = chance.choice(parts)[1]
        case 5:
            at = chance.choice((0, 8, 12, 16))
            part[1][at : at + 4] = chance.choice(_EXTREMES).to_bytes(4, "little")
        case _:
            part[1] = mutate_bytes(part[1], chance)
    return put_together(parts if chance.random() < 0.6 else parts[:-1])


def record_original(path):
    changes = {
        "duration_s": 150.0,
        "command": [{"name": "hold", "at_s": 75.0}],
        "crosslink.authenticated": True,
        "fault": [{"kind": "reboot", "spacecraft": "b", "start_s": 25.0}],
    }
    record(path, changes)
    return path


def try_seed(seed, original, folder):
    """Each command's exit status. Anything but a clear refusal escapes as an exception."""
    chance = random.Random(seed)
    path = folder / "mutant.mcap"
    path.write_bytes(
        mutate_content(original, chance)
        if seed % 4
        else mutate_bytes(original.read_bytes(), chance)
    )
    out = folder / "out"
    exports = ("--csv", out, "--oem", out, "--mcap", out / "m", "--packets", out / "p", "--force")
    channel = chance.choice(("fix", "status", "measures", "configure", "link_health", "event"))
    statuses = []
    for arguments in (
        ("inspect", path, *chance.choice(((), ("--json",)))),
        ("inspect", path, "--channel", channel, *chance.choice(((), ("--json",)))),
        ("inspect", path, "--burns", *("--json",) * (seed % 2)),
        ("replay", path, *chance.choice(((), ("--json",)))),
        ("export", path, *exports),
        ("dictionary", "--xtce", "--of", path),
    ):
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            statuses.append(cli.main(list(map(str, arguments))))
    assert {entry.name for entry in folder.iterdir()} <= {original.name, path.name, out.name}
    return statuses


def main(first_seed, seeds):
    faulthandler.enable()
    warnings.simplefilter("error", RuntimeWarning)
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
    outcomes = Counter()
    with tempfile.TemporaryDirectory() as folder:
        original = record_original(Path(folder) / "original.mcap")
        for seed in range(first_seed, first_seed + seeds):
            faulthandler.dump_traceback_later(_HANG_S, exit=True)
            try:
                outcomes.update(try_seed(seed, original, Path(folder)))
            except Exception as error:
                error.add_note(f"with seed {seed}")
                sys.excepthook(type(error), error, error.__traceback__)
                outcomes["failures"] += 1
    print(json.dumps(outcomes))
    return bool(outcomes["failures"])


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))

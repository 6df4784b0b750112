"""Mutates scenarios, and flies a few ticks of any that load. For a long run:

python -m tests.sim.scenario_fuzzing SECONDS
"""

import contextlib
import itertools
import math
import random
import sys
import time
import warnings

from flockstep import InputError
from flockstep.ground.flight.runner import fly, scenario_warnings
from flockstep.hil.fleet import InProcessFleet
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.scenario.loading import bundled, read_values, to_values
from flockstep.sim.scenario.text import parse_bytes
from tests.support import DATA

PATHS = [DATA / "scenario-format-1.toml", *[DATA / "attacked.toml"] * 4, *bundled().values()]
ODD_VALUES = [
    *(
        0,
        -1,
        1,
        2,
        255,
        2**63,
        -(2**70),
        10**400,
        0.5,
        1e-320,
        1e-9,
        1e8,
        1e300,
        math.nan,
        math.inf,
    ),
    *(
        True,
        "",
        "one",
        "*",
        "\x00",
        "x" * 99,
        [],
        [[]],
        [0, 0, 0],
        [1e300] * 3,
        ["one"],
        {},
        {"a": 1},
    ),
]


def places(node):
    for key, value in list(node.items() if isinstance(node, dict) else enumerate(node)):
        yield node, key
        if isinstance(value, dict | list):
            yield from places(value)


def mutated_values(chance):
    path = chance.choice(PATHS)
    values = chance.choice([read_values, lambda path: to_values(load_scenario(path))])(path)
    for _ in range(chance.randint(1, 2)):
        node, key = chance.choice(list(places(values)))
        if chance.random() < 0.15:
            del node[key]
        elif isinstance(node[key], float) and chance.random() < 0.5:
            node[key] *= chance.choice([-1, 0, 1e-3, 1e3, 1e6])
        else:
            node[key] = chance.choice(ODD_VALUES)
    return values


def mutated_bytes(chance):
    data = bytearray(chance.choice(PATHS).read_bytes())
    for _ in range(chance.randint(1, 3)):
        at, source = chance.randrange(len(data)), chance.randrange(len(data))
        patch = chance.choice([chance.randbytes(1), b"", data[source : source + 30]])
        data[at : at + chance.choice([0, 1, 30])] = patch
    return parse_bytes(bytes(data))


def try_one(seed):
    """True if the mutant flew, and False if it was refused. Any other error escapes."""
    chance = random.Random(seed)
    with contextlib.suppress(InputError):
        scenario = load_scenario(chance.choice([mutated_values] * 3 + [mutated_bytes])(chance))
        scenario = load_scenario(scenario, {"duration_s": 3 * scenario.step_s})
        scenario_warnings(scenario)
        return fly(scenario, InProcessFleet(len(scenario.spacecraft))).ticks >= 0
    return False


if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    end_s = time.monotonic() + float(sys.argv[1])
    for seed in itertools.takewhile(lambda _: time.monotonic() < end_s, itertools.count()):
        try:
            try_one(seed)
        except Exception as error:
            print(f"seed {seed}: {error!r}"[:200])
    print(f"{seed} mutants")

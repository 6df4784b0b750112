"""The core's allocation against SciPy's linear programs, on random layouts.

python -m tests.firmware_c.allocation FIRST_SEED COUNT
"""

import sys

import numpy as np
from scipy.optimize import linprog

from flockstep.onboard._core import ffi, lib

MAX_NOZZLES, MAX_OVERHEAD = 16, 20.0
KINDS = ("scattered", "axes", "repeated", "opposed", "flat", "line", "cone", "lattice")


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def draw(seed):
    """Directions, limits, costs and a demand. All but the first kind are degenerate."""
    random, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    count = int(random.integers(1, MAX_NOZZLES + 1))
    scattered = random.normal(size=(count, 3))
    signs = random.choice([-1, 1], (count, 1))
    lattice = random.integers(-1, 2, (count, 3))
    directions = {
        "scattered": scattered,
        "axes": signs * np.eye(3)[random.integers(3, size=count)],
        "repeated": scattered[random.integers(max(1, count // 3), size=count)],
        "opposed": signs * scattered[np.arange(count) // 2],
        "flat": scattered * [1, 1, 0],
        "line": signs * scattered[0],
        "cone": scattered * 0.3 + [1, 0, 0],
        "lattice": np.where(lattice.any(1, keepdims=True), lattice, 1),
    }[kind]
    directions = unit(directions.astype(float))
    # Any demand; or one along a nozzle, between two, or within what they all span.
    mixed = random.random(count) * (np.arange(count) < random.choice([1, 2, count]))
    demand = random.normal(size=3) if random.random() < 0.4 else mixed @ directions
    demand = unit(demand if np.linalg.norm(demand) > 1e-3 else directions[0])
    if random.random() < 0.5:  # so that rounding takes a flat layout out of its plane
        turn = np.linalg.qr(random.normal(size=(3, 3)))[0]
        directions, demand = directions @ turn, demand @ turn
    most = 10 ** random.uniform(-1.5, 2) * random.choice([0, 0.3, 1, 1, 1, 3], count)
    costs = random.choice([0.5, 1.0], count) if random.random() < 0.3 else np.ones(count)
    return directions, np.minimum(most, MAX_OVERHEAD), costs, demand


def allocate(directions, most, costs, demand):
    arrays = [
        ffi.from_buffer("float[]", np.ascontiguousarray(one, np.float32))
        for one in (directions, most, costs, demand)
    ]
    impulses = ffi.new("float[]", MAX_NOZZLES)
    share = lib.theory_allocate(*arrays[:3], len(most), arrays[3], impulses)
    return share, np.array(list(impulses))[: len(most)]


def best(directions, most, costs, demand):
    """The greatest share of the demand that can be given, and its least cost."""
    rows = np.column_stack([directions.T, -demand])
    bounds = [(0, one) for one in most]
    share = linprog([0] * len(most) + [-1], A_eq=rows, b_eq=[0] * 3, bounds=[*bounds, (0, 1)]).x[-1]
    return share, linprog(costs, A_eq=directions.T, b_eq=share * demand, bounds=bounds).fun


def errors(seed):
    """Of the share, of the sum, and of the cost over the best or 1, whichever is more."""
    directions, most, costs, demand = problem = draw(seed)
    (share, impulses), (best_share, best_cost) = allocate(*problem), best(*problem)
    assert (impulses >= 0).all()
    assert (impulses <= most * (1 + 1e-6)).all()
    return (
        abs(share - best_share),
        np.linalg.norm(impulses @ directions - share * demand),
        abs(impulses @ costs - best_cost) / max(1, best_cost),
    )


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    found = np.array([errors(seed) for seed in range(first, first + count)])
    for name, column in zip(("share", "sum", "cost"), found.T, strict=True):
        print(
            f"{name}: 99.9% within {np.quantile(column, 0.999):.1e}; "
            f"worst {column.max():.1e}, at seed {first + column.argmax()}"
        )

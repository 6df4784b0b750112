"""The truth's attitude against an independent integration, under targets that change in mid-slew.

python -m tests.sim.slews FIRST_SEED COUNT
"""

import math
import sys

import numpy as np
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from flockstep.hil import lockstep
from flockstep.hil.fleet import InProcessFleet
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from tests.support import CODEC

LONE = {
    "reference": {"a_m": 6.8e6, "e": 0.01, "i_deg": 51.6},
    "control": {"law": "none"},
    "spacecraft": [{"name": "a", "mass_kg": 10.0}],
}


class ScriptedFleet(InProcessFleet):
    """One flight computer, whose every tick is answered by `script(tick)`: packets by name."""

    def __init__(self, script):
        super().__init__(1)
        self._script, self._ticks = script, 0

    def wire(self, inputs, outputs):
        def run_tick(row):
            packets = self._script(self._ticks).items()
            outputs.put(row, 0, b"".join(CODEC.encode(name, **fields) for name, fields in packets))
            self._ticks += 1

        return run_tick


def scripted_truth(values, script):
    """The spacecraft's rows of the truth, from the start through the end."""
    steps = lockstep.fly(mission_for(load_scenario(LONE | values)), ScriptedFleet(script))
    blocks = [step.truth[:, 0].copy() for step in steps if isinstance(step, lockstep.Block)]
    return np.concatenate([blocks[0][:1], *(block[1:] for block in blocks)])


def rotation_of(quaternions):
    return Rotation.from_quat(quaternions, scalar_first=True)


def follow(state, target, max_rate, alpha, duration_s):
    """The state is a matrix and a rate. Each phase of the unit's law is flown until its event."""

    def geometry(y):
        error = (target * Rotation.from_matrix(y[:9].reshape(3, 3)).inv()).as_rotvec()
        axis = error / np.linalg.norm(error)
        return error, axis, y[9:] - axis * (axis @ y[9:])

    def fly(acceleration, *events):
        nonlocal state, duration_s

        def slope(_, y):
            return np.append(np.cross(y[9:], y[:9].reshape(3, 3).T).T, acceleration(y))

        stops = [lambda _, y, event=event: event(y) for event in events]
        for stop in stops:
            stop.terminal = True
        if duration_s > 0 and all(event(state) > 0 for event in events):
            flown = solve_ivp(
                slope,
                (0, duration_s),
                state,
                events=stops,
                rtol=1e-7,
                atol=1e-10,
                max_step=longest_s,
            )
            state, duration_s = flown.y[:, -1], duration_s - flown.t[-1]

    longest_s = 0.5 / max_rate
    fly(
        lambda y: -alpha * (across := geometry(y)[2]) / np.linalg.norm(across),
        lambda y: np.linalg.norm(geometry(y)[2]) - 1e-5 * max_rate,
    )
    error, axis, _ = geometry(state)
    rate, start = axis @ state[9:], Rotation.from_matrix(state[:9].reshape(3, 3))
    if duration_s <= 0:
        return state
    # The rest is about one axis, so only the angle that is left and its rate are integrated.
    left = np.linalg.norm(error)
    left -= math.tau * (rate < 0 and left + rate**2 / (2 * alpha) > math.pi)
    sense = 1 if left >= rate * abs(rate) / (2 * alpha) else -1
    y = sense * np.array([left, rate])

    def must_brake(y):
        return y[0] - y[1] * abs(y[1]) / (2 * alpha)

    for push, events in (
        (alpha, (must_brake, lambda y: max_rate - y[1])),
        (0, (must_brake,)),
        (-alpha, (lambda y: y[1],)),
    ):
        stops = [lambda _, y, event=event: event(y) for event in events]
        for stop in stops:
            stop.terminal = True
        if duration_s > 0 and all(event(y) > 1e-12 for event in events):
            flown = solve_ivp(
                lambda _, y, push=push: [-y[1], push],
                (0, duration_s),
                y,
                events=stops,
                rtol=1e-10,
                atol=1e-12,
            )
            y, duration_s = flown.y[:, -1], duration_s - flown.t[-1]
    attitude = Rotation.from_rotvec(axis * (left - sense * y[0])) * start
    return np.append(attitude.as_matrix(), sense * y[1] * axis)


def errors(seed, targets=4):
    """The worst miss in deg, and the greatest rate and acceleration over their limits."""
    random = np.random.default_rng(seed)
    rate_deg_s, ramp_s = 10 ** random.uniform(-0.5, 1), 10 ** random.uniform(0, 1.7)
    step_s = round((90 / rate_deg_s + ramp_s) / 20, 3)
    holds = random.integers(2, 45, targets)
    goals = Rotation.random(targets, random).as_quat(scalar_first=True).astype(np.float32)
    by_tick = np.repeat(goals, holds, axis=0)
    values = {
        "step_s": step_s,
        "duration_s": step_s * len(by_tick),
        "attitude": {"max_rate_deg_s": rate_deg_s, "max_acceleration_deg_s2": rate_deg_s / ramp_s},
    }
    truth = scripted_truth(values, lambda n: {"attitude_command": {"quaternion": by_tick[n]}})
    flown, max_rate = rotation_of(truth[:, 8:12]), math.radians(rate_deg_s)
    state, miss_rad = np.append(flown[0].as_matrix(), np.zeros(3)), 0.0
    for goal, hold, end in zip(goals, holds, np.cumsum(holds), strict=True):
        state = follow(state, rotation_of(goal), max_rate, max_rate / ramp_s, hold * step_s)
        expected = Rotation.from_matrix(state[:9].reshape(3, 3))
        miss_rad = max(miss_rad, (expected * flown[int(end)].inv()).magnitude())
    rates = (flown[1:] * flown[:-1].inv()).as_rotvec() / step_s / max_rate
    changes = np.diff(rates, axis=0) / step_s * ramp_s
    return math.degrees(miss_rad), *(np.linalg.norm(x, axis=1).max() for x in (rates, changes))


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    found = np.array([errors(seed) for seed in range(first, first + count)])
    print(f"miss: median {np.median(found[:, 0]):.1e} deg, worst {found[:, 0].max():.1e} deg")
    print("greatest rate and acceleration, over their limits:", *found[:, 1:].max(0).round(5))

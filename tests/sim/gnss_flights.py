"""The GNSS truth with no flight software, and a textbook reading of its packets."""

import numpy as np

from flockstep.onboard.core import gather_packets
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.world import World
from tests.support import CODEC

LIGHT_M_S, MU_M3_S2, EARTH_RADIUS_M = 299_792_458.0, 3.986005e14, 6_378_137.0
FREQUENCIES_HZ = np.array([154, 120]) * 10.23e6
WAVELENGTHS_M = LIGHT_M_S / FREQUENCIES_HZ
PERFECT = {
    "frequencies": 2,
    "code_noise_m": 0,
    "carrier_noise_m": 0,
    "code_multipath_m": 0,
    "carrier_multipath_m": 0,
    "ephemeris_error_m": 0,
    "ionosphere_tecu": 0,
}


def scenario_with(gnss, fleet_size=2, altitude_m=500e3, **changes):
    values = {
        "step_s": 10,
        "duration_s": 6000,
        "epoch": "2025-03-20T00:00:00",
        "reference": {"a_m": EARTH_RADIUS_M + altitude_m, "i_deg": 89, "raan_deg": 30},
        "control": {"law": "none"},
        "gnss": gnss,
        "spacecraft": [
            {"name": f"s{n}", "slot": {"dlambda_m": 1e3 * n * (n + 1)}} for n in range(fleet_size)
        ],
    }
    return load_scenario({k: v for k, v in (values | changes).items() if v is not None})


def fly(scenario, block_rows=4096, say=None):
    """The truth at each tick, and each spacecraft's input at each. `say` gives its output from the
    tick, its index and its state.
    """
    world, size = World(mission_for(scenario)), len(scenario.spacecraft)
    truth, inputs = [], []
    while len(truth) < scenario.ticks:
        rows = world.begin_block(len(truth), block_rows)
        for row in range(rows):
            world.sense(row)
            inputs.append([bytes(world.inputs.get(row, index)) for index in range(size)])
            for index in range(size):
                said = say(len(truth) + row, index, world.truth[row, index, :6]) if say else b""
                world.outputs.put(row, index, said)
            world.act(row)
        truth.extend(world.truth[:rows, :size, :6].copy())
    return np.array(truth), inputs


class Epochs:
    """One receiver's. Arrays are by epoch, channel and frequency, and NaN for an empty channel."""

    def __init__(self, scenario, flight, index=0):
        stream = b"".join(tick[index] for tick in flight[1])
        self.packets = packets = gather_packets(stream, CODEC, "gnss_epoch")
        self.times_s = (packets["time_ns"] - scenario.clock_start_ns) / 1e9
        self.truth = flight[0][np.ceil(self.times_s / scenario.step_s).astype(int), index]
        self.prns, self.locks = packets["satellites"], packets["locks"]
        self.is_tracked = self.prns > 0
        blank = np.where(self.is_tracked, 0.0, np.nan)[..., None]
        self.code_m = np.stack([packets["code_l1_m"], packets["code_l2_m"]], -1) + blank
        cycles = np.stack([packets["carrier_l1_cycles"], packets["carrier_l2_cycles"]], -1)
        self.carrier_m = cycles * WAVELENGTHS_M + blank
        self.positions_m = packets["positions_m"].reshape(-1, 12, 3) + blank
        self.velocities_m_s = packets["velocities_m_s"].reshape(-1, 12, 3) + blank
        self.clocks_m = packets["clocks_m"]
        self.continues = self.is_tracked[1:] & (self.prns[1:] == self.prns[:-1])

    def lines_m(self, places_m, clock_m=0.0):
        """To where each satellite was when its signal left."""
        radii_m = np.linalg.norm(self.positions_m, axis=-1, keepdims=True)
        pull_m_s2, lines_m = -MU_M3_S2 * self.positions_m / radii_m**3, np.zeros(3)
        for _ in range(4):
            ranges_m = np.linalg.norm(lines_m, axis=-1, keepdims=True)
            back_s = (ranges_m + np.reshape(clock_m, (-1, 1, 1))) / LIGHT_M_S
            sent_m = self.positions_m - back_s * (self.velocities_m_s - back_s * pull_m_s2 / 2)
            lines_m = sent_m - places_m[:, None]
        return lines_m

    def design(self, lines_m):
        towards = lines_m / np.linalg.norm(lines_m, axis=-1, keepdims=True)
        return np.nan_to_num(np.concatenate([-towards, 1 + 0 * towards[..., :1]], -1))

    def least_squares(self):
        """Position and clock from the L1 code, starting at the Earth's centre."""
        solution_m = np.zeros((len(self.prns), 4))
        for _ in range(7):
            lines_m = self.lines_m(solution_m[:, :3], solution_m[:, 3])
            predicted_m = np.linalg.norm(lines_m, axis=-1) + solution_m[:, 3:] - self.clocks_m
            design = self.design(lines_m)
            misses_m = np.nan_to_num(self.code_m[..., 0] - predicted_m)[..., None]
            solution_m += np.linalg.solve(design.mT @ design, design.mT @ misses_m)[..., 0]
        return solution_m

    def elevations_deg(self):
        lines_m = self.lines_m(self.truth[:, :3])
        up = self.truth[:, None, :3] / np.linalg.norm(self.truth[:, None, :3], axis=-1)[..., None]
        return np.degrees(np.arcsin(np.vecdot(lines_m, up) / np.linalg.norm(lines_m, axis=-1)))

    def by_satellite(self, values):
        """With the PRN in place of the channel."""
        table = np.full((len(values), 32, *values.shape[2:]), np.nan)
        table[np.arange(len(values))[:, None], self.prns] = values
        return table[:, 1:]


def epochs_with(gnss, index=0, **changes):
    scenario = scenario_with(PERFECT | gnss, **{"fleet_size": index + 1} | changes)
    return Epochs(scenario, fly(scenario), index)

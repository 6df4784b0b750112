"""What a campaign flies. Each run's scenario follows from the plan and the run's number alone."""

from __future__ import annotations

import copy
import functools
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import msgspec
import numpy as np
from msgspec.structs import replace

from flockstep.errors import InputError
from flockstep.ground.campaign.origin import Origin, give_states
from flockstep.ground.campaign.outcome import Outcome, failure_of
from flockstep.ground.campaign.random_faults import draw_faults
from flockstep.ground.campaign.variations import Dispersion, Sweep, matches, value_at, value_text
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.scenario.groups import expanded, has_groups, is_for_members
from flockstep.sim.scenario.loading import from_values, to_values
from flockstep.sim.scenario.model import Slot
from flockstep.sim.scenario.overrides import assign
from flockstep.sim.scenario.randomness import stream


@dataclass
class Draw:
    """One run, before it is checked or flown."""

    run: int
    values: dict[str, Any]  # its scenario
    drawn: dict[str, Any] = field(default_factory=dict)  # each dispersed value, by key
    faults: list[dict[str, Any]] = field(default_factory=list)  # the random ones
    failure: Outcome | None = None  # if the drawing could not be finished


class Plan(msgspec.Struct, frozen=True):
    """Runs take the sweep points in turn, so more runs leave the earlier ones as they were.

    The n-th run of every point has the same seed and draws, which sharpens their comparison.
    """

    seed: int
    scenario: dict[str, Any]
    dispersions: tuple[Dispersion, ...] = ()
    sweeps: tuple[Sweep, ...] = ()
    fault_kinds: tuple[str, ...] = ()  # of the random faults; none keeps the scenario's own
    origin: Origin | msgspec.UnsetType = msgspec.UNSET

    @property
    def point_count(self) -> int:
        return math.prod(len(sweep.values) for sweep in self.sweeps)

    def point(self, run: int) -> dict[str, Any]:
        """The swept keys' values in one run. The last sweep changes fastest."""
        values = []
        for sweep in reversed(self.sweeps):
            run, index = divmod(run, len(sweep.values))
            values.append((sweep.key, sweep.values[index]))
        return dict(reversed(values))

    def draw(self, run: int) -> Draw:
        entropy = np.random.SeedSequence(self.seed, spawn_key=(run // self.point_count,))
        seed = int(entropy.generate_state(1, np.uint64)[0]) >> 16  # spreadsheets keep 15 digits
        draw = Draw(run, {**copy.deepcopy(self.scenario), "seed": seed})
        try:
            if isinstance(self.origin, Origin):
                self._vary_from(self.origin, draw, seed)
            else:
                self._vary(self.dispersions, draw, seed)
            if self.fault_kinds:
                scenario, random = load_scenario(draw.values), stream(seed, "random faults")
                draw.faults = draw.values["fault"] = draw_faults(scenario, self.fault_kinds, random)
        except Exception as error:
            draw.failure = failure_of(error)
        return draw

    def _vary(
        self,
        dispersions: Sequence[Dispersion],
        draw: Draw,
        seed: int,
        is_due: Callable[[str], bool] = lambda key: True,
    ) -> None:
        for key, value in self.point(draw.run).items():
            if is_due(key):
                assign(draw.values, key, value)
        _disperse([one for one in dispersions if is_due(one.key)], draw, seed)

    def _vary_from(self, origin: Origin, draw: Draw, seed: int) -> None:
        """Sweeps and `=` act as `--set` does, so the reference and as-found slots follow them.

        `+=` and `*=` come after loading, so that a dispersed start is an error for the law to mend.
        """
        absolute = [one for one in self.dispersions if one.operator == "="]
        relative = [one for one in self.dispersions if one.operator != "="]
        if self.sweeps or absolute or has_groups(origin.values):  # their starts follow the seed
            draw.values = {**origin.typed(self.scenario), "seed": seed}
            waits = functools.partial(is_for_members, origin.values)
            self._vary(absolute, draw, seed, lambda key: not waits(key))
            draw.values = expanded(draw.values, origin.member_changes)
            self._vary(absolute, draw, seed, waits)
            origin.read_files(draw.values, self.scenario.get("epoch"))
            draw.values = to_values(load_scenario(draw.values))
        if relative:
            give_states(draw.values, (one.key for one in relative))
            _disperse(relative, draw, seed)
            origin.read_files(draw.values, draw.values.get("epoch"))

    def check(self) -> None:
        """Refuse a key that is varied twice over."""
        keys = sorted(one.key for one in self.sweeps), sorted(one.key for one in self.dispersions)
        for first, second in itertools.chain(*map(itertools.pairwise, keys)):
            if first == second:
                raise InputError(f"{first} is given twice")
        for dispersion in self.dispersions:
            if dispersion.key in keys[0] and dispersion.operator == "=":
                raise InputError(f"--vary {dispersion.key} would undo its sweep; use += or *=")
        for key in itertools.chain(*keys):
            if self.fault_kinds and key.startswith(("fault.", "fault[")):
                raise InputError(f"{key} cannot vary: random faults replace the scenario's own")


def point_text(point: dict[str, Any]) -> str:
    return ", ".join(f"{key}={value_text(value)}" for key, value in point.items())


def _disperse(dispersions: Sequence[Dispersion], draw: Draw, seed: int) -> None:
    is_relative = any(dispersion.operator != "=" for dispersion in dispersions)
    nominal = _with_inherited_values(draw.values) if is_relative else {}
    for dispersion in dispersions:
        values = copy.deepcopy(draw.values)  # so that a refusal leaves no gaps in them
        for key, place in matches(values, dispersion.key):
            random = stream(seed, f"dispersion of {key}")
            draw.drawn[key] = dispersion.draw(random, value_at(nominal, place))
            value_at(values, place[:-1])[place[-1]] = draw.drawn[key]
        draw.values = values


def _with_inherited_values(values: dict[str, Any]) -> dict[str, Any]:
    """What each key comes to, also where a spacecraft leaves it out."""
    scenario = from_values(values)
    fleet = tuple(
        replace(craft, thruster=scenario.thruster_of(n), start_offset=craft.start_offset or Slot())
        for n, craft in enumerate(scenario.spacecraft)
    )
    inherited = to_values(replace(scenario, spacecraft=fleet))
    for craft in inherited["spacecraft"]:
        if "elements" in craft:  # whichever is varied; a scenario that then has both is refused
            craft["elements"] = {"true_anomaly_deg": 0, "mean_anomaly_deg": 0, **craft["elements"]}
    return inherited

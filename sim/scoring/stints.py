"""Progress and unflown moves under each law in turn, in a flight that changes its law."""

from __future__ import annotations

import copy
from collections.abc import Iterator

from flockstep.sim.missions.changing import ChangingMission
from flockstep.sim.missions.mission import Mission
from flockstep.sim.missions.roster import Stint
from flockstep.sim.scoring.excuses import Excuses
from flockstep.sim.scoring.hazards import Hazard
from flockstep.sim.scoring.history import Samples
from flockstep.sim.scoring.orders import unflown_moves
from flockstep.sim.scoring.progress import Progress


def progress_of(mission: Mission, samples: Samples, excuses: Excuses) -> Progress | ByStint:
    if isinstance(mission, ChangingMission):
        return ByStint(mission, samples, excuses)
    return Progress(mission, samples, excuses)


class _InStint(Progress):
    def __init__(self, mission: Mission, samples: Samples, excuses: Excuses, is_cut: bool) -> None:
        super().__init__(mission, samples, excuses)
        self._steered = [index for index in self._steered if index not in mission.absent]
        self._is_cut = is_cut

    def hazards(self) -> Iterator[Hazard]:
        yield from unflown_moves(self._mission, self._samples)
        yield from super().hazards()

    def _stall(self, index: int) -> tuple[float, str] | None:
        """The ground may well change the law before it has arrived."""
        return None if self._is_cut else super()._stall(index)


class ByStint:
    """Each stint is judged as a flight of its own, since its errors begin with a jump."""

    def __init__(self, mission: ChangingMission, samples: Samples, excuses: Excuses) -> None:
        self._each: list[tuple[str, Progress]] = []
        for stint in mission.roster.stints():
            is_cut = stint.until_s <= samples.times_s[-1]
            first = samples.at(stint.since_s)
            rows = slice(first, samples.at(stint.until_s) if is_cut else None)
            if stint.law == "none" or not len(samples.ticks[rows]):
                continue
            part = _narrowed(mission, stint)
            names = (*part.measure_names, "delta_v_m_s")
            within = Samples(
                part,
                samples.ticks[rows].tolist(),
                samples.states[rows, : part.fleet_size + part.flies_reference],
                {name: samples.measures[name][rows] for name in names},
            )
            when = f"under {stint.law} from {stint.since_s:,.0f} s, " * bool(mission.law_changes)
            self._each.append((when, _InStint(part, within, excuses, is_cut)))

    def hazards(self) -> Iterator[Hazard]:
        for _, progress in self._each:
            yield from progress.hazards()

    def concerns(self) -> Iterator[str]:
        for when, progress in self._each:
            yield from (when + concern for concern in progress.concerns())


def _narrowed(mission: ChangingMission, stint: Stint) -> Mission:
    """The law's mission, with only the commands that bear on a stint. A hold outlasts a change."""
    part = copy.copy(mission.among(stint.law, stint.members))
    part.accepted = [
        (time_s, command)
        for time_s, command in part.accepted
        if time_s < stint.until_s and (time_s >= stint.since_s or command.name != "burn")
    ]
    part.moves = [
        move
        for move in part.moves
        if stint.since_s <= move.since_s < stint.until_s and move.spacecraft in stint.members
    ]
    return part

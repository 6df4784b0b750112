"""What a flight came to."""

from __future__ import annotations

import hashlib
from dataclasses import asdict, dataclass, field
from typing import Any

from flockstep.ground.flight.event_concerns import EventLog
from flockstep.ground.flight.neighbour_tables import NeighbourTables, events_and_tables
from flockstep.ground.flight.operations import MissedCommand, missed_commands, missed_sentences
from flockstep.hil.lockstep import Block
from flockstep.onboard.codec import Codec
from flockstep.onboard.core import gather_packets
from flockstep.sim.astro.time_scales import parse_instant, utc_text
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scenario.model import Scenario
from flockstep.sim.scoring.concerns import concerns
from flockstep.sim.scoring.contacts import Contact, ContactLog
from flockstep.sim.scoring.hazards import Hazard
from flockstep.sim.scoring.judge import Judge, SpacecraftResult
from flockstep.sim.scoring.navigation import TrackErrors
from flockstep.sim.scoring.passive_safety import PassiveSafety
from flockstep.sim.scoring.requirements import Approach, Verdict


@dataclass(frozen=True)
class NewLaw:
    """An accepted `set_law`, with those whose law it changed."""

    time_s: float
    law: str
    spacecraft: list[str]


@dataclass(frozen=True)
class SlotAssignment:
    """What `control.assign_slots` did. Its totals of delta-v are estimates, made at load."""

    slot_of: dict[str, str]  # for each spacecraft that changed slot, whose it took
    delta_v_m_s: float
    listed_delta_v_m_s: float


@dataclass(frozen=True)
class Summary:
    """Errors, delta-v and separations come from the truth, never from the core's own opinion."""

    scenario: str
    seed: int
    ticks: int
    duration_s: float
    wall_s: float  # the loop, with its recording
    output_digest: str  # SHA-256 of every thruster command and crosslink broadcast
    min_separation_m: float | None  # over all pairs
    min_honest_separation_m: float | None  # over the pairs in which neither has a fault
    spacecraft: list[SpacecraftResult]
    requirements: list[Verdict]
    suspected_by: dict[str, list[str]]  # for each suspect at the end, who suspects it
    events: dict[str, int]  # how many of each were sent
    warnings: list[str] = field(default_factory=list)
    stopped: str | None = None  # why the flight ended early
    closest_approach: Approach | None = None  # leaves out a pair while faults excuse both
    concerns: list[str] = field(default_factory=list)  # what went badly; `passed` ignores them
    epoch: str | None = None  # the start in UTC, if the scenario has a calendar
    record_every: int = 1  # the recording keeps one tick in so many; the summary is of them all
    hazards: list[Hazard] = field(default_factory=list)
    keep_out_m: float = 0.0  # that was in force; 0 for none
    has_sensor_errors: bool = False
    passive_safety: PassiveSafety | None = None  # where it is asked for, and a pair has a thruster
    law_changes: list[NewLaw] = field(default_factory=list)
    contacts: list[Contact] = field(default_factory=list)
    missed_commands: list[MissedCommand] = field(default_factory=list)
    slot_assignment: SlotAssignment | None = None

    def utc(self, time_s: float) -> str | None:
        """A time of the flight in UTC, to the millisecond. None if it has no epoch."""
        if self.epoch is None:
            return None
        return utc_text(parse_instant(self.epoch) + round(time_s * 1e6) * 1000, 3)

    @property
    def passed(self) -> bool:
        """It flew to its end, met every requirement, and had no hazard that was not allowed."""
        return (
            self.stopped is None
            and all(verdict.met for verdict in self.requirements)
            and all(hazard.allowed for hazard in self.hazards)
        )

    def to_json(self) -> dict[str, Any]:
        values: dict[str, Any] = asdict(self)
        for verdict in values["requirements"]:
            verdict["excused"] = list(verdict["excused"])
        if self.record_every == 1:
            del values["record_every"]
        for key in ("passive_safety", "slot_assignment"):
            if values[key] is None:
                del values[key]
        if self.epoch is None:
            del values["epoch"]
        else:
            values["end_utc"] = self.utc(self.duration_s)
            each = (*values["requirements"], *values["hazards"], values["closest_approach"])
            for timed in filter(None, (*each, values.get("passive_safety"))):
                timed["utc"] = None if timed["time_s"] is None else self.utc(timed["time_s"])
            for one in values["contacts"]:
                one |= {"start_utc": self.utc(one["start_s"]), "end_utc": self.utc(one["end_s"])}
        return {**values, "passed": self.passed}


def epoch_of(scenario: Scenario) -> str | None:
    """In one form, however it was typed."""
    start = scenario.start
    return None if start is None else utc_text(start)


def _slot_assignment(scenario: Scenario) -> SlotAssignment | None:
    if (data := scenario.assignment_data) is None:
        return None
    pairs = zip(scenario.names, data.listed_for, strict=False)
    slot_of = {name: other for name, other in pairs if name != other}
    return SlotAssignment(slot_of, data.delta_v_m_s, data.listed_delta_v_m_s)


class Tally:
    """Builds a summary as the flight goes, in constant memory."""

    def __init__(self, mission: Mission, codec: Codec) -> None:
        self._scenario, self._codec = mission.scenario, codec
        self._judge = Judge(mission)
        self._tracks = TrackErrors(mission)
        self.contact_log = ContactLog(mission)
        self._digest = hashlib.sha256()
        self._events = EventLog(mission, codec.dictionary)
        self.tables = NeighbourTables(mission.scenario, codec)  # it must be given each uplink
        self._suspect_masks = [0] * mission.fleet_size  # by id
        self.ticks = 0

    def add_events(self, stream: bytes | memoryview) -> bytes:
        """Count the events among a flight computer's packets. Returns `events_and_tables`."""
        copied = events_and_tables(stream, self._codec)
        self._events.add_events(gather_packets(copied, self._codec, "event"))
        self.tables.add(copied)
        return copied

    def add_block(self, block: Block) -> None:
        burns = block.burns(self._codec)
        self._judge.add(block.first_tick, block.truth, burns)
        self._events.add_burns(burns)
        self.contact_log.add(block.first_tick, block.truth, burns)
        if "track" in self._codec.dictionary.packets:  # earlier releases have none
            tracks = gather_packets(block.outputs.data.data, self._codec, "track")
            if len(tracks):
                self._tracks.add(block.first_tick, block.truth, tracks)
        self.ticks = block.first_tick + block.ticks
        if block.ticks:
            self._digest.update(block.acted_on.data)
            last_tick = block.outputs.data[block.outputs.edges[-1 - block.outputs.fleet_size] :]
            status = gather_packets(last_tick.data, self._codec, "status")
            masks = self.tables.whole_masks(status, "suspect_mask")
            for index, mask in zip(status["spacecraft"], masks, strict=True):
                self._suspect_masks[index] = mask
            self.tables.keep_latest()

    def summary(self, wall_s: float, warnings: list[str], stopped: str | None) -> Summary:
        scenario, names = self._scenario, self._scenario.names
        spacecraft, verdicts = self._judge.results()
        hazards = self._judge.hazards(self._events.dropped_burns)
        missed = missed_commands(self._judge.mission, self.ticks)
        suspected_by = {
            suspect: [names[i] for i, mask in enumerate(self._suspect_masks) if mask >> n & 1]
            for n, suspect in enumerate(names)
        }
        return Summary(
            scenario=scenario.name,
            seed=scenario.seed,
            ticks=self.ticks,
            duration_s=self.ticks * scenario.step_ns / 1e9,
            wall_s=wall_s,
            output_digest=self._digest.hexdigest(),
            min_separation_m=self._judge.min_separation_m(),
            min_honest_separation_m=self._judge.min_separation_m(honest_only=True),
            spacecraft=[self._tracks.scored(index, one) for index, one in enumerate(spacecraft)],
            requirements=verdicts,
            suspected_by={suspect: by for suspect, by in suspected_by.items() if by},
            events=self._events.counts(),
            warnings=warnings,
            stopped=stopped,
            closest_approach=self._judge.closest_approach(),
            concerns=[
                *concerns(self._judge, spacecraft, hazards),
                *missed_sentences(missed),
                *self._events.concerns(self.ticks),
            ],
            epoch=epoch_of(scenario),
            hazards=hazards,
            keep_out_m=scenario.keep_out_m,
            has_sensor_errors=scenario.sensors.has_errors or scenario.gnss is not None,
            passive_safety=self._judge.passive_safety,
            law_changes=self._law_changes(),
            contacts=self.contact_log.contacts(),
            missed_commands=missed,
            slot_assignment=_slot_assignment(scenario),
        )

    def _law_changes(self) -> list[NewLaw]:
        found: dict[tuple[float, str], list[str]] = {}
        for one in self._judge.mission.law_changes:
            found.setdefault((one.time_s, one.law), []).append(self._scenario.names[one.spacecraft])
        return [NewLaw(time_s, law, names) for (time_s, law), names in found.items()]

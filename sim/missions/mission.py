"""What the bench needs to know about a control law."""

from __future__ import annotations

import functools
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from flockstep.onboard.codec import Codec, Packet, PacketError, installed_codec
from flockstep.sim.astro import elements, hill
from flockstep.sim.astro.corridors import Corridors
from flockstep.sim.kernel.arrays import Bools, Floats
from flockstep.sim.missions.aborts import Aborts
from flockstep.sim.missions.ledger import Ledger
from flockstep.sim.missions.noise_model import navigation_fields
from flockstep.sim.missions.reference_orbit import ReferenceOrbit
from flockstep.sim.missions.starts import given_states
from flockstep.sim.scenario.model import Scenario
from flockstep.sim.scenario.validation import BadKey

PacketValues = tuple[str, Mapping[str, Any]]  # a packet's name and its fields
Payload = Literal["elements", "position", "none"]
COMMON_MEASURES = ("delta_v_m_s", "thrust_n")  # under every law


@dataclass(frozen=True)
class Sphere:
    """A keep-out or keep-in, about a spacecraft or a point of the orbit frame, for pictures."""

    radius_m: float
    keep_out: bool = True
    centre_m: tuple[float, float, float] = (0.0, 0.0, 0.0)
    spacecraft: int | None = None


@dataclass(frozen=True)
class SlewLimit:
    """The longest that half a turn may take. `reason` goes on from "That is over the 5 s"."""

    max_s: float
    reason: str

    @classmethod
    def of_gain(cls, key: str, gain_per_s: float) -> SlewLimit:
        """For a law that thrusts all the time, to which a slew is a delay in its loop."""
        return cls(
            0.5 / gain_per_s,
            f"that {key} allows: the law may waste fuel, or diverge. Lower its gains, or add "
            "thruster.directions that push every way",
        )


@dataclass(frozen=True)
class Move:
    """What an accepted command asks of one spacecraft. Had it ignored the command, its error would
    be `distance_m` from `due_s`, by when it has had time, until `until_s`.
    """

    spacecraft: int
    command: str
    since_s: float
    due_s: float
    distance_m: float
    until_s: float = math.inf


@dataclass(frozen=True)
class PlannedState:
    """Where a law means the fleet to be at some instant, as if that were the start."""

    when: str  # in words that go on from "if thrust were lost"
    states: Floats  # inertial, shaped (bodies, 6)
    movers: Collection[int]  # only the pairs that have one of these are meant,
    only_with: int | None = None  # and this one, if the others may be anywhere by then


@dataclass(frozen=True)
class LawChange:
    time_s: float
    spacecraft: int
    law: str


class Mission:
    """A scenario under one law. As it stands, it suits a law with no Python of its own: the keys
    of `[control.<law>]` become the packet `<law>_config`, and there is no measure of error.

    `states` are in the flight frame, shaped (times, bodies, 6). The bodies are the spacecraft,
    then the reference point if it is flown.
    """

    broadcast_keys: tuple[str, ...] = tuple(f"value{n}_m" for n in range(6))
    # What those values are, which says how a lie in them moves the state that a liar claims.
    payload: Payload = "position"
    measure_names: tuple[str, ...] = ()
    compound_commands: tuple[str, ...] = ()  # those of `command` that are no one packet
    followed_events: tuple[str, ...] = ()  # those that `note_event` is to learn of
    flies_reference = False  # as a free particle, which the relative sensor can see
    allows_low_periapsis = False  # the law can thrust out of a start whose arc meets the body
    uses_consensus = False  # so the crosslink must be robust enough for W-MSR
    needs_mean_reference = False  # so an osculating one is converted when it is loaded
    has_stored_measures = False  # so `measures` knows only the times of the last `note_measures`
    max_default_keep_out_m = 50.0
    target_body: int | None = None  # the one that `range_m` and `clearance_m` are measured from
    absent: frozenset[int] = frozenset()  # those that fly another law
    is_first = True  # of the flight's laws, so it knows where it begins

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.body = scenario.body.constants
        self.fleet_size = len(scenario.spacecraft)
        self.accepted: list[tuple[float, Packet]] = []  # each command, with its time
        self.ledger = Ledger(scenario)
        self.moves: list[Move] = []
        self.aborts = Aborts()
        self.law_changes: list[LawChange] = []

    @property
    def missions(self) -> list[Mission]:
        """One for each law on board."""
        return [self]

    @property
    def core_laws(self) -> list[str]:
        """Those whose packets the flight may have."""
        return [mission.scenario.core_law for mission in self.missions]

    @property
    def wants_station_state(self) -> bool:
        return self.scenario.keeps_station and self.scenario.control.law == "mean-element"

    @property
    def codec(self) -> Codec:
        """It knows the law's commands."""
        return installed_codec()

    @functools.cached_property
    def orbit(self) -> ReferenceOrbit:
        assert self.scenario.reference is not None
        return ReferenceOrbit(self.body, self.scenario.reference)

    @functools.cached_property
    def given_states(self) -> dict[int, Floats]:
        return given_states(self.scenario)

    @functools.cached_property
    def navigation_fields(self) -> list[dict[str, Any]]:
        """For each spacecraft. Most are figures of the whole fleet, so all are found at once."""
        return navigation_fields(self.scenario, self.orbit)

    @property
    def tolerance_m(self) -> float:
        """The final error that the law leaves on purpose."""
        return 0.0

    def tolerated_m(self, index: int) -> float:
        """Likewise for one spacecraft, which may be meant to drift."""
        return self.tolerance_m

    def check(self) -> None:
        """Raise `BadKey` if the law cannot fly this scenario."""
        for name, fields in self.configuration(0):
            try:
                installed_codec().encode(name, **fields)
            except PacketError as error:
                raise BadKey(f"control.{self.scenario.control.law}", str(error)) from None

    def warnings(self) -> list[str]:
        """What is allowed, but probably not meant."""
        return []

    def slew_limits(self, index: int) -> list[SlewLimit]:
        """What the law asks of a spacecraft that must turn to burn."""
        return []

    def configuration(self, index: int) -> list[PacketValues]:
        """The law's own configuration packets for one spacecraft."""
        law = self.scenario.control.law
        name = f"{law.replace('-', '_')}_config"
        table = self.scenario.control.tables.get(law, {})
        if name in installed_codec().dictionary.packets:
            return [(name, table)]
        if table:
            raise BadKey(f"control.{law}", "this law has no table of settings")
        return []

    def command(
        self, name: str, arguments: Mapping[str, Any], key: str
    ) -> list[PacketValues] | None:
        """The packets of a command that is not simply one packet with those fields; else None."""
        return None

    def note_accepted(self, time_s: float, command: Packet) -> None:
        """Learn of a command that a spacecraft accepted."""
        self.accepted.append((time_s, command))
        self.move_goal(time_s, command)

    def move_goal(self, time_s: float, command: Packet) -> None:
        """As that command does, if it is one that moves the law's goal."""

    def note_event(self, time_s: float, index: int, name: str, value: float) -> None:
        """Learn of one of `followed_events`. They may come in any order, and more than once."""

    def note_joined(self, time_s: float, index: int) -> None:
        """Learn that `set_law` has started this law in a spacecraft."""

    def note_start(self, change: LawChange, age_s: float, states: Floats) -> None:
        """Learn where that was, from one row of states that is `age_s` older."""

    def note_states(self, times_s: Floats, states: Floats) -> None:
        """See some of the truth. It must be shown that at each of `law_changes`, or just before."""

    def has_measure(self, measure: str, times_s: Floats) -> Bools | None:
        """Where the law in force has a measure, shaped as one; None for everywhere."""
        return None

    def anchors(self) -> list[int]:
        """The spacecraft that the others' errors are measured from."""
        return self.voters(self.scenario.weights)

    def overshoot_m(self, times_s: Floats, states: Floats) -> Floats:
        """By how much each error may still grow under a law that works, shaped as a measure."""
        return np.zeros((len(times_s), self.fleet_size))

    def upkeep_m_s2(self, index: int, since_s: float) -> float:
        """The most that a spacecraft needs, from some time on, to stay where the law wants it."""
        return math.inf

    def nearest_goals(self) -> tuple[str, float] | None:
        """The pair that the law will bring nearest together, in words, and how near."""
        return None

    def intended_distances_m(self) -> list[float]:
        """How near the law and the scenario's commands mean pairs to come; at least the least."""
        nearest = self.nearest_goals()
        return [] if nearest is None else [nearest[1]]

    def planned_states(self) -> Iterator[PlannedState]:
        """Those that the flight cannot do without, for passive safety to be checked at load."""
        return iter(())

    def max_relative_jump(self) -> tuple[float, float] | None:
        """In m and m/s, if the law's settings and not the noise say how far a reading may jump."""
        return None

    def relative_sensor(self) -> Bools | None:
        """Which bodies each spacecraft sees, shaped (spacecraft, bodies); None without one."""
        return None

    @property
    def sees_neighbours(self) -> bool:
        """Whether a relative sensor tracks them, and not the crosslink alone."""
        return self.relative_sensor() is not None and self.scenario.senses_neighbours

    def reference_state(self) -> Floats:
        """The reference's inertial state at the start."""
        orbit, reference = self.orbit, self.scenario.reference
        if reference is not None and reference.osculating:
            osculating = elements.from_classical(orbit.classical, orbit.retrograde)
            return elements.to_state(self.body.mu_m3_s2, osculating, orbit.retrograde)
        return orbit.states(np.zeros(()), np.zeros(6))

    def default_starts(self) -> Floats:
        """Where each spacecraft starts if it gives no state: at its slot and `start_offset`."""
        now, barycenter = np.zeros(()), np.zeros(6)
        offsets = np.zeros((self.fleet_size, 6))
        for index, craft in enumerate(self.scenario.spacecraft):
            for slot in filter(None, (craft.slot, craft.start_offset)):
                offsets[index] += self.orbit.slot_offset_m(slot, now, barycenter)
        reference = self.scenario.reference
        if reference is not None and reference.osculating:
            osculating = self.orbit.mean_elements(now, offsets)
            return elements.to_state(self.body.mu_m3_s2, osculating, self.orbit.retrograde)
        return self.orbit.states(now, offsets)

    def start_states(self) -> Floats:
        """The inertial state of every body at the start."""
        return self._start_states.copy()

    @functools.cached_property
    def _start_states(self) -> Floats:
        fleet = self.scenario.spacecraft
        all_given = all(craft.gives_state or craft.hill_position_m for craft in fleet)
        states = np.zeros((len(fleet), 6)) if all_given else self.default_starts()
        for index, (state, craft) in enumerate(zip(states, fleet, strict=True)):
            if craft.gives_state:
                state[:] = self.given_states[index]
            elif craft.hill_position_m:
                relative = np.array(
                    [*craft.hill_position_m, *(craft.hill_velocity_m_s or (0, 0, 0))]
                )
                state[:] = hill.to_inertial(self.reference_state(), relative)
        return np.vstack([states, self.reference_state()]) if self.flies_reference else states

    def measures(self, times_s: Floats, states: Floats) -> dict[str, Floats]:
        """Each of `measure_names`, shaped (times, spacecraft). `error_m` is the headline one."""
        return {}

    def note_measures(self, first_tick: int, table: Floats) -> None:
        """Learn the measures of some ticks, if a user's law has its own. They are then all that
        `measures` can be asked for. The table is shaped (ticks, bodies, measures).
        """

    def why_unmeasured(self, measure: str, index: int, since_s: float) -> str | None:
        """Why a measure says nothing of how a spacecraft flew from some time on, if that is so."""
        return None

    def spheres_in_force(self, index: int, time_s: float) -> list[Sphere]:
        """Those about `target_body` that make up a spacecraft's `clearance_m`."""
        return []

    def corridors_in_force(self, time_s: float) -> Corridors | None:
        """About `target_body`, for every spacecraft that is not passive, and `is_bound`."""
        return None

    def is_bound(self, index: int, time_s: float) -> bool:
        """Whether a spacecraft is judged by the law that has those corridors."""
        return True

    def frame_origin(self, times_s: Floats, states: Floats) -> Floats:
        """The inertial states that pictures of the formation are centred on, shaped (times, 6)."""
        if self.flies_reference:
            return states[:, -1]
        return self.barycenter([craft.weight for craft in self.scenario.spacecraft], states)

    def barycenter(self, weights: Sequence[float], states: Floats) -> Floats:
        voters = self.voters(weights)
        mean: Floats = np.average(states[:, voters], 1, [weights[index] for index in voters])
        return mean

    def slot_positions_m(self, times_s: Floats, states: Floats) -> Floats | None:
        """Where each spacecraft should be, inertial, shaped (times, spacecraft, 3); or None."""
        return None

    def spheres(self) -> list[Sphere]:
        return []

    def voters(self, weights: Sequence[float]) -> list[int]:
        """Who make up the barycenter: the judged that have weight, or else all that have."""
        weighted = [index for index, weight in enumerate(weights) if weight > 0]
        return [index for index in self.judged if weights[index] > 0] or weighted

    @functools.cached_property
    def judged(self) -> list[int]:
        """The spacecraft without a fault; or all, if all have one."""
        sound = [index for index, faulty in enumerate(self.scenario.faulty) if not faulty]
        return sound or list(range(self.fleet_size))

"""All that a flight computer remembers, but for the law's own memory."""

from flight import packets
from flight.events import Events
from flight.neighbours import Neighbours
from flight.orbit import Body
from flight.packets import Configure, MeanElementConfig, Member, ThrusterConfig
from flight.sensors import Sensors
from flight.thruster import Thruster
from flight.wire import Packet

LATEST_TIME_NS = 4_600_000_000_000_000_000  # 145 years


class Draft:
    """A configuration that is still arriving."""

    def __init__(self, configure: Packet) -> None:
        self.config = Configure(configure)
        self.own = configure.spacecraft
        self.epoch_ns = configure.time_ns - self.config.since_epoch_ns
        self.step_s = self.config.step_ns / 1e9
        self.members: dict[int, Member] = {}
        self.thruster: ThrusterConfig | None = None
        self.missing = {
            packets.APID_NAVIGATION_CONFIG,
            packets.APID_ALTITUDE_FLOOR,
            packets.APID_STEERING_CONFIG,
        }
        self.passive_mask = 0
        self.fix_noise_m_s = 0.0
        self.min_altitude_m = self.keep_out_m = 0.0
        self.max_drift_m = 0.0
        self.wants_full_loop = self.wants_filter = self.has_standby = False
        self.law: MeanElementConfig | None = None
        self.rejoin: packets.RejoinConfig | None = None


class Run:
    """What a reset loses."""

    def __init__(self, sensors: Sensors, neighbours: Neighbours) -> None:
        self.sensors, self.neighbours = sensors, neighbours
        self.ticks = 0
        self.time_ns = -1  # of the latest tick
        self.tick_is_open = False
        self.first_fix_ns: int | None = None
        self.lacks_voters = False
        self.mode = packets.MODE_UNCONFIGURED

    def distrust_navigation(self) -> None:
        if self.mode == packets.MODE_CONTROLLING:
            self.mode = packets.MODE_NO_NAVIGATION

    def can_thrust(self) -> bool:
        """Now, or as soon as there is a fix."""
        return self.mode in (packets.MODE_CONTROLLING, packets.MODE_NO_NAVIGATION)


class State:
    """The configuration, as sent and as changed by commands, and the accounts."""

    def __init__(self, draft: Draft, thruster: ThrusterConfig, events: Events) -> None:
        config = draft.config
        self.config, self.events = config, events
        self.own, self.epoch_ns, self.step_s = draft.own, draft.epoch_ns, draft.step_s
        self.body = Body(config.mu_m3_s2, config.radius_m, config.j2)
        self.thruster = Thruster(thruster, draft.step_s, events)
        self.weights = [draft.members[j].weight for j in range(config.formation_size)]
        self.excluded: set[int] = set()
        self.is_held = self.hold_has_changed = False
        self.reported_mode: int | None = None
        self.min_altitude_m, self.keep_out_m = draft.min_altitude_m, draft.keep_out_m
        self.is_tracked = draft.keep_out_m > 0.0 or draft.wants_filter  # by the neighbours
        self.members = draft.members
        self.passive_mask, self.max_drift_m = draft.passive_mask, draft.max_drift_m
        self.fix_noise_m_s = draft.fix_noise_m_s
        self.run = self.new_run()

    def new_run(self) -> Run:
        sensors = Sensors(self.body, self.events)
        return Run(sensors, Neighbours(self.config, self.own, self.events))

    def weighted(self) -> list[int]:
        """The spacecraft that have weight in the barycenter."""
        return [j for j, weight in enumerate(self.weights) if weight > 0.0]

    def voters(self) -> list[int]:
        """Those of them that fly our law, if any does. A broadcast's upper bits name another."""
        weighted, known = self.weighted(), self.run.neighbours.of
        return [j for j in weighted if j not in known or known[j].said.has_values < 2] or weighted

    def usable_tolerance(self) -> int:
        """F, lowered to what the voters can outvote: with a sole leader, 0."""
        return min(self.config.tolerated_faults, (len(self.voters()) - 1) // 2)

"""Decentralised formation keeping on mean elements (Holzinger and McMahon), behind W-MSR.

Each spacecraft's elements, less its slot, are its *opinion* of where the barycenter is. It hears
the others' opinions, screens them, and burns towards their average. When all agree, each is in its
slot. docs/mean-element.md has the equations.
"""

from math import isfinite

from flight import packets
from flight.errors import Refusal
from flight.formation.barycenter import Consensus, Opinions, find_consensus
from flight.formation.feedback import Feedback, feedback_lead, look_ahead
from flight.formation.gate import gate_fraction
from flight.formation.history import History
from flight.formation.relative import BurnEffect, Reference, Roe, burn_effect_at
from flight.formation.slot import slot_of
from flight.maths import seconds
from flight.mean_elements import mean_from_polar
from flight.orbit import Elements, PolarState
from flight.packets import MeanElementConfig, Member, SetSlot
from flight.state import State
from flight.vec3 import ZERO, RtnAxes, Vec3
from flight.wire import Writer

LARGEST_STEP_FRACTION = 0.5


def refuse_extras(config: MeanElementConfig) -> None:
    """The C's law has more than the basic loop. None of that is dropped in silence."""
    for is_wanted, extra, key in (
        (config.policy != packets.POLICY_FEEDBACK, "fuel-optimal policy", "policy"),
        (config.uses_filter, "navigation filter", "navigation_filter"),
        (config.keep_out_m > 0.0, "keep-out guard", "keep_out_m"),
    ):
        if is_wanted:
            raise Refusal(f"the {extra} is in the C core alone. Leave out control.{key}")


class TickView:
    """What one tick works out, stage by stage."""

    def __init__(self, axes: RtnAxes, mean: Elements, opinion: Roe, effect: BurnEffect) -> None:
        self.axes, self.mean, self.opinion, self.effect = axes, mean, opinion, effect
        self.error = Roe()
        self.gate_fraction = 1.0


class MeanElementLaw:
    def __init__(self, state: State, config: MeanElementConfig, member: Member) -> None:
        self.state = state
        self.gain, self.deadband_m = config.gain, config.deadband_m
        self.reference = Reference(state.body, state.config)
        self.slot = slot_of(self.reference, state.body, member.slot_kind, member.slot)
        self.history, self.feedback = History(), Feedback()
        self.tick: TickView | None = None

    def step(self) -> Vec3:
        """Decides the tick's burn, in inertial axes."""
        run = self.state.run
        self.tick = tick = run.sensors.fix and self.navigate(run.sensors.fix)
        if tick is None:
            self.distrust_navigation()
            return ZERO
        consensus = self.screen_neighbours()
        tick.error = consensus.error
        if run.mode != packets.MODE_CONTROLLING:
            return ZERO
        wanted_rtn_m_s = self.decide_burn_rtn_m_s(tick)
        allowed_rtn_m_s = self.pass_gate(tick, consensus.gate_centre, wanted_rtn_m_s)
        return tick.axes.from_rtn(allowed_rtn_m_s)

    def navigate(self, fix: PolarState) -> TickView | None:
        """From the fix to our opinion of the barycenter: our mean elements, less our slot."""
        state, reference = self.state, self.reference
        reference.advance(seconds(state.run.time_ns - state.epoch_ns))
        try:
            mean = mean_from_polar(state.body, fix)
            effect = burn_effect_at(reference, mean)
        except (
            ArithmeticError,
            ValueError,
        ):  # where the C gets a NaN: the mean orbit is no ellipse
            return None
        own = reference.roe_of(mean)
        aim = feedback_lead(reference, self.slot.offset(reference, own), self.slot.turns, self.gain)
        opinion = own - aim
        return TickView(fix.axes, mean, opinion, effect) if isfinite(opinion.norm2()) else None

    def distrust_navigation(self) -> None:
        if self.state.run.mode == packets.MODE_CONTROLLING:
            self.state.run.mode = packets.MODE_NO_NAVIGATION

    def gather_opinions(self) -> Opinions:
        state, neighbours = self.state, self.state.run.neighbours
        offsets = {state.own: Roe()}
        for j in neighbours.heard if self.history.entries else ():
            theirs, then_ns = Roe(*neighbours.of[j].said.values_m), neighbours.of[j].time_ns
            offsets[j] = self.history.compare(self.reference, theirs, then_ns, state.run.time_ns)

        # Nobody follows a spacecraft that cannot thrust, unless there is no one else to follow.
        weighted = state.weighted()
        present = [j for j in weighted if j in offsets]
        able = [j for j in present if j == state.own or neighbours.of[j].said.can_thrust]
        voters = {j: state.weights[j] for j in able or present}
        return Opinions(state.own, offsets, voters, has_sole_leader=len(weighted) == 1)

    def screen_neighbours(self) -> Consensus:
        run = self.state.run
        opinions = self.gather_opinions()
        consensus = find_consensus(opinions, self.state.usable_tolerance())
        run.neighbours.dropped = consensus.dropped
        if self.history.entries:
            apart2_m2 = {j: (o - consensus.error).norm2() for j, o in opinions.offsets.items()}
            run.neighbours.watch(apart2_m2, run.time_ns)
        return consensus

    def decide_burn_rtn_m_s(self, tick: TickView) -> Vec3:
        reference = self.reference
        columns = (tick.effect.radial, tick.effect.transverse, tick.effect.normal)
        effect = BurnEffect(*[look_ahead(reference, column) for column in columns])
        error = look_ahead(reference, tick.error)
        step_rad = reference.rates.mean_motion_rad_s * self.state.step_s
        fraction = min(LARGEST_STEP_FRACTION, self.gain * step_rad)

        burn_m_s = self.feedback.burn_m_s(effect, error, fraction, self.deadband_m)
        if burn_m_s.norm() <= self.state.thruster.min_delta_v_m_s():
            return ZERO
        # Paid, even if the gate or the thruster gives less: a debt that grew would end as the full
        # projection at every tick, which does not converge.
        self.feedback.owed -= effect.of_burn(burn_m_s)
        return burn_m_s

    def pass_gate(self, tick: TickView, centre: Roe, burn_rtn_m_s: Vec3) -> Vec3:
        change = look_ahead(self.reference, tick.effect.of_burn(burn_rtn_m_s))
        tick.gate_fraction = gate_fraction(look_ahead(self.reference, centre), change)
        if tick.gate_fraction < 1.0:
            self.state.events.note(packets.EVENT_GATE_LIMITED, value=tick.gate_fraction)
        return burn_rtn_m_s * tick.gate_fraction

    def report(self, fired_m_s: Vec3, output: Writer) -> Roe | None:
        """Learns what was fired, and writes the telemetry. Returns the opinion to broadcast."""
        tick = self.tick
        if tick is None:
            return None
        # With the burn in it, the opinion is still right when it arrives a tick later.
        change = tick.effect.of_burn(tick.axes.to_rtn(fired_m_s))
        opinion = tick.opinion + change
        self.history.add(self.state.run.time_ns, opinion, change)
        packets.write_mean_element(
            output,
            a_m=tick.mean.a_m,
            error_m=tick.error.m,
            lyapunov_m2=0.5 * look_ahead(self.reference, tick.error).norm2(),
            gate_fraction=tick.gate_fraction,
        )
        return opinion

    def set_slot(self, command: SetSlot) -> None:
        slot = slot_of(self.reference, self.state.body, command.slot_kind, command.slot)
        if command.subject == self.state.own:
            self.slot = slot
            self.history = History()  # those opinions were about the old slot

    def restart(self) -> None:
        self.history, self.feedback = History(), Feedback()

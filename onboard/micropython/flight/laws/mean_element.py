"""Decentralised formation keeping on mean elements (Holzinger and McMahon), behind W-MSR.

Each spacecraft's elements, less its slot, are its *opinion* of where the barycenter is. It hears
the others' opinions, screens them, and burns towards their average. When all agree, each is in its
slot. docs/mean-element.md has the equations.
"""

from array import array
from math import isfinite

from flight import packets
from flight.errors import Refusal
from flight.formation.consensus import gather_opinions, screen_neighbours
from flight.formation.drift_orbit import DriftOrbit, Limits, needs_drift_orbit
from flight.formation.feedback import Feedback, feedback_lead, look_ahead
from flight.formation.gate import gate_fraction
from flight.formation.relative import BurnEffect, Reference, Roe, burn_effect_at
from flight.formation.slot import check_apart, slot_of
from flight.history import History
from flight.maths import seconds, turned
from flight.mean_elements import mean_from_polar
from flight.orbit import Elements, PolarState, polar_from_state
from flight.packets import MeanElementConfig, Member, SetSlot
from flight.state import State
from flight.thruster import Burn
from flight.vec3 import ZERO, Vec3
from flight.wire import Writer

MAX_STEP_FRACTION = 0.5
GAUSS_ERROR = 0.004  # of a burn, at most: noise that is larger hides it
SMALL_BURN_M_S = 5e-4  # for which Gauss's equations are right to 2 mm
PROMPT_BURN_RAD = 1e-4  # a burn this soon after the tick is taken to be at it


def refuse_extras(config: MeanElementConfig) -> None:
    """The C's law has more than direct feedback. None of that is dropped in silence."""
    for is_wanted, extra, key in (
        (config.policy == packets.POLICY_FUEL_OPTIMAL, "fuel-optimal policy", "policy"),
        (config.policy == packets.POLICY_DIFFERENTIAL_DRAG, "differential-drag policy", "policy"),
        (config.uses_filter, "navigation filter", "navigation_filter"),
        (config.keep_out_m > 0.0, "keep-out guard", "keep_out_m"),
    ):
        if is_wanted:
            raise Refusal(f"the {extra} is in the C core alone. Leave out control.{key}")


class TickView:
    """What one tick works out, stage by stage."""

    def __init__(self, fix: PolarState, mean: Elements, elements: Roe, effect: BurnEffect) -> None:
        self.fix, self.mean, self.elements, self.effect = fix, mean, elements, effect
        self.aim = self.error = Roe()
        self.gate_fraction = 1.0


class MeanElementLaw:
    def __init__(self, state: State, config: MeanElementConfig, member: Member) -> None:
        self.state = state
        self.gain, self.deadband_m = config.gain, config.deadband_m
        self.reference = Reference(state.body, state.config)
        self.slot = slot_of(self.reference, state.body, member.slot_kind, member.slot)
        self.tick: TickView | None = None
        self.restart()

    def restart(self) -> None:
        config = self.state.config
        self.history = History(self.reference, config.step_ns, config.max_age_ns)
        self.feedback, self.drift_orbit = Feedback(), DriftOrbit()

    def step(self) -> Vec3:
        """Decides the tick's burn, in inertial axes."""
        run = self.state.run
        self.tick = tick = self.navigate()
        if tick is None:
            run.distrust_navigation()
            return ZERO
        tick.aim = self.take_aim(tick.elements)
        self.history.extend(run.time_ns, tick.elements)
        opinions = gather_opinions(
            self.state, self.history, self.reference, tick.elements, tick.aim
        )
        consensus = screen_neighbours(self.state, opinions)
        tick.error = consensus.error
        if run.mode != packets.MODE_CONTROLLING:
            return ZERO
        return tick.fix.axes.from_rtn(self.feedback_burn_rtn_m_s(tick, consensus.gate_centre))

    def navigate(self) -> TickView | None:
        """From the fix to our mean elements. None if they cannot be trusted."""
        state, reference, fix = self.state, self.reference, self.state.run.sensors.fix
        if fix is None:
            return None
        reference.advance(seconds(state.run.time_ns - state.epoch_ns))
        try:
            mean = mean_from_polar(state.body, fix)
            effect = burn_effect_at(reference, mean)
        except (ArithmeticError, ValueError):  # where the C gets a NaN: no mean orbit fits the fix
            return None
        elements = reference.roe_of(mean)
        return TickView(fix, mean, elements, effect) if isfinite(elements.norm2()) else None

    def take_aim(self, elements: Roe) -> Roe:
        """Where we should be, as an offset from the barycenter."""
        offset = self.slot.offset(self.reference, elements)
        return feedback_lead(self.reference, offset, self.slot.turns, self.gain)

    def feedback_burn_rtn_m_s(self, tick: TickView, gate_centre: Roe) -> Vec3:
        reference = self.reference
        columns = (tick.effect.radial, tick.effect.transverse, tick.effect.normal)
        effect = BurnEffect(*[look_ahead(reference, column) for column in columns])
        error = look_ahead(reference, tick.error)
        limits = Limits(self.state, reference, self.gain)
        if needs_drift_orbit(limits, error, self.deadband_m):
            self.feedback = Feedback()
            return self.drift_orbit.burn_m_s(limits, effect, error)
        step_rad = reference.rates.mean_motion_rad_s * self.state.step_s
        fraction = min(MAX_STEP_FRACTION, self.gain * step_rad)

        burn_m_s = self.feedback.burn_m_s(effect, error, fraction, self.deadband_m)
        if burn_m_s.norm() <= self.state.thruster.min_delta_v_m_s():
            return ZERO
        # Paid, even if the gate or the thruster gives less: a debt that grew would end as the full
        # projection at every tick, which does not converge.
        self.feedback.owed -= effect.of_burn(burn_m_s)
        return self.pass_gate(tick, gate_centre, burn_m_s)

    def pass_gate(self, tick: TickView, centre: Roe, burn_rtn_m_s: Vec3) -> Vec3:
        change = look_ahead(self.reference, tick.effect.of_burn(burn_rtn_m_s))
        tick.gate_fraction = gate_fraction(look_ahead(self.reference, centre), change)
        if tick.gate_fraction < 1.0:
            self.state.events.note(packets.EVENT_GATE_LIMITED, value=tick.gate_fraction)
        return burn_rtn_m_s * tick.gate_fraction

    def change_by(self, tick: TickView, burn: Burn) -> Roe:
        """Perifocal: Gauss's equations at the middle of the burn, brought back to the tick."""
        reference, fix, fired = self.reference, tick.fix, burn.delta_v_m_s
        # Rounded to single precision, as the C books it.
        x, y, z, centre_s = array("f", (fired.x, fired.y, fired.z, 0.5 * burn.duration_s))
        fired = Vec3(x, y, z)
        rtn_m_s, effect = fix.axes.to_rtn(fired), tick.effect
        if centre_s * reference.rates.mean_motion_rad_s >= PROMPT_BURN_RAD:
            x, y = turned(rtn_m_s.x, rtn_m_s.y, -centre_s * fix.momentum_m2_s / fix.radius_m**2)
            rtn_m_s, effect = Vec3(x, y, rtn_m_s.z), burn_effect_at(reference, tick.mean, centre_s)
        change = reference.drifted(reference.to_perifocal(effect.of_burn(rtn_m_s)), -centre_s)

        # They leave out J2, and the burn's square. The same burn at the tick shows by how much.
        body, position_m = self.state.body, fix.axes.radial * fix.radius_m
        speeds_m_s = Vec3(fix.radial_speed_m_s, fix.momentum_m2_s / fix.radius_m, 0.0)
        after = polar_from_state(body, position_m, fix.axes.from_rtn(speeds_m_s) + fired)
        if after and fired.norm() > SMALL_BURN_M_S + self.state.fix_noise_m_s / GAUSS_ERROR:
            exact = reference.unwrap(reference.roe_of(mean_from_polar(body, after)) - tick.elements)
            change += reference.to_perifocal(exact - tick.effect.of_burn(fix.axes.to_rtn(fired)))
        return change

    def report(self, burn: Burn, output: Writer) -> None:
        """Learns what was fired, and writes the telemetry."""
        tick = self.tick
        if tick is None:
            return
        # With the burn in it, the opinion is still right when it arrives a tick later.
        history = self.history
        history.elements += self.change_by(tick, burn)
        history.spent_m_s += burn.delta_v_m_s.norm()
        packets.write_mean_element(
            output,
            a_m=tick.mean.a_m,
            error_m=tick.error.m,
            lyapunov_m2=0.5 * look_ahead(self.reference, tick.error).norm2(),
            gate_fraction=tick.gate_fraction,
        )

    def broadcast(self, burn: Burn, output: Writer) -> None:
        tick, can_thrust = self.tick, self.state.run.can_thrust()
        if tick is None:
            packets.write_broadcast(output, has_values=0, can_thrust=can_thrust, values_m=Roe().m)
            return
        history, reference = self.history, self.reference
        elements = reference.from_perifocal(history.elements)
        packets.write_broadcast(
            output,
            has_values=1,
            can_thrust=can_thrust,
            offset_m=tick.aim.m,
            values_m=(elements - tick.aim).m,
        )
        if self.state.is_tracked:
            packets.write_orbit_broadcast(
                output,
                elements_m=elements.m,
                disturbance_m=reference.from_perifocal(history.disturbance).m,
                spent_m_s=history.spent_m_s,
                unmeasured_m_s=burn.delta_v_m_s.norm(),
                da_rate_m_s=0.0,
                has_fix=1,
                account=history.account,
            )

    def set_slot(self, command: SetSlot) -> None:
        state, reference = self.state, self.reference
        slot = slot_of(reference, state.body, command.slot_kind, command.slot)
        for j, member in state.members.items():
            if j != command.subject and state.keep_out_m and not command.is_checked:
                other = slot_of(reference, state.body, member.slot_kind, member.slot)
                check_apart(reference, slot, other, state.keep_out_m)
        member = state.members[command.subject]
        member.slot_kind, member.slot = command.slot_kind, command.slot
        if command.subject == state.own:
            self.slot, self.feedback = slot, Feedback()  # what it owed was about the old aim

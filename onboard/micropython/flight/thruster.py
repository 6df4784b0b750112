"""From the law's demand to a burn that the thruster can give, and the propellant account."""

from math import isfinite

from flight import packets
from flight.events import Events
from flight.packets import ThrusterConfig
from flight.vec3 import ZERO, Vec3

MAX_DELTA_V_M_S = 1e4  # stands for no limit; no sound demand comes near it
IDEAL_BURN_S = 0.01  # how long an unlimited thruster takes over an impulse


class Burn:
    """In inertial axes."""

    def __init__(self, force_n: Vec3, duration_s: float, delta_v_m_s: Vec3) -> None:
        self.force_n, self.duration_s, self.delta_v_m_s = force_n, duration_s, delta_v_m_s


NO_BURN = Burn(ZERO, 0.0, ZERO)


class Thruster:
    def __init__(self, config: ThrusterConfig, step_s: float, events: Events) -> None:
        self._config, self._step_s, self._events = config, step_s, events
        self._uses_propellant = config.exhaust_speed_m_s > 0.0
        self.is_fitted = bool(config.fitted)
        self.mass_kg = config.mass_kg
        self.propellant_kg = config.propellant_kg
        self.delta_v_m_s = 0.0  # commanded so far

    def works(self) -> bool:
        impulse_n_s = self._max_impulse_n_s()
        return impulse_n_s > 0.0 and impulse_n_s >= self._config.min_impulse_n_s

    def min_delta_v_m_s(self) -> float:
        return self._delta_v_of_m_s(self._config.min_impulse_n_s)

    def max_delta_v_m_s(self) -> float:
        return self._delta_v_of_m_s(self._max_impulse_n_s())

    def fire(self, demand_m_s: Vec3) -> Burn:
        """As much of the demand as one tick allows, or none if it is below the least impulse."""
        size_m_s = demand_m_s.norm()
        if not isfinite(size_m_s):
            self._events.note(packets.EVENT_DEMAND_INVALID)
            return NO_BURN
        impulse_n_s = self._impulse_for_n_s(size_m_s)
        if impulse_n_s <= 0.0 or impulse_n_s < self._config.min_impulse_n_s:
            return NO_BURN
        fraction = 1.0
        if impulse_n_s > self._max_impulse_n_s():
            impulse_n_s = self._max_impulse_n_s()
            fraction = self._delta_v_of_m_s(impulse_n_s) / size_m_s
            self._events.note(packets.EVENT_THRUST_SATURATED, value=fraction)
        thrust_n = self._config.max_thrust_n
        duration_s = min(self._step_s, impulse_n_s / thrust_n if thrust_n > 0.0 else IDEAL_BURN_S)
        self._account_for(impulse_n_s, fraction * size_m_s)
        force_n = demand_m_s.unit() * (impulse_n_s / duration_s)
        return Burn(force_n, duration_s, demand_m_s * fraction)

    # The rocket equation and its inverse, to second order: the mass half-way through the burn.

    def _impulse_for_n_s(self, delta_v_m_s: float) -> float:
        impulse_n_s = self.mass_kg * delta_v_m_s
        return impulse_n_s / (1.0 + 0.5 * self._burnt_kg(impulse_n_s) / self.mass_kg)

    def _delta_v_of_m_s(self, impulse_n_s: float) -> float:
        return impulse_n_s / (self.mass_kg - 0.5 * min(self._burnt_kg(impulse_n_s), self.mass_kg))

    def _burnt_kg(self, impulse_n_s: float) -> float:
        return impulse_n_s / self._config.exhaust_speed_m_s if self._uses_propellant else 0.0

    def _impulse_left_n_s(self) -> float:
        return self.propellant_kg * self._config.exhaust_speed_m_s

    def _max_impulse_n_s(self) -> float:
        impulse_n_s = self.mass_kg * MAX_DELTA_V_M_S
        if self._config.max_thrust_n > 0.0:
            impulse_n_s = min(impulse_n_s, self._config.max_thrust_n * self._step_s)
        return min(impulse_n_s, self._impulse_left_n_s()) if self._uses_propellant else impulse_n_s

    def _account_for(self, impulse_n_s: float, delta_v_m_s: float) -> None:
        self.delta_v_m_s += delta_v_m_s
        if self._uses_propellant:
            empties = impulse_n_s >= self._impulse_left_n_s()
            burnt_kg = self.propellant_kg if empties else self._burnt_kg(impulse_n_s)
            self.mass_kg -= burnt_kg
            self.propellant_kg -= burnt_kg
            if not self.works():
                self._events.note(packets.EVENT_PROPELLANT_EXHAUSTED)

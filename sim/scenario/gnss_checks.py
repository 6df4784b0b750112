"""What must hold between `[gnss]` and the other keys of a scenario."""

from __future__ import annotations

from typing import get_args

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.scenario.hardware import CLOCK_ERROR_SIGMAS
from flockstep.sim.scenario.model import Fault, LieKind, Scenario
from flockstep.sim.scenario.validation import BadKey, nearest
from flockstep.sim.scenario.world_checks import NEEDS_EPOCH

_MAX_PARTNERS = installed_dictionary().limits["carrier_partners"]
_MAX_INTERVAL_S = 300.0
_MAX_AGE_S = 30.0
_FIX_NOISE_KEYS = (
    "position_noise_m",
    "velocity_noise_m_s",
    "position_bias_m",
    "velocity_bias_m_s",
    "correlated_position_noise_m",
    "correlated_velocity_noise_m_s",
    "common_position_noise_m",
    "common_velocity_noise_m_s",
)
_LIES_OF_PAYLOAD_ONLY = ("constant", "stealthy")


def check_gnss(scenario: Scenario) -> None:
    if scenario.gnss is not None:
        _check_receiver(scenario)
    for n in range(len(scenario.spacecraft)):
        _check_partners(scenario, n, f"spacecraft[{n}].carrier_partners")
    for n, fault in enumerate(scenario.fault):
        _check_faulty_sensor(scenario, fault, f"fault[{n}].sensor")


def _check_receiver(scenario: Scenario) -> None:
    sensors = scenario.sensors
    if scenario.body.name != "earth":
        raise BadKey("gnss", f"needs the Earth, and body.name is {scenario.body.name}")
    if scenario.epoch is None:
        raise BadKey("gnss", NEEDS_EPOCH)
    for key in _FIX_NOISE_KEYS:
        if getattr(sensors, key):
            raise BadKey(
                f"sensors.{key}",
                "is an error of the fix, and with [gnss] there is none. Leave it out, and set "
                "gnss.code_noise_m or gnss.carrier_noise_m",
            )
    if (interval_s := scenario.fix_interval_ticks * scenario.step_ns / 1e9) > _MAX_INTERVAL_S:
        raise BadKey(
            "step_s" if scenario.fix_interval_ticks == 1 else "sensors.fix_interval_s",
            f"puts the GNSS epochs {interval_s:g} s apart; the limit is {_MAX_INTERVAL_S:g} s",
        )
    if sensors.max_fix_age_s > _MAX_AGE_S:
        raise BadKey(
            f"sensors.{sensors.chief_cause_of_age}",
            f"lets a GNSS epoch be {sensors.max_fix_age_s:g} s old (fix_latency_s, plus "
            f"fix_jitter_s, plus {CLOCK_ERROR_SIGMAS} times clock_error_s); the limit is "
            f"{_MAX_AGE_S:g} s",
        )


def _check_partners(scenario: Scenario, index: int, key: str) -> None:
    craft, links = scenario.spacecraft[index], scenario.crosslink.links
    if craft.carrier_partners is None:
        return
    if scenario.gnss is None:
        raise BadKey(key, "needs [gnss]")
    if len(craft.carrier_partners) > _MAX_PARTNERS:
        raise BadKey(key, f"has {len(craft.carrier_partners)} names; the limit is {_MAX_PARTNERS}")
    for n, name in enumerate(craft.carrier_partners):
        if name not in scenario.names:
            raise BadKey(key, f"no spacecraft is called {name!r}; {nearest(name, scenario.names)}")
        if name == craft.name:
            raise BadKey(key, f"{name} cannot be its own partner")
        if name in craft.carrier_partners[:n]:
            raise BadKey(key, f"names {name} twice")
        if links is not None and (name, craft.name) not in links:
            raise BadKey(key, f"{craft.name} does not hear {name}; add that to crosslink.links")


def _check_faulty_sensor(scenario: Scenario, fault: Fault, key: str) -> None:
    if fault.sensor == "gnss" and scenario.gnss is None:
        raise BadKey(key, "needs [gnss]")
    if fault.sensor is None or fault.kind not in get_args(LieKind):
        return
    if fault.sensor != "gnss":
        raise BadKey(key, 'on a lie it can only be "gnss", which forges the raw measurements')
    if fault.kind in _LIES_OF_PAYLOAD_ONLY:
        others = sorted({*get_args(LieKind)} - {*_LIES_OF_PAYLOAD_ONLY})
        raise BadKey(
            key,
            f"a {fault.kind} lie is made from the law's values. Raw measurements can be forged "
            f"by {', '.join(others)}",
        )

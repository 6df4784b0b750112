"""A scenario that changes its law, as each of those laws sees it."""

from __future__ import annotations

from msgspec.structs import replace

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.scenario.law_data import USER_LAW
from flockstep.sim.scenario.model import Scenario, Slot
from flockstep.sim.scenario.operations import Command
from flockstep.sim.scenario.validation import BadKey, choose, convert

DRAG = "differential-drag"
_WITHOUT_TABLES = ("none", "mean-element", DRAG)


def first_law(scenario: Scenario) -> str:
    control = scenario.control
    return DRAG if (control.law, control.policy) == ("mean-element", DRAG) else control.law


def choose_law(scenario: Scenario, name: object, key: str) -> str:
    known = [law for law in installed_dictionary().laws if law != USER_LAW]
    if scenario.law_data:
        return choose(key, name, [*known, scenario.law_data.name], "law")
    try:
        return choose(key, name, known, "law")
    except BadKey as error:
        raise BadKey("", f"{error}. A law of your own needs --law FOLDER, or law=") from None


def laws_with_settings(scenario: Scenario) -> list[str]:
    """Of the built-in ones."""
    tables = scenario.control.tables
    laws = (law for law in installed_dictionary().laws if law != USER_LAW)
    return [law for law in laws if law in _WITHOUT_TABLES or law in tables]


def planned_laws(scenario: Scenario) -> list[str]:
    """The first, and those that the scenario's own commands ask for."""
    laws = [first_law(scenario)]
    for n, command in enumerate(scenario.command):
        if command.law is not None:
            key = f"command[{n}].arguments.law"
            law = choose_law(scenario, command.arguments["law"], key)
            is_ours = law in installed_dictionary().laws
            if is_ours and law not in (laws[0], *laws_with_settings(scenario)):
                raise BadKey(key, f"is {law}, which needs its settings in [control.{law}]")
            laws.append(law)
    return list(dict.fromkeys(laws))


def variant(scenario: Scenario, law: str) -> Scenario:
    """The scenario under that law alone. Its commands keep their places, for errors to name."""
    control = replace(scenario.control, standby_laws=None)
    if law != first_law(scenario):
        policy = "feedback" if control.policy == DRAG else control.policy
        control = replace(control, law=law, policy=policy)
        if law == DRAG:
            control = replace(control, law="mean-element", policy="differential-drag")
        scenario = _as_joined(scenario, law)
    if (
        law == "none" == scenario.control.law and scenario.has_law
    ):  # a first drift is judged by the law that follows it
        law = next(later for later in scenario.scheduled_laws if later != "none")
        control = replace(control, tables={k: v for k, v in control.tables.items() if k == law})
    fleet = scenario.spacecraft
    if law == "ring":  # the slots are for the other laws
        fleet = tuple(replace(craft, slot=Slot()) for craft in fleet)
    commands = tuple(_noop(command) if command.law else command for command in scenario.command)
    return replace(scenario, control=control, spacecraft=fleet, command=commands)


def _as_joined(scenario: Scenario, law: str) -> Scenario:
    """A later law is checked as if it began in the slots that are in force when it does begin."""
    ticks = [
        scenario.tick_at(command.effect_s(scenario.start))
        for command in scenario.command
        if command.law == law
    ]
    fleet, commands = list(scenario.spacecraft), list(scenario.command)
    for n, command in sorted(
        enumerate(commands), key=lambda pair: pair[1].effect_s(scenario.start)
    ):
        is_earlier = scenario.tick_at(command.effect_s(scenario.start)) <= min(ticks, default=-1)
        subject, slot = command.arguments.get("subject"), command.arguments.get("slot")
        if command.packet_name == "set_slot" and is_earlier and subject and slot is not None:
            key = f"command[{n}].arguments"
            name = choose(f"{key}.subject", subject, scenario.names, "spacecraft")
            index = scenario.names.index(name)
            fleet[index] = replace(fleet[index], slot=convert(slot, Slot, f"{key}.slot"))
            commands[n] = _noop(command)
    if law != DRAG:  # whose settings are sized by the gaps at the start
        fleet = [
            replace(craft, start_offset=None, hill_position_m=None, hill_velocity_m_s=None)
            for craft in fleet
        ]
    return replace(scenario, spacecraft=tuple(fleet), command=tuple(commands))


def _noop(command: Command) -> Command:
    return replace(command, name="noop", arguments={})

"""The contacts, and the commands that came to nothing, as the summary gives them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from flockstep.ground.output.text import table
from flockstep.sim.missions.ledger import Cause, command_name
from flockstep.sim.missions.mission import Mission
from flockstep.sim.scoring.contacts import Contact
from flockstep.sim.scoring.wording import listed

_CONTACTS_LISTED = 20
_SENTENCES = 8  # for each cause
_OUTCOMES: dict[Cause, str] = {
    "no_contact": "found no contact in time, and was never sent to",
    "not_stored": "could not be stored by",
    "refused": "was stored, and refused at its time by",
    "lost": "was stored, and lost in a reboot of",
    "not_due": "was still stored when the flight ended, on",
}


@dataclass(frozen=True)
class MissedCommand:
    """`time_s` is when it was to take effect. `reason` is the flight computer's, if it refused."""

    command: str
    spacecraft: str
    time_s: float
    cause: Cause
    reason: str | None = None


def missed_commands(mission: Mission, ticks: int) -> list[MissedCommand]:
    names = mission.scenario.names
    return [
        MissedCommand(command_name(m.command), names[m.spacecraft], m.time_s, m.cause, m.reason)
        for m in mission.ledger.misses(ticks)
    ]


def missed_sentences(missed: Sequence[MissedCommand]) -> list[str]:
    """One for each command and outcome, with all the spacecraft that it holds for."""
    sentences = []
    for cause, outcome in _OUTCOMES.items():
        groups = defaultdict[tuple[str, float, str | None], dict[str, None]](dict)
        for one in (one for one in missed if one.cause == cause):
            groups[one.command, one.time_s, one.reason][one.spacecraft] = None
        for (command, time_s, reason), names in list(groups.items())[:_SENTENCES]:
            why = f" ({reason.replace('_', ' ')})" if reason else ""
            sentences.append(f"{command} for {time_s:,.10g} s {outcome} {listed([*names])}{why}")
        if (more := len(groups) - _SENTENCES) > 0:
            sentences[-1] += f". The same holds for {more:,} more, which `missed_commands` lists"
    return sentences


def contact_lines(contacts: Sequence[Contact], utc: Callable[[float], str | None]) -> list[str]:
    """A table and a blank line; nothing if there were none."""
    if not contacts:
        return []
    rows = [("station", "spacecraft", "from s", "to s", "from UTC" if utc(0.0) else "")]
    for one in contacts[:_CONTACTS_LISTED]:
        date = (utc(round(one.start_s)) or "")[:19]
        rows.append((one.station, one.spacecraft, f"{one.start_s:,.1f}", f"{one.end_s:,.1f}", date))
    more = len(contacts) - _CONTACTS_LISTED
    rest = [f"and {more:,} more, which --json lists"] * (more > 0)
    return ["Contacts", *table(rows, "<<>><"), *rest, ""]

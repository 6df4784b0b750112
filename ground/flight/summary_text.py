"""A summary as people read it."""

from __future__ import annotations

import dataclasses
import statistics

from flockstep.ground.flight.operations import contact_lines
from flockstep.ground.flight.summary import Summary
from flockstep.ground.output.text import number, table
from flockstep.onboard.dictionary import Dictionary
from flockstep.sim.scoring.judge import SpacecraftResult
from flockstep.sim.scoring.requirements import Verdict
from flockstep.sim.scoring.wording import some_of

_HAZARDS_LISTED = 12
_FLEET_LISTED = 32  # of a larger one, only those that stand out
_WORST_LISTED = 5


def describe(summary: Summary) -> str:
    count = len(summary.spacecraft)
    if not count:
        flown = f"{summary.scenario}: seed {summary.seed}, {summary.ticks:,} ticks"
        return f"{flown}\nNo figures: {summary.stopped}"
    lines = [
        f"{summary.scenario}: {count} spacecraft, seed {summary.seed}, {summary.ticks:,} ticks "
        f"({number(summary.duration_s)} s) in {summary.wall_s:.2f} s",
        "",
    ]
    if summary.epoch is not None:
        lines.insert(1, f"From {summary.utc(0)} to {summary.utc(summary.duration_s)} UTC")
    lines += [*_fleet_lines(summary), "", *_assignment_lines(summary)]
    for change in summary.law_changes:
        who = "all" if len(change.spacecraft) == count else some_of(change.spacecraft)
        lines.append(f"Law {change.law} from {change.time_s:,.0f} s, for {who}")
    lines += [""] * bool(summary.law_changes)
    if summary.requirements:
        verdicts = [
            ("met" if v.met else "MISSED", v.requirement, number(v.measured), _details(summary, v))
            for v in summary.requirements
        ]
        lines += [*table([("", "requirement", "worst", ""), *verdicts], "<<><"), ""]
    lines += contact_lines(summary.contacts, summary.utc)
    if summary.hazards:
        lines += ["Hazards", *_hazard_lines(summary), ""]
    if summary.concerns:
        lines += ["Concerns", *(f"- {concern}" for concern in summary.concerns), ""]
    if summary.min_separation_m is not None:
        lines.append(f"Least separation {number(summary.min_separation_m)} m{_of_whom(summary)}")
        lines.append(
            f"Keep-out {number(summary.keep_out_m)} m" if summary.keep_out_m else "No keep-out"
        )
    if worst := summary.passive_safety:
        lines.append(
            f"Passive safety {number(worst.distance_m)} m from {worst.other_spacecraft} within "
            f"{worst.horizon_s:,.0f} s, if {worst.spacecraft} loses its thrust at "
            f"{worst.time_s:,.0f} s{_in_utc(summary, worst.time_s)}"
        )
    lines += _navigation_lines(summary)
    lines.append(f"Output digest {summary.output_digest}")
    if summary.record_every > 1:
        lines.append(
            f"One tick in {summary.record_every:,} is recorded, and every tick was judged. The "
            "recording cannot be replayed or exported as raw packets, and its plots miss what lies "
            "between"
        )
    if summary.stopped:
        lines.append(f"Stopped early: {summary.stopped}")
    return "\n".join(lines)


def _fleet_lines(summary: Summary) -> list[str]:
    fleet = summary.spacecraft
    is_large = len(fleet) > _FLEET_LISTED
    listed = _standing_out(summary) if is_large else fleet
    rows: list[tuple[str, ...]] = [
        ("spacecraft", "start error m", "final error m", "delta-v m/s", "")
    ]
    for craft in listed:
        notes = ["faulty"] if craft.faulty else []
        if accusers := summary.suspected_by.get(craft.name):
            notes.append(f"suspected by {len(accusers)}" + f" of {len(fleet) - 1}" * (not is_large))
        rows.append((craft.name, *map(number, _figures(craft)), ", ".join(notes)))
    if not is_large:
        return table(rows, "<>>><")
    columns = [
        [x for x in each if x is not None] for each in zip(*map(_figures, fleet), strict=True)
    ]
    for label, statistic in (("median", statistics.median), ("greatest", max)):
        figures = (number(statistic(column) if column else None) for column in columns)
        rows.append((f"{label} of all", *figures, ""))
    left_out = len(fleet) - len(listed)
    return [*table(rows, "<>>><"), f"These stand out; --json also lists the other {left_out}"]


def _figures(craft: SpacecraftResult) -> tuple[float | None, ...]:
    return craft.start_error_m, craft.final_error_m, craft.delta_v_m_s


def _standing_out(summary: Summary) -> list[SpacecraftResult]:
    """The faulty, the most suspected, and those with the greatest final error or delta-v."""
    fleet, accusers = summary.spacecraft, summary.suspected_by
    rankings = (
        [craft.faulty for craft in fleet],
        [len(accusers.get(craft.name, ())) for craft in fleet],
        [craft.final_error_m or 0.0 for craft in fleet],
        [craft.delta_v_m_s for craft in fleet],
    )
    chosen = {
        n
        for scores in rankings
        for n in sorted(range(len(fleet)), key=scores.__getitem__, reverse=True)[:_WORST_LISTED]
        if scores[n]
    }
    return [fleet[n] for n in sorted(chosen)]


def _assignment_lines(summary: Summary) -> list[str]:
    if (found := summary.slot_assignment) is None:
        return []
    cost = f"the best transfers take about {number(found.delta_v_m_s)} m/s in all"
    if not found.slot_of:
        return [f"Slots kept as listed: {cost}, and no exchange saves any", ""]
    return [
        f"Slots assigned: {cost}, against {number(found.listed_delta_v_m_s)} as listed",
        some_of([f"{name} has {other}'s" for name, other in found.slot_of.items()]),
        "",
    ]


def _navigation_lines(summary: Summary) -> list[str]:
    tracking = [craft for craft in summary.spacecraft if craft.navigation_rms_m is not None]
    if not tracking or not summary.has_sensor_errors:
        return []
    rms_m = max(craft.navigation_rms_m or 0.0 for craft in tracking)
    share = min(craft.navigation_within_3_sigma or 0.0 for craft in tracking)
    return [f"Navigation, at worst: {number(rms_m)} m RMS, and {share:.1%} within 3 sigma"]


def _hazard_lines(summary: Summary) -> list[str]:
    """Those that fail the flight come first."""
    hazards = sorted(summary.hazards, key=lambda hazard: hazard.allowed)
    lines = [
        f"- {f'{one.kind} (allowed)' if one.allowed else one.kind.upper()}: {one.description}"
        for one in hazards[:_HAZARDS_LISTED]
    ]
    more = len(hazards) - len(lines)
    return lines + [f"- and {more:,} more, which --json lists"] * (more > 0)


def _of_whom(summary: Summary) -> str:
    closest = summary.closest_approach
    if closest is None:
        return ""
    if closest.distance_m != summary.min_separation_m:
        return ", between two faulty spacecraft"
    pair = f"{closest.spacecraft} and {closest.other_spacecraft}"
    return f", between {pair} at {closest.time_s:,.0f} s{_in_utc(summary, closest.time_s)}"


def _details(summary: Summary, verdict: Verdict) -> str:
    who_and_when = dataclasses.replace(verdict, reason=None, excused=()).details
    who_and_when += _in_utc(summary, verdict.time_s)
    return ": ".join(filter(None, (who_and_when, verdict.remark)))


def _in_utc(summary: Summary, time_s: float | None) -> str:
    """To the second, as the time that it follows is."""
    utc = None if time_s is None else summary.utc(round(time_s))
    return "" if utc is None else f" ({utc[:19]} UTC)"


def troubles(summary: Summary, dictionary: Dictionary) -> str:
    """The warnings and errors of a flight just flown. `describe` names the suspects."""
    known = dictionary.events
    return ", ".join(
        f"{event} ({count:,})"
        for event, count in summary.events.items()
        if event in known and known[event].severity != "info" and event != "neighbour_suspected"
    )

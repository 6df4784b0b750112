"""A recording's channels and events as people read them."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from flockstep.errors import InputError
from flockstep.ground.output.text import number, table
from flockstep.ground.recording.channels import (
    Channel,
    Selection,
    channels_of,
    headings,
    is_text,
    masks_in_words,
    packet_channel,
    rows,
)
from flockstep.ground.recording.reader import Recording
from flockstep.onboard.dictionary import Field
from flockstep.sim.scenario.model import Scenario
from flockstep.sim.scenario.validation import choose

_ROWS_PER_PAGE = 2000


def find_channel(recording: Recording, wanted: str) -> Channel:
    """`wanted` is NAME or NAME.FIELD,FIELD."""
    channels = channels_of(recording)
    name, _, listed = wanted.partition(".")
    owners = [c.name for c in channels.values() if any(f.name == name for f in c.fields)]
    if owners and name not in channels:
        meant = " or ".join(f"'{owner}.{name}'" for owner in owners)
        raise InputError(f"{name!r} is a field, not a channel; did you mean {meant}?")
    channel = channels[choose("", name, list(channels), "channel")]
    return _narrowed(channel, listed.split(",")) if listed else channel


def _narrowed(channel: Channel, names: Sequence[str]) -> Channel:
    fields = {field.name: field for field in channel.fields}
    what = f"field of {channel.name}"
    chosen = [fields[choose("", word, list(fields), what)] for word in names]
    return dataclasses.replace(channel, fields=tuple(chosen))


def channel_list(recording: Recording) -> list[dict[str, Any]]:
    return [
        {"channel": f"{c.name}.{f.name}", "count": f.count, "unit": f.unit, "doc": f.doc}
        for c in channels_of(recording).values()
        for f in c.fields
    ]


def channel_lines(recording: Recording, channel: Channel, selection: Selection) -> Iterator[str]:
    """A page at a time, each under its headings, so that any length can be printed."""
    channel = _with_masks_in_words(recording, channel)
    formats: list[Callable[[Any], str]] = ["{:.12g}".format, str]
    alignments = "><"
    for field in channel.fields:
        formats += [_format_of(field, recording.scenario)] * field.count
        is_words = is_text(field) or field.name.endswith("_mask")
        alignments += ("<" if is_words else ">") * field.count
    names, order = headings(channel), list(range(len(formats)))
    if channel.has_utc:  # the last column is shown beside the first
        order.insert(1, len(formats))
        formats.append(str)
        alignments = f"><{alignments[1:]}"
    found = rows(recording, channel, selection)
    while page := list(itertools.islice(found, _ROWS_PER_PAGE)):
        cells = [[formats[n](row[n]) for n in order] for row in page]
        yield from table([[names[n] for n in order], *cells], alignments)


def _with_masks_in_words(recording: Recording, channel: Channel) -> Channel:
    in_words = masks_in_words(recording, channel.name)
    if not in_words:
        return channel
    names = dict.fromkeys(in_words.get(field.name, field.name) for field in channel.fields)
    return _narrowed(packet_channel(recording, channel.name), list(names))


def _format_of(field: Field, scenario: Scenario) -> Callable[[Any], str]:
    names = scenario.names
    if is_text(field):
        return lambda name: name or "-"
    if field.type.startswith("f"):
        return ("{:.7g}" if field.type == "f32" else "{:.12g}").format
    if field.name.endswith("_mask") and not scenario.has_open_tables:
        return lambda mask: ",".join(name for n, name in enumerate(names) if mask >> n & 1) or "-"
    return str


def events_in_brief(recording: Recording, selection: Selection) -> list[str]:
    """Each kind of event: how often it came, and where it came first."""
    channel = _narrowed(packet_channel(recording, "event"), ["event", "subject", "meaning"])
    counts: dict[str, int] = {}
    firsts: dict[str, tuple[str, ...]] = {}
    for time_s, spacecraft, event, subject, meaning, *utc in rows(recording, channel, selection):
        counts[event] = counts.get(event, 0) + 1
        if event not in firsts:
            firsts[event] = (number(time_s), *utc, spacecraft, subject or "-", meaning)
    if not counts:
        return ["No events"]
    known = recording.codec.dictionary.events
    lines = [
        (event, str(known[event].severity) if event in known else "", f"{n:,}", *firsts[event])
        for event, n in counts.items()
    ]
    when = ("first at s", "UTC") if channel.has_utc else ("first at s",)
    heading = ("event", "severity", "count", *when, "from", "about", "")
    return table([heading, *lines], "<<>>".ljust(len(heading), "<"))


def files_in_brief(scenario: Scenario) -> list[str]:
    """The files that the flight was started from, and a blank line; nothing if there were none."""
    lines = [
        (
            craft.name,
            data.file,
            f"{data.format} of {data.name}" + ", followed throughout" * craft.follow_ephemeris,
        )
        for craft in scenario.spacecraft
        if (data := craft.orbit_data)
    ]
    if field := scenario.body.gravity_data:
        degree = scenario.body.constants.degree
        lines.append(("gravity", field.file, f"ICGEM, to degree {degree}"))
    if scenario.drag and (weather := scenario.drag.space_weather_data):
        days = f"{len(weather.days):,} days from {weather.first_day}"
        lines.append(("space weather", weather.file, days))
    if law := scenario.user_law:
        judge = "its own measures" if law.measures else "the slots"
        source = f"{law.language.capitalize()} source {law.fingerprint}".strip()
        lines.append(("law", law.name, f"{source}, judged by {judge}"))
    # The names come from others' files, and must not reach a terminal as control characters.
    cells = [[cell if cell.isprintable() else ascii(cell) for cell in line] for line in lines]
    return [*table([("", "read from", ""), *cells], "<<<"), ""] if lines else []

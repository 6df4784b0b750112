"""A recording as tables: a row for each time and spacecraft, with names in place of numbers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from flockstep.ground.recording.event_values import EventValues
from flockstep.ground.recording.messages import ALL_TICKS
from flockstep.ground.recording.reader import PacketArray, Recording
from flockstep.onboard.dictionary import Field, PacketType
from flockstep.sim.astro import hill
from flockstep.sim.kernel.arrays import DELTA_V_M_S, MASS_KG, STATE, Floats
from flockstep.sim.scoring.pointing import attitude_measure_docs, attitude_measures

Row = tuple[Any, ...]  # time_s, the spacecraft's name, each value of each field, then any UTC
_Array = np.ndarray[tuple[int, ...], np.dtype[Any]]
ChannelBlock = tuple[
    Floats, _Array, Mapping[str, _Array]
]  # times, spacecraft, and each field's values

_TRUTH_FIELDS = (
    *(Field(f"{axis}_m", "f64", "Position.", unit="m") for axis in "xyz"),
    *(Field(f"v{axis}_m_s", "f64", "Velocity.", unit="m/s") for axis in "xyz"),
)
_MEASURE_FIELDS = (
    Field("radial_m", "f64", "From the formation's centre, in its orbit frame.", unit="m"),
    Field("along_track_m", "f64", "The same, along the track.", unit="m"),
    Field("cross_track_m", "f64", "The same, along the orbit's normal.", unit="m"),
    Field("mass_kg", "f64", "With the propellant left.", unit="kg"),
    Field("delta_v_m_s", "f64", "Delta-v so far.", unit="m/s"),
)
# Columns that follow a packet's own, and say its numbers in words.
_IN_WORDS = {
    "event": (Field("meaning", "text", "What the value is, with its unit or its name."),),
    "ack": (Field("command", "text", "The name of the packet answered."),),
    "stored_command": (Field("command", "text", "The name of its first packet."),),
}


@dataclass(frozen=True)
class Selection:
    """Times count from the start of the flight, and both ends are included."""

    spacecraft: Sequence[int] = ()  # none stands for all
    from_s: float = -math.inf
    to_s: float = math.inf


EVERYTHING = Selection()


@dataclass(frozen=True)
class Channel:
    name: str
    doc: str
    fields: tuple[Field, ...]
    is_telecommand: bool
    blocks: Callable[[range], Iterator[ChannelBlock]]
    has_utc: bool = False


def channels_of(recording: Recording) -> dict[str, Channel]:
    """The truth, what is measured from it, and every packet of the recording's dictionary."""
    own = tuple(
        Field(name, "f64", "A measure of the law's; its page defines it.")
        for name in recording.mission.measure_names
    )
    own += tuple(
        Field(name, "f64", doc, unit="deg")
        for name, doc in attitude_measure_docs(recording.scenario).items()
    )
    has_utc = recording.calendar is not None
    channels = [
        Channel(
            "truth",
            f"The true state, body-centred{', in GCRF' if has_utc else ' inertial'}.",
            _TRUTH_FIELDS,
            False,
            partial(_truth_blocks, recording, _states),
            has_utc,
        ),
        Channel(
            "measures",
            "Worked out from the truth.",
            _MEASURE_FIELDS + own,
            False,
            partial(_truth_blocks, recording, _measures),
            has_utc,
        ),
        *(packet_channel(recording, name) for name in recording.codec.dictionary.packets),
    ]
    return {channel.name: channel for channel in channels}


def packet_channel(recording: Recording, name: str) -> Channel:
    packet = recording.codec.dictionary.packets[name]
    blocks = partial(_packet_blocks, recording, packet)
    fields = packet.fields + _IN_WORDS.get(name, ())
    fields += tuple(
        Field(words, "text", f"Who is in `{mask}`, whose bits are places in the neighbour table.")
        for mask, words in masks_in_words(recording, name).items()
    )
    return Channel(
        name, packet.doc, fields, packet.is_telecommand, blocks, recording.calendar is not None
    )


def masks_in_words(recording: Recording, name: str) -> dict[str, str]:
    """A channel's masks that count by a table that changes, each with its column of names."""
    if name != "status" or not recording.scenario.has_open_tables:
        return {}
    return {f"{words}_mask": words for words in ("heard", "dropped", "suspect")}


def headings(channel: Channel) -> list[str]:
    """`utc` is last, so that the other columns are in the same places with or without it."""
    own = (name for field in channel.fields for name in column_names(field))
    return ["time_s", "spacecraft", *own, *(["utc"] if channel.has_utc else [])]


def column_names(field: Field) -> list[str]:
    """An array takes a column for each of its values."""
    return [field.name] if field.count == 1 else [f"{field.name}_{n}" for n in range(field.count)]


def is_text(field: Field) -> bool:
    return field.enum is not None or field.name == "subject" or field.type == "text"


def rows(
    recording: Recording,
    channel: Channel,
    selection: Selection = EVERYTHING,
    text: Callable[[str], str] = str,
) -> Iterator[Row]:
    """Every name goes through `text`. A `subject` that is no spacecraft is empty."""
    names = dict(enumerate(map(text, recording.scenario.names)))
    for times_s, spacecraft, values in channel.blocks(_ticks_of(recording, selection)):
        chosen = (times_s >= selection.from_s) & (times_s <= selection.to_s)
        if selection.spacecraft:
            chosen &= np.isin(spacecraft, selection.spacecraft)
        columns = [
            times_s[chosen].tolist(),
            [names.get(index, "") for index in spacecraft[chosen].tolist()],
        ]
        for field in channel.fields:
            for column in values[field.name][chosen].reshape(-1, field.count).T.tolist():
                if field.enum:
                    members = recording.codec.dictionary.enums[field.enum]
                    labels = {number: text(label) for label, number in members.items()}
                    column = [labels.get(number) or str(number) for number in column]
                elif field.name == "subject":
                    column = [names.get(index, "") for index in column]
                elif field.type == "text":
                    column = list(map(text, column))
                columns.append(column)
        if recording.calendar:
            columns.append(recording.calendar.texts(times_s[chosen]))
        yield from zip(*columns, strict=True)


def as_array(channel: Channel) -> PacketArray:
    """The whole of a channel of single floats, in the form of `Recording.telemetry`."""
    dtype = [("time_s", "f8"), ("spacecraft", "u1"), *((f.name, "f8") for f in channel.fields)]
    tables = [np.empty(0, dtype)]
    for times_s, spacecraft, values in channel.blocks(ALL_TICKS):
        tables.append(np.empty(len(times_s), dtype))
        for name, column in {"time_s": times_s, "spacecraft": spacecraft, **values}.items():
            tables[-1][name] = column
    return np.concatenate(tables)


def _ticks_of(recording: Recording, selection: Selection) -> range:
    """With a tick to spare at each end, for rounding."""
    first, last = (
        int(min(max(time_s / recording.scenario.step_s, 0), ALL_TICKS.stop))
        for time_s in (selection.from_s, selection.to_s)
    )
    return range(first - 1, last + 2)


def _packet_blocks(
    recording: Recording, packet: PacketType, ticks: range
) -> Iterator[ChannelBlock]:
    words, names = EventValues(recording.codec.dictionary), recording.scenario.names

    @lru_cache(maxsize=4096)
    def names_in(mask: int) -> str:
        return ",".join(name for n, name in enumerate(names) if mask >> n & 1)

    for block in recording.packet_blocks(packet.name, ticks):
        times_s = (block["time_ns"] - recording.scenario.clock_start_ns) / 1e9
        values: dict[str, _Array] = {f.name: block[f.name] for f in packet.fields}
        if packet.name == "event":
            numbers = block["event"].tolist(), block["value"].astype(float).tolist()
            values["meaning"] = np.array(list(map(words.meaning, *numbers)), object)
        elif packet.name in ("ack", "stored_command"):
            apids = block["command_apid"].astype(int).tolist()
            values["command"] = np.array([words.packet_name(n) if n else "" for n in apids], object)
        for mask, column in masks_in_words(recording, packet.name).items():
            masks = recording.neighbour_tables.whole_masks(block, mask)
            values[column] = np.array(list(map(names_in, masks)), object)
        yield times_s, block["spacecraft"], values


def _truth_blocks(
    recording: Recording,
    derive: Callable[[Recording, Floats, Floats], dict[str, Floats]],
    ticks: range,
) -> Iterator[ChannelBlock]:
    size = len(recording.scenario.spacecraft)
    for times_s, truth in recording.truth_rows(ticks):
        values = derive(recording, times_s, truth)
        yield (
            np.repeat(times_s, size),
            np.tile(np.arange(size), len(times_s)),
            {name: table[:, :size].ravel() for name, table in values.items()},
        )


def _states(recording: Recording, times_s: Floats, truth: Floats) -> dict[str, Floats]:
    states = recording.user_states(truth)
    return {field.name: states[..., n] for n, field in enumerate(_TRUTH_FIELDS)}


def _measures(recording: Recording, times_s: Floats, truth: Floats) -> dict[str, Floats]:
    mission, states = recording.mission, truth[..., STATE]
    with recording.judging():
        relative = hill.from_inertial(mission.frame_origin(times_s, states)[:, None], states)
        own = mission.measures(times_s, states)
        return {
            **{field.name: relative[..., n] for n, field in enumerate(_MEASURE_FIELDS[:3])},
            "mass_kg": truth[..., MASS_KG],
            "delta_v_m_s": truth[..., DELTA_V_M_S],
            **{name: own[name] for name in mission.measure_names},
            **attitude_measures(recording.scenario, truth),
        }

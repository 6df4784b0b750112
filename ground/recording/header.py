"""The first metadata record: all that is needed to decode the rest."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from flockstep import __version__
from flockstep.errors import InputError
from flockstep.ground.recording import framing, layout
from flockstep.ground.recording.sampling import Sampling
from flockstep.onboard.codec import Codec
from flockstep.onboard.core import build_id
from flockstep.onboard.dictionary import Dictionary
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.missions.keep_out import with_keep_out
from flockstep.sim.missions.law_variants import choose_law
from flockstep.sim.missions.standby import with_standby
from flockstep.sim.missions.user import dictionary_with
from flockstep.sim.scenario.loading import from_values, to_values
from flockstep.sim.scenario.model import FORMAT_VERSION as SCENARIO_FORMAT
from flockstep.sim.scenario.model import MAX_TICKS, Scenario

# What untrusted values make the code that builds on them raise.
MALFORMED = (
    ArithmeticError,
    AssertionError,
    AttributeError,
    LookupError,
    RecursionError,
    TypeError,
    ValueError,
)
_MAX_PACKET_BYTES = 65_542  # by CCSDS
_NEEDED_FIELDS = {
    "ack": {"command_apid", "reason"},
    "broadcast": set(),
    "event": {"event", "subject", "value"},
    "status": {"suspect_mask"},
    "thrust": set(),
}


@dataclass(frozen=True)
class Header:
    scenario: Scenario
    codec: Codec
    build_id: str
    truth_columns: tuple[str, ...]
    sampling: Sampling
    flight_axes: Floats | None = None  # from GCRF to the frame of the truth, if there is an epoch


def header_pairs(scenario: Scenario, record_every: int = 1) -> dict[str, str]:
    columns = [*layout.truth_column_names(scenario.has_attitudes), *_measure_columns(scenario)]
    pairs = {
        "format": str(layout.UNTHINNED_FORMAT_VERSION),
        "version": __version__,
        "build_id": f"{build_id():08x}",
        "scenario": json.dumps(to_values(scenario)),
        "dictionary": dictionary_with(scenario.user_law).source,
        "truth_columns": json.dumps(columns),
    }
    if scenario.control.chosen_keep_out_m:
        pairs["chosen_keep_out_m"] = json.dumps(scenario.control.chosen_keep_out_m)
    if scenario.control.standby_laws:
        pairs["standby_laws"] = json.dumps(scenario.control.standby_laws)
    if scenario.epoch is not None:
        pairs["flight_axes"] = json.dumps(scenario.flight_axes.tolist())
    if record_every > 1:
        pairs |= {"format": str(layout.FORMAT_VERSION), "record_every": str(record_every)}
    return pairs


def read_header(file: framing.LabelledFile) -> Header:
    """Raises InputError, with a message that goes on from the file's name."""
    version = _format_version(file)
    if version > layout.FORMAT_VERSION:
        raise InputError(
            f"is in format {version}, and this flockstep reads up to {layout.FORMAT_VERSION}; "
            "upgrade it"
        )
    try:
        first = next(file.labels(), None)
        if first is None or first[1].number != 0:
            raise ValueError("its label is lost")
        _, pairs = framing.metadata_of(file.body(*first))
        codec = Codec(Dictionary(pairs["dictionary"]))
        _check_dictionary(codec)
        scenario = _scenario(pairs, codec.dictionary)
        return Header(
            scenario,
            codec,
            f"{int(pairs['build_id'], 16):08x}",
            _truth_columns(pairs, scenario),
            Sampling(int(pairs["record_every"]) if version > 1 else 1, scenario.ticks),
            _flight_axes(pairs, scenario),
        )
    except _LaterReleaseError as error:
        raise InputError(str(error)) from None
    except MALFORMED as error:
        raise InputError(f"has a damaged header: {error}") from None


class _LaterReleaseError(Exception):
    """The header is sound, but says more than this release understands."""


def _scenario(pairs: Mapping[str, str], dictionary: Dictionary) -> Scenario:
    """A key that is not understood is never passed over: it could change what the truth means."""
    values = json.loads(pairs["scenario"])
    try:
        scenario = from_values(values, dictionary)
    except InputError as error:
        is_later = _release_number(pairs.get("version", "")) > _release_number(__version__)
        if is_later or values.get("format", 1) > SCENARIO_FORMAT:
            raise _LaterReleaseError(
                f"was recorded by a later flockstep, and this one cannot read its scenario: {error}"
            ) from None
        raise
    _check_scenario(scenario)
    if laws := json.loads(pairs.get("standby_laws", "[]")):
        scenario = with_standby(scenario, tuple(choose_law(scenario, law, "") for law in laws))
    chosen_m = float(pairs.get("chosen_keep_out_m", 0))
    if not 0 <= chosen_m < math.inf:
        raise ValueError("its keep-out is no distance")
    return with_keep_out(scenario, chosen_m) if chosen_m else scenario


def _release_number(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d{1,9}", version)[:3]]


def _truth_columns(pairs: Mapping[str, str], scenario: Scenario) -> tuple[str, ...]:
    columns = layout.FIRST_TRUTH_COLUMNS
    if "truth_columns" in pairs:
        columns = tuple(json.loads(pairs["truth_columns"]))
    needed = layout.truth_column_names(scenario.has_attitudes)
    if len(set(columns)) < len(columns) or not set(columns) >= set(needed):
        raise ValueError("the truth's columns are repeated, or one is missing")
    if [c for c in columns if c.startswith(layout.MEASURE_PREFIX)] != _measure_columns(scenario):
        raise ValueError("the truth's columns are not those of the law's measures")
    return columns


def _measure_columns(scenario: Scenario) -> list[str]:
    measures = scenario.user_law.measures if scenario.user_law else ()
    return [layout.MEASURE_PREFIX + measure.name for measure in measures]


def _flight_axes(pairs: Mapping[str, str], scenario: Scenario) -> Floats | None:
    if scenario.start is None:
        return None
    if "flight_axes" not in pairs:
        return scenario.flight_axes
    axes = np.array(json.loads(pairs["flight_axes"]), float)
    is_bounded = axes.shape == (3, 3) and (abs(axes) < 2).all()
    if not (
        is_bounded and np.allclose(axes @ axes.T, np.eye(3), 0, 1e-12) and np.linalg.det(axes) > 0
    ):
        raise ValueError("flight_axes is not a rotation")
    return axes


def _format_version(file: framing.LabelledFile) -> int:
    """Found as any MCAP reader would, since a later format may have other labels or none."""
    if file.read(0, len(framing.MAGIC)) != framing.MAGIC:
        reason = "it is not an MCAP file" if file.size else "it is empty"
        raise InputError(f"is not a flockstep recording: {reason}")
    offset = len(framing.MAGIC)
    for _ in range(3):  # MCAP's header, a label, and ours
        opening = file.read(offset, framing.RECORD.size)
        length = framing.RECORD.size + int.from_bytes(opening[1:], "little")
        if offset + length > file.size:
            raise InputError("is cut or damaged within its header, so none of it can be read")
        if opening[0] == framing.METADATA_OPCODE:
            try:
                name, pairs = framing.metadata_of(file.read(offset, length))
                if name == layout.HEADER_RECORD:
                    return int(pairs["format"])
            except (KeyError, ValueError) as error:
                raise InputError(f"has a damaged header: {error}") from None
        offset += length
    raise InputError("is an MCAP file, but not a flockstep recording")


def _check_dictionary(codec: Codec) -> None:
    """Its names become those of files and columns, and its sizes those of arrays."""
    dictionary = codec.dictionary
    for name, packet in dictionary.packets.items():
        words = [name, *(field.name for field in packet.fields)]
        texts = [packet.doc, *(text for f in packet.fields for text in (f.doc, f.unit))]
        if not (
            all(word.isidentifier() and len(word) <= 64 for word in words)
            and all(isinstance(text, str) for text in texts)
            and all(_is_within(f.count, 1, _MAX_PACKET_BYTES) for f in packet.fields)
            and all(f.enum is None or f.enum in dictionary.enums for f in packet.fields)
            and all(
                isinstance(x, int | float | None) for f in packet.fields for x in (f.min, f.max)
            )
            and _is_within(packet.apid, 0, 0x7FF)
            and codec.dtype(name).itemsize <= _MAX_PACKET_BYTES
        ):
            raise ValueError(f"the dictionary's packet {name!r} is malformed")
    for name, members in dictionary.enums.items():
        if not all(key.isprintable() and _is_within(n, 0, 255) for key, n in members.items()):
            raise ValueError(f"the dictionary's list {name!r} is malformed")
    for name, event in dictionary.events.items():
        value = event.value
        if value and not all(
            text.isprintable() for text in (value.name, value.unit, value.names or "")
        ):
            raise ValueError(f"the dictionary's event {name!r} is malformed")
    if not all(type(limit) is int for limit in dictionary.limits.values()):
        raise ValueError("the dictionary's limits are malformed")
    for name, needed in _NEEDED_FIELDS.items():
        if not needed <= {f.name for f in dictionary.packets[name].fields if f.count == 1}:
            raise ValueError(f"the dictionary's packet {name!r} lacks a field")


def _check_scenario(scenario: Scenario) -> None:
    """Only what reading relies on: a later release may refuse to fly what an earlier one flew."""
    names = scenario.names
    if len(set(names)) < len(names) or not all(name.isprintable() for name in names):
        raise ValueError("the spacecraft's names are not distinct and printable")
    if scenario.ticks > MAX_TICKS:
        raise ValueError("the scenario has too many ticks")


def _is_within(number: object, low: int, high: int) -> bool:
    return type(number) is int and low <= number <= high

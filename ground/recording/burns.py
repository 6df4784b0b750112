"""The burns of a recorded flight: their size from the truth, and the rest from the commands."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from flockstep.ground.output.text import number, table
from flockstep.ground.recording import layout
from flockstep.ground.recording.channels import Selection
from flockstep.ground.recording.messages import Message
from flockstep.ground.recording.reader import PacketArray, Recording
from flockstep.onboard.codec import Traffic
from flockstep.onboard.core import gather_packets
from flockstep.sim.astro import elements, hill, time_scales
from flockstep.sim.kernel.arrays import DELTA_V_M_S, STATE, Floats

_UNKNOWN = "unknown"
_MAX_GAP_TICKS = 0.02  # a firing at full thrust leaves a little of each tick, for rounding
_ROWS_PER_PAGE = 2000


@dataclass
class Burn:
    """One firing. `rtn_m_s` is the sum of its ticks' delta-v, each along its command."""

    spacecraft: int
    start_s: float
    end_s: float
    delta_v_m_s: float
    rtn_m_s: Floats
    cause: str

    @property
    def direction_rtn(self) -> list[float] | None:
        size_m_s = math.hypot(*self.rtn_m_s)
        return (self.rtn_m_s / size_m_s).tolist() if size_m_s > 0 else None


def burns_of(recording: Recording, selection: Selection) -> list[Burn]:
    """Those that touch the selection, whole, by their starts."""
    scenario = recording.scenario
    step_s = scenario.step_ns / 1e9
    commanded = {
        (command.spacecraft, round(time_s / step_s))
        for time_s, command in recording.mission.accepted
        if command.name == "burn"
    }
    burns, latest = [], dict[int, tuple[int, Burn]]()
    with recording.judging():
        for tick, part in _parts(recording):
            last_tick, burn = latest.get(part.spacecraft, (0, None))
            if burn is None or burn.cause != part.cause or (part.spacecraft, tick) in commanded:
                goes_on = False
            elif part.cause == "command":  # its last ticks are cut to suit the minimum impulse
                goes_on = tick == last_tick + 1
            else:
                goes_on = part.start_s - burn.end_s <= _MAX_GAP_TICKS * step_s
            if burn is not None and goes_on:
                burn.end_s, burn.rtn_m_s = part.end_s, burn.rtn_m_s + part.rtn_m_s
                burn.delta_v_m_s += part.delta_v_m_s
            else:
                burns.append(burn := part)
            latest[part.spacecraft] = tick, burn
    chosen = (
        burn
        for burn in burns
        if burn.spacecraft in (selection.spacecraft or [burn.spacecraft])
        and burn.end_s >= selection.from_s
        and burn.start_s <= selection.to_s
    )
    return sorted(chosen, key=lambda burn: (burn.start_s, burn.spacecraft))


def _parts(recording: Recording) -> Iterator[tuple[int, Burn]]:
    """Each tick in which a spacecraft gained delta-v, and what it fired."""
    if recording.sampling.is_thinned:
        yield from _thinned_parts(recording)
        return
    truth_tick, truth = None, None
    for message in recording.log.read([layout.TRUTH, layout.OUTPUTS]):
        if not isinstance(message, Message):
            continue
        if message.topic == layout.TRUTH:
            truth_tick, truth = layout.unpack_truth(message.content, recording.truth_columns)
        elif truth is not None and message.first_tick == truth_tick:
            _, outputs = layout.unpack_traffic(message.content)
            yield from _parts_in_block(recording, message.first_tick, truth, outputs)


def _parts_in_block(
    recording: Recording, first_tick: int, truth: Floats, outputs: Traffic
) -> Iterator[tuple[int, Burn]]:
    gained_m_s = np.diff(truth[:, : outputs.fleet_size, DELTA_V_M_S], axis=0)
    rows, senders = np.nonzero(gained_m_s > 0)
    if not len(rows):
        return
    thrust = _by_row(recording, first_tick, outputs, "thrust")[rows, senders]
    status = _by_row(recording, first_tick, outputs, "status")[rows, senders]
    # The earliest recordings have neither field.
    delays_s = thrust["delay_s"] if "delay_s" in (thrust.dtype.names or ()) else 0.0
    has_causes = "burn_cause" in (status.dtype.names or ())
    causes = status["burn_cause"].tolist() if has_causes else [0] * len(rows)
    labels = recording.codec.dictionary.enums.get("burn_cause", {})
    cause_names = {cause: name for name, cause in labels.items() if name != "none"}

    middles_s = delays_s + thrust["duration_s"] / 2
    axes = _axes_after(recording.mission.body.mu_m3_s2, truth[rows, senders, STATE], middles_s)
    force_n = np.vecdot(axes, thrust["force_n"][:, None].astype(float))
    sizes_m_s = gained_m_s[rows, senders]
    rtn_m_s = np.nan_to_num(force_n * (sizes_m_s / np.linalg.norm(force_n, axis=1))[:, None])
    starts_s = (first_tick + rows) * (recording.scenario.step_ns / 1e9) + delays_s
    columns = rows, senders, starts_s, starts_s + thrust["duration_s"], sizes_m_s
    for n, (row, *values) in enumerate(zip(*(one.tolist() for one in columns), strict=True)):
        index, start_s, end_s, size_m_s = values
        cause = cause_names.get(causes[n], _UNKNOWN)
        yield first_tick + row, Burn(index, start_s, end_s, size_m_s, rtn_m_s[n], cause)


def _by_row(recording: Recording, first_tick: int, outputs: Traffic, name: str) -> PacketArray:
    """Shaped (ticks, spacecraft), with zeros where none was sent."""
    scenario, packets = recording.scenario, gather_packets(outputs.data.data, recording.codec, name)
    found = np.zeros((outputs.ticks, outputs.fleet_size), packets.dtype)
    rows = (packets["time_ns"] - scenario.clock_start_ns) // scenario.step_ns - first_tick
    found[rows, packets["spacecraft"]] = packets
    return found  # type: ignore[return-value]


def _axes_after(mu_m3_s2: float, states: Floats, times_s: Floats) -> Floats:
    """Each orbit frame after a coast. One on an escape path is left as it is."""
    later = states.copy()
    is_retrograde = np.cross(states[:, :3], states[:, 3:])[:, 2] < 0
    for retrograde in np.unique(is_retrograde).tolist():
        chosen = is_retrograde == retrograde
        orbits, _ = elements.from_state(mu_m3_s2, states[chosen], retrograde)
        orbits[:, 5] += np.sqrt(mu_m3_s2 / orbits[:, 0] ** 3) * times_s[chosen]
        later[chosen] = elements.to_state(mu_m3_s2, orbits, retrograde)
    return hill.axes(np.where(np.isfinite(later), later, states))


def _thinned_parts(recording: Recording) -> Iterator[tuple[int, Burn]]:
    """All that is known is between which of the recorded ticks the delta-v grew."""
    size = len(recording.scenario.spacecraft)
    rows = (
        row
        for times_s, truth in recording.truth_rows()
        for row in zip(times_s.tolist(), truth[:, :size, DELTA_V_M_S].tolist(), strict=True)
    )
    for (start_s, before_m_s), (end_s, after_m_s) in itertools.pairwise(rows):
        for index in range(size):
            if (size_m_s := after_m_s[index] - before_m_s[index]) > 0:
                yield -1, Burn(index, start_s, end_s, size_m_s, np.zeros(3), _UNKNOWN)


def burn_objects(recording: Recording, burns: Sequence[Burn]) -> Iterator[dict[str, Any]]:
    """As JSON has them."""
    names = recording.scenario.names
    for burn, dates in zip(burns, _dates(recording, burns), strict=True):
        yield {
            "spacecraft": names[burn.spacecraft],
            "start_s": burn.start_s,
            "end_s": burn.end_s,
            "delta_v_m_s": burn.delta_v_m_s,
            "direction_rtn": burn.direction_rtn,
            "cause": burn.cause,
            **({"start_utc": dates} if dates else {}),
        }


def burn_lines(recording: Recording, burns: Sequence[Burn]) -> Iterator[str]:
    """A page at a time, and then each spacecraft's total."""
    names, dates = recording.scenario.names, _dates(recording, burns)
    heading = ("spacecraft", "from s", "to s", "delta-v m/s", "R", "T", "N", "cause")
    heading_utc = "from UTC" if recording.calendar else ""
    for first in range(0, len(burns), _ROWS_PER_PAGE):
        page = slice(first, first + _ROWS_PER_PAGE)
        cells = [
            (
                *(names[burn.spacecraft], f"{burn.start_s:,.3f}", f"{burn.end_s:,.3f}"),
                number(burn.delta_v_m_s),
                *([f"{x:z.3f}" for x in burn.direction_rtn or ()] or "---"),
                *(burn.cause, date),
            )
            for burn, date in zip(burns[page], dates[page], strict=True)
        ]
        yield from table([(*heading, heading_utc), *cells], "<>>>>>><<")
    yield "" if burns else "No burns"
    for index, name in enumerate(names):
        if sizes_m_s := [burn.delta_v_m_s for burn in burns if burn.spacecraft == index]:
            count = f"{len(sizes_m_s):,} burn{'s' * (len(sizes_m_s) > 1)}"
            yield f"{name}: {count}, {number(math.fsum(sizes_m_s))} m/s"


def _dates(recording: Recording, burns: Sequence[Burn]) -> list[str]:
    """Of their starts; empty with no epoch."""
    if recording.calendar is None or not burns:
        return [""] * len(burns)
    starts_s = np.array([burn.start_s for burn in burns])
    with recording.judging():
        return time_scales.utc_texts(time_scales.after(recording.calendar.start, starts_s))

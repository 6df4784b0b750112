"""The topics of a recording, and the bytes of their messages. Integers are little-endian."""

from __future__ import annotations

import struct
from collections.abc import Sequence

import numpy as np

from flockstep.hil.uplinks import Uplink
from flockstep.onboard.codec import Traffic
from flockstep.sim.kernel.arrays import Floats

Parts = tuple[bytes | memoryview, ...]  # of one message, left unjoined to save a copy

FORMAT_VERSION = 2  # of a thinned recording, which a reader of format 1 would misread
UNTHINNED_FORMAT_VERSION = 1
PROFILE = "flockstep"
HEADER_RECORD = "flockstep"  # metadata: format, version, build_id, scenario, dictionary and more
SUMMARY_RECORD = "flockstep.summary"  # metadata: summary

TRUTH = "/truth"
INPUTS = "/inputs"
OUTPUTS = "/outputs"
UPLINK = "/uplink"
EVENTS = "/events"  # a copy of the events and neighbour tables, to be read without the rest
HOUSEKEEPING = "/housekeeping"
HOUSEKEEPING_PACKETS = ("board_health", "link_health")
TOPICS = (TRUTH, INPUTS, OUTPUTS, UPLINK, EVENTS, HOUSEKEEPING)
CHANNELS = {topic: channel for channel, topic in enumerate(TOPICS, 1)}

# What a recording's truth holds if its header does not say. Every recording has at least these.
FIRST_TRUTH_COLUMNS: tuple[str, ...] = (
    "x_m",
    "y_m",
    "z_m",
    "vx_m_s",
    "vy_m_s",
    "vz_m_s",
    "mass_kg",
    "delta_v_m_s",
)
ATTITUDE_COLUMN_NAMES = ("qw", "qx", "qy", "qz", "pointing_error_deg")
MEASURE_PREFIX = "measure."  # of the last columns, if a user's law has measures of its own

_BLOCK = struct.Struct("<QII")  # first tick, ticks, bodies or spacecraft
_UPLINK = struct.Struct("<QII")  # tick, spacecraft, bytes sent


def truth_column_names(has_attitudes: bool) -> tuple[str, ...]:
    """Those of today's truth, in the simulator's order."""
    return FIRST_TRUTH_COLUMNS + ATTITUDE_COLUMN_NAMES * has_attitudes


def pack_truth(first_tick: int, truth: Floats) -> Parts:
    values = np.ascontiguousarray(truth, "<f8").data.cast("B")
    return _BLOCK.pack(first_tick, len(truth) - 1, truth.shape[1]), values


def unpack_measures(message: memoryview, columns: Sequence[str]) -> tuple[int, Floats]:
    """A truth message's first tick, and the columns that a user's law measured."""
    first_tick, stored = _stored_truth(message, columns)
    return first_tick, stored[..., [name.startswith(MEASURE_PREFIX) for name in columns]]


def _stored_truth(message: memoryview, columns: Sequence[str]) -> tuple[int, Floats]:
    first_tick, ticks, bodies = _BLOCK.unpack_from(message)
    values = np.frombuffer(message, "<f8", offset=_BLOCK.size)
    return first_tick, values.reshape(ticks + 1, bodies, len(columns))


def unpack_truth(message: memoryview, columns: Sequence[str]) -> tuple[int, Floats]:
    """From the message's own `columns` to today's. One that it lacks is NaN."""
    first_tick, stored = _stored_truth(message, columns)
    names = truth_column_names(ATTITUDE_COLUMN_NAMES[0] in columns)
    if tuple(columns) == names:
        return first_tick, stored.astype(np.float64)
    truth = np.full((*stored.shape[:2], len(names)), np.nan)
    for place, name in enumerate(names):
        if name in columns:
            truth[..., place] = stored[..., columns.index(name)]
    return first_tick, truth


def pack_traffic(first_tick: int, traffic: Traffic) -> Parts:
    head = _BLOCK.pack(first_tick, traffic.ticks, traffic.fleet_size)
    return head + np.diff(traffic.edges).astype("<u2").tobytes(), traffic.data.data


def unpack_traffic(message: memoryview) -> tuple[int, Traffic]:
    first_tick, ticks, fleet_size = _BLOCK.unpack_from(message)
    lengths = np.frombuffer(message, "<u2", ticks * fleet_size, _BLOCK.size)
    edges = np.zeros(len(lengths) + 1, np.uint32)
    np.cumsum(lengths, dtype=np.uint32, out=edges[1:])
    data = np.frombuffer(message, np.uint8, int(lengths.sum()), _BLOCK.size + lengths.nbytes)
    return first_tick, Traffic(fleet_size, data, edges)


def pack_uplink(uplink: Uplink) -> bytes:
    head = _UPLINK.pack(uplink.tick, uplink.spacecraft, len(uplink.sent))
    return head + uplink.sent + uplink.answer


def unpack_uplink(message: memoryview) -> Uplink:
    tick, spacecraft, length = _UPLINK.unpack_from(message)
    packets = bytes(message[_UPLINK.size :])
    return Uplink(tick, spacecraft, packets[:length], packets[length:])

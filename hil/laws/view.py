"""`fs_view` of flockstep_law.h, as NumPy arrays on the core's own memory."""

from __future__ import annotations

import operator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flockstep.onboard._core import ffi, lib
from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.kernel.arrays import Bools, Floats

_REFERENCE_POINT = installed_dictionary().constants["reference_point"]
_BY_SPACECRAFT = ("ids", "weights", "is_heard", "votes", "payload", "is_tracked", "track_")
_DTYPES: dict[str, type] = {"double": np.float64, "uint8_t": np.uint8}


class View:
    """What one spacecraft knows. The arrays are read-only, and change at each tick: copy what you
    keep. "RTN" is its radial, along-track and normal axes. "Elements" are the mean relative orbit
    elements from the reference orbit, in metres: da, dlambda, dex, dey, dix, diy.
    """

    time_s: float  # since the start of the flight
    step_s: float
    is_first: bool
    may_thrust: bool  # if not, the delta-v is ignored
    gain: float  # 1, until a `set_gain` command
    commands: Any  # by name: each one's last arguments, `is_given` and `is_new`
    keep_out_m: float  # 0 for none
    min_altitude_m: float
    slots_set_s: float  # the time of the last `set_slot` command, or 0

    mu_m3_s2: float
    radius_m: float
    j2: float
    mean_motion_rad_s: float  # of the reference orbit

    is_fresh: bool  # the last fix that was due came. If not, the state is a coast.
    fix_age_s: float
    position_m: Floats  # (3,) the fix: inertial, with the body's pole along z
    velocity_m_s: Floats
    rtn_axes: Floats  # (3, 3) each row is a unit vector
    elements_m: Floats  # (6,)
    slot_m: Floats  # (6,) from the barycenter
    gauss_s: Floats  # (6, 3) times a delta-v in RTN, it gives the change in the elements

    mass_kg: float
    max_thrust_n: float  # 0 for no limit
    min_delta_v_m_s: float
    max_delta_v_m_s: float  # in one tick
    slew_s: float  # the longest that a burn may have to wait for a slew

    is_attitude_fresh: bool  # with [attitude]: the unit has reported at this tick
    rtn_from_body: Floats  # (4,) its last report, scalar first
    body_rate_rtn_rad_s: Floats  # (3,) relative to RTN

    fired_rtn_m_s: Floats  # (3,) what became of the last guidance
    left_out_rtn_m_s: Floats  # by fixed nozzles, for a slew or in rounding
    awaits_slew: bool
    was_commanded: bool  # a `burn` command was flown in its place
    was_guarded: bool

    index: int  # ours: our place in the neighbour table
    count: int
    ids: NDArray[np.uint8]  # (count,) whose each place is, as an index of the scenario's list
    new_neighbour_mask: int  # bit n: place n has gone to another spacecraft since the last call
    tolerated_faults: int
    weights: Floats  # (count,)

    is_heard: Bools  # (count,)
    votes: Bools  # heard, with weight, and neither held nor failed
    payloads: Floats  # (count, 6)
    payload_ages_s: Floats

    is_tracked: Bools
    track_positions_rtn_m: Floats  # (count, 3) each neighbour minus us
    track_velocities_rtn_m_s: Floats  # as seen in the turning frame
    track_sigmas_m: Floats
    track_ages_s: Floats  # of the last measurement

    is_reference_tracked: bool  # only the relative sensor sees the reference point
    reference_position_rtn_m: Floats  # (3,)
    reference_velocity_rtn_m_s: Floats

    def __init__(self, struct: Any, memory: Any) -> None:
        """`struct` lies within `memory`, which each array then keeps alive."""
        self._struct = struct
        self._own, self._mean = np.zeros(6), np.zeros(6)
        self._pointers = [ffi.from_buffer("double[]", one) for one in (self._own, self._mean)]
        whole = np.frombuffer(ffi.buffer(memory), np.uint8)
        whole.flags.writeable = False
        start = int(ffi.cast("uintptr_t", struct)) - int(ffi.cast("uintptr_t", memory))
        for name, field in _FIELDS:
            shape, item = [], field.type
            while item.kind == "array":
                shape.append(item.length)
                item = item.item
            if shape:
                dtype = _DTYPES.get(item.cname, np.bool_)
                array = np.ndarray(shape, dtype, whole, start + field.offset)
                setattr(
                    self, name, array[: self.count] if name.startswith(_BY_SPACECRAFT) else array
                )

    def wmsr_mean(self, own: ArrayLike) -> Floats:
        """For each of six values, the weighted mean of ours and of the votes that W-MSR keeps."""
        if (own := np.asarray(own)).shape != (6,):
            raise ValueError(f"wmsr_mean takes six numbers, not shape {own.shape}")
        self._own[...] = own
        lib.fs_wmsr_mean(self._struct, *self._pointers)
        return self._mean.copy()

    def track_covariance(self, index: int | None) -> Floats:
        """(6, 6) of a neighbour's track, or with None the reference point's: of its position and
        then its velocity, as the view has them. It is zeros if there is no track.
        """
        if index is not None and not 0 <= index < self.count:
            raise IndexError(f"{index} is no spacecraft's index")
        covariance = np.empty((6, 6))
        subject = _REFERENCE_POINT if index is None else operator.index(index)
        lib.fs_track_covariance(self._struct, subject, ffi.from_buffer("double[6][6]", covariance))
        return covariance


_FIELDS = [
    (name, field)
    for name, field in ffi.typeof("fs_view").fields
    if name in View.__annotations__ and field.type.kind != "pointer"
]
for _name, _field in _FIELDS:
    if _field.type.kind != "array":
        setattr(View, _name, property(operator.attrgetter(f"_struct.{_name}")))

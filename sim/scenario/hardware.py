"""The keys of a scenario that describe sensors, actuators and radios."""

from __future__ import annotations

from typing import Annotated, Literal

from msgspec import Meta

from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.scenario.tables import Angle, NotNegative, Positive, Table, Time, Vector, doc

CLOCK_ERROR_SIGMAS = 5
MAX_NEIGHBOURS = installed_dictionary().limits["spacecraft"] - 1
MAX_NOZZLES = installed_dictionary().limits["nozzles"]


class Sensors(Table, frozen=True):
    """Navigation errors. Each is Gaussian, and is given as a standard deviation on each axis."""

    position_noise_m: Annotated[NotNegative, doc("White noise on the position fix, independent for each spacecraft.")] = 0.0
    velocity_noise_m_s: Annotated[NotNegative, doc("White noise on the velocity fix, independent for each spacecraft.")] = 0.0
    position_bias_m: Annotated[NotNegative, doc("Position bias, drawn once for each spacecraft, and constant in its radial, along-track and normal axes.")] = 0.0
    velocity_bias_m_s: Annotated[NotNegative, doc("Velocity bias, drawn in the same way.")] = 0.0
    correlated_position_noise_m: Annotated[NotNegative, doc("First-order Gauss-Markov position error in inertial axes, independent for each spacecraft, and stationary from the start.")] = 0.0
    correlated_velocity_noise_m_s: Annotated[NotNegative, doc("Gauss-Markov velocity error, independent of the position's.")] = 0.0
    correlation_time_s: Annotated[Time, doc("Time constant of the Gauss-Markov errors. Required with either.")] = 0.0
    common_position_noise_m: Annotated[NotNegative, doc("White position noise that all spacecraft share, so that it cancels in their differences.")] = 0.0
    common_velocity_noise_m_s: Annotated[NotNegative, doc("White velocity noise that all spacecraft share.")] = 0.0
    relative_position_noise_m: Annotated[NotNegative, doc("White position noise of the relative sensor, for laws that use one.")] = 0.0
    relative_velocity_noise_m_s: Annotated[NotNegative, doc("White velocity noise of the relative sensor.")] = 0.0
    accelerometer_noise_m_s: Annotated[NotNegative, doc("White noise on the delta-v that the accelerometer measures in a tick.")] = 0.0
    relative_range_m: Annotated[NotNegative | None, doc("Maximum range of the relative sensor. Default: no limit.")] = None
    fix_interval_s: Annotated[Annotated[float, Meta(gt=0, le=1e9)] | None, doc("The time between [fixes](frames-time-terms.md#the-time-of-a-fix), rounded up to whole ticks. Default: every tick.")] = None
    fix_latency_s: Annotated[Time, doc("A fix's age when it arrives.")] = 0.0
    fix_jitter_s: Annotated[Time, doc("Each fix is older still by a time that is drawn evenly from 0 to this, for each spacecraft.")] = 0.0
    clock_error_s: Annotated[Time, doc("Standard deviation of a flight computer's clock from its receiver's time, drawn once for each spacecraft.")] = 0.0

    @property
    def has_errors(self) -> bool:
        return self != Sensors(relative_range_m=self.relative_range_m)

    @property
    def max_clock_error_s(self) -> float:
        """Where the draw is cut off."""
        return CLOCK_ERROR_SIGMAS * self.clock_error_s

    @property
    def max_fix_age_s(self) -> float:
        """On arrival."""
        return self.fix_latency_s + self.fix_jitter_s + self.max_clock_error_s

    @property
    def chief_cause_of_age(self) -> str:
        """The key that adds most to `max_fix_age_s`."""
        parts_s = {
            "fix_latency_s": self.fix_latency_s,
            "fix_jitter_s": self.fix_jitter_s,
            "clock_error_s": self.max_clock_error_s,
        }
        return max(parts_s, key=parts_s.__getitem__)


class Gnss(Table, frozen=True):
    """A GPS receiver on each spacecraft, whose [raw code and carrier](gnss.md) take the place of the fix. It needs an `epoch`. Noise and multipath are standard deviations at the antenna's zenith, and grow towards its horizon."""

    code_noise_m: Annotated[float, Meta(ge=0, le=30), doc("White noise on the code.")] = 0.5
    carrier_noise_m: Annotated[float, Meta(ge=0, le=0.05), doc("White noise on the carrier.")] = 0.002
    frequencies: Annotated[int, Meta(ge=1, le=2), doc("1 for L1, or 2 for L1 and L2.")] = 1
    channels: Annotated[int, Meta(ge=4, le=1000), doc("How many satellites it can track. The flight software takes up to 12.")] = 12
    antenna: Annotated[Literal["zenith", "body"], doc("`zenith` always faces up, as antennas that are switched do. `body` faces body -z on a spacecraft that has an attitude, so a slew loses satellites.")] = "zenith"
    slips_per_hour: Annotated[float, Meta(ge=0, le=3600), doc("Cycle slips in each receiver. It flags half of them.")] = 0.0
    code_multipath_m: Annotated[float, Meta(ge=0, le=30), doc("Multipath on the code.")] = 0.3
    carrier_multipath_m: Annotated[float, Meta(ge=0, le=0.05), doc("Multipath on the carrier.")] = 0.002
    ephemeris_error_m: Annotated[float, Meta(ge=0, le=30), doc("The RMS error in range that the broadcast orbits and clocks give.")] = 0.7
    ionosphere_tecu: Annotated[float, Meta(ge=0, le=300), doc("The mean vertical electron content above 500 km. One TECU delays L1 by 0.162 m.")] = 10.0


class Thruster(Table, frozen=True):
    """Each spacecraft's thruster. By default it can point anywhere at once. With `directions` it is a set of [nozzles that are fixed in the body](vehicle.md), which share one tank; the limits and errors then apply to each nozzle."""

    max_thrust_n: Annotated[Positive | None, doc("Maximum thrust. Default: no limit.")] = None
    min_impulse_n_s: Annotated[NotNegative | None, doc("Minimum impulse bit, up to `max_thrust_n` times `step_s`. Default: 0.")] = None
    isp_s: Annotated[Annotated[float, Meta(ge=1, le=1e6)] | None, doc("Specific impulse. Default: no propellant is used.")] = None
    propellant_kg: Annotated[NotNegative | None, doc("Propellant at the start, included in `mass_kg`. It needs `isp_s`. Default: 90% of `mass_kg`.")] = None
    scale_error: Annotated[Annotated[float, Meta(ge=0, le=0.3)] | None, doc("Standard deviation of the thrust's magnitude error, as a fraction, drawn once for each spacecraft.")] = None
    pointing_error_deg: Annotated[Annotated[float, Meta(ge=0, le=30)] | None, doc("Standard deviation of the thrust's direction about each axis, drawn for each burn.")] = None
    directions: Annotated[Annotated[tuple[Vector, ...], Meta(min_length=1, max_length=MAX_NOZZLES)] | None, doc("The direction of each nozzle's force (not its exhaust), in body axes. They need not be unit vectors. Default: one steerable thruster.")] = None
    nozzle_thrust_n: Annotated[Annotated[tuple[Positive, ...], Meta(max_length=MAX_NOZZLES)] | None, doc("Each nozzle's thrust, in place of `max_thrust_n`.")] = None
    nozzle_min_impulse_n_s: Annotated[Annotated[tuple[NotNegative, ...], Meta(max_length=MAX_NOZZLES)] | None, doc("Each nozzle's minimum impulse, in place of `min_impulse_n_s`.")] = None
    misalignment_deg: Annotated[Annotated[float, Meta(ge=0, le=30)] | None, doc("Standard deviation of a nozzle's mounting error about each axis, drawn once for each nozzle.")] = None
    sunlit_only: Annotated[bool | None, doc("True for [no thrust in eclipse](vehicle.md#thrust-in-sunlight-only). It needs an `epoch`.")] = None


class Attitude(Table, frozen=True):
    """[The attitude control unit](vehicle.md). Without this table, a spacecraft can point anywhere at once."""

    max_rate_deg_s: Annotated[Annotated[float, Meta(ge=1e-4, le=1e4)] | None, doc("Maximum slew rate, relative to the orbit frame. Default: no limit.")] = None
    max_acceleration_deg_s2: Annotated[Annotated[float, Meta(ge=1e-7, le=1e6)] | None, doc("Maximum angular acceleration in a slew. Default: no limit.")] = None
    rest_deg: Annotated[tuple[Angle, Angle, Angle] | None, doc("Yaw, pitch and roll at the start and between burns. Default: zeros, with body x along the track and z down.")] = None
    pointing_error_deg: Annotated[Annotated[float, Meta(ge=0, le=10)] | None, doc("Control error: a standard deviation about each axis, drawn for each tick. It shows in the reported attitude.")] = None
    knowledge_error_deg: Annotated[Annotated[float, Meta(ge=0, le=10)] | None, doc("Estimation error: a standard deviation about each axis, drawn for each tick. It does not show in the reported attitude.")] = None
    tolerance_deg: Annotated[Annotated[float, Meta(ge=0.01, le=30)] | None, doc("The pointing error that is accepted for a burn whose direction keeps changing. Default: 5.")] = None


class Crosslink(Table, frozen=True):
    """The radio links between the spacecraft."""

    links: Annotated[tuple[tuple[str, str], ...] | None, doc("One-way links, as `[sender, receiver]` pairs of names. Default: every pair, both ways.")] = None
    delay_s: Annotated[Time, doc("Latency. It is rounded up to whole ticks: at least 1, at most 256.")] = 0.0
    loss: Annotated[float, Meta(ge=0, le=1), doc("The probability that one receiver misses one packet.")] = 0.0
    max_age_s: Annotated[Time | None, doc("Broadcasts older than this are dropped. Default: the delay plus 10 ticks.")] = None
    range_m: Annotated[Positive | None, doc("A link holds only within this distance. Default: no limit.")] = None
    relay: Annotated[bool, doc("True if a relay carries the links, so that the central body does not [block them](swarms.md).")] = False
    max_neighbours: Annotated[int, Meta(ge=1, le=MAX_NEIGHBOURS), doc("How many neighbours a flight computer keeps. In a larger formation it [chooses among them](swarms.md).")] = MAX_NEIGHBOURS
    authenticated: Annotated[bool, doc("True to [authenticate the sender](authentication.md) of each broadcast.")] = False

"""What a law in Python is written against. `flockstep.laws` makes these names public."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, NamedTuple, TypeVar, cast

from numpy.typing import ArrayLike

from flockstep.hil.laws.view import View
from flockstep.sim.kernel.arrays import Bools, Floats

_Value = TypeVar("_Value")
Declarations = Mapping[str, str | Mapping[str, Any]]  # by name: a doc, or the keys of law.toml


@dataclass(frozen=True)
class DeclaredSetting:
    keys: Mapping[str, Any]


def setting(
    default: _Value,
    *,
    min: float | None = None,
    max: float | None = None,
    unit: str = "",
    doc: str = "",
) -> _Value:
    """Declares a key of `[control.<law>]`: a float, an int, a bool or a tuple of floats."""
    keys = {"default": default, "min": min, "max": max, "unit": unit, "doc": doc}
    return cast(_Value, DeclaredSetting(keys))


class Event(NamedTuple):
    """One of the law's declared events. `subject` is the index of the spacecraft it concerns."""

    name: str
    subject: int | None = None
    value: float = 0.0


@dataclass(slots=True)
class Guidance:
    """What a law asks for at one tick. Each part may be left out."""

    delta_v_rtn_m_s: ArrayLike | None = None
    payload: ArrayLike | None = None  # six numbers, for the neighbours
    # True: a steady force over the tick, and demands below the minimum impulse add up.
    is_continuous: bool = False
    coast_s: float = 0.0  # how long it then means to coast, for the guard; 0 for an orbit
    rtn_from_body: ArrayLike | None = None  # an attitude: a unit quaternion, scalar first
    telemetry: Mapping[str, ArrayLike] | None = None  # what is left out of it is NaN
    events: Sequence[Event | str] = ()
    lacks_navigation: bool = False  # it cannot steer: nothing is fired, and the mode says so
    delta_v_m_s: ArrayLike | None = None  # in inertial axes; it adds to `delta_v_rtn_m_s`
    centre_s: float | None = None  # from the tick to the middle of a burn that is not continuous
    slack_m_s: float | None = None  # a burn this near to the demand will do, if that saves a slew
    next_rtn_m_s: ArrayLike | None = None  # with no demand: the next burn, to turn for,
    next_s: float | None = None  # and how soon it begins
    expected_drag_m_s2: float | None = None  # all of it: navigation scales it, and books it


@dataclass(frozen=True)
class TrueStates:
    """Some ticks of the truth, for a law's own measures. Arrays are (times, spacecraft, ...)."""

    time_s: Floats
    position_m: Floats  # in the same axes as the view's
    velocity_m_s: Floats
    elements_m: Floats
    slot_error_m: Floats  # the elements minus those of the slot
    is_judged: Bools  # by spacecraft: those with no fault


class Law:
    """Each spacecraft has an instance of its own, and gets a new one after a reset or a restart of
    its navigation. Its settings are attributes, from before `__init__`.
    """

    name: ClassVar[str]  # in scenarios. By default, MyLaw is my-law.
    # "elements": the payload is an opinion of the barycenter, `elements_m - slot_m`.
    payload: ClassVar[Literal["elements", "other"]] = "elements"
    telemetry: ClassVar[Declarations] = {}
    events: ClassVar[Declarations] = {}
    measures: ClassVar[Declarations] = {}
    commands: ClassVar[Declarations] = {}
    relative_sensor: ClassVar[bool] = False  # True: one sees the neighbours and the reference point
    guides_in_outages: ClassVar[bool] = False  # True: `guide` is called on a coasted fix too

    def start(self, view: View) -> None:
        """Called once, before this instance's first `guide`."""

    def guide(self, view: View) -> Guidance:
        """Called at each tick at which the fix `is_fresh`."""
        raise NotImplementedError

    def measure(self, truth: TrueStates) -> Mapping[str, ArrayLike]:
        """Each of `measures`, shaped (times, spacecraft); each time's from that time alone.

        It is called on the ground, on an instance that does not fly.
        """
        raise NotImplementedError


def instance_of(kind: type[Law], settings: Mapping[str, Any]) -> Law:
    law = kind.__new__(kind)
    for name, value in settings.items():
        setattr(law, name, value)
    kind.__init__(law)
    return law

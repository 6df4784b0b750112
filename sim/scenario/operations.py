"""The keys of a scenario that say what the ground does."""

from typing import Annotated, Any

from msgspec import Meta, field

from flockstep.sim.astro.time_scales import parse_instant, utc_text
from flockstep.sim.scenario.tables import MAX_TIME_S, Name, Table, Time, doc
from flockstep.sim.scenario.validation import BadKey


class Command(Table, frozen=True):
    """A telecommand. It takes effect just before the first tick at or after its time."""

    name: Annotated[str, doc("One of the [commands](commands.md).")]
    at_s: Annotated[Time | None, doc("When it is sent or, with ground stations, begins to wait for a contact. Default: the start.")] = None
    to: Annotated[tuple[str, ...] | None, doc("The spacecraft that receive it. Default: all.")] = None
    arguments: Annotated[dict[str, Any], doc("The command's fields. Give `subject` as a spacecraft's name, and `slot` as a slot table.")] = field(default_factory=dict)
    at_utc: Annotated[str | None, doc("In place of `at_s`: UTC, as text or a TOML date-time. It needs an `epoch`.")] = None
    execute_s: Annotated[Time | None, doc("It is [stored on board](commands.md#stored-commands) until this time. Default: it runs on arrival.")] = None
    execute_utc: Annotated[str | None, doc("In place of `execute_s`: UTC, as for `at_utc`.")] = None

    @property
    def packet_name(self) -> str:
        return self.name.casefold().replace("-", "_")

    @property
    def law(self) -> str | None:
        """The one that a `set_law` names."""
        law = self.arguments.get("law") if self.packet_name == "set_law" else None
        return law.casefold() if isinstance(law, str) else None

    def sent_s(self, start: int | None, key: str = "command") -> float:
        """`start` is the scenario's, and `key` names the command in an error."""
        return _time_s(self.at_s, self.at_utc, start, key, "at") or 0.0

    def stored_until_s(self, start: int | None, key: str = "command") -> float | None:
        return _time_s(self.execute_s, self.execute_utc, start, key, "execute")

    def effect_s(self, start: int | None) -> float:
        """When it takes effect, unless it has to wait for a contact."""
        until_s = self.stored_until_s(start)
        return self.sent_s(start) if until_s is None else until_s


class GroundStation(Table, frozen=True):
    """With any, commands go up [only during a contact](commands.md#ground-stations)."""

    name: Annotated[Name, doc("Its name in the summary.")]
    latitude_deg: Annotated[float, Meta(ge=-90, le=90), doc("North. On the Earth it is geodetic, on WGS 84.")]
    longitude_deg: Annotated[float, Meta(ge=-180, le=360), doc("East.")]
    min_elevation_deg: Annotated[float, Meta(ge=0, le=89), doc("A spacecraft is in contact above this elevation.")] = 5.0
    altitude_m: Annotated[float, Meta(ge=-12_000, le=30_000), doc("Its height above the ellipsoid.")] = 0.0


def _time_s(
    given_s: float | None, utc: str | None, start: int | None, key: str, stem: str
) -> float | None:
    if utc is None:
        return given_s
    if given_s is not None:
        raise BadKey(key, f"give only one of {stem}_s and {stem}_utc")
    key = f"{key}.{stem}_utc"
    if start is None:
        raise BadKey(key, f"needs the scenario to have an epoch; without one, give {stem}_s")
    try:
        time_s = (parse_instant(utc) - start) / 1e9
    except ValueError as error:
        raise BadKey(key, str(error)) from None
    if not 0 <= time_s <= MAX_TIME_S:
        where = "before" if time_s < 0 else f"over {MAX_TIME_S:g} s after"
        raise BadKey(key, f"is {where} the epoch, {utc_text(start)}")
    return time_s

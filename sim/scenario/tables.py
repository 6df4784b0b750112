"""What the tables of a scenario are built from."""

from typing import Annotated, TypeVar

from msgspec import Meta, Struct
from msgspec.structs import asdict, replace

Vector = tuple[float, float, float]
Name = Annotated[str, Meta(min_length=1, max_length=64)]
FileName = Annotated[str, Meta(min_length=1, max_length=4096)]
NotNegative = Annotated[float, Meta(ge=0, le=1e12)]
Positive = Annotated[float, Meta(gt=0, le=1e12)]
Offset = Annotated[float, Meta(ge=-1e8, le=1e8)]
Angle = Annotated[float, Meta(ge=-1e6, le=1e6)]
Area = Annotated[float, Meta(ge=0, le=1e6)]
MAX_TIME_S = 1e9
Time = Annotated[float, Meta(ge=0, le=MAX_TIME_S)]


def doc(text: str) -> Meta:
    return Meta(description=text)


class Table(Struct, frozen=True, forbid_unknown_fields=True):
    """A TOML table."""


_T = TypeVar("_T", bound=Table)


def overlaid(shared: _T, own: _T | None) -> _T:
    """The keys that `own` gives, and then those of `shared`."""
    given = {} if own is None else asdict(own)
    return replace(shared, **{key: value for key, value in given.items() if value is not None})

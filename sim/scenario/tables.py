"""What the tables of a scenario are built from."""

from __future__ import annotations

from typing import Annotated

from msgspec import Meta, Struct

Vector = tuple[float, float, float]
Name = Annotated[str, Meta(min_length=1, max_length=64)]
FileName = Annotated[str, Meta(min_length=1, max_length=4096)]
NotNegative = Annotated[float, Meta(ge=0, le=1e12)]
Positive = Annotated[float, Meta(gt=0, le=1e12)]
Offset = Annotated[float, Meta(ge=-1e8, le=1e8)]
Angle = Annotated[float, Meta(ge=-1e6, le=1e6)]
Time = Annotated[float, Meta(ge=0, le=1e9)]


def doc(text: str) -> Meta:
    return Meta(description=text)


class Table(Struct, frozen=True, forbid_unknown_fields=True):
    """A TOML table."""

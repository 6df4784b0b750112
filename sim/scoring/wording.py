"""Figures and names as the summary's sentences give them."""

from __future__ import annotations

from collections.abc import Sequence

_MOST_LISTED, _FIRST_LISTED = 12, 8


_NAMES_LISTED = 3


def metres(value_m: float) -> str:
    return f"{value_m:,.0f} m" if abs(value_m) >= 100 else f"{round(value_m, 4):.3g} m"


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMES_LISTED} more" if len(names) > _NAMES_LISTED else ""
    return ", ".join(names[:_NAMES_LISTED]) + more


def some_of(words: Sequence[str]) -> str:
    """A list that stays readable in a large formation."""
    if len(words) <= _MOST_LISTED:
        return ", ".join(words)
    return f"{', '.join(words[:_FIRST_LISTED])} and {len(words) - _FIRST_LISTED} more"

"""Dotted keys, such as `control.gain` or `spacecraft.sc3.mass_kg`, applied to TOML values."""

from __future__ import annotations

import copy
import re
from typing import Any

from flockstep.errors import InputError
from flockstep.sim.scenario.text import parse_toml
from flockstep.sim.scenario.validation import BadKey, abridged

_BARE_POINT = re.compile(r"[+-]?(\.\d+|\d+\.)([eE][+-]?\d+)?")  # .5 and 5. are not TOML


def parse_assignment(text: str) -> tuple[str, Any]:
    """`KEY=VALUE`, where the value is TOML or else plain text."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"{text!r} is not KEY=VALUE, as in control.tolerated_faults=0")
    try:
        return key.strip(), parse_toml(f"value = {value}")["value"]
    except InputError:
        value = value.strip()
        return key.strip(), float(value) if _BARE_POINT.fullmatch(value) else value


def assign(values: dict[str, Any], key: str, value: Any) -> None:
    """Set one key. In a list, a step is an index from 0, an entry's name, or `*` for all."""
    _assign(values, steps_of(key), value, key)


def steps_of(key: str) -> list[str]:
    return re.sub(r"\[(\d+|\*)\]", r".\1", key).split(".")


def _assign(node: Any, steps: list[str], value: Any, key: str) -> None:
    step, *rest = steps
    places: list[Any]
    if isinstance(node, dict):
        places = [step]
        if rest and step not in node:
            if rest[0] == "*" or rest[0].isdecimal():
                raise BadKey(key, f"there is no list {step!r} to change; set the whole of it")
            node[step] = {}
    elif isinstance(node, list):
        places = _entries(node, step, key)
    else:
        parent = ".".join(steps_of(key)[: -len(steps)])
        advice = f". To replace it with a table, set {parent}={{{step}=...}}"
        raise BadKey(
            key,
            f"{parent} is {node!r}, which has no key {step!r}"
            + (advice if node == "as-found" else ""),
        )
    for place in places:
        if rest:
            _assign(node[place], rest, value, key)
        else:
            node[place] = copy.deepcopy(value)


def _entries(entries: list[Any], step: str, key: str) -> list[int]:
    names = [entry.get("name") if isinstance(entry, dict) else None for entry in entries]
    if step in names:
        return [names.index(step)]
    if step == "*":
        return list(range(len(entries)))
    if step.isdecimal() and int(step) < len(entries):
        return [int(step)]
    allowed = [f"0 to {len(entries) - 1}", "*", *abridged([str(name) for name in names if name])]
    raise BadKey(
        key, f"the list has no entry {step!r}. Allowed: {', '.join(allowed) if entries else 'none'}"
    )

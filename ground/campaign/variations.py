"""Dispersions and sweeps: reading them from text, and finding the values that they change."""

from __future__ import annotations

import copy
import math
import re
from collections.abc import Iterator
from typing import Any

import msgspec
import numpy as np

from flockstep.errors import InputError
from flockstep.sim.scenario.loading import plain_copy
from flockstep.sim.scenario.overrides import assign, parse_assignment
from flockstep.sim.scenario.validation import BadKey, choose

Place = tuple[str | int, ...]  # the steps from a scenario's values down to one of them

_FORMS = {
    "normal": "normal(MEAN, SIGMA), with SIGMA from 0",
    "uniform": "uniform(LOW, HIGH), with LOW up to HIGH",
    "log-uniform": "log-uniform(LOW, HIGH), with LOW above 0 and up to HIGH",
    "choice": "choice(A, B, ...)",
}
_MAX_STEPS = 10_000
_MAX_MAGNITUDE = 1e100  # no key allows as much, and no draw from it overflows


class Dispersion(msgspec.Struct, frozen=True):
    """A key that is drawn afresh for each run."""

    key: str
    operator: str  # "=", or "+=" or "*=" to work on the scenario's own value
    distribution: str
    arguments: tuple[Any, ...]

    def __str__(self) -> str:
        arguments = ", ".join(map(value_text, self.arguments))
        return f"{self.key}{self.operator}{self.distribution}({arguments})"

    def draw(self, random: np.random.Generator, nominal: Any) -> Any:
        match self.distribution:
            case "normal":
                value = float(random.normal(*self.arguments))
            case "uniform":
                value = float(random.uniform(*self.arguments))
            case "log-uniform":
                value = log_uniform(random, *self.arguments)
            case _:
                value = copy.deepcopy(self.arguments[random.integers(len(self.arguments))])
        if self.operator == "=":
            return value
        if not is_number(nominal):
            raise BadKey(self.key, f"has no number for {self.operator} to work on; use = or --set")
        return nominal + value if self.operator == "+=" else nominal * value


class Sweep(msgspec.Struct, frozen=True):
    """A key that takes each of its values in turn."""

    key: str
    values: tuple[Any, ...]

    def __str__(self) -> str:
        return f"{self.key}={','.join(map(value_text, self.values))}"


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return math.exp(random.uniform(math.log(low), math.log(high)))


def is_number(value: object) -> bool:
    return (
        isinstance(value, int | float)
        and not isinstance(value, bool)
        and abs(value) < _MAX_MAGNITUDE
    )


def value_text(value: Any) -> str:
    return value if isinstance(value, str) else msgspec.json.encode(value).decode()


def parse_dispersion(text: str) -> Dispersion:
    # A key does not end in a dot, so in `position_m.*=` the star belongs to the key.
    parts = re.fullmatch(r"\s*([^=]*?[^.=\s])\s*([+*]?=)\s*([\w-]+)\s*\((.*)\)\s*", text, re.DOTALL)
    if not parts:
        raise InputError(
            f"--vary {text!r} is not KEY=DISTRIBUTION, as in 'spacecraft.*.mass_kg=normal(100, 5)'"
        )
    key, operator, name, inside = parts.groups()
    option = f"--vary {key}"
    name = choose(option, name, list(_FORMS), "distribution")
    arguments = _parse_values(inside, option)
    are_numbers = all(map(is_number, arguments))
    if name != "choice" and not (are_numbers and _are_parameters(name, arguments)):
        raise BadKey(option, f"must be {_FORMS[name]}")
    if operator != "=" and not are_numbers:
        raise BadKey(option, f"{operator} needs numbers")
    return Dispersion(key, operator, name, arguments)


def _are_parameters(name: str, numbers: tuple[float, ...]) -> bool:
    if len(numbers) != 2:
        return False
    first, second = numbers
    return second >= 0 if name == "normal" else first <= second and (name == "uniform" or first > 0)


def parse_sweep(text: str) -> Sweep:
    key, _, inside = (part.strip() for part in text.partition("="))
    if not key or not inside:
        raise InputError(f"--sweep {text!r} is not KEY=A,B,..., as in control.gain=0.5,1,2")
    option = f"--sweep {key}"
    if steps := re.fullmatch(r"linspace\s*\((.*)\)", inside):
        match _parse_values(steps[1], option):
            case (first, last, int(count)) if (
                is_number(first) and is_number(last) and 2 <= count <= _MAX_STEPS
            ):
                evenly = np.linspace(float(first), float(last), count)
                values = tuple(float(f"{value:.15g}") for value in evenly)
            case _:
                raise BadKey(
                    option, f"must be linspace(FIRST, LAST, COUNT), with 2 to {_MAX_STEPS} values"
                )
    else:
        values = _parse_values(inside, option)
    if len(set(map(value_text, values))) < len(values):
        raise BadKey(option, "gives a value twice")
    return Sweep(key, values)


def _parse_values(text: str, option: str) -> tuple[Any, ...]:
    """Values between commas, each as `--set` reads it."""
    values = parse_assignment(f"values=[{text}]")[1]
    if not isinstance(values, list):
        values = [parse_assignment(f"value={one}")[1] for one in text.split(",")]
    values = plain_copy(values)  # a TOML date becomes text, as `epoch` takes it
    if not values or "" in values:
        raise BadKey(option, "has an empty value")
    try:
        is_storable = msgspec.json.decode(msgspec.json.encode(values)) == values
    except (ValueError, OverflowError, msgspec.DecodeError):
        is_storable = False
    if not is_storable:
        raise BadKey(option, "takes only finite numbers, text, true, false, lists and tables")
    return tuple(values)


def matches(values: dict[str, Any], key: str) -> list[tuple[str, Place]]:
    """Each place that a dotted key stands for, with a key that names it alone.

    Tables on the way are made, and the places are left as None for the caller to fill.
    """
    assign(values, key, None)  # which no TOML value is
    found = list(_gaps(values, (), ()))
    if not found:
        raise BadKey(key, "matches nothing: the list is empty")
    return found


def _gaps(node: Any, names: tuple[str, ...], place: Place) -> Iterator[tuple[str, Place]]:
    if node is None:
        yield ".".join(names), place
    elif isinstance(node, dict):
        for name, inner in node.items():
            yield from _gaps(inner, (*names, name), (*place, name))
    elif isinstance(node, list):
        is_fleet = place == ("spacecraft",)
        for index, inner in enumerate(node):
            name = inner.get("name") if is_fleet and isinstance(inner, dict) else None
            yield from _gaps(inner, (*names, str(name or index)), (*place, index))


def value_at(node: Any, place: Place) -> Any:
    """None if there is no such place."""
    try:
        for step in place:
            node = node[step]
    except (LookupError, TypeError):
        return None
    return node

"""Turns TOML values into typed tables, or says which key is wrong and what it allows."""

from __future__ import annotations

import difflib
import functools
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

import msgspec
from msgspec import inspect as info

from flockstep.errors import InputError

T = TypeVar("T")
KILOMETRES = "That looks like kilometres: the key takes metres"
_LONGEST_QUOTE = 60
_LONGEST_LIST = 64


class BadKey(InputError):
    """One key of a scenario is wrong. The loader adds the file's name."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"{key}: {problem}" if key else problem)


def nearest(word: str, allowed: Iterable[str]) -> str:
    """The end of a message about an unknown word: the closest one, and all that are allowed."""
    allowed = list(allowed)
    close = [one for one in allowed if one.startswith((f"{word}_", f"{word}-"))]  # cut short
    close += difflib.get_close_matches(word.casefold(), allowed, n=1)
    opening = f"did you mean {close[0]!r}? Allowed" if close else "allowed"
    return f"{opening}: {', '.join(abridged(allowed)) or 'none'}"


def abridged(words: Sequence[str]) -> list[str]:
    """The first and last of a list that is too long to read, such as a swarm's names."""
    return [*words[:8], "...", *words[-2:]] if len(words) > _LONGEST_LIST else list(words)


def choose(key: str, word: object, allowed: Sequence[str], what: str = "value") -> str:
    """The allowed word that `word` is, in any letter case if that leaves no doubt."""
    if word in allowed:
        return str(word)
    alike = [one for one in allowed if one.casefold() == str(word).strip().casefold()]
    if len(alike) != 1:
        raise BadKey(key, f"unknown {what} {_quote(word)}; {nearest(str(word), allowed)}")
    return alike[0]


shape_of: Callable[[type], info.Type] = functools.cache(info.type_info)


def convert(values: object, table: type[T], key: str = "") -> T:
    """Validate `values` as `table`, which stands at `key` in the file."""
    seen: dict[str, tuple[object, info.Type]] = {}
    tidy = _tidy(values, shape_of(table), key, seen)
    try:
        return msgspec.convert(tidy, table)
    except msgspec.ValidationError as error:
        problem, _, path = str(error).partition(" - at `$")
        where = (key + path.removesuffix("`")).removeprefix(".")
        if where in seen and re.match("Expected|Number out|Integer value", problem):
            value, shape = seen[where]
            problem = (
                f"must be {describe(shape)}, not {_quote(value)}{_advice(where, value, shape)}"
            )
        raise BadKey(where, problem) from None


def _advice(key: str, value: object, shape: info.Type) -> str:
    """On a refused value that was plainly meant as something else."""
    match bare(shape), value:
        case info.FloatType(ge=least), (float() | int()) as given if key.endswith("_m"):
            if least and given < least <= 1000 * given:
                return f". {KILOMETRES}"
        case info.FloatType() | info.IntType(), str(text) if re.fullmatch(r"-?\d+(\.\d+)?", text):
            return "; leave out the quotes"
        case info.VarTupleType(item_type=item), dict() if isinstance(bare(item), info.StructType):
            return "; double the brackets of its [heading], or put [ ] round a { } table"
        case _, str(text) if text.startswith(("[", "{")):
            return '; that is not TOML, as in [{kind="reset"}]. Did the shell take the quotes?'
    return ""


def bare(shape: info.Type) -> info.Type:
    """A shape without its description, and without the None that marks it as optional."""
    if isinstance(shape, info.Metadata):
        return bare(shape.type)
    if isinstance(shape, info.UnionType):
        given = [one for one in shape.types if not isinstance(one, info.NoneType)]
        return bare(given[0]) if len(given) == 1 else shape
    return shape


def describe(shape: info.Type) -> str:
    """What a key allows, in words."""
    match bare(shape):
        case info.FloatType() | info.IntType() as number:
            is_whole = isinstance(number, info.IntType)
            kind, form = ("a whole number", "d") if is_whole else ("a number", "g")
            bounds = (("above", number.gt), ("from", number.ge), ("up to", number.le))
            return " ".join([kind, *(f"{word} {n:{form}}" for word, n in bounds if n is not None)])
        case info.StrType(min_length=shortest, max_length=longest):
            return f"text of {shortest or 'up'} to {longest} characters" if longest else "text"
        case info.BoolType():
            return "true or false"
        case info.LiteralType(values=words):
            return "one of " + ", ".join(map(str, words))
        case info.TupleType(item_types=items):
            return f"a list of {len(items)} values"
        case info.VarTupleType(min_length=least, max_length=most):
            return f"a list of {least or 0} to {most} entries" if most else "a list"
        case info.UnionType(types=choices):
            return " or ".join(describe(c) for c in choices if not isinstance(c, info.NoneType))
        case _:
            return "a table"


def _quote(value: object) -> str:
    if isinstance(value, list | tuple) and len(value) > 6:
        return f"{len(value)} entries"
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "..."


def _tidy(value: Any, shape: info.Type, key: str, seen: dict[str, tuple[object, info.Type]]) -> Any:
    """Accept what people plainly mean, and refuse what msgspec would explain less well."""
    seen[key] = (value, shape)
    if isinstance(value, float) and not math.isfinite(value):
        raise BadKey(key, f"must be {describe(shape)}, not {value}")
    match bare(shape), value:
        case info.StructType() as table, dict():
            return _tidy_table(value, table, key, seen)
        case info.VarTupleType(item_type=item), list() | tuple():
            return [_tidy(one, item, f"{key}[{n}]", seen) for n, one in enumerate(value)]
        case info.TupleType(item_types=items), list() | tuple() if len(items) == len(value):
            return [_tidy(one, items[n], f"{key}[{n}]", seen) for n, one in enumerate(value)]
        case info.DictType(value_type=item), dict() if not isinstance(item, info.AnyType):
            return {name: _tidy_entry(one, item, f"{key}.{name}") for name, one in value.items()}
        case info.LiteralType(values=words), _ if value is not None:
            return choose(key, value, [str(word) for word in words])
        case info.IntType(), float() if value.is_integer():
            return int(value)
        case info.StrType(), int() if key.endswith(".object") and not isinstance(value, bool):
            return str(value)  # a catalogue number
    return value


def _tidy_entry(value: Any, shape: info.Type, key: str) -> Any:
    """A value under a free-form key, whose name msgspec would leave out of its message."""
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if isinstance(bare(shape), info.FloatType) and not (is_number and abs(value) < 1e300):
        raise BadKey(key, f"must be a number, not {_quote(value)}")
    return value


def _places_of(name: str, shape: info.Type, key: str) -> Iterator[str]:
    """The tables that have this key. TOML gives a key to the last heading above it."""
    table, heading = bare(shape), f"[{key}]"
    if isinstance(table, info.VarTupleType):
        table, heading = bare(table.item_type), f"[{heading}]"
    if isinstance(table, info.StructType):
        for one in table.fields:
            if one.name == name:
                yield f"under {heading}" if key else "at the top, above every [table]"
            yield from _places_of(name, one.type, f"{key}.{one.name}".removeprefix("."))


def _tidy_table(
    values: dict[str, Any],
    table: info.StructType,
    key: str,
    seen: dict[str, tuple[object, info.Type]],
) -> dict[str, Any]:
    fields = {one.name: one for one in table.fields}
    prefix = f"{key}." if key else ""
    for name in values:
        if name not in fields:
            top_key, (_, top_shape) = next(iter(seen.items()))
            homes = " or ".join(_places_of(name, top_shape, top_key))
            hint = f". There is such a key {homes}" if homes else ""
            allowed = [one for one in fields if one != "tables" and not one.endswith("_data")]
            raise BadKey(prefix + name, f"unknown key; {nearest(name, allowed)}{hint}")
    for name, one in fields.items():
        if one.required and name not in values:
            raise BadKey(prefix + name, f"is missing; it must be {describe(one.type)}")
    return {
        name: _tidy(one, fields[name].type, prefix + name, seen) for name, one in values.items()
    }

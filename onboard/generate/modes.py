"""The supervisor's tables, as C and as a page."""

from __future__ import annotations

from collections.abc import Iterable

from flockstep.onboard.modes import ModeTables

_PAGE = """\
<!-- Generated from onboard/modes.toml by `make generate`. Do not edit. -->
# Modes

Each `status` packet has the mode. Each change of it is the event `mode_changed`, whose value is the
cause. [Aborts](aborts.md) says how a retreat is flown.

| Mode | The spacecraft |
|---|---|
{modes}

One of these is shown instead while its condition holds. A hold hides all but the first.

| Mode | Condition | Causes |
|---|---|---|
{inhibits}

## Transitions

In any other mode, a cause changes nothing. A `reset` or a reboot keeps a hold and an abort.

| Cause | From | To |
|---|---|---|
{transitions}

## Rules

`control.abort_on` lists the rules that are on: by default, all. The event is sent either way.

| Rule | Its event is sent when | Response |
|---|---|---|
{rules}
"""


def _constant(enum: str, member: str) -> str:
    return f"FS_{enum}_{member}".upper()


def _table(kind: str, name: str, rows: Iterable[Iterable[str]]) -> str:
    lines = "".join(f"    {{{', '.join(row)}}},\n" for row in rows)
    return f"static const {kind} {name}[] = {{\n{lines}}};\n"


def header(tables: ModeTables) -> str:
    """It is included once, after its types."""
    transitions = (
        (_constant("mode", source), _constant("mode_cause", one.cause), _constant("mode", one.to))
        for one in tables.transitions
        for source in one.sources
    )
    inhibits = (
        (
            _constant("mode", name),
            _constant("mode_cause", one.begins),
            _constant("mode_cause", one.ends),
        )
        for name, one in tables.inhibits.items()
        if one.begins and one.ends
    )
    rules = (
        (_constant("event", one.event), _constant("mode_cause", one.event)) for one in tables.rules
    )
    return "\n".join(
        [
            "/* Generated from onboard/modes.toml by `make generate`. Do not edit. */\n",
            _table("transition", "TRANSITIONS", transitions),
            _table("inhibit", "INHIBITS", inhibits),
            _table("rule", "RULES", rules),
        ]
    )


def _rows(rows: Iterable[Iterable[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _names(*names: str | None) -> str:
    return ", ".join(f"`{name}`" for name in names if name)


def page(tables: ModeTables) -> str:
    responses = {one.cause: one.to for one in tables.transitions}
    return _PAGE.format(
        modes=_rows((_names(name), doc) for name, doc in tables.modes.items()),
        inhibits=_rows(
            (_names(name), one.doc, _names(one.begins, one.ends))
            for name, one in tables.inhibits.items()
        ),
        transitions=_rows(
            (_names(one.cause), _names(*one.sources), _names(one.to)) for one in tables.transitions
        ),
        rules=_rows(
            (_names(one.key), one.when, _names(responses[one.event])) for one in tables.rules
        ),
    )

"""Finds and reads a scenario, and writes one back out."""

from __future__ import annotations

import datetime
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import msgspec

from flockstep.errors import InputError
from flockstep.onboard.dictionary import Dictionary, installed_dictionary
from flockstep.sim.scenario.law_data import USER_LAW, checked_law_data
from flockstep.sim.scenario.model import FORMAT_VERSION, Scenario
from flockstep.sim.scenario.text import read_toml
from flockstep.sim.scenario.validation import BadKey, choose, convert, nearest

_BUNDLED_FOLDER = Path(__file__).parent.parent / "bundled"
ScenarioSource = str | os.PathLike[str] | Mapping[str, Any] | Scenario


def bundled() -> dict[str, Path]:
    """The scenarios that come with flockstep, by name."""
    return {path.stem: path for path in sorted(_BUNDLED_FOLDER.glob("*.toml"))}


def path_of(file: str, folder: Path) -> Path:
    """Of a file that a scenario names. A bundled scenario's is found from any copy of it."""
    name = file.removeprefix("bundled:")
    return folder / file if name == file else _BUNDLED_FOLDER / Path(name).name


def read_values(source: ScenarioSource) -> dict[str, Any]:
    """A scenario's TOML values, unchecked, in a copy that the caller may change."""
    if isinstance(source, Scenario):
        return to_values(source)
    if isinstance(source, Mapping):
        return dict(plain_copy(source))
    path = Path(source)
    if not os.path.exists(path) or os.path.isdir(path):  # noqa: PTH110, PTH112 - these never raise
        name = os.fspath(source).casefold()
        if name not in bundled():
            if any(os.path.isfile(path / file) for file in ("law.py", "law.toml")):  # noqa: PTH113
                raise InputError(f"is a law's folder, not a scenario; fly it with --law {path}")
            if os.path.isfile(meant := f"{path}.toml"):  # noqa: PTH113
                raise InputError(f"no such file or bundled scenario; did you mean {meant!r}?")
            raise InputError(f"no such file or bundled scenario; {nearest(name, bundled())}")
        path = bundled()[name]
    return {"name": path.stem[:64] or "scenario", **plain_copy(read_toml(path))}


def folder_of(source: ScenarioSource) -> Path:
    """What the names of files in a scenario are relative to."""
    is_file = not isinstance(source, Mapping | Scenario) and os.path.isfile(source)  # noqa: PTH113
    return Path(source).parent if is_file else Path()  # type: ignore[arg-type]


def from_values(values: Mapping[str, Any], dictionary: Dictionary | None = None) -> Scenario:
    """Typed tables, with each key checked alone. `load_scenario` also checks them together.

    The law must be one of `dictionary`, which by default is the installed one, or that of
    `law_data`.
    """
    version = values.get("format", FORMAT_VERSION)
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise BadKey("format", f"{version} is newer than {FORMAT_VERSION}; upgrade flockstep")
    control = values.get("control", {})
    if isinstance(control, dict):
        laws = [law for law in (dictionary or installed_dictionary()).laws if law != USER_LAW]
        if "law_data" in values:
            laws.append(checked_law_data(values["law_data"], "law_data").name)
        for key in control.keys() & {"tables", "chosen_keep_out_m", "standby_laws"}:
            raise BadKey(f"control.{key}", "unknown key")
        tables = {law: control[law] for law in laws if law in control}
        for law, table in tables.items():
            if not isinstance(table, dict):
                raise BadKey(f"control.{law}", "must be a table")
        control = {key: value for key, value in control.items() if key not in tables}
        if "law" in control:
            control["law"] = _choose_law(control["law"], laws)
        if control.get("law") == "differential-drag":  # one scenario, however it is spelt
            control |= {"law": "mean-element", "policy": "differential-drag"}
        control["tables"] = tables
    return convert({**values, "control": control}, Scenario)


def _choose_law(name: object, laws: list[str]) -> str:
    try:
        return choose("control.law", name, laws, "law")
    except BadKey as error:
        raise BadKey("", f"{error}. A law of your own needs --law FOLDER, or law=") from None


def to_values(scenario: Scenario) -> dict[str, Any]:
    """TOML values with every default filled in. Loading them gives the same scenario back."""
    values: dict[str, Any] = plain_copy(msgspec.to_builtins(scenario))
    values["control"].pop("chosen_keep_out_m", None)  # each load chooses it again
    values["control"].pop("standby_laws", None)
    values["control"].update(values["control"].pop("tables"))
    return values


def plain_copy(value: Any) -> Any:
    """A deep copy as TOML would hold it: no NumPy types, tuples, dates, or keys that are None."""
    if isinstance(value, Mapping):
        return {str(key): plain_copy(inner) for key, inner in value.items() if inner is not None}
    if isinstance(value, list | tuple):
        return [plain_copy(inner) for inner in value]
    if isinstance(value, datetime.date):
        return value.isoformat()
    return value.tolist() if hasattr(value, "tolist") else value

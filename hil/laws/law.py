"""A user's law, loaded from its folder or its class. Nothing else runs a user's code."""

from __future__ import annotations

import dataclasses
import functools
import hashlib
import inspect
import os
import re
import sys
import threading
import types
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import msgspec

from flockstep.errors import InputError
from flockstep.hil.firmware.cache import cache_folder, kept, unpack
from flockstep.hil.laws.failures import raised
from flockstep.hil.laws.interface import DeclaredSetting, Law, TrueStates, instance_of
from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.scenario.law_data import (
    LISTS,
    OPTIONS,
    Argument,
    LawData,
    check_law_name,
    checked_law_data,
)
from flockstep.sim.scenario.loading import plain_copy
from flockstep.sim.scenario.model import Control, Scenario
from flockstep.sim.scenario.tables import Table
from flockstep.sim.scenario.text import read_toml
from flockstep.sim.scenario.validation import BadKey, convert, nearest

LawSource = str | os.PathLike[str] | type[Law]
Measurer = Callable[[TrueStates], object]
INTERFACE_VERSION = 1  # FS_LAW_VERSION
_MAX_BYTES = 64 << 20
_IMPORTING = threading.RLock()  # a Dask worker flies several runs at once
_TOML_KEYS = ("name", "interface", *OPTIONS, *LISTS)


@dataclass(frozen=True)
class UserLaw:
    data: LawData
    files: Mapping[str, bytes] = field(default_factory=dict)  # none for a class that was given
    folder: Path = Path()
    python: type[Law] | None = None
    measurer_for: Callable[[Mapping[str, Any]], Measurer] | None = None  # given the settings


def with_law(law: UserLaw | None, changes: Mapping[str, Any]) -> dict[str, Any]:
    """A scenario's changes, after those that make it fly this law."""
    if law is None:
        return dict(changes)
    return {"law_data": msgspec.to_builtins(law.data), "control.law": law.data.name, **changes}


def flown_law(scenario: Scenario, law: UserLaw | None) -> UserLaw | None:
    """None if the scenario flies one of our laws after all."""
    if scenario.user_law is None:
        return None
    if law is None or law.data != scenario.user_law:
        raise InputError(
            f"the scenario flies {scenario.control.law}, a user's law; give its folder with "
            "--law, or law="
        )
    return law


def check_name_is_free(name: str) -> None:
    check_law_name(name, "")
    if name in (*installed_dictionary().laws, *Control.__struct_fields__):
        raise InputError(f"the name {name!r} already means something in [control]; choose another")


def load_law(source: LawSource) -> UserLaw:
    """Runs the folder's Python, and compiles nothing yet."""
    is_class = isinstance(source, type) and issubclass(source, Law)
    if not is_class and not isinstance(source, str | os.PathLike):
        hint = ": the class itself, not an instance" if isinstance(source, Law) else ""
        raise InputError(f"law= takes a folder, or a subclass of flockstep.laws.Law{hint}")
    try:
        if isinstance(source, type):
            return _of_class(source, _fingerprint_of_class(source))
        return _of_folder(Path(source))
    except InputError as error:
        raise InputError(f"{getattr(source, '__name__', source)}: {error}") from None


def law_from_files(files: Mapping[str, bytes]) -> UserLaw:
    """Where the folder itself cannot be reached, as on a campaign's worker."""

    def make(scratch: Path) -> Path:
        unpack(files, scratch / "law")
        return scratch / "law"

    return load_law(kept(cache_folder("laws") / f"source-{_fingerprint(files)}", make))


def _of_folder(folder: Path) -> UserLaw:
    if folder.name in ("law.py", "law.toml", "law.c") and folder.is_file():
        raise InputError(f"is a file; give the folder that holds it, {str(folder.parent)!r}")
    found = [name for name in ("law.py", "law.toml") if (folder / name).is_file()]
    if len(found) != 1:
        problem = "has both" if found else "has neither" if folder.is_dir() else "is no folder"
        raise InputError(
            f"{problem}. A law's folder has a law.py, or a law.toml and C files; "
            "`flockstep new-law` writes one"
        )
    files = _files_of(folder)
    if found == ["law.toml"]:
        return _of_c_folder(folder, files)
    module = _run_module(folder, files, "law.py")
    kinds = {k for k in vars(module).values() if isinstance(k, type) and issubclass(k, Law)}
    own = [k for k in kinds if k.__module__ == module.__name__]
    own = [k for k in own if not any(k in other.__mro__[1:] for other in own)]
    if len(own) != 1:
        raise InputError(f"law.py must define one subclass of flockstep.laws.Law, not {len(own)}")
    return dataclasses.replace(_of_class(own[0], _fingerprint(files)), files=files, folder=folder)


def _files_of(folder: Path) -> dict[str, bytes]:
    """Those that make the law, and not the scenarios, tests and results that lie beside them."""
    paths = [
        *(path for path in folder.iterdir() if path.suffix in (".py", ".c", ".h")),
        *folder.glob("law.toml"),
        *folder.glob("data/**/*"),
    ]
    paths = [p for p in paths if p.is_file() and not p.name.startswith((".", "test_", "conftest"))]
    if sum(path.stat().st_size for path in paths) > _MAX_BYTES:
        raise InputError(f"its code and its data/ are over {_MAX_BYTES >> 20} MiB")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in sorted(paths)}


def _fingerprint(files: Mapping[str, bytes]) -> str:
    digests = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    return hashlib.sha256(repr(sorted(digests.items())).encode()).hexdigest()[:16]


def _fingerprint_of_class(kind: type[Law]) -> str:
    """Empty if there is no source to be had, as in some notebooks."""
    try:
        return _fingerprint({"law.py": inspect.getsource(kind).encode()})
    except (OSError, TypeError):
        return ""


def _run_module(folder: Path, files: Mapping[str, bytes], name: str) -> types.ModuleType:
    """In a package of its own, so that `from . import helper` works and an edit is never stale."""
    package_name = f"_flockstep_law_{_fingerprint(files)}"
    package = types.ModuleType(package_name)
    package.__path__ = [str(folder.absolute())]
    module = types.ModuleType(f"{package_name}.{Path(name).stem}")
    module.__package__, module.__file__ = package_name, str((folder / name).absolute())
    with _IMPORTING:
        for stale in [one for one in list(sys.modules) if one.startswith(f"{package_name}.")]:
            del sys.modules[stale]
        sys.modules |= {package_name: package, module.__name__: module}
        was_set, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        try:
            exec(compile(files[name], module.__file__, "exec", dont_inherit=True), vars(module))
        except (Exception, SystemExit) as error:
            raise raised(f"{folder / name} could not be loaded", error) from error
        finally:
            sys.dont_write_bytecode = was_set
    return module


def _of_class(kind: type[Law], fingerprint: str) -> UserLaw:
    if kind.guide is Law.guide:
        raise InputError(f"{kind.__name__} has no method `guide`")
    if bool(kind.measures) == (kind.measure is Law.measure):
        raise InputError(f"{kind.__name__} needs both `measures` and `measure`, or neither")
    words = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "-", kind.__name__).lower().strip("_")
    values = {
        "name": getattr(kind, "name", words),
        "settings": _settings_of(kind),
        **{
            key: getattr(kind, key)
            for key in (*OPTIONS, "telemetry", "events", "measures", "commands")
        },
    }
    data = _declared(plain_copy(values), "python", fingerprint)
    return UserLaw(data, python=kind, measurer_for=lambda given: instance_of(kind, given).measure)


def _settings_of(kind: type[Law]) -> dict[str, dict[str, Any]]:
    """A subclass may give an inherited setting another default, by a plain value."""
    settings: dict[str, dict[str, Any]] = {}
    floats = set()
    for base in reversed(kind.__mro__):
        floats |= {n for n, t in inspect.get_annotations(base).items() if t in (float, "float")}
        for name, value in vars(base).items():
            if isinstance(value, DeclaredSetting):
                if name in {*vars(Law), *inspect.get_annotations(Law)}:
                    raise BadKey(f"settings.{name}", "Law has that name; choose another")
                settings[name] = dict(value.keys)
            elif name in settings:
                settings[name]["default"] = value
    for name in floats & settings.keys():
        if type(settings[name]["default"]) is int:
            settings[name]["default"] *= 1.0
    return settings


def _of_c_folder(folder: Path, files: Mapping[str, bytes]) -> UserLaw:
    try:
        values = plain_copy(read_toml(folder / "law.toml"))
        for key in values.keys() - set(_TOML_KEYS):
            raise BadKey(key, f"unknown key; {nearest(key, _TOML_KEYS)}")
        if (version := values.pop("interface", None)) != INTERFACE_VERSION:
            is_later = isinstance(version, int) and version > INTERFACE_VERSION
            problem = f"must be {INTERFACE_VERSION}" + "; upgrade flockstep" * is_later
            raise BadKey("interface", problem)
        data = _declared(values, "c", _fingerprint(files))
    except InputError as error:
        raise InputError(f"law.toml: {error}") from None
    if not any(name.endswith(".c") and "/" not in name for name in files):
        raise InputError("has a law.toml, and no C file")
    if not data.measures:
        return UserLaw(data, files, folder)
    module = _run_module(folder, files, "measures.py") if "measures.py" in files else None
    if not callable(measure := getattr(module, "measure", None)):
        raise InputError(
            "declares measures, so it needs a measures.py with measure(settings, truth)"
        )

    def measurer_for(given: Mapping[str, Any]) -> Measurer:
        return functools.partial(measure, types.SimpleNamespace(**given))

    return UserLaw(data, files, folder, measurer_for=measurer_for)


def _declared(values: dict[str, Any], language: str, fingerprint: str) -> LawData:
    for kind, entry in LISTS.items():
        values[kind] = _listed(values.get(kind, {}), entry, kind)
    data = checked_law_data({**values, "language": language, "fingerprint": fingerprint})
    check_name_is_free(data.name)
    return data


def _listed(given: object, entry: type[Table], key: str) -> list[dict[str, Any]]:
    """From a table by name, as people write it, to a list in order."""
    if not isinstance(given, dict):
        raise BadKey(key, "must be a table, with an entry for each name")
    listed = []
    for name, keys in given.items():
        if not isinstance(keys, dict):
            keys = {"default" if key == "settings" else "doc": keys}
        listed.append({**keys, "name": name})
        if key == "commands" and "arguments" in keys:
            listed[-1]["arguments"] = _listed(
                keys["arguments"], Argument, f"{key}.{name}.arguments"
            )
        convert(listed[-1], entry, f"{key}.{name}")
    return listed

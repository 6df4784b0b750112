"""The folders that `flockstep new-law` writes. The files here fly as they are, as `my-law`."""

from __future__ import annotations

import re
from pathlib import Path

from flockstep.errors import InputError
from flockstep.hil.laws.law import check_name_is_free

_HERE = Path(__file__).parent
_FILES = {"python": ("python/law.py",), "c": ("c/law.toml", "c/law.c")}


def write_scaffold(folder: Path, language: str) -> list[Path]:
    name = re.sub(r"[ .]", "-", folder.absolute().name.lower())
    check_name_is_free(name)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} already exists; choose another name")
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for source in (*_FILES[language], "scenario.toml", "test_law.py"):
        paths.append(folder / Path(source).name)
        text = (_HERE / source).read_text(encoding="utf-8")
        paths[-1].write_text(text.replace("my-law", name), encoding="utf-8")
    return paths

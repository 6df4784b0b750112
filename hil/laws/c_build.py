"""Compiles a law in C, with the core's own flags, and holds it to the core's rules."""

from __future__ import annotations

import os
import re
import shlex
import shutil
import subprocess
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from flockstep.errors import InputError, RunError
from flockstep.hil.firmware.cache import cache_folder, digest, kept, unpack
from flockstep.hil.laws import c_glue
from flockstep.hil.laws.law import UserLaw
from flockstep.onboard.core import FIRMWARE_FOLDER, build_id

CORE = FIRMWARE_FOLDER / "core"
ENTRY = "fs_call_lent_law"
# What flockstep_law.h offers. Most laws need only the first sources, which compile in a moment.
_PUBLIC_HEADERS = (
    "flockstep_law.h",
    "navigation/estimates.h",
    "crosslink/wmsr.h",
    "math/*.h",
    "astro/*.h",
)
_TOOLKIT = ("math/maths.c", "crosslink/wmsr.c", "guidance/toolkit.c")
_WHOLE_TOOLKIT = (
    *("guidance/toolkit.c", "guidance/view.c", "guidance/tables.c", "generated/packets.c"),
    *(f"{name}/**/*.c" for name in ("math", "wire", "astro", "telemetry")),
    *(f"{name}/**/*.c" for name in ("navigation", "actuation", "crosslink")),
)
# The compiler's own arithmetic, which is exact, its stack probe, and the linker's own symbols.
_BUILT_IN = re.compile(r"__aeabi_(?!mem)|__(popcount|clz|ctz)|_?GLOBAL_OFFSET_TABLE_|_+chkstk")
# The names that Windows and macOS give to the sections of an object, even to empty ones.
_SECTION = re.compile(r"\.|ltmp\d+$")
_WRITABLE = "bBCdDsS"  # of nm's letters
# In Mach-O, S is any other section, writable or not. `nm -m` names it.
_MACH_O_CONSTANT = re.compile(
    r"\((?:__TEXT,(?!__text\))\w+|__DATA\w*,__const)\) .* _?(\S+)$", re.MULTILINE
)
_INSTEAD = {
    r"mem(cpy|move)": "use fs_copy; a compiler also calls it to copy a large struct",
    r"memset|bzero": "use fs_clear; a compiler also calls it to zero a large struct or array",
    r"(sin|cos|tan|sincos)f?": "use fs_sincos",
    r"(sqrt|hypot)f?": "use fs_sqrt",
    r"(atan2?|asin|acos)f?": "use fs_atan2",
    r"f(abs|min|max)f?": "use fs_abs, fs_min or fs_max",
    r".*printf.*|puts|putchar": "use telemetry or an event",
    r"(m|c|re)alloc|free": "use the law's state",
}
_FLAGS = (
    "-O2",
    "-g",
    "-fno-common",
    "-fsigned-char",
    "-fwrapv",
    "-Wall",
    "-Wextra",
    "-Wno-unused-parameter",
    "-Werror=vla",
)
# Linked with fast math, which $CC may ask for, a library makes its process flush to zero.
_LINK_FLAGS = ("-shared", "-O2", "-fno-fast-math", "-fno-unsafe-math-optimizations")
_ERRORS = ("implicit-function-declaration", "incompatible-pointer-types", "return-type")


def core_flags() -> list[str]:
    (flags,) = re.findall(r"^CORE_FLAGS := (.*)", (CORE / "flags.mk").read_text(), re.MULTILINE)
    # A law's file may include no header of ours.
    return [*flags.split(), f"-I{CORE}", "-include", str(CORE / "math/strict_fp.h")]


def _sources(patterns: Sequence[str]) -> list[Path]:
    return sorted(path for pattern in patterns for path in CORE.glob(pattern))


def _functions_in(patterns: Sequence[str]) -> set[str]:
    """Those that some of the core's files declare or define, and that are not static."""
    text = "\n".join(path.read_text(encoding="utf-8") for path in _sources(patterns))
    return set(re.findall(r"^(?!static)\w[\w *]*?\b(fs_\w+)\(", text, re.MULTILINE))


def recipe_of(law: UserLaw) -> tuple[object, ...]:
    """All that a build of it depends on, but for the compiler."""
    made = c_glue.header(law.data), c_glue.source(law.data)
    return law.data.fingerprint, made, build_id(), core_flags(), _FLAGS, _ERRORS


def shared_library(law: UserLaw, warn: Callable[[str], None]) -> Path:
    """For this process. It holds only the law and its toolkit."""
    compiler = [*_host_compiler(), "-fPIC"]
    cache, tool = cache_folder("laws"), (compiler, Path(compiler[0]).stat().st_mtime_ns)

    def toolkit(patterns: Sequence[str]) -> Iterable[Path]:
        def make_toolkit(scratch: Path) -> Path:
            (folder := scratch / "made").mkdir()
            for n, path in enumerate(_sources(patterns)):
                _run([*compiler, *core_flags(), "-O2", "-c", path, "-o", f"{n}.o"], folder)
            return folder

        name = f"toolkit-{digest(tool, core_flags(), build_id(), patterns)}"
        return kept(cache / name, make_toolkit).glob("*.o")

    def make(scratch: Path) -> Path:
        objects = compile_law(law, compiler, "nm", scratch, warn)
        named = set(re.findall(r"fs_\w+", _run(["nm", "-P", *objects], scratch).stdout))
        needs_more = named & _functions_in(_PUBLIC_HEADERS) - _functions_in(_TOOLKIT)
        objects += toolkit(_WHOLE_TOOLKIT if needs_more else _TOOLKIT)
        (folder := scratch / "made").mkdir()
        own_symbols = ["-Wl,-Bsymbolic"] if sys.platform == "linux" else []
        _run([*compiler, *_LINK_FLAGS, *own_symbols, *objects, "-o", "law.so"], folder)
        return folder

    return kept(cache / f"{law.data.name}-{digest(tool, recipe_of(law))}", make) / "law.so"


def compile_law(
    law: UserLaw, compiler: Sequence[str], nm: str, scratch: Path, warn: Callable[[str], None]
) -> list[Path]:
    """The objects of the law and of its glue. Messages and debuggers name the user's own files."""
    folder = scratch / "law"
    made = {"declared.h": c_glue.header(law.data), "declared.c": c_glue.source(law.data)}
    unpack({f"glue/{name}": text.encode() for name, text in made.items()}, scratch)
    unpack(law.files, folder)
    sources = [folder / name for name in law.files if name.endswith(".c") and "/" not in name]
    flags = [*core_flags(), *_FLAGS, *(f"-Werror={name}" for name in _ERRORS), f"-I{scratch}/glue"]
    flags.append(f"-ffile-prefix-map={folder}={law.folder.absolute()}")
    objects = []
    for source in (*sources, scratch / "glue/declared.c"):
        objects.append(source.with_suffix(".o"))
        result = _run([*compiler, *flags, "-c", source, "-o", objects[-1]], scratch, check=False)
        said = result.stderr.strip().replace(str(folder), str(law.folder))
        said = said.replace(f"{scratch}/glue/", "")
        if result.returncode:
            raise InputError(f"the law {law.data.name} does not compile:\n{said}{_advice(said)}")
        if said:
            warn(f"the compiler says of {law.data.name}:\n{said}")
    _check_symbols(law, lambda option: _run([nm, option, *objects], scratch).stdout)
    return objects


def _advice(message: str) -> str:
    names = dict.fromkeys(
        re.findall(r"(?:implicit declaration of|undeclared) (?:library )?function .(\w+)", message)
    )
    return "".join(f"\nA law has no C library: {_call(n)}" for n in names if _call(n) != n)


def _call(name: str) -> str:
    plain = name.removeprefix("__aeabi_").rstrip("48") if name.startswith("__aeabi_") else name
    advice = [text for names, text in _INSTEAD.items() if re.fullmatch(names, plain)]
    return f"{name} ({advice[0]})" if advice else name


def _check_symbols(law: UserLaw, nm: Callable[[str], str]) -> None:
    rows = [
        row
        for row in map(str.split, nm("-P").splitlines())
        if len(row) > 1 and not row[-1].endswith(":") and not _SECTION.match(row[0])
    ]
    is_prefixed = any(name == f"_{ENTRY}" for name, *_ in rows)  # as on macOS
    symbols = [(name.removeprefix("_" * is_prefixed), kind) for name, kind, *_ in rows]
    defined = {name for name, kind in symbols if kind != "U"}
    needed = sorted({name for name, _ in symbols} - defined - _functions_in(_PUBLIC_HEADERS))
    if "law_guide" in needed:
        raise InputError(f"the law {law.data.name} does not define law_guide")
    if foreign := [name for name in needed if not _BUILT_IN.match(name)]:
        raise InputError(
            f"the law {law.data.name} calls {', '.join(map(_call, foreign))}. A law may call no C "
            "library, since a board has none, and its bits could differ: only its own code, and "
            "what flockstep_law.h lists"
        )
    writable = Counter(name for name, kind in symbols if kind in _WRITABLE)
    if is_prefixed and any(kind in "sS" for _, kind in symbols):
        writable -= Counter(_MACH_O_CONSTANT.findall(nm("-m")))  # two files may share a name
    if variables := sorted({name.split(".")[0] for name in writable}):
        raise InputError(
            f"the law {law.data.name} keeps {', '.join(variables)} outside its state, where every "
            "spacecraft would share it. Put it in FS_LAW_STATE or, if it never changes, make it "
            "`static const`, with no pointers in it"
        )


def _host_compiler() -> list[str]:
    is_windows = sys.platform == "win32"
    command = os.environ.get("CC") or ("gcc" if is_windows else "cc")
    program, *options = shlex.split(command.replace("\\", "/") if is_windows else command)
    for tool in (program, "nm"):
        if shutil.which(tool) is None:
            raise RunError(
                f"a law in C needs {tool}, which is not installed. On Debian: sudo apt-get "
                "install gcc. On macOS: xcode-select --install. On Windows: put MinGW-w64's bin "
                "folder on the PATH"
            )
    return [str(shutil.which(program)), *options]


def _run(
    command: Sequence[str | Path], folder: Path, *, check: bool = True
) -> subprocess.CompletedProcess[str]:
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if check and result.returncode:
        raise InputError(f"the law did not build:\n{result.stderr.strip()}")
    return result

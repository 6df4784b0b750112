"""Every way of building the core gives the installed core's bits. `make same-bits` runs this.

Nothing here is skipped: a missing compiler or emulator is a failure. .ci/packages lists them.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from flockstep.hil.laws import c_build
from tests.firmware_c.same_bits import flights, targets
from tests.firmware_c.same_bits.flights import FLIGHTS
from tests.support import CODEC, ROOT, run

HERE = Path(__file__).parent
CORE = ROOT / "firmware_c/core"
# Each has fused multiply-adds, and vector instructions that fuse a rotation.
MARCH = {"x86_64": "-march=x86-64-v3", "aarch64": "-march=armv8.3-a"}
HOSTILE = "-Ofast -ffast-math -funsafe-math-optimizations -ffp-contract=fast -ftree-slp-vectorize"
(HEADER_FLAGS,) = re.findall(r"\* {5}(-f.*)", (CORE / "flockstep.h").read_text())
WITHOUT_PRAGMAS = "-DFS_STRICT_FP_H -DFS_NOT_INLINED="
SOURCES = sorted(CORE.rglob("*.c"))


@pytest.fixture(scope="module")
def recordings():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(ROOT / "build/cache"))
        return {name: flights.record(flight) for name, flight in FLIGHTS.items()}


@pytest.fixture
def replay(recordings, tmp_path):
    """Links a program that holds the law in C, runs it, and returns each flight's answers."""
    flights.write_inputs(recordings, tmp_path)

    def link_and_run(processor, compiler, core):
        law = c_build.compile_law(
            flights.LAW, compiler, f"{processor}-linux-gnu-nm", tmp_path, print
        )
        # The last three keep out the start-up code of fast math, which flushes to zero.
        flags = ["-static", f"-I{CORE}", "-O2", "-fno-fast-math", "-fno-unsafe-math-optimizations"]
        run(*compiler, *flags, HERE / "replay.c", *law, *core, "-o", "replay", cwd=tmp_path)
        run(*targets.runner(processor), "./replay", cwd=tmp_path)
        return flights.read_answers(recordings, tmp_path)

    return link_and_run


def by_makefile(folder, compiler, cflags, *settings):
    """With CFLAGS in the environment."""
    make = ["make", "-s", "-C", ROOT / "firmware_c", f"BUILD={folder}", f"CC={' '.join(compiler)}"]
    run("env", f"CFLAGS={cflags}", *make, *settings, cwd=folder)
    return folder / "libflockstep.a"


def by_hand(folder, compiler, flags):
    """As in a user's own build system. It holds a law, so no_law.c is left out."""
    (objects := folder / "objects").mkdir()
    sources = [path for path in SOURCES if path.name != "no_law.c"]
    for number, source in enumerate(sources):
        run(*compiler, *flags.split(), "-c", source, "-o", f"{number}.o", cwd=objects)
    return sorted(objects.iterdir())


def refuses_to_start(answers):
    acks = [p for p in CODEC.decode_all(b"".join(answers["ring"][:3])) if p.name == "ack"]
    return "failed_self_test" in {ack["reason"] for ack in acks}


@pytest.mark.parametrize("name", FLIGHTS)
def test_each_flight_runs_the_code_that_it_is_named_for(recordings, name):
    assert FLIGHTS[name].shows <= flights.shown_in(recordings[name])


@pytest.mark.parametrize(
    "level", ["-O0", "-O1", "-O2", "-O3", "-Os", pytest.param(HOSTILE, id="hostile")]
)
@pytest.mark.parametrize("name", ["gcc", "clang"])
@pytest.mark.parametrize("processor", MARCH)
def test_the_makefile(recordings, replay, tmp_path, processor, name, level):
    compiler, flags = targets.compiler(name, processor), f"{level} {MARCH[processor]}"
    library = by_makefile(tmp_path, compiler, flags)
    answers = replay(processor, [*compiler, *flags.split()], [library])
    assert flights.first_differences(recordings, answers) == {}


@pytest.mark.parametrize(
    ("processor", "name", "flags"),
    [
        pytest.param("x86_64", "gcc", f"{HOSTILE} -flto {HEADER_FLAGS}", id="as the header says"),
        # Both compilers then contract by default, and only the pragmas prevent it.
        ("aarch64", "gcc", "-O2 -fno-strict-aliasing -fno-math-errno"),
        ("x86_64", "clang", "-O2 -fno-strict-aliasing -fno-math-errno"),
    ],
)
def test_a_users_own_build(recordings, replay, tmp_path, processor, name, flags):
    compiler = [*targets.compiler(name, processor), MARCH[processor]]
    answers = replay(processor, compiler, by_hand(tmp_path, compiler, flags))
    assert flights.first_differences(recordings, answers) == {}


@pytest.mark.parametrize("processor", MARCH)
def test_without_the_pragmas_gcc_12_differs_and_says_so(recordings, replay, tmp_path, processor):
    compiler = [*targets.compiler("gcc", processor), MARCH[processor], *WITHOUT_PRAGMAS.split()]
    library = by_makefile(tmp_path, compiler, "-O2")
    was_refused = refuses_to_start(replay(processor, compiler, [library]))
    answers = replay(processor, compiler, [HERE / "no_self_test.c", library])
    differences = flights.first_differences(recordings, answers)
    print("first exchange to differ:", differences)
    assert was_refused == bool(differences.keys() - {"a law in C"})
    if run(*compiler, "-dumpversion", cwd=tmp_path).strip() == "12":  # others may not fuse
        of_the_core = {"fuel-optimal", "ring", "constraint"} if processor == "x86_64" else set()
        assert {"a law in C", *of_the_core} <= differences.keys()


def test_every_flight_shows_contraction(recordings, replay, tmp_path):
    compiler = [*targets.compiler("gcc", "x86_64"), MARCH["x86_64"], *WITHOUT_PRAGMAS.split()]
    flags = "CORE_FLAGS=-ffp-contract=fast -fno-strict-aliasing -fno-math-errno"
    library = by_makefile(tmp_path, compiler, "-O2", flags)
    assert refuses_to_start(replay("x86_64", compiler, [library]))
    answers = replay("x86_64", compiler, [HERE / "no_self_test.c", library])
    assert not refuses_to_start(answers)
    assert flights.first_differences(recordings, answers).keys() == FLIGHTS.keys()


def test_a_board_fuses_nothing_under_hostile_flags(tmp_path):
    """The M7 can fuse both floats and doubles. tests/hil replays the boards' own builds."""
    m7 = "CPU_FLAGS=-mthumb -mcpu=cortex-m7 -mfloat-abi=hard -mfpu=fpv5-d16"
    library = by_makefile(tmp_path, ["arm-none-eabi-gcc"], HOSTILE, m7)
    listing = run("arm-none-eabi-objdump", "-d", library, cwd=tmp_path)
    assert "vmul.f64" in listing
    assert not re.search(r"\bvfn?m[as]", listing)


@pytest.mark.usefixtures("own_firmware_cache")
def test_the_python_modules_and_a_law_under_hostile_flags(recordings, source):
    """A module or a law that made the process flush to zero would fail the self-test."""
    flags = f"{HOSTILE} -march=native"
    build = [sys.executable, "setup.py", "--quiet", "build", "--build-lib", "site"]
    run("env", f"CFLAGS={flags}", f"LDFLAGS={flags}", *build, cwd=source)
    flights.write_inputs(recordings, source)
    settings = {"PYTHONPATH": f"{source / 'site'}:{ROOT}", "CC": f"gcc {flags}"}
    command = [sys.executable, "-m", "tests.firmware_c.same_bits.replay_in_process"]
    said = subprocess.check_output(command, cwd=source, env=os.environ | settings, text=True)
    assert Path(said.strip()).is_relative_to(source / "site")
    assert flights.first_differences(recordings, flights.read_answers(recordings, source)) == {}

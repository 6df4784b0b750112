"""A core whose arithmetic is wrong does not compile, or fails its self-test."""

import re
import subprocess
from pathlib import Path

import pytest

from tests.firmware_c.same_bits import targets
from tests.support import ROOT, needs, run

CORE = ROOT / "firmware_c/core"
PROGRAM = Path(__file__).with_name("same_bits") / "self_test_main.c"
SOURCES = [
    PROGRAM,
    *(CORE / f"{name}.c" for name in ("commands/self_test", "math/maths", "astro/orbit")),
]
FLAGS = f"-O2 -std=c99 -ffp-contract=off -fno-math-errno -I{CORE}"
WITHOUT_HEADER = "-DFS_STRICT_FP_H"
ASSOCIATIVE = "-fassociative-math -fno-signed-zeros -fno-trapping-math"
SOFT_ARM = "-mthumb -march=armv7-a -mfloat-abi=soft --specs=rdimon.specs"
EXACT_ADD = (
    f"{ROOT}/firmware_c/boards/cortex_m/exact_add.c "
    "-Wl,--wrap=__aeabi_dadd,--wrap=__aeabi_dsub,--wrap=__aeabi_drsub"
)

NEEDS_CLANG = needs("clang", "clang")
NEEDS_X86 = [
    needs("x86_64-linux-gnu-gcc", "gcc-x86-64-linux-gnu"),
    needs("qemu-x86_64", "qemu-user"),
]


def passes(folder, compiler, flags, runner=()):
    run(*compiler, *FLAGS.split(), *flags.split(), *SOURCES, "-lm", "-o", "test", cwd=folder)
    return {"exact\n": True, "wrong\n": False}[run(*runner, "./test", cwd=folder)]


@pytest.mark.parametrize(
    ("compiler", "flags", "is_exact"),
    [
        ("gcc", "", True),
        ("clang", "", True),
        ("gcc", "-march=x86-64-v3 -ffp-contract=fast", True),
        ("gcc", f"-march=x86-64-v3 -ffp-contract=fast {WITHOUT_HEADER}", False),
        ("clang", "-march=x86-64-v3 -ffp-contract=fast", False),
        ("gcc", f"-mfpmath=387 {WITHOUT_HEADER}", False),
        ("gcc", "-fsingle-precision-constant", False),
        ("clang", f"{ASSOCIATIVE} {WITHOUT_HEADER}", False),
        ("clang", f"-freciprocal-math {WITHOUT_HEADER}", False),
        ("clang", f"-fno-signed-zeros {WITHOUT_HEADER}", False),
        ("clang", "-fno-honor-nans", False),
        ("gcc", "-DROUNDING=FE_UPWARD", False),
        ("gcc", "-DROUNDING=FE_DOWNWARD", False),
        ("gcc", "-DROUNDING=FE_TOWARDZERO", False),
        ("gcc", "-DMXCSR_BITS=0x8000", False),  # flush to zero
        ("gcc", "-DMXCSR_BITS=0x0040", False),  # denormals are zero
    ],
)
@NEEDS_CLANG
@NEEDS_X86[0]
@NEEDS_X86[1]
def test_it_tells_a_wrong_build_from_a_sound_one(tmp_path, compiler, flags, is_exact):
    command = [*targets.compiler(compiler, "x86_64"), "-static"]
    assert passes(tmp_path, command, flags, targets.runner("x86_64")) == is_exact


@needs("arm-none-eabi-gcc", "gcc-arm-none-eabi")
@needs("qemu-arm", "qemu-user")
@pytest.mark.parametrize(
    ("mend", "is_exact"), [("", False), (EXACT_ADD, True)], ids=["libgcc", "mended"]
)
def test_it_catches_the_software_addition_of_libgcc(tmp_path, mend, is_exact):
    assert passes(tmp_path, ["arm-none-eabi-gcc"], f"{SOFT_ARM} {mend}", ["qemu-arm"]) == is_exact


@NEEDS_X86[0]
@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        ("-Ofast", "-fno-fast-math"),
        (ASSOCIATIVE, "-fno-fast-math"),
        ("-freciprocal-math", "-fno-fast-math"),
        ("-ffinite-math-only", "-fno-fast-math"),
        ("-mfpmath=387", "-mfpmath=sse"),
    ],
)
def test_the_core_does_not_compile_with_flags_that_an_application_may_keep(flags, advice):
    command = [*targets.compiler("gcc", "x86_64"), *flags.split(), "-fsyntax-only", f"-I{CORE}"]
    said = subprocess.run([*command, CORE / "step.c"], capture_output=True, text=True).stderr
    assert '#error "flockstep:' in said
    assert advice in said
    run(*command, ROOT / "examples/embedding/fly.c", cwd=ROOT)


def test_every_file_with_floating_point_has_the_pragmas():
    sources = sorted(CORE.rglob("*.c"))
    command = ["cc", "-M", "-ffast-math", *sources]
    said = subprocess.run(command, capture_output=True, text=True).stderr
    free = [path for path in sources if f"{path}:" not in said]
    assert CORE / "outbox.c" in free  # which includes only the applications' header
    assert [path for path in free if re.search(r"double|float|\d\.\d", path.read_text())] == []

"""A short run of the fuzzer, and Frama-C's Eva, over the code that faces the wire."""

import re
import subprocess

import pytest

from tests.firmware_c.fuzzing import FIRMWARE, fuzz
from tests.support import CODEC, ROOT, needs


@needs("clang", "clang libclang-rt-dev")
def test_a_seeded_fuzz_finds_nothing(tmp_path):
    probe = ["clang", "-fsanitize=fuzzer,address", "-xc", "-", "-o", tmp_path / "probe"]
    target = b"int LLVMFuzzerTestOneInput(const char *data, long size) { return 0; }"
    if subprocess.run(probe, input=target, capture_output=True).returncode:  # as with Apple's clang
        pytest.skip("needs libFuzzer: sudo apt-get install libclang-rt-dev, or brew install llvm")
    result = fuzz(tmp_path, "-seed=1", "-runs=5000")
    assert result.returncode == 0, result.stderr[-3000:]
    assert "Done 5000 runs" in result.stderr


@needs("frama-c", "frama-c-base")
@pytest.mark.parametrize(
    ("entry", "paths", "define"),
    [("deframer", 20, ""), ("packets", 20, ""), ("packets", 20, "-D__arm__"), ("wmsr", 0, "")],
)
def test_eva_raises_no_alarm(tmp_path, entry, paths, define):
    packets = CODEC.dictionary.packets.values()
    readers = " ".join(f"READ({p.name})" for p in packets if p.fields and p.name != "counters")
    (tmp_path / "readers.h").write_text(f"#define EVERY_READER {readers}\n")
    sources = [
        "link/framing.c",
        "core/io/wire.c",
        "core/generated/packets.c",
        "core/crosslink/wmsr.c",
    ]
    command = [
        "frama-c",
        f"-cpp-extra-args=-I{FIRMWARE}/core -I{FIRMWARE}/link -include {tmp_path}/readers.h {define}",
        *("-machdep", "x86_32"),  # the boards' sizes
        *("-warn-special-float", "none"),  # NaN and infinity are inputs here
        *("-eva-domains", "octagon,equality,symbolic-locations", "-eva-split-return", "auto"),
        *("-eva", "-eva-slevel", str(paths), "-main", entry),
        ROOT / "tests/firmware_c/analysis/eva_drivers.c",
        *(FIRMWARE / source for source in sources),
    ]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-3000:]
    assert re.findall(r"\[eva:alarm\].*\n.*", result.stdout) == []
    assert " 0 alarms generated" in result.stdout
    assert int(re.search(r"statements reached \(out of \d+\): (\d+)%", result.stdout)[1]) >= 90

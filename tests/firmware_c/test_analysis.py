"""A short run of the fuzzer, and Frama-C's Eva, over the code that faces the wire, and the guard."""

import re
import subprocess

import pytest

from flockstep.onboard.codec import APID_MASK, split
from tests.firmware_c.fuzzing import FIRMWARE, fuzz, seed_flights
from tests.support import CODEC, ROOT, needs

pytestmark = pytest.mark.slow


def test_the_fuzzers_seeds_have_every_packet_that_a_core_is_sent():
    packets = split(b"".join(each for flown in seed_flights().values() for each in flown))
    sent = {int.from_bytes(packet[:2]) & APID_MASK for packet in packets}
    roles = ("configuration", "command", "input")
    known = CODEC.dictionary.packets.values()
    assert [p.name for p in known if p.role in roles and p.apid not in sent] == []


@needs("clang", "clang libclang-rt-dev")
def test_a_seeded_fuzz_finds_nothing(tmp_path):
    probe = ["clang", "-fsanitize=fuzzer,address", "-xc", "-", "-o", tmp_path / "probe"]
    target = b"int LLVMFuzzerTestOneInput(const char *data, long size) { return 0; }"
    if subprocess.run(probe, input=target, capture_output=True).returncode:  # as with Apple's clang
        pytest.skip("needs libFuzzer: sudo apt-get install libclang-rt-dev, or brew install llvm")
    result = fuzz(tmp_path, "-seed=1", "-runs=5000")
    assert result.returncode == 0, result.stderr[-3000:]
    assert "Done 5000 runs" in result.stderr


CODEC_SOURCES = ["core/wire/wire.c", "core/wire/fields.c", "core/generated/packets.c"]
WIRE = ["link/framing.c", *CODEC_SOURCES, "core/crosslink/wmsr.c"]
OF_WIRE = "-eva-domains octagon,equality,symbolic-locations -eva-split-return auto"
OF_READERS = "-eva-slevel 100 -eva-slevel-function fs_read_fields:2000"
AUTHENTICATION = [
    "core/crosslink/authentication.c",
    "core/crosslink/neighbour_table.c",
    *CODEC_SOURCES,
]
GUARD = [
    *(f"core/safety/{name}.c" for name in ("altitude", "course", "far_neighbours", "guard", "keep_out", "margin", "passive", "prediction", "spheres")),
    *(f"core/astro/{name}.c" for name in ("corridors", "transition", "propagation", "orbit", "mean_elements")),
]  # fmt: skip
COAST = [f"core/astro/{name}.c" for name in ("anomaly", "coast", "nearest_pass", "perifocal")]
# Each has its driver, its entry point, its sources, its macros and Eva's options.
ANALYSES = {
    "deframer": ("drivers", "deframer", WIRE, "", f"{OF_WIRE} -eva-slevel 20"),
    "packets": ("drivers", "packets", WIRE, "", f"{OF_WIRE} {OF_READERS}"),
    "packets on a board": ("drivers", "packets", WIRE, "-D__arm__", f"{OF_WIRE} {OF_READERS}"),
    "W-MSR": ("drivers", "wmsr", WIRE, "", OF_WIRE),
    "authentication": ("authentication", "table_or_authentication", AUTHENTICATION, "", "-eva-ilevel 40 -eva-slevel 1000 -eva-split-return full -eva-domains symbolic-locations"),
    "MAC": ("authentication", "mac", [*AUTHENTICATION, "core/crosslink/blake2s.c"], "-DWITH_MAC", "-eva-slevel 400 -eva-split-limit 400"),
    "guard": ("guard", "guard", GUARD, "", "-eva-initialized-locals -eva-domains equality"),
    "coast": ("coast", "coast", COAST, "", "-eva-initialized-locals"),
    "half-spaces": ("guard", "half_spaces", ["core/safety/half_spaces.c"], "-DWITH_HALF_SPACES", "-eva-initialized-locals -eva-slevel 500 -eva-slevel-function half_spaces:0"),
}  # fmt: skip


@needs("frama-c", "frama-c-base")
@pytest.mark.parametrize("analysis", ANALYSES)
def test_eva_raises_no_alarm(tmp_path, analysis):
    driver, entry, sources, macros, options = ANALYSES[analysis]
    packets = CODEC.dictionary.packets.values()
    readers = " ".join(f"READ({p.name})" for p in packets if p.fields and p.name != "counters")
    (tmp_path / "readers.h").write_text(f"#define EVERY_READER {readers}\n")
    includes = f"-I{FIRMWARE}/core -I{FIRMWARE}/link -include {tmp_path}/readers.h"
    command = [
        "frama-c",
        f"-cpp-extra-args={includes} -U__x86_64__ -D__builtin_ctz=any_bit {macros}",
        *("-machdep", "x86_32"),  # the boards' sizes
        *("-warn-special-float", "none"),  # NaN and infinity are inputs here
        *("-eva", "-main", entry, *options.split()),
        ROOT / f"tests/firmware_c/analysis/eva_{driver}.c",
        *(FIRMWARE / source for source in sources),
    ]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-3000:]
    assert re.findall(r"\[eva:alarm\].*\n.*", result.stdout) == []
    assert " 0 alarms generated" in result.stdout
    assert int(re.search(r"statements reached \(out of \d+\): (\d+)%", result.stdout)[1]) >= 90

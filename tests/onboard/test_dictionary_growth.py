"""A dictionary that has gained fields, read by each of the three codecs."""

import ctypes
import importlib
import math
import shutil
import struct
import subprocess
import sys

import pytest

from flockstep.onboard.codec import Codec, PacketError, resealed
from flockstep.onboard.dictionary import Dictionary
from flockstep.onboard.generate import generated_files, micropython_packets
from tests.support import CODEC, ROOT

LAST_FIELD = 'doc = "The new gain; each law\'s page says what it scales." },\n'
GAINED = """\
  { name = "ramp_s", type = "f32", count = 2, min = 0, default = 1.5, doc = "" },
  { name = "mode", type = "mode", default = "held", doc = "" },
"""
SOURCE = CODEC.dictionary.source.replace(LAST_FIELD, LAST_FIELD + GAINED)
GROWN = Codec(Dictionary(SOURCE))
NEWEST = GROWN.encode("set_gain", gain=3, ramp_s=(7, 8), mode="passive")
READINGS = [
    (CODEC.encode("set_gain", gain=3), (3, 1.5, 1.5, 2)),
    (GROWN.encode("set_gain", gain=3), (3, 1.5, 1.5, 2)),
    (resealed(NEWEST[:-3]), (3, 7, 8, 2)),
    (NEWEST, (3, 7, 8, 5)),
    (resealed(NEWEST[:-7]), None),  # half of an array
    (resealed(NEWEST[:-2] + b"\0"), None),
    (resealed(NEWEST[:16]), None),
]
QUIET_NANS = bytes.fromhex("7fc00000" * 2), bytes.fromhex("7ff8000000000000")
NOT_FINITE = [math.inf, -math.inf, -math.nan]
HARNESS = """
#include "generated/packets.h"

bool read_gain(const uint8_t *bytes, size_t length, double *out) {
    fs_packet packet;
    fs_set_gain_packet in;
    if (!fs_parse_packet(bytes, length, &packet) || !fs_read_set_gain(&packet, &in)) {
        return false;
    }
    out[0] = in.gain, out[1] = in.ramp_s[0], out[2] = in.ramp_s[1], out[3] = in.mode;
    return true;
}

size_t write_all(double x, uint8_t *bytes) {
    uint16_t sequences[FS_SEQUENCE_SLOTS] = {0};
    fs_writer writer = {.bytes = bytes, .capacity = 256u, .sequences = sequences};
    fs_write_thrust(&writer, &(fs_thrust_packet){{1.0, x, 1.0}, 1.0, 1.0});
    fs_write_status(&writer, &(fs_status_packet){.delta_v_m_s = x, .propellant_kg = x});
    fs_write_event(&writer, &(fs_event_packet){.value = x});
    return writer.length;
}
"""


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grown")
    for part in ("firmware_c/core", "firmware_c/link", "onboard/micropython"):
        shutil.copytree(ROOT / part, folder / part)
    (folder / "docs").mkdir()
    named = micropython_packets._words() | {"ramp_s"}  # as by a loop that uses the new field
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(micropython_packets, "_words", lambda: set(named))
        files = generated_files(GROWN.dictionary)
    for path, text in files.items():
        (folder / path).write_text(text)
    return folder


@pytest.fixture(scope="module")
def c(checkout):
    core = checkout / "firmware_c/core"
    (core / "harness.c").write_text(HARNESS)
    sources = ["harness.c", "generated/packets.c", *core.glob("wire/*.c")]
    flags = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-I.", "-shared", "-fPIC"]
    subprocess.run(["cc", *flags, *sources, "-o", "codec.so"], cwd=core, check=True)
    library = ctypes.CDLL(str(core / "codec.so"))
    library.read_gain.restype = library.fs_length_is_valid.restype = ctypes.c_bool
    return library


@pytest.fixture
def micropython(checkout, monkeypatch):
    """Its codec is plain Python, so this interpreter runs it."""
    monkeypatch.syspath_prepend(checkout / "onboard/micropython")
    yield importlib.import_module("flight.packets")
    for name in [name for name in sys.modules if name.partition(".")[0] == "flight"]:
        del sys.modules[name]


@pytest.mark.parametrize(("data", "expected"), READINGS)
def test_an_older_length_is_filled_with_defaults_and_no_other_is_read(
    c, micropython, data, expected
):
    apid, length, out = 0x146, ctypes.c_size_t(len(data)), (ctypes.c_double * 4)()
    assert c.fs_length_is_valid(apid, length) == (expected is not None)
    assert (tuple(out) if c.read_gain(data, length, out) else None) == expected
    assert (len(data) in micropython.TAKEN[apid][1:]) == (expected is not None)
    if expected is None:
        with pytest.raises(PacketError, match="set_gain is 34 bytes"):
            GROWN.decode(data)
        return
    ours, theirs = GROWN.decode(data), micropython.SetGain(micropython.Packet(memoryview(data)))
    assert (ours["gain"], *ours["ramp_s"], GROWN.dictionary.enums["mode"][ours["mode"]]) == expected
    assert (theirs.gain, *theirs.ramp_s, theirs.mode) == expected


@pytest.mark.parametrize("value", NOT_FINITE)
def test_what_is_not_finite_is_one_nan_in_telemetry_and_stops_the_thrust(c, micropython, value):
    buffer = ctypes.create_string_buffer(256)
    length = c.write_all(ctypes.c_double(value), buffer)
    thrust, status, event = CODEC.decode_all(buffer.raw[:length])
    assert (*thrust["force_n"], thrust["duration_s"], thrust["delay_s"]) == (0,) * 5
    assert struct.pack(">ff", status["delta_v_m_s"], status["propellant_kg"]) == QUIET_NANS[0]
    assert struct.pack(">d", event["value"]) == QUIET_NANS[1]

    output = micropython.Writer(memoryview(bytearray(256)))
    micropython.write_thrust(output, force_n=(1.0, value, 1.0), duration_s=1.0, delay_s=1.0)
    masks = {"heard_mask": 0, "dropped_mask": 0, "suspect_mask": 0}
    micropython.write_status(output, mode=0, **masks, delta_v_m_s=value, propellant_kg=value)
    micropython.write_event(output, event=0, subject=0, value=value)
    assert output.buffer[: output.length] == buffer.raw[:length]


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ('default = "held", ', "", "set_gain has a field with a default before its end"),
        ('default = "held"', 'default = "asleep"', "set_gain.mode is not of its enum"),
        ("default = 1.5", "default = -1", "set_gain.ramp_s is outside its type or range"),
        ("default = 1.5", "defualt = 1.5", "set_gain.ramp_s.defualt is not a key"),
        ('count = "spacecraft"', 'count = "craft"', "refers to 'craft', which is no limit"),
        ("apid = 0x070", "apid = 0x270", "APID of board_health must be at most 0x07f"),
        ("id = 51,", "id = 256,", "id of detour must be from 0 to 255"),
        ('names = "reason"', 'names = "cause"', "value of command_rejected must name an enum"),
    ],
)
def test_a_mistake_in_the_dictionary_is_named(old, new, complaint):
    with pytest.raises(ValueError, match=complaint):
        generated_files(Dictionary(SOURCE.replace(old, new)))

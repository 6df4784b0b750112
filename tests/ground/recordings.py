"""Small recordings, and ways to alter one and still leave its CRCs good."""

import warnings
import zlib

import lz4.frame
from mcap import records
from mcap.data_stream import RecordBuilder

import flockstep
from flockstep.ground import cli
from flockstep.ground.recording import framing, layout
from tests.support import DATA, EXAMPLE

VERSION_1 = DATA / "recording-v1.mcap"
TICKS = 120
STEP_S = 25.0
HOSTILE_NAMES = [
    "<img src=x onerror=alert(1)>",
    "=SUM(A1:A9)",
    "../../escape",
    "escape",
    "ESCAPE",
    'a,"b" {0} %s',
    "NUL",
    "..",
    " ",
    "\N{SATELLITE}" * 64,
    "\N{MATHEMATICAL BOLD CAPITAL A}" * 64,
]
COMMANDS = [
    {"name": "hold", "at_s": 500.0, "to": ["a"]},
    {"name": "resume", "at_s": 1000.0, "to": ["a"]},
    {"name": "set_gain", "at_s": 1500.0, "arguments": {"gain": 0.5}},
    {"name": "set_gain", "at_s": 1500.0, "arguments": {"gain": 2.0}},
    {"name": "noop", "at_s": 2500.0},
]
# At the start, on ticks in a row, for a while, and at the time of a command.
REBOOTS = [
    {"kind": "reboot", "spacecraft": "b", "start_s": 0.0},
    {"kind": "reboot", "spacecraft": "c", "start_s": 25.0},
    {"kind": "reboot", "spacecraft": "c", "start_s": 50.0},
    {"kind": "reboot", "spacecraft": "d", "start_s": 1250.0, "end_s": 1500.0},
    {"kind": "reboot", "spacecraft": "a", "start_s": 500.0},
]


def record(path, changes=None, **options):
    """Four spacecraft, one lying. The commands also divide the flight into blocks."""
    usual = {"duration_s": TICKS * STEP_S, "command": COMMANDS}
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # four are few for F = 1
        return flockstep.run(EXAMPLE, changes=usual | (changes or {}), out=path, **options)


def command(capsys, *arguments):
    """The command line, in this process: its status, stdout and stderr."""
    status = cli.main(list(map(str, arguments)))
    return status, *capsys.readouterr()


def labels_of(path, topic=None):
    found = framing.LabelledFile(path).labels()
    return [
        (at, label) for at, label in found if not topic or label.channel == layout.CHANNELS[topic]
    ]


def record_names(path, names):
    fleet = [{"name": name, "slot": {"dlambda_m": 500.0 * n}} for n, name in enumerate(names)]
    return record(path, {"spacecraft": fleet, "fault": [], "command": [], "duration_s": 75.0})


def encoded(record):
    builder = RecordBuilder()
    record.write(builder)
    return builder.end()


def take_apart(path):
    """A [label, content] for each record: a message's bytes, or a metadata's name and pairs."""
    file = framing.LabelledFile(path)
    parts = []
    for offset, label in file.labels():
        body = file.body(offset, label)
        content = (
            bytearray(framing.message_of(body)) if label.channel else framing.metadata_of(body)
        )
        parts.append([label, content])
    return parts


def put_together(parts):
    pieces = [framing.MAGIC, encoded(records.Header(layout.PROFILE, ""))]
    for label, content in parts:
        if isinstance(content, tuple):
            body = encoded(records.Metadata(*content))
        else:
            message = encoded(records.Message(label.channel, 0, bytes(content), 0, 0))
            body = encoded(records.Chunk("lz4", lz4.frame.compress(message), 0, 0, 0, len(message)))
        pieces += [label._replace(body_bytes=len(body), body_crc=zlib.crc32(body)).pack(), body]
    return b"".join([*pieces, framing.MAGIC])


def flip(path, offset, out):
    data = bytearray(path.read_bytes())
    data[offset] ^= 0x10
    out.write_bytes(data)
    return out

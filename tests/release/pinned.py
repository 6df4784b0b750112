"""What the releases wrote, and a dictionary that has grown beyond today's."""

from flockstep.onboard.codec import Codec
from flockstep.onboard.dictionary import Dictionary
from tests.support import CODEC, DATA

RELEASES = sorted(DATA.glob("release-*"))
FIRST_RELEASE, LAST_RELEASE = RELEASES[0], RELEASES[-1]
RECORDINGS = sorted(DATA.glob("release-*/*.mcap"))
# A flight computer of the first release flew in these, and was sent too little for today's to start.
NOT_REPLAYABLE = [
    *sorted(FIRST_RELEASE.glob("*.mcap")),
    DATA / "release-2/first-release-board.mcap",
]
REPLAYABLE = [DATA / "release-2/none.mcap", DATA / "release-2/waypoints.mcap"]
# Their laws now steer by the estimator.
STEERED_OTHERWISE = [
    p for p in RECORDINGS if p not in (*NOT_REPLAYABLE, *REPLAYABLE) and p.stem != "thinned"
]
EXCHANGES = [
    tuple(map(bytes.fromhex, line.split()))
    for line in (LAST_RELEASE / "packets.hex").read_text().splitlines()
]


def dictionary_of(release):
    return Dictionary((release / "dictionary.toml").read_text())


def _with_field(source, packet, field):
    end = source.index("\n]\n", source.index(f"[packets.{packet}]"))
    return f'{source[:end]}\n  {{ {field}, doc = "" }},{source[end:]}'


def _grown(source):
    source = source.replace(
        "[events]\n", '[events]\nobeyed = { id = 200, severity = "info", doc = "" }\n'
    )
    source = _with_field(source, "status", 'name = "heat_k", type = "f32", default = 9')
    source = _with_field(source, "set_gain", 'name = "ramp_s", type = "f64", default = 2')
    pulse = 'apid = 0x050\nrole = "telemetry"\nfields = [{ name = "level", type = "u8", doc = "" }]'
    return f'{source}\n[packets.pulse]\ndoc = ""\n{pulse}\n'


GROWN = Codec(Dictionary(_grown(CODEC.dictionary.source)))

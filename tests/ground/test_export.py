"""The exports, as others' readers see them."""

import csv
import json
import random
import warnings
from importlib.resources import files
from xml.etree import ElementTree

import numpy as np
import pytest
import space_packet_parser
from astropy.utils import iers
from lxml import etree
from mcap.reader import make_reader
from oem import OrbitEphemerisMessage

from flockstep.ground.export.xtce import to_xtce
from flockstep.ground.recording.channels import column_names
from flockstep.ground.recording.event_values import EventValues
from flockstep.onboard.codec import with_crc
from tests.ground.recordings import (
    HOSTILE_NAMES,
    STEP_S,
    TICKS,
    VERSION_1,
    command,
    flip,
    labels_of,
    record,
    record_names,
)
from tests.support import CODEC

iers.conf.auto_download = False  # or reading a UTC time may fetch a table of leap seconds


@pytest.fixture(scope="module")
def flown(tmp_path_factory):
    path = tmp_path_factory.mktemp("export") / "flight.mcap"
    return path, record(path)


def export(capsys, *arguments):
    status, _, err = command(capsys, "export", *arguments)
    assert status == 0, err


def read_table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file, strict=True))


def read_mcap(path):
    with path.open("rb") as file:
        return list(make_reader(file, validate_crcs=True).iter_messages(log_time_order=False))


def flat(packet, prefix=""):
    """A decoded packet's values, one to a column."""
    return {
        prefix + name: value
        for field in CODEC.dictionary.packets[packet.name].fields
        for name, value in zip(
            column_names(field),
            packet[field.name] if field.count > 1 else [packet[field.name]],
            strict=True,
        )
    }


def random_packet(packet_type, chance):
    def value(field):
        if field.enum:
            return chance.choice(list(CODEC.dictionary.enums[field.enum]))
        if field.type[0] == "f":
            return chance.uniform(-1e6, 1e6)
        return chance.getrandbits(int(field.type[1:])) - (2**63 if field.type == "i64" else 0)

    fields = {
        f.name: [value(f) for _ in range(f.count)] if f.count > 1 else value(f)
        for f in packet_type.fields
    }
    return CODEC.encode(packet_type.name, time_ns=-(2**40), spacecraft=31, sequence=9999, **fields)


def test_the_truth_table_has_every_tick_at_full_precision(flown, tmp_path, capsys):
    export(capsys, flown[0], "--csv", tmp_path)
    rows, truth = read_table(tmp_path / "truth.csv"), flown[1].truth()
    assert ",".join(rows[0]) == "time_s,spacecraft,x_m,y_m,z_m,vx_m_s,vy_m_s,vz_m_s"
    assert [(float(row["time_s"]), row["spacecraft"]) for row in rows] == [
        (tick * STEP_S, name) for tick in range(TICKS + 1) for name in "abcd"
    ]
    states = np.array([list(row.values())[2:] for row in rows], float).reshape(-1, 4, 6)
    assert np.array_equal(states, np.concatenate([truth.position_m, truth.velocity_m_s], -1))


def test_the_tables_hold_every_raw_packet(flown, tmp_path, capsys):
    export(capsys, flown[0], "--csv", tmp_path, "--packets", tmp_path / "packets")
    packets = CODEC.decode_all((tmp_path / "packets").read_bytes())
    names = {packet.name for packet in packets}
    assert names == {path.stem for path in tmp_path.glob("*.csv")} - {"truth", "measures"}
    assert names >= {"thrust", "status", "ack", "event", "counters"}
    for name in names:
        sent = [packet for packet in packets if packet.name == name]
        for row, packet in zip(read_table(tmp_path / f"{name}.csv"), sent, strict=True):
            expected = {"time_s": packet.time_ns / 1e9, "spacecraft": "abcd"[packet.spacecraft]}
            expected |= flat(packet)
            if "subject" in expected:
                expected["subject"] = dict(enumerate("abcd")).get(packet["subject"], "")
            if name == "ack":
                expected["command"] = CODEC.dictionary.by_apid[expected["command_apid"]].name
            elif name == "event":
                event = CODEC.dictionary.events[expected["event"]]
                expected["meaning"] = EventValues(CODEC.dictionary).meaning(
                    event.id, expected["value"]
                )
            assert row == {key: str(value) for key, value in expected.items()}


def test_oem_reads_the_ephemerides(flown, tmp_path, capsys):
    export(capsys, flown[0], "--oem", tmp_path, "--epoch", "2024-02-29T01:50:00+02:00")
    truth = flown[1].truth()
    for index, name in enumerate("abcd"):
        ephemeris = OrbitEphemerisMessage.open(tmp_path / f"{name}.oem")
        (segment,) = ephemeris.segments
        states = ephemeris.states
        assert segment.metadata["OBJECT_NAME"] == name
        assert (states[0].center, states[0].frame) == ("EARTH", "EME2000")
        assert states[0].epoch.isot == "2024-02-28T23:50:00.000000"
        assert states[-1].epoch.isot == "2024-02-29T00:40:00.000000"
        for ours, key in ((truth.position_m, "position"), (truth.velocity_m_s, "velocity")):
            theirs_km = [getattr(state, key) for state in states]
            np.testing.assert_allclose(theirs_km, ours[:, index] / 1000, rtol=1e-15)


def test_an_ephemeris_keeps_a_step_of_odd_nanoseconds(tmp_path, capsys):
    record(tmp_path / "x.mcap", {"step_s": 0.333333333, "duration_s": 1.3, "command": []})
    export(capsys, tmp_path / "x.mcap", "--oem", tmp_path)
    assert "\n2000-01-01T12:00:00.999999999 " in (tmp_path / "a.oem").read_text()
    assert len(OrbitEphemerisMessage.open(tmp_path / "a.oem").states) == 5


def test_nothing_interpolates_across_a_gap(flown, tmp_path, capsys):
    offset, label = labels_of(flown[0], "/truth")[3]
    export(capsys, flip(flown[0], offset + 99, tmp_path / "x.mcap"), "--oem", tmp_path)
    segments = OrbitEphemerisMessage.open(tmp_path / "a.oem").segments
    assert [len(list(segment.states)) for segment in segments] == [
        label.first_tick + 1,
        TICKS + 1 - label.first_tick - label.ticks,
    ]


def test_the_decoded_mcap_has_the_tables_rows_in_time_order(flown, tmp_path, capsys):
    export(capsys, flown[0], "--mcap", tmp_path / "out.mcap", "--csv", tmp_path)
    kinds, topics, times_ns = {"number": float, "integer": int, "string": str}, {}, []
    for schema, channel, message in read_mcap(tmp_path / "out.mcap"):
        assert (schema.encoding, channel.message_encoding) == ("jsonschema", "json")
        values, properties = json.loads(message.data), json.loads(schema.data)["properties"]
        assert {k: type(v) for k, v in values.items()} == {
            key: kinds[shape["type"]] for key, shape in properties.items()
        }
        assert message.log_time == values["time_s"] * 1e9
        times_ns.append(message.log_time)
        packet = CODEC.dictionary.packets.get(channel.topic.rpartition("/")[2])
        for field in packet.fields if packet else ():
            if field.enum:
                members = CODEC.dictionary.enums[field.enum]
                assert values.pop(f"{field.name}_number") == members[values[field.name]]
        topics.setdefault(channel.topic, []).append({k: str(v) for k, v in values.items()})
    assert times_ns == sorted(times_ns)
    for path in tmp_path.glob("*.csv"):
        rows = [row for row in read_table(path) if row["spacecraft"] == "b"]
        assert topics.get(f"/b/{path.stem}", []) == rows
    assert topics["/b/status"]


def test_the_xtce_is_valid_by_the_omgs_schema():
    xsd = files("space_packet_parser") / "xtce/schemas/SpaceSystem.xsd"
    schema = etree.fromstring(xsd.read_bytes())
    # It takes one attribute that we do not use from a schema on the web.
    for remote in schema.xpath("//*[local-name()='import' or starts-with(@ref, 'xml:')]"):
        remote.getparent().remove(remote)
    etree.XMLSchema(schema).assertValid(etree.fromstring(to_xtce(CODEC.dictionary)))


def test_every_range_in_the_xtce_has_both_bounds():
    root = ElementTree.fromstring(to_xtce(CODEC.dictionary))
    ranges = {
        kind.get("name").removesuffix("_argument"): (
            one.get("minInclusive"),
            one.get("maxInclusive"),
        )
        for kind in root.find(".//{*}ArgumentTypeSet")
        for one in kind.iterfind(".//{*}ValidRange")
    }
    assert all(None not in bounds for bounds in ranges.values())
    assert ranges["configure_tolerated_faults"] == ("0", "15")
    assert ranges["configure_max_age_ns"] == ("1000000", str(2**63 - 1))
    assert ranges["configure_suspect_distance_m"] == ("0.0", "1.7976931348623157e+308")


def test_space_packet_parser_decodes_our_packets_to_our_values(flown, tmp_path, capsys):
    export(capsys, flown[0], "--packets", tmp_path / "packets")
    (tmp_path / "flockstep.xtce").write_text(command(capsys, "dictionary", "--xtce")[1])
    definition = space_packet_parser.load_xtce(tmp_path / "flockstep.xtce")
    chance = random.Random(1)
    stream = (tmp_path / "packets").read_bytes() + b"".join(
        random_packet(packet, chance)
        for packet in CODEC.dictionary.packets.values()
        if not packet.is_telecommand
    )
    found = space_packet_parser.ccsds_generator(stream)
    for data, ours in zip(found, CODEC.decode_all(stream), strict=True):
        with warnings.catch_warnings(action="error"):  # it only warns of bits left over
            theirs = definition.parse_bytes(data)
        header = (theirs["time_ns"], theirs["spacecraft"], theirs["ccsds_sequence_count"])
        assert header == (ours.time_ns, ours.spacecraft, ours.sequence)
        assert dict(list(theirs.items())[9:-1]) == flat(ours, f"{ours.name}_")


def test_a_command_built_from_the_xtce_alone_is_our_packet():
    root, chance = ElementTree.fromstring(to_xtce(CODEC.dictionary)), random.Random(2)

    def named(tag, name):
        return root.find(f".//{{*}}{tag}[@name='{name}']")

    def bits_of(meta_command, values):
        for entry in meta_command.iterfind(".//{*}ArgumentRefEntry"):
            name = entry.get("argumentRef")
            argument = meta_command.find(f".//{{*}}Argument[@name='{name}']")
            kind = named("*", argument.get("argumentTypeRef"))
            value, size = values[name], int(kind[1].get("sizeInBits"))
            if kind.tag.endswith("EnumeratedArgumentType"):
                value = kind.find(f".//{{*}}Enumeration[@label='{value}']").get("value")
            elif kind[1].tag.endswith("FloatDataEncoding"):
                value = int.from_bytes(np.array(value, f">f{size // 8}").tobytes())
            yield f"{int(value) % 2**size:0{size}b}"

    for packet_type in CODEC.dictionary.packets.values():
        if packet_type.is_telecommand:
            data = random_packet(packet_type, chance)
            own = named("MetaCommand", packet_type.name)
            base = named("MetaCommand", own.find("{*}BaseMetaCommand").get("metaCommandRef"))
            header = {"time_ns": -(2**40), "spacecraft": 31, "ccsds_sequence_count": 9999}
            for fixed in own.iterfind(".//{*}ArgumentAssignment"):
                header[fixed.get("argumentName")] = fixed.get("argumentValue")
            fields = {**flat(CODEC.decode(data)), "crc": 0}
            bits = "".join([*bits_of(base, header), *bits_of(own, fields)])
            assert with_crc(int(bits, 2).to_bytes(len(bits) // 8)[:-2]) == data


def test_an_old_recordings_packets_are_read_with_its_own_xtce(tmp_path, capsys):
    export(capsys, VERSION_1, "--packets", tmp_path / "packets")
    (tmp_path / "old.xtce").write_text(
        command(capsys, "dictionary", "--xtce", "--of", VERSION_1)[1]
    )
    definition = space_packet_parser.load_xtce(tmp_path / "old.xtce")
    with warnings.catch_warnings(action="error"):
        found = space_packet_parser.ccsds_generator((tmp_path / "packets").read_bytes())
        packets = list(map(definition.parse_bytes, found))
    assert [packet.get("status_mode") for packet in packets].count("held") == 8
    assert any("link_health_retries" in packet for packet in packets)


def test_hostile_names_stay_text_in_tables_topics_and_file_names(tmp_path, capsys):
    path, out = tmp_path / "flight.mcap", tmp_path / "a/b/out"
    record_names(path, HOSTILE_NAMES)
    export(capsys, path, "--csv", out, "--oem", out, "--mcap", out / "decoded.mcap")
    assert {file.parent for file in tmp_path.rglob("*") if file.is_file()} == {tmp_path, out}

    cells = [row["spacecraft"] for row in read_table(out / "truth.csv")][: len(HOSTILE_NAMES)]
    assert cells == [f"'{name}" if name[0] == "=" else name for name in HOSTILE_NAMES]

    objects = {
        file.stem: OrbitEphemerisMessage.open(file).segments[0].metadata["OBJECT_NAME"]
        for file in out.glob("*.oem")
    }
    assert len({stem.casefold() for stem in objects} - {"nul"}) == len(HOSTILE_NAMES)
    assert (objects["escape"], objects["escape-3"]) == ("escape", "../../escape")
    assert all(
        len(line) <= 254 for file in out.glob("*.oem") for line in file.read_text().split("\n")
    )

    topics = {c.topic for _, c, _ in read_mcap(out / "decoded.mcap") if c.topic.endswith("/truth")}
    assert topics == {f"/{stem}/truth" for stem in objects}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "say what to export"),
        (["--oem", "new", "--mcap", "kept"], "kept already exists"),
        (["--mcap", "flight.mcap", "--force"], "the recording itself"),
        (["--mcap", "one", "--packets", "./one"], "two exports"),
        (["--streams", "new", "--tcp"], "needs --yamcs"),
        (["--yamcs", "new", "--tcp", "65535"], "a port for each"),
        (["--mcap", "."], "is a folder"),
        (["--csv", "kept"], "cannot be made a folder"),
        (["--oem", "new", "--epoch", "yesterday"], "--epoch must be a time"),
        (["--oem", "new", "--epoch", "9999-12-31T23:59:00"], "before the year 10000"),
        (["--csv", "new", "--epoch", "2030-01-01"], "needs --oem"),
    ],
)
def test_a_refused_export_changes_nothing(tmp_path, capsys, monkeypatch, arguments, message):
    before = {"flight.mcap": VERSION_1.read_bytes(), "kept": b"kept"}
    for name, data in before.items():
        (tmp_path / name).write_bytes(data)
    monkeypatch.chdir(tmp_path)
    status, _, err = command(capsys, "export", "flight.mcap", *arguments)
    assert status == 2
    assert message in err
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_force_leaves_no_table_of_another_flight(flown, tmp_path, capsys):
    export(capsys, VERSION_1, "--csv", tmp_path)
    assert (tmp_path / "link_health.csv").exists()
    export(capsys, flown[0], "--csv", tmp_path, "--force")
    assert not (tmp_path / "link_health.csv").exists()

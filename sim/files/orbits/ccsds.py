"""What an OMM, an OPM and an OEM mean (CCSDS 502.0-B-3), in whichever encoding they came."""

from __future__ import annotations

import functools
import re

import numpy as np

from flockstep.errors import InputError
from flockstep.sim.astro.frames import to_gcrf
from flockstep.sim.astro.time_scales import Instants, utc_text
from flockstep.sim.files.orbits import conventions
from flockstep.sim.files.orbits.fields import Message, Value, instant, number, quote
from flockstep.sim.files.orbits.records import BadLine, Entry, Format, Record, Segment
from flockstep.sim.files.orbits.tle import catalogue_number, check_ephemeris_type
from flockstep.sim.kernel.arrays import Floats
from flockstep.sim.scenario.file_data import Sgp4Elements, SpacecraftProperties

_PROPERTIES = {  # in the order of SpacecraftProperties
    "MASS": "kg",
    "DRAG_AREA": "m**2",
    "DRAG_COEFF": "",
    "SOLAR_RAD_AREA": "m**2",
    "SOLAR_RAD_COEFF": "",
}
_STATE = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_ANGLES = ("INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY")
_COMMON = {
    *("CLASSIFICATION", "CREATION_DATE", "ORIGINATOR", "MESSAGE_ID", "OBJECT_NAME", "OBJECT_ID"),
    *("CENTER_NAME", "REF_FRAME", "REF_FRAME_EPOCH", "TIME_SYSTEM"),
}
_ELEMENTS = {"EPOCH", "SEMI_MAJOR_AXIS", "ECCENTRICITY", *_ANGLES, "GM", *_PROPERTIES}
KEYWORDS = {
    "OMM": {
        *_COMMON,
        *_ELEMENTS,
        *("MEAN_ELEMENT_THEORY", "MEAN_MOTION", "MEAN_MOTION_DOT", "MEAN_MOTION_DDOT", "BSTAR"),
        *("EPHEMERIS_TYPE", "CLASSIFICATION_TYPE", "NORAD_CAT_ID", "ELEMENT_SET_NO"),
        "REV_AT_EPOCH",
    },
    "OPM": {*_COMMON, *_ELEMENTS, *_STATE, "TRUE_ANOMALY"},
    "OEM": {
        *_COMMON,
        *("START_TIME", "USEABLE_START_TIME", "USEABLE_STOP_TIME", "STOP_TIME"),
        *("INTERPOLATION", "INTERPOLATION_DEGREE"),
    },
}
_FORMATS: dict[str, Format] = {"OMM": "OMM", "OPM": "OPM", "OEM": "OEM"}
_COVARIANCE = re.compile(r"COV_REF_FRAME|C[XYZ](_DOT)?_[XYZ](_DOT)?")
_SGP4 = ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4")


def entries_of(messages: list[Message]) -> list[Entry]:
    entries = [
        Entry(
            _FORMATS[message.kind],
            message.label("OBJECT_NAME"),
            catalogue_number(message.label("NORAD_CAT_ID")),
            message.label("OBJECT_ID"),
            message.label("EPOCH"),
            functools.partial(_record, message),
        )
        for message in messages
        if message.kind in _FORMATS
    ]
    if messages and not entries:
        raise InputError(f"is a CCSDS {messages[0].kind}; of those, OMM, OPM and OEM are read")
    return entries


def _record(message: Message) -> Record:
    if message.kind == "OMM":
        _check_theory(message)
    centre = conventions.centre_named(message.value("CENTER_NAME"))
    frame, system = message.value("REF_FRAME"), message.value("TIME_SYSTEM")
    conventions.frame_named(frame, centre)
    scale = conventions.scale_named(system)
    content: Sgp4Elements | Floats | Segment
    if message.kind == "OEM":
        content = _segment(message, scale)
        epoch = content.useable[0]
    else:
        epoch = message.instant("EPOCH", scale)
        content = _elements(message) if message.kind == "OMM" else _state(message, epoch, scale)
    properties, warnings = _properties(message), _warnings(message, scale)
    return Record(
        message.place, centre, frame.text, system.text, epoch, content, properties, warnings
    )


def _check_theory(message: Message) -> None:
    theory, place = message.value("MEAN_ELEMENT_THEORY")
    if theory.upper().replace(" ", "") not in _SGP4:
        raise BadLine(place, f"the mean-element theory is {quote(theory)}; only SGP4 is supported")
    if "EPHEMERIS_TYPE" in message.values:
        text, place = message.value("EPHEMERIS_TYPE")
        check_ephemeris_type(
            Value("0" if text.upper() in _SGP4 else text.removesuffix(".0"), place)
        )


def _elements(message: Message) -> Sgp4Elements:
    centre, frame = message.value("CENTER_NAME"), message.value("REF_FRAME")
    if conventions.frame_named(frame) != "TEME":
        raise BadLine(frame.place, f"SGP4's elements are in TEME, not {quote(frame.text)}")
    if conventions.centre_named(centre) != "earth":
        raise BadLine(centre.place, f"SGP4 is for the Earth, not {quote(centre.text)}")
    i_deg, raan_deg, argp_deg, anomaly_deg = (message.number(key, "deg") for key in _ANGLES)
    return Sgp4Elements(
        message.number("MEAN_MOTION", "rev/day"),
        message.number("ECCENTRICITY"),
        i_deg,
        raan_deg,
        argp_deg,
        anomaly_deg,
        message.number("BSTAR", "1/ER"),
    )


def _state(message: Message, epoch: int, scale: str) -> Floats:
    state_km = [message.number(key, "km/s" if "DOT" in key else "km") for key in _STATE]
    state: Floats = _in_gcrf(message, scale, np.array([epoch]), np.array([state_km]))[0]
    return state


def _in_gcrf(message: Message, scale: str, instants: Instants, states_km: Floats) -> Floats:
    frame = conventions.frame_named(message.value("REF_FRAME"))
    if frame in ("MOD", "TOD", "TEME") and "REF_FRAME_EPOCH" in message.values:
        instants = np.array([message.instant("REF_FRAME_EPOCH", scale)])
    return to_gcrf(frame, instants, 1000 * states_km)


def _segment(message: Message, scale: str) -> Segment:
    def bound(key: str, default: int) -> int:
        return message.instant(key, scale) if key in message.values else default

    rows = message.rows[:-1] if _is_cut(message, scale) else message.rows
    if not rows:
        raise BadLine(message.place, "the OEM that starts here has no rows")
    instants: list[int] = []
    states_km: list[list[float]] = []
    for text, place in rows:
        time, *cells = text.split()
        if len(cells) not in (6, 9):
            raise BadLine(place, f"has {len(cells)} numbers after its time, and must have 6 or 9")
        at = instant(time, scale, place, "the row's time")
        state_km = [number(cell, place, key) for key, cell in zip(_STATE, cells, strict=False)]
        if instants and at < instants[-1]:
            raise BadLine(place, f"its time, {time}, is before that of the row above")
        if not instants or (at, state_km) != (instants[-1], states_km[-1]):
            instants.append(at)
            states_km.append(state_km)
    useable = bound("USEABLE_START_TIME", instants[0]), bound("USEABLE_STOP_TIME", instants[-1])
    if "USEABLE_STOP_TIME" in message.values and useable[1] < useable[0]:
        problem = f"USEABLE_STOP_TIME is before the start, {utc_text(useable[0])} UTC"
        raise BadLine(message.value("USEABLE_STOP_TIME").place, problem)
    times = np.array(instants)
    return Segment(times, _in_gcrf(message, scale, times, np.array(states_km)), useable)


def _is_cut(message: Message, scale: str) -> bool:
    """Whether the file stops early, in a row whose last number may have lost digits."""
    if not message.may_be_cut:
        return False
    try:
        last = instant(message.rows[-1].text.split()[0], scale, 0, "")
        return last < message.instant("STOP_TIME", scale)
    except BadLine:
        return True


def _properties(message: Message) -> SpacecraftProperties:
    """An OEM has no keywords for them, so NASA's give them in comments. Zero means unknown."""
    values = dict.fromkeys(_PROPERTIES, 0.0)
    if any("kg and m^2" in comment for comment in message.comments):
        for comment in message.comments:
            match = re.fullmatch(r"(\w+) *= *(\d{1,12}(\.\d*)?)", comment, re.ASCII)
            if match and match[1] in values:
                values[match[1]] = float(match[2])
    values |= {k: message.number(k, unit) for k, unit in _PROPERTIES.items() if k in message.values}
    return SpacecraftProperties(*(value if value > 0 else None for value in values.values()))


def _warnings(message: Message, scale: str) -> tuple[str, ...]:
    others = [key for key in message.values if key not in KEYWORDS[message.kind]]
    warnings = []
    if _is_cut(message, scale):
        warnings.append("it seems to be cut short, so its last row is left out")
    if message.kind == "OMM" and re.fullmatch(r"[\d: -]+", message.label("EPOCH")):
        warnings.append(
            "its EPOCH has no fraction of a second. If a spreadsheet cut that off, "
            "the orbit is wrong by kilometres"
        )
    if any(key.startswith("MAN_") for key in others):
        count = 1 + len(message.repeats.get("MAN_EPOCH_IGNITION", ()))
        warnings.append(
            f"its {f'{count} manoeuvres are' if count > 1 else 'manoeuvre is'} not flown"
        )
    unused = []
    if message.has_covariance or any(map(_COVARIANCE.fullmatch, others)):
        unused.append("covariance")
    if any(len(row.text.split()) > 7 for row in message.rows):
        unused.append("accelerations")
    if message.kind == "OPM" and "SEMI_MAJOR_AXIS" in message.values:
        unused.append("Keplerian elements (the state vector is flown)")
    if message.kind == "OMM" and "REF_FRAME_EPOCH" in message.values:
        unused.append("REF_FRAME_EPOCH (SGP4's frame is of date)")
    unused += [
        f"the keyword {key[:48]}"
        for key in others
        if not (key.startswith(("MAN_", "USER_DEFINED")) or _COVARIANCE.fullmatch(key))
    ][:5]
    if unused:
        warnings.append(f"not used: {', '.join(unused)}")
    return tuple(warnings)

"""The names that files give to frames, centres and time systems."""

from __future__ import annotations

import re

from flockstep.sim.astro.frames import Frame
from flockstep.sim.files.orbits.fields import Value, quote
from flockstep.sim.files.orbits.records import BadLine, Centre

# The realisations of the terrestrial frame differ by centimetres, so they are taken as one.
_FRAMES: dict[Frame, str] = {
    "GCRF": r"GCRF\d?|GCRS|ICRF\d?|ICRS",
    "EME2000": r"EME2000|EME2K|EME00|J2000",
    "MOD": r"MOD|MODEARTH",
    "TOD": r"TOD|TODEARTH",
    "TEME": r"TEME|TEMEOFDATE",
    "ITRF": r"(ITRF|ITRS|ITR|IGS|IGB|IGC|SLRF|SLR|IER|WGS)\d*|CTS|ECEF|ECF|GTRF",
}
# The barycentre of Mars and its moons is within a metre of the planet's centre.
_CENTRES: dict[str, Centre] = {
    "EARTH": "earth",
    "MOON": "moon",
    "MARS": "mars",
    "MARSBARYCENTER": "mars",
    "MARSBARYCENTRE": "mars",
}
# Galileo, QZSS and NavIC keep within some tens of nanoseconds of GPS time.
_SCALES = {
    **{name: name for name in ("UTC", "TAI", "TT", "TDB", "GPS", "BDT")},
    **{"TDT": "TT", "GAL": "GPS", "QZS": "GPS", "IRN": "GPS"},
}


def _plain(value: Value) -> str:
    return re.sub(r"[\s_-]", "", value.text.upper())


def frame_named(value: Value, centre: Centre = "earth") -> Frame:
    for frame, pattern in _FRAMES.items():
        if re.fullmatch(pattern, _plain(value)):
            if centre != "earth" and frame not in ("GCRF", "EME2000"):
                raise BadLine(
                    value.place,
                    f"the frame {quote(value.text)} is read only about the Earth; "
                    "about another body use ICRF or EME2000",
                )
            return frame
    raise BadLine(
        value.place,
        f"the frame {quote(value.text)} is not supported. Supported: GCRF, ICRF, EME2000, J2000, "
        "MOD, TOD, TEME, and ITRF under its usual names",
    )


def centre_named(value: Value) -> Centre:
    if _plain(value) not in _CENTRES:
        problem = f"the centre {quote(value.text)} is not supported. Supported: Earth, Moon, Mars"
        raise BadLine(value.place, problem)
    return _CENTRES[_plain(value)]


def scale_named(value: Value) -> str:
    if _plain(value) not in _SCALES:
        raise BadLine(
            value.place,
            f"the time system {quote(value.text)} is not supported. "
            f"Supported: {', '.join(_SCALES)}",
        )
    return _SCALES[_plain(value)]

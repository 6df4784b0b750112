"""CCSDS messages in XML, alone or combined in an NDM."""

from __future__ import annotations

from xml.parsers import expat

from flockstep.errors import InputError
from flockstep.sim.files.orbits.fields import Message, Value, quote
from flockstep.sim.files.orbits.records import BadLine

_KINDS = ("OMM", "OPM", "OEM", "OCM", "CDM", "TDM", "AEM", "APM", "ACM", "RDM")


def read_xml(text: str) -> list[Message]:
    return _Reader(text).messages


class _Reader:
    """It streams, since an ephemeris may be large, and keeps each value's line."""

    def __init__(self, text: str) -> None:
        self.messages: list[Message] = []
        self._kind, self._unit = "", ""
        self._texts: list[str] = []
        self._segment: Message | None = None
        self._row: Message | None = None
        self._in_covariance = False
        body = text.lstrip()  # XML allows nothing before its declaration
        self._lines_before = text.count("\n", 0, len(text) - len(body))
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartDoctypeDeclHandler = self._refuse_doctype
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._texts.append
        try:
            self._parser.Parse(body, True)
        except expat.ExpatError as error:
            problem = f"is not valid XML: {expat.ErrorString(error.code)}"
            raise BadLine(self._lines_before + error.lineno, problem) from None
        if not self.messages:
            raise InputError("is XML, but holds no OMM, OPM or OEM")

    @property
    def _line(self) -> int:
        return self._lines_before + self._parser.CurrentLineNumber

    def _refuse_doctype(self, name: str, *_: object) -> None:
        """Entities are declared only there, so none can be expanded or fetched."""
        if name.lower() == "html":
            raise InputError("is a web page, not an orbit file; the download may have failed")
        raise BadLine(self._line, "has a DOCTYPE, which CCSDS messages do not use; remove it")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2].upper()
        self._texts.clear()
        self._unit = attributes.get("units", "")
        if name in _KINDS:
            self._kind = name
        elif name == "SEGMENT" and self._kind:
            self._segment = Message(self._kind, self._line)
            self.messages.append(self._segment)
        elif name == "STATEVECTOR" and self._kind == "OEM":
            self._row = Message("stateVector", self._line)
        elif name == "COVARIANCEMATRIX" and self._segment:
            self._segment.has_covariance = self._in_covariance = True

    def _end(self, tag: str) -> None:
        name, text = tag.rpartition(":")[2].upper(), "".join(self._texts).strip()
        self._texts.clear()
        if name == "COVARIANCEMATRIX":
            self._in_covariance = False
        elif name == "SEGMENT":
            self._segment = None
        elif self._segment is None or self._in_covariance:
            return
        elif name == "COMMENT":
            self._segment.comments.append(text)
        elif name == "STATEVECTOR" and self._row:
            self._segment.rows.append(_as_line(self._row))
            self._row = None
        elif text:
            text = f"{text} [{self._unit}]" if self._unit else text
            (self._row or self._segment).add(name, text, self._line)


def _as_line(row: Message) -> Value:
    epoch = row.value("EPOCH")
    if len(epoch.text.split()) > 1:
        raise BadLine(epoch.place, f"EPOCH is {quote(epoch.text)}, and must have no space in it")
    numbers = [row.number(axis, "km") for axis in "XYZ"]
    numbers += [row.number(f"{axis}_DOT", "km/s") for axis in "XYZ"]
    if "X_DDOT" in row.values:
        numbers += [row.number(f"{axis}_DDOT", "km/s**2") for axis in "XYZ"]
    return Value(" ".join([epoch.text, *map(repr, numbers)]), row.place)

"""CCSDS messages as lines of `KEYWORD = value`. A file may hold several, one after another."""

from __future__ import annotations

import re

from flockstep.sim.files.orbits.fields import Message, Value, quote
from flockstep.sim.files.orbits.records import BadLine

FIRST_LINE = re.compile(r"^[ \t]*CCSDS_([A-Z]{3})_VERS[ \t]*=", re.MULTILINE | re.IGNORECASE)
_KEYWORD = re.compile(r"([A-Za-z]\w*)\s*=(.*)")


def read_kvn(text: str) -> list[Message]:
    messages: list[Message] = []
    block, block_place = "", 0  # META or COVARIANCE, from its START to its STOP
    lines = text.split("\n")
    for place, raw in enumerate(lines, 1):
        line = raw.strip()
        word = line.upper()
        if first := FIRST_LINE.match(line):
            _check_closed(block, block_place)
            messages.append(Message(first[1].upper(), place))
        if first or not line or not messages or line.startswith("#"):
            continue
        message = messages[-1]
        if message.kind not in ("OMM", "OPM", "OEM"):
            continue
        if word.startswith("COMMENT"):
            message.comments.append(line[len("COMMENT") :].strip())
        elif word in ("META_START", "COVARIANCE_START"):
            _check_closed(block, block_place)
            block, block_place = word.removesuffix("_START"), place
            if block == "COVARIANCE":
                message.has_covariance = True
            elif message.kind == "OEM" and (message.rows or "OBJECT_NAME" in message.values):
                messages.append(Message("OEM", place))
        elif block and word == f"{block}_STOP":
            block = ""
        elif block == "COVARIANCE":
            continue
        elif (keyword := _KEYWORD.fullmatch(line)) and not message.rows:
            message.add(keyword[1].upper(), keyword[2], place)
        elif message.kind == "OEM" and line[0].isdigit():
            _check_closed(block, block_place)
            message.rows.append(Value(line, place))
            message.may_be_cut = place == len(lines)
        else:
            wanted = "a row of the ephemeris" if message.rows else "KEYWORD = value"
            raise BadLine(place, f"{quote(line)} is not {wanted}")
    _check_closed(block, block_place)
    return messages


def _check_closed(block: str, place: int) -> None:
    if block:
        raise BadLine(place, f"{block}_START has no {block}_STOP")

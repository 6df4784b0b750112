"""CSV tables: the truth, and one for each type of packet that a flight computer sent."""

from __future__ import annotations

import csv
import itertools
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from flockstep.errors import InputError
from flockstep.ground.recording.reader import Recording
from flockstep.onboard.dictionary import Field, PacketType

_TRUTH_COLUMNS = ("time_s", "spacecraft", "x_m", "y_m", "z_m", "vx_m_s", "vy_m_s", "vz_m_s")


def as_text(cell: str) -> str:
    """Spreadsheets run a cell that begins like a formula, unless an apostrophe comes first."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def export_csv(recording: Recording, folder: Path, *, overwrite: bool = False) -> list[Path]:
    """Write the tables, and return their paths. A packet that was never sent gets none."""
    tables: dict[Path, Iterator[Sequence[Any]]] = {folder / "truth.csv": _truth_rows(recording)}
    for packet in recording.codec.dictionary.packets.values():
        if not packet.is_telecommand:
            tables[folder / f"{packet.name}.csv"] = _packet_rows(recording, packet)
    for path in tables:
        if path.exists() and not overwrite:
            raise InputError(f"{path} already exists; choose another folder, or pass --force")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder} cannot be made a folder: {error.strerror}") from None
    return [path for path, rows in tables.items() if _write(path, rows)]


def _write(path: Path, rows: Iterable[Sequence[Any]]) -> bool:
    opening = list(itertools.islice(rows, 2))
    if len(opening) < 2:
        path.unlink(missing_ok=True)  # another flight's table must not pass for this one's
        return False
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(itertools.chain(opening, rows))
    return True


def _truth_rows(recording: Recording) -> Iterator[Sequence[Any]]:
    names = [as_text(name) for name in recording.scenario.names]
    yield _TRUTH_COLUMNS
    for times_s, truth in recording.truth_rows():
        for time_s, states in zip(times_s.tolist(), truth[..., :6].tolist(), strict=True):
            for name, state in zip(names, states, strict=False):
                yield (time_s, name, *state)


def _packet_rows(recording: Recording, packet: PacketType) -> Iterator[Sequence[Any]]:
    names = {index: as_text(name) for index, name in enumerate(recording.scenario.names)}
    yield ("time_s", "spacecraft", *(name for field in packet.fields for name in _headings(field)))
    for block in recording.packet_blocks(packet.name):
        columns = [
            ((block["time_ns"] - recording.scenario.epoch_ns) / 1e9).tolist(),
            [names.get(index, "") for index in block["spacecraft"].tolist()],
        ]
        for field in packet.fields:
            for values in block[field.name].reshape(len(block), field.count).T.tolist():
                if field.enum:
                    members = recording.codec.dictionary.enums[field.enum]
                    labels = {number: as_text(label) for label, number in members.items()}
                    values = [labels.get(value, value) for value in values]
                elif field.name == "subject":
                    values = [names.get(value, "") for value in values]
                columns.append(values)
        yield from zip(*columns, strict=True)


def _headings(field: Field) -> list[str]:
    return [field.name] if field.count == 1 else [f"{field.name}_{n}" for n in range(field.count)]

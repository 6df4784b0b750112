"""The raw packets, end to end, as a ground station's front end would hand them on."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from flockstep.ground.output.files import whole_file
from flockstep.ground.recording.reader import Recording


def export_packets(recording: Recording, path: Path) -> Iterator[Path]:
    with whole_file(path) as file:
        file.writelines(recording.downlink())
    yield path

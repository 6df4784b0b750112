"""The truth as CCSDS Orbit Ephemeris Messages (502.0-B-2, in keywords), one for each spacecraft."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

from flockstep.errors import InputError
from flockstep.ground.export.names import plain_names
from flockstep.ground.output.files import whole_file
from flockstep.ground.recording.reader import Recording

# The truth's z is the body's pole, so its frame is the body's equatorial one.
_FRAMES = {"earth": "EME2000", "mars": "MCI"}
_MAX_VALUE_LENGTH = 200  # a line has at most 254 characters


def ephemeris_paths(recording: Recording, folder: Path) -> list[Path]:
    return [folder / f"{name}.oem" for name in plain_names(recording.scenario.names)]


def parse_epoch(text: str, recording: Recording) -> datetime:
    """The calendar time of the flight's start, in UTC."""
    try:
        epoch = datetime.fromisoformat(text)
        epoch = epoch.astimezone(UTC).replace(tzinfo=None) if epoch.tzinfo else epoch
        _date(epoch, recording.scenario.ticks * recording.scenario.step_ns)
    except (OverflowError, ValueError):
        raise InputError(
            f"--epoch must be a time like 2031-03-20T06:00:00, with the flight ending before the "
            f"year 10000, not {text!r}"
        ) from None
    return epoch


def export_oem(recording: Recording, folder: Path, epoch: datetime) -> Iterator[Path]:
    """Write the ephemerides, yielding each one's path. A gap in the truth begins a new segment."""
    scenario, segments = recording.scenario, _segments(recording)
    if not segments:
        raise InputError(f"{recording.path} holds no state to make an ephemeris of")
    for index, path in enumerate(ephemeris_paths(recording, folder)):
        with whole_file(path, "ascii") as file:
            file.write(
                "CCSDS_OEM_VERS = 2.0\n"
                f"COMMENT Simulated: scenario {_ascii(scenario.name)}, seed {scenario.seed}\n"
                f"CREATION_DATE = {datetime.now(UTC):%Y-%m-%dT%H:%M:%S}\n"
                "ORIGINATOR = FLOCKSTEP\n"
            )
            name = _ascii(scenario.names[index]) or path.stem
            for ticks in segments:
                file.write(
                    f"\nMETA_START\nOBJECT_NAME = {name}\nOBJECT_ID = {name}\n"
                    f"CENTER_NAME = {scenario.body.name.upper()}\n"
                    f"REF_FRAME = {_FRAMES.get(scenario.body.name, 'ICRF')}\n"
                    "TIME_SYSTEM = UTC\n"
                    f"START_TIME = {_date(epoch, ticks[0] * scenario.step_ns)}\n"
                    f"STOP_TIME = {_date(epoch, ticks[-1] * scenario.step_ns)}\n"
                    "META_STOP\n\n"
                )
                file.writelines(_state_lines(recording, index, ticks, epoch))
        yield path


def _segments(recording: Recording) -> list[range]:
    """The runs of ticks that have a state."""
    segments: list[range] = []
    for first_tick, truth in recording.truth_blocks():
        start = segments.pop().start if segments and first_tick <= segments[-1].stop else first_tick
        segments.append(range(start, first_tick + len(truth)))
    return segments


def _state_lines(recording: Recording, index: int, ticks: range, epoch: datetime) -> Iterator[str]:
    scenario = recording.scenario
    for times_s, truth in recording.truth_rows(ticks):
        states_km = (truth[:, index, :6] / 1000).tolist()
        for tick, state in enumerate(states_km, round(times_s[0] * 1e9 / scenario.step_ns)):
            values = " ".join(f"{value:.15e}" for value in state)  # the standard's 16 digits
            yield f"{_date(epoch, tick * scenario.step_ns)} {values}\n"


def _date(epoch: datetime, elapsed_ns: int) -> str:
    elapsed_us, rest_ns = divmod(elapsed_ns, 1000)
    date = (epoch + timedelta(microseconds=elapsed_us)).isoformat(timespec="microseconds")
    return f"{date}{rest_ns:03}" if rest_ns else date


def _ascii(text: str) -> str:
    """The standard allows only printable ASCII. Anything else is written as Python escapes it."""
    escaped = (c if " " <= c <= "~" else ascii(c)[1:-1] for c in text)
    return "".join(escaped)[:_MAX_VALUE_LENGTH].strip()

"""The messages of a recording in the order written, and what damage has taken from them."""

from __future__ import annotations

import struct
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from flockstep.ground.recording import framing, layout
from flockstep.ground.recording.framing import Label, LabelledFile
from flockstep.ground.recording.header import Header

ALL_TICKS = range(2**63 - 1)
_CLOSING = (layout.CHANNELS[layout.OUTPUTS], layout.CHANNELS[layout.UPLINK])
_OPENING = layout.CHANNELS[layout.TRUTH]


@dataclass(frozen=True, order=True)
class Gap:
    """Ticks that damage has left incomplete."""

    first_tick: int
    last_tick: int
    offset: int  # in the file, at or just before the damage


@dataclass(frozen=True)
class Message:
    topic: str
    first_tick: int
    content: memoryview


class MessageLog:
    """Walks the labels anew for each question, so its memory does not grow with the file."""

    def __init__(self, file: LabelledFile, header: Header) -> None:
        self._file, self._header = file, header
        self._size, self._max_ticks = len(header.scenario.spacecraft), header.scenario.ticks
        self._gaps: set[Gap] = set()
        self._end = file.size
        self.is_cut = file.read(file.size - len(framing.MAGIC), file.size) != framing.MAGIC
        self.ticks, self.wall_s = 0, 0.0
        self._summary: tuple[int, Label] | None = None
        whole_end = 0
        for item in self._walk():
            if isinstance(item, Gap):
                self._gaps.add(item)
            elif item[1].channel == 0:
                self._summary, whole_end = item, file.size
            elif item[1].channel in _CLOSING:
                whole_end, label = item
                self.ticks, self.wall_s = label.first_tick + label.ticks, label.wall_s
        self._end = whole_end  # a block that the cut divides is left out
        if self._summary is None and not self.is_cut:
            self._gaps.add(Gap(self.ticks, max(self.ticks, self._max_ticks - 1), whole_end))

    @property
    def gaps(self) -> list[Gap]:
        """In order, and merged where they touch. Damage within a message shows once it is read."""
        merged: list[Gap] = []
        for gap in sorted(self._gaps):
            if merged and gap.first_tick <= merged[-1].last_tick + 1:
                last = merged.pop()
                gap = Gap(
                    last.first_tick,
                    max(last.last_tick, gap.last_tick),
                    min(last.offset, gap.offset),
                )
            merged.append(gap)
        return merged

    def summary_text(self) -> str | None:
        """Raises ValueError if it is damaged."""
        if self._summary is None:
            return None
        return framing.metadata_of(self._file.body(*self._summary))[1].get("summary", "")

    def verify(self) -> None:
        """Check the CRC of every message, so that `gaps` has all the damage."""
        for item in self._walk():
            if not isinstance(item, Gap) and item[1].channel:
                try:
                    self._file.body(*item)
                except ValueError:
                    self._lose(*item)

    def read(self, topics: Collection[str], ticks: range = ALL_TICKS) -> Iterator[Message | Gap]:
        """The messages that touch these ticks, with a Gap wherever one may have been lost."""
        wanted = {layout.CHANNELS[topic]: topic for topic in topics}
        for item in self._walk():
            if isinstance(item, Gap):
                yield item
                continue
            offset, label = item
            if label.first_tick >= ticks.stop:
                return
            if label.channel in wanted and label.first_tick + label.ticks >= ticks.start:
                topic = wanted[label.channel]
                try:
                    content = framing.message_of(self._file.body(offset, label))
                    self._check(topic, label, content)
                except (OverflowError, ValueError, struct.error):
                    yield self._lose(offset, label)
                else:
                    yield Message(topic, label.first_tick, content)

    def _walk(self) -> Iterator[tuple[int, Label] | Gap]:
        """All after the header, through the summary."""
        labels = self._file.labels()
        offset, last = next(labels, (0, None))
        if last is None:  # the file has been overwritten since it was opened
            return
        last = last._replace(channel=_CLOSING[0], first_tick=0, ticks=0)
        for next_offset, label in labels:
            if next_offset > self._end:
                return
            ends_at = label.first_tick + label.ticks
            if not last.first_tick <= label.first_tick <= ends_at <= self._max_ticks:
                continue
            if label.number != last.number + 1:
                first = last.first_tick + (last.ticks if last.channel in _CLOSING else 0)
                # A block begins with its truth, so before that only its tick's uplinks are lost.
                stop = label.first_tick + 1 if label.channel == _OPENING else ends_at
                yield Gap(first, max(first, stop - 1), offset + last.body_bytes)
            offset, last = next_offset, label
            yield offset, label
            if label.channel == 0:
                return

    def _lose(self, offset: int, label: Label) -> Gap:
        gap = Gap(label.first_tick, label.first_tick + max(0, label.ticks - 1), offset)
        self._gaps.add(gap)
        return gap

    def _check(self, topic: str, label: Label, content: memoryview) -> None:
        """A good CRC does not make content sound, and compiled code is given these shapes."""
        span, sampling, is_sound = (label.first_tick, label.ticks), self._header.sampling, True
        if topic == layout.TRUTH:
            tick, truth = layout.unpack_truth(content, self._header.truth_columns)
            ticks = sampling.truth_ticks(*span)
            is_sound = len(truth) == len(ticks) > 0 and tick == ticks[0]
            is_sound &= truth.shape[1] >= self._size
        elif topic in (layout.INPUTS, layout.OUTPUTS):
            tick, traffic = layout.unpack_traffic(content)
            kept = sampling.traffic_ticks(*span)
            shape = tick, traffic.fleet_size, traffic.fleet_size and traffic.ticks
            is_sound = shape == (kept.start, self._size, len(kept))
        elif topic == layout.UPLINK:
            uplink = layout.unpack_uplink(content)
            self._header.codec.decode_all(uplink.sent + uplink.answer)
            is_sound = (uplink.tick, 0) == span and uplink.spacecraft < self._size
        if not is_sound:
            raise ValueError("the message does not fit its label or the scenario")

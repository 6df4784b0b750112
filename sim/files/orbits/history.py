"""All that a file has of one object, and the part of it that a flight needs."""

from __future__ import annotations

import numpy as np
from msgspec.structs import replace

from flockstep.errors import InputError
from flockstep.sim.astro.bodies import BODIES
from flockstep.sim.astro.time_scales import SECOND_NS, utc_text
from flockstep.sim.files.orbits import arcs, stored
from flockstep.sim.files.orbits.catalogue import CatalogueObject
from flockstep.sim.files.orbits.interpolation import Arc
from flockstep.sim.files.orbits.records import BadLine, Record, Segment
from flockstep.sim.scenario.file_data import OrbitData, Sgp4Elements

_FOLLOWING_MARGIN_NS = 900 * SECOND_NS


class History:
    """Errors name a line where they can, and not the file."""

    def __init__(self, found: CatalogueObject) -> None:
        self._found = found
        self._records = [entry.read() for entry in found.entries]
        self.centre = self._records[0].centre
        for record in self._records:
            self._check(record)
        segments = [one.content for one in self._records if isinstance(one.content, Segment)]
        self._segments = segments
        self._arcs = arcs.arcs_of(segments, BODIES[self.centre].mu_m3_s2)
        if segments and not self._arcs:
            raise InputError(
                f"{found.name} has no useable state: "
                + (
                    "no row is within its useable times, and none can be interpolated there"
                    if segments[0].states.shape[1] == 6
                    else "it has no velocities, and too few positions close together to give them"
                )
            )

    @property
    def default_epoch(self) -> int:
        return self._arcs[0].start if self._arcs else max(one.epoch for one in self._records)

    def data(self, file: str, word: str | None, first: int, last: int) -> OrbitData:
        """For the time from one instant to another. `file` and `word` are the scenario's keys."""
        # Of records with one epoch, the last in the file is taken: it is the reissue.
        record = min(reversed(self._records), key=lambda one: (abs(one.epoch - first), -one.epoch))
        data = OrbitData(
            file,
            self._found.format,
            self._found.name,
            self.centre,
            record.frame,
            record.time_system,
            utc_text(record.epoch),
            word,
            properties=record.properties,
            warnings=record.warnings,
        )
        if isinstance(record.content, Segment):
            return self._with_arcs(data, first, last)
        earlier = [one.epoch for one in self._records if one.epoch < record.epoch]
        later = [one.epoch for one in self._records if one.epoch > record.epoch]
        rivals = [one.content for one in self._records if one.epoch == record.epoch]
        if not all(np.all(content == record.content) for content in rivals):
            warning = f"it has {len(rivals)} different orbits of that epoch, and the last is used"
            data = replace(data, warnings=(*data.warnings, warning))
        data = replace(
            data,
            nearest_from=utc_text((max(earlier) + record.epoch + 1) // 2) if earlier else None,
            nearest_until=utc_text((min(later) + record.epoch - 1) // 2) if later else None,
        )
        if isinstance(record.content, Sgp4Elements):
            return replace(data, elements=record.content)
        return replace(data, state=tuple(record.content.tolist()))

    def _check(self, record: Record) -> None:
        content = record.content
        try:
            if record.centre != self.centre:
                raise InputError(f"the centre changes from {self.centre} to {record.centre}")
            if isinstance(content, Sgp4Elements):
                stored.check_elements(content)
            else:
                stored.check_states(
                    content.states if isinstance(content, Segment) else content[None]
                )
        except InputError as error:
            raise BadLine(record.place, f"in the data that starts here, {error}") from None

    def _with_arcs(self, data: OrbitData, first: int, last: int) -> OrbitData:
        if not arcs.covers(self._arcs, first, last):
            raise InputError(
                f"the ephemeris of {data.name} {arcs.shortfall(self._arcs, first, last)}"
            )
        margin_ns = _FOLLOWING_MARGIN_NS if last > first else 0
        kept = arcs.trimmed(self._arcs, first - margin_ns, last + margin_ns)
        used = [arc for arc in self._arcs if arc.start <= last and first <= arc.stop]
        warnings = [warning for record in self._records for warning in record.warnings]
        if arcs.overlap(self._segments, first, last):
            warnings.append(
                "its segments overlap, and the one that starts first is used to its end"
            )
        return replace(
            data,
            frame=", ".join(dict.fromkeys(record.frame for record in self._records)),
            time_system=", ".join(dict.fromkeys(record.time_system for record in self._records)),
            epoch=utc_text(self.default_epoch),
            arcs=tuple(map(stored.packed, kept)),
            warnings=tuple(dict.fromkeys(warnings + _velocity_warnings(used, first, last))),
        )


def _velocity_warnings(used: list[Arc], first: int, last: int) -> list[str]:
    warnings = []
    if not all(arc.is_consistent for arc in used):
        warnings.append("its velocities disagree with its positions, so the start may be wrong")
    errors_m_s = [
        errors[max(np.searchsorted(arc.instants, first, "right") - 1, 0) :][
            : 1 + np.count_nonzero((arc.instants > first) & (arc.instants <= last))
        ].max()
        for arc in used
        if (errors := arc.velocity_errors_m_s) is not None
    ]
    if errors_m_s:
        warnings.append(
            "it has no velocities, so they come from its positions, which adds an error of about "
            f"{float(f'{1000 * max(errors_m_s):.1g}'):g} mm/s"
        )
    return warnings

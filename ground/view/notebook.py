"""A flight as a notebook shows it: plain HTML, with no script and nothing to fetch."""

from __future__ import annotations

import base64
import io
import warnings
from html import escape

import numpy as np
from matplotlib.figure import Figure

from flockstep.ground.flight.summary import Summary
from flockstep.ground.flight.summary_text import describe
from flockstep.ground.recording.reader import Recording
from flockstep.sim.astro import hill
from flockstep.sim.kernel.arrays import STATE, Floats

_MAX_POINTS = 4000
_MAX_NAMED = 12
_AXES = ("radial", "along-track", "cross-track")


def flight_html(summary: Summary, recording: Recording) -> str:
    picture = base64.b64encode(_formation_png(recording)).decode()
    return (
        f"<pre>{escape(describe(summary))}</pre>"
        f'<img alt="The formation in its orbit frame" src="data:image/png;base64,{picture}">'
    )


def _paths_m(recording: Recording) -> Floats:
    """Shaped (times, spacecraft, 3): about the formation's centre, in its orbit frame."""
    mission, size = recording.mission, len(recording.scenario.spacecraft)
    stride, seen = recording.log.ticks // _MAX_POINTS + 1, 0
    parts, last = [np.empty((0, size, 3))], np.empty((0, size, 3))
    for times_s, truth in recording.truth_rows():
        with recording.judging():
            origin = mission.frame_origin(times_s, truth[..., STATE])
            positions_m = hill.from_inertial(origin[:, None], truth[:, :size, STATE])[..., :3]
        parts.append(positions_m[-seen % stride :: stride].copy())
        seen, last = seen + len(times_s), positions_m[-1:]
    return np.concatenate([*parts, last])


def _formation_png(recording: Recording) -> bytes:
    paths_m, names = _paths_m(recording), recording.scenario.names
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    for axes, across in zip(figure.subplots(1, 2), (1, 2), strict=True):
        lines = axes.plot(paths_m[..., across], paths_m[..., 0], linewidth=0.7)
        for line, end_m in zip(lines, paths_m[-1:].reshape(-1, 3), strict=False):
            axes.plot(end_m[across], end_m[0], "o", color=line.get_color())
        axes.set(xlabel=f"{_AXES[across]}, m", ylabel=f"{_AXES[0]}, m")
    if len(lines) == len(names) <= _MAX_NAMED:
        legend = figure.legend(lines, [f" {name}" for name in names], loc="outside right upper")
        for text in legend.get_texts():
            text.set_parse_math(False)
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # of a name that the font lacks
        figure.savefig(image, format="png", dpi=90)
    return image.getvalue()

"""How well a track fits its measurements, in figures and as a picture."""

from __future__ import annotations

from typing import IO

import numpy as np

from flockstep.ground.gnss.gps import gps_texts
from flockstep.ground.gnss.track import Track
from flockstep.sim.astro.time_scales import SECOND_NS
from flockstep.sim.kernel.arrays import Floats

# The field of `SOLUTION`, its title, its unit, and how many of those make a metre.
_KINDS = (
    ("code_residuals_m", "code", "m", 1),
    ("carrier_residuals_m", "carrier", "mm", 1000),
    ("baseline_residuals_m", "differenced carrier", "mm", 1000),
)
_SHOWN_PERCENT = 99.8  # so that a few outliers do not flatten the rest


def _kinds(track: Track) -> list[tuple[str, str, Floats]]:
    found = [(title, unit, scale * track.solutions[name]) for name, title, unit, scale in _KINDS]
    return [kind for kind in found if np.isfinite(kind[2]).any()]


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.nanmean(np.square(values, dtype=np.float64))))


def residuals_text(track: Track) -> str:
    return ", ".join(f"{title} {_rms(values):.3g} {unit}" for title, unit, values in _kinds(track))


def draw_residuals(track: Track, file: IO[bytes]) -> None:
    """As a PNG, with a colour for each satellite."""
    from matplotlib import colormaps
    from matplotlib.figure import Figure

    session, solutions, kinds = track.session, track.solutions, _kinds(track)
    elapsed_s = (session.instants - session.instants[0]) / SECOND_NS
    units = (("hours", 3600), ("minutes", 60))
    time_unit, unit_s = next((u for u in units if elapsed_s[-1] > 2 * u[1]), ("seconds", 1))
    times, prns = elapsed_s / unit_s, session.receivers[0].epochs["satellites"]
    height_in = 2.1 * len(kinds) + 3.9
    figure = Figure((11, height_in))
    # Fixed margins, since a layout engine would draw every point twice.
    margins = {"left": 0.07, "right": 0.91, "top": 1 - 0.7 / height_in, "bottom": 0.55 / height_in}
    *panels, sigmas, counts = figure.subplots(
        len(kinds) + 2,
        sharex=True,
        height_ratios=[*len(kinds) * [2], 1.5, 0.8],
        gridspec_kw={**margins, "hspace": 0.3},
    )
    colours = [*colormaps["tab20"](range(20)), *colormaps["tab20b"](range(0, 20))]
    dots = {"marker": ".", "linestyle": "", "markeredgewidth": 0}
    size = float(np.clip(120 / np.sqrt(len(times)), 1.5, 6))
    marks = {}
    for panel, (title, unit, values) in zip(panels, kinds, strict=True):
        is_known = np.isfinite(values)
        for prn in np.unique(prns[is_known]).tolist():
            rows, _ = where = np.nonzero(is_known & (prns == prn))
            style = {"color": colours[prn - 1], "markersize": size, "label": f"G{prn:02}"}
            [marks[prn]] = panel.plot(times[rows], values[where], **dots, **style)
        limit = 1.3 * float(np.percentile(np.abs(values[is_known]), _SHOWN_PERCENT)) or 1
        hidden = np.count_nonzero(np.abs(values) > limit)
        beyond = f"; {hidden:,} off the scale" if hidden else ""
        panel.set_title(f"{title.capitalize()}: {_rms(values):.3g} {unit} RMS{beyond}", loc="left")
        panel.set(ylabel=unit, ylim=(-limit, limit))
    figure.legend(
        handles=[marks[prn] for prn in sorted(marks)],
        loc="upper right",
        bbox_to_anchor=(1, margins["top"]),
        frameon=False,
        fontsize=8,
        labelspacing=0.3,
        markerscale=10 / size,
    )

    sigmas.semilogy(times, solutions["sigma_m"], label="position")
    if track.baselines_m is not None:
        sigmas.semilogy(times, solutions["baseline_sigma_m"], label="baseline")
        band = {"transform": sigmas.get_xaxis_transform(), "step": "mid", "linewidth": 0}
        fixed = solutions["is_fixed"].astype(float)
        sigmas.fill_between(times, fixed, color="C2", alpha=0.15, label="integers fixed", **band)
    sigmas.set_title("The filter's standard deviation", loc="left")
    sigmas.set_ylabel("m")
    low, high = np.log10(sigmas.get_ylim())
    sigmas.set_ylim(10 ** np.floor(low), 10 ** np.ceil(high))
    sigmas.yaxis.set_major_formatter("{x:g}")
    sigmas.tick_params("y", which="minor", labelleft=False)
    sigmas.legend(loc="lower right", bbox_to_anchor=(1, 0.96), ncols=3, frameon=False)
    counts.step(times, solutions["satellites"], where="mid", color="0.3", linewidth=1)
    counts.set_title("Satellites used", loc="left")
    start = gps_texts(session.instants[:1])[0]
    counts.set(xlabel=f"{time_unit} from {start}, GPS time", ylim=(0, 13), yticks=(0, 4, 8, 12))
    counts.set_xlim(0, times[-1] or 1)
    for panel in figure.axes:
        panel.grid(alpha=0.3)
    names = " and ".join(ascii(receiver.path.name)[1:-1] for receiver in session.receivers)
    figure.suptitle(f"Residuals of {names}", y=1 - 0.1 / height_in, parse_math=False)
    figure.savefig(file, format="png", dpi=110, pil_kwargs={"compress_level": 1})

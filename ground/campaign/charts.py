"""The report's charts, as plotly.js takes them."""

from __future__ import annotations

import html
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from flockstep.ground.campaign.results import Point, Results
from flockstep.ground.campaign.statistics import Rate
from flockstep.ground.campaign.variations import value_text

_BLUE, _RED = "#2b6cb0", "#c53030"
_MAX_REQUIREMENTS = 24  # there is one for each run if a bound is itself dispersed
_WIDE_RANGE = 200  # from least to most, beyond which an axis is logarithmic


@dataclass(frozen=True)
class Chart:
    title: str
    data: list[dict[str, Any]]
    layout: dict[str, Any]


def rate_chart(title: str, rates: dict[str, Rate]) -> Chart:
    """Each rate as a dot, with a bar between its bounds."""
    trace = {
        "mode": "markers",
        "marker": {"color": _BLUE, "size": 8},
        "y": [_plain(name) for name in rates],
        "x": [rate.pass_rate for rate in rates.values()],
        "error_x": {
            "array": [rate.upper_bound - rate.pass_rate for rate in rates.values()],
            "arrayminus": [rate.pass_rate - rate.lower_bound for rate in rates.values()],
            "color": _BLUE,
        },
        "text": [str(rate) for rate in rates.values()],
        "hoverinfo": "text",
    }
    layout = {
        "xaxis": {"tickformat": ".3~%", "title": {"text": "runs that passed"}},
        "yaxis": {"type": "category", "autorange": "reversed", "automargin": True},
        "height": 110 + 26 * len(rates),
    }
    return Chart(title, [trace], layout)


def distribution_charts(results: Results) -> list[Chart]:
    """Each requirement's worst value in each run, then the measures that none of them shows."""
    names = dict.fromkeys(name for point in results.points for name in point.requirement_rates)
    samples = {
        name: [_measured(point, name) for point in results.points]
        for name in list(names)[:_MAX_REQUIREMENTS]
    }
    for name in results.worst:
        by_point = [point.measures.get(name, []) for point in results.points]
        if by_point not in samples.values():
            samples[name] = by_point
    return [
        _boxes(name, results, by_point) if results.plan.sweeps else _histogram(name, by_point[0])
        for name, by_point in samples.items()
        if any(by_point)
    ]


def _measured(point: Point, requirement: str) -> list[float]:
    return [
        verdict.measured
        for record in point.records
        for verdict in record.outcome.requirements
        if verdict.requirement == requirement and verdict.measured is not None
    ]


def _histogram(name: str, values: Sequence[float]) -> Chart:
    is_log = _is_wide(values)
    scaled = np.log10(values) if is_log else np.array(values)
    low, high = scaled.min(), scaled.max()
    margin = max(1e-6 * abs(high), 1e-12) if high > low else 0.01 * abs(high) or 0.5
    bins = int(np.clip(2 * np.sqrt(len(values)), 5, 60))
    counts, edges = np.histogram(scaled, bins, (low - margin, high + margin))
    edges = 10**edges if is_log else edges
    trace = {
        "x": np.repeat(edges, 2).tolist(),
        "y": [0, *np.repeat(counts, 2).tolist(), 0],
        "mode": "lines",
        "fill": "tozeroy",
        "line": {"color": _BLUE, "width": 1},
        "hoverinfo": "x+y",
    }
    axes = {"xaxis": _axis(is_log), "yaxis": {"title": {"text": "runs"}, "rangemode": "tozero"}}
    return Chart(name, [trace], {**axes, "shapes": _bound_lines(name), "height": 260})


def _boxes(name: str, results: Results, by_point: Sequence[Sequence[float]]) -> Chart:
    """The whiskers reach the least and the most."""
    flown = [(point, one) for point, one in zip(results.points, by_point, strict=True) if one]
    quartiles = np.array([np.percentile(values, [0, 25, 50, 75, 100]) for _, values in flown])
    parts = ("lowerfence", "q1", "median", "q3", "upperfence")
    trace = {
        "type": "box",
        "orientation": "h",
        "marker": {"color": _BLUE},
        "y": [_plain(", ".join(map(value_text, point.values.values()))) for point, _ in flown],
        **dict(zip(parts, quartiles.T.tolist(), strict=True)),
    }
    keys = _plain(", ".join(sweep.key for sweep in results.plan.sweeps))
    layout = {
        "xaxis": _axis(_is_wide(quartiles.ravel().tolist())),
        "yaxis": {"type": "category", "autorange": "reversed", "automargin": True},
        "title": {"text": f"by {keys}", "font": {"size": 12}, "x": 0, "y": 1, "yanchor": "top"},
        "shapes": _bound_lines(name),
        "height": 110 + 30 * len(flown),
    }
    return Chart(name, [trace], layout)


def _is_wide(values: Sequence[float]) -> bool:
    return 0 < _WIDE_RANGE * min(values) < max(values)


def _axis(is_log: bool) -> dict[str, Any]:
    return {"type": "log", "dtick": 1} if is_log else {}


def _bound_lines(name: str) -> list[dict[str, Any]]:
    """A requirement's name holds its bound; a measure's holds none."""
    bound = re.search(r" [<>]= (\S+)", name)
    if bound is None:
        return []
    at, style = float(bound[1]), {"color": _RED, "dash": "dash", "width": 2}
    return [{"type": "line", "x0": at, "x1": at, "yref": "paper", "y0": 0, "y1": 1, "line": style}]


def _plain(text: str) -> str:
    """plotly.js reads tags in labels."""
    return html.escape(text, quote=False)

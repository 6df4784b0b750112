"""The dashboard of a recording as one HTML file, with its library and its data inside."""

from __future__ import annotations

import base64

from flockstep.ground.output.pages import plotly_script, script_json
from flockstep.ground.view.outline import outline
from flockstep.ground.view.server import PAGE_FOLDER
from flockstep.ground.view.timeline import Timeline

_DETAILED_ORBITS = 3  # at the end, where a long flight's track would be too coarse for trails
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' data:; style-src 'unsafe-inline'; img-src data:"
)


def report_html(timeline: Timeline) -> str:
    facts, last = outline(timeline), timeline.flown_ticks
    first = max(0, last - round(_DETAILED_ORBITS * facts["orbit_s"] / facts["step_s"]))
    data = {
        "outline": facts,
        "layers": timeline.layers(timeline.layer_names),
        "last_track": timeline.layers(["track"], range(first, last + 1))["track"]
        if first
        else None,
        "state": timeline.state(),
    }
    scripts = sorted(path.name for path in PAGE_FOLDER.glob("*.js"))
    modules = {f"page/{name}": _module_url(name) for name in scripts}
    inside = [
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        *(f"<style>{_text(path.name)}</style>" for path in sorted(PAGE_FOLDER.glob("*.css"))),
        f'<script type="application/json" id="embedded">{script_json(data)}</script>',
        f"<script>{plotly_script()}</script>",
        f'<script type="importmap">{script_json({"imports": modules})}</script>',
        '<script type="module">import "page/main.js";</script>',
    ]
    before, _, after = _text("index.html").split("<!-- served files -->")
    return before + "\n".join(inside) + after


def _text(name: str) -> str:
    return (PAGE_FOLDER / name).read_text(encoding="utf-8")


def _module_url(name: str) -> str:
    """A module at a data URL has no neighbours, so its imports go through the import map."""
    source = _text(name).replace('from "./', 'from "page/')
    return f"data:text/javascript;base64,{base64.b64encode(source.encode()).decode()}"

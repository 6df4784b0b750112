"""What every self-contained HTML page needs: the plotting library, and data that stays data."""

from __future__ import annotations

import importlib.util
import json
from pathlib import Path

from flockstep.errors import RunError


def plotly_script() -> str:
    """The text of plotly.js, from the installed package, fit to stand inside a script element."""
    package = importlib.util.find_spec("plotly")  # found, not imported: the import is slow
    if package is None or package.origin is None:
        raise RunError("the plotting library is missing: pip install plotly")
    path = Path(package.origin).with_name("package_data") / "plotly.min.js"
    return path.read_text(encoding="utf-8").replace("</script", r"<\/script")


def script_json(value: object) -> str:
    """JSON that cannot end the script element that it stands in, whatever text it holds.

    NaN and infinity are not JSON, and raise `ValueError`.
    """
    return json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c")

"""The steps of docs/adding-a-law.md, followed to the letter in a copy of the checkout."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np

import flockstep
from tests.support import ROOT, UV

BLOCKS = re.findall(
    r"^```(\w+)\n(.*?)^```", (ROOT / "docs/adding-a-law.md").read_text(), re.S | re.M
)


def write(checkout, block):
    """The block's first line names its file, and says where in it the rest goes."""
    heading, text = block.split("\n", 1)
    name, _, where = heading.strip("#/* ").partition(": ")
    path = checkout / name
    if where == "add at the end":
        text = f"{path.read_text()}\n{text}"
    elif where:
        table = where.removeprefix("add under ") + "\n"
        text = path.read_text().replace(table, table + text, 1)
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)


def type_in(checkout, command):
    environment = {
        **{key: value for key, value in os.environ.items() if key != "UV_PROJECT_ENVIRONMENT"},
        "PATH": f"{Path(UV).parent}{os.pathsep}{os.environ['PATH']}",
        "FLOCKSTEP_CFLAGS": "-O0",  # it builds more than once
        "UV_NO_DEV": "1",
        "UV_PYTHON": sys.executable,
    }
    result = subprocess.run(
        command.split(), cwd=checkout, env=environment, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout + result.stderr


def test_a_law_added_as_the_page_says_flies(source):
    for language, block in BLOCKS:
        if language == "console":
            type_in(source, block.removeprefix("$ "))
        else:
            write(source, block)

    # This flockstep has never heard of the law, and reads the recordings by their own dictionary.
    plain, judged = (flockstep.load(source / f"{name}.mcap") for name in ("plain", "judged"))
    assert plain.summary.output_digest == judged.summary.output_digest
    assert plain.summary.spacecraft[0].final_error_m is None
    assert judged.summary.spacecraft[0].start_error_m > 60
    assert judged.summary.spacecraft[0].final_error_m < 0.5

    # Left alone, 130 m between two semi-major axes moves them 1.2 km apart in each orbit.
    position_m = plain.truth().position_m
    apart_m = np.linalg.norm(position_m[:, 0] - position_m[:, 3], axis=1)
    orbit = 296  # ticks
    assert abs(apart_m[-1] - apart_m[-1 - orbit]) < 50

"""The check that the core's folders depend one way, on the core and on spoilt copies of it."""

import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT

CORE = ROOT / "firmware_c/core"


def check(*folder):
    command = [sys.executable, ROOT / ".ci/core_layers.py", *folder]
    return subprocess.run(command, capture_output=True, text=True)


def test_the_core_passes():
    result = check()
    assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.parametrize(
    ("source", "included", "complaint"),
    [
        ("math/new.c", ["../astro/orbit.h"], "math/new.c:1: includes astro/orbit.h, but astro/ is not below math/"),
        ("wire/new.h", ["state.h"], "state.h is not below wire/"),
        ("telemetry/new.c", ["../setup.h"], "setup.h is not below telemetry/"),
        ("laws/new/new.c", ["../user/call.h"], "which is another law's"),
        ("laws/new/new.c", ["../../flockstep_law.h", "../../tick.h"], "new.c:2: includes tick.h, but a law may include only"),
        ("new/new.c", [], "new/new.c: is in no layer"),
    ],
)  # fmt: skip
def test_an_include_against_the_order_fails(tmp_path, source, included, complaint):
    core = shutil.copytree(CORE, tmp_path / "core")
    (core / source).parent.mkdir(exist_ok=True)
    (core / source).write_text("".join(f'#include "{name}"\n' for name in included))
    result = check(core)
    assert result.returncode == 1
    assert complaint in result.stderr

"""The MicroPython loop as source for a board: it type-checks, and it compiles."""

import shutil
import subprocess
import sys

import pytest

from tests.hil.micropython.interpreter import NEEDS_MICROPYTHON, NEEDS_MPY_CROSS
from tests.support import ROOT, UV, run

FOLDER = ROOT / "onboard/micropython"


@pytest.mark.slow
def test_it_type_checks_against_the_stm32_stubs(tmp_path):
    """The stubs shadow standard modules, so they are installed apart from the environment."""
    pins = tmp_path / "stubs.txt"
    stubs = tmp_path / "build/micropython-stubs"  # where pyrightconfig.json looks
    run(UV, "export", "--frozen", "--only-group", "micropython-stubs", "-o", pins, cwd=ROOT)
    run(UV, "pip", "install", "--python", sys.executable, "--target", stubs, "-r", pins, cwd=ROOT)

    # A copy, with one more file that only CPython would accept: the check must find just that.
    copy = tmp_path / "onboard/micropython"
    shutil.copytree(FOLDER, copy)
    (copy / "canary.py").write_text("import math\n\nmath.hypot(3, 4)\n")
    command = [sys.executable, "-m", "basedpyright", "--project", copy]
    report = subprocess.run(command, capture_output=True, text=True).stdout
    assert '"hypot" is not a known attribute' in report
    assert "1 error, 0 warnings" in report, report


@NEEDS_MICROPYTHON
@NEEDS_MPY_CROSS
@pytest.mark.slow
def test_it_compiles_with_mpy_cross_and_the_interpreter_loads_the_result(tmp_path):
    for source in [FOLDER / "main.py", *(FOLDER / "flight").rglob("*.py")]:
        compiled = tmp_path / source.relative_to(FOLDER).with_suffix(".mpy")
        compiled.parent.mkdir(parents=True, exist_ok=True)
        run(sys.executable, "-m", "mpy_cross", "-o", compiled, source, cwd=tmp_path)
    script = (
        "from flight.core import Core, Writer; print(Core(Writer(bytearray(9))).step(b''), 'bytes')"
    )
    assert run(sys.executable, "-m", "micropython_unix", "-c", script, cwd=tmp_path) == "0 bytes\n"

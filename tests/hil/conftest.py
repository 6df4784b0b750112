import ctypes
import os
import subprocess

import pytest

from flockstep.onboard.core import FIRMWARE_FOLDER
from tests.support import ROOT


@pytest.fixture(autouse=True)
def always_own_firmware_cache(own_firmware_cache):
    """Any test here may build a firmware."""


@pytest.fixture(scope="session")
def c_link(tmp_path_factory):
    """The boards' link layer, compiled for this machine."""
    library = tmp_path_factory.mktemp("link") / "link.so"
    core, link = FIRMWARE_FOLDER / "core", FIRMWARE_FOLDER / "link"
    sources = [ROOT / "tests/hil/programs/host_port.c", *link.glob("*.c"), *core.rglob("*.c")]
    flags = ["-shared", "-fPIC", "-ffp-contract=off", "-fno-math-errno", f"-I{core}", f"-I{link}"]
    compiler = os.environ.get("CC", "cc").split()
    subprocess.run([*compiler, *flags, *sources, "-o", library], check=True)
    return ctypes.CDLL(str(library))

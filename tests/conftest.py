import os
import shutil

import pytest
from hypothesis import settings

from tests.support import ROOT, run

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_xdist_auto_num_workers():
    """One more than the cores, since many tests wait for a process or a timeout."""
    return (os.cpu_count() or 1) + 1


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: left to `make test-slow`")
    config.addinivalue_line("markers", "needs(program, package): see tests/support.py")


def pytest_itemcollected(item):
    for mark in list(item.iter_markers("needs")):
        program, package = mark.args
        item.add_marker(pytest.mark.slow)
        if shutil.which(program) is None:
            item.add_marker(pytest.mark.skip(f"needs {program}: sudo apt-get install {package}"))


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return _refuse_skip((yield), item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _refuse_skip((yield), collector.config)


def _refuse_skip(report, config):
    if report.skipped and config.getoption("--no-skips"):
        report.outcome = "failed"
        report.longrepr = f"skipped under --no-skips: {report.longrepr}"
    return report


@pytest.fixture
def own_firmware_cache(monkeypatch):
    """Shared by all the tests, and apart from the user's."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(ROOT / "build/cache"))


@pytest.fixture
def source(tmp_path):
    """What git would track of the working tree, with nothing built."""
    if shutil.which("git") is None:
        pytest.skip("needs git: sudo apt-get install git")
    if not (ROOT / ".git").exists():
        pytest.skip("needs a checkout, not an unpacked archive: git clone")
    listing = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in filter(None, listing.split("\0")):
        if (ROOT / name).exists():
            (tmp_path / "source" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, tmp_path / "source" / name)
    return tmp_path / "source"

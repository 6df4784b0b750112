import shutil

import pytest

from tests.ground.recordings import record

CHROMIUM_FLAGS = (
    "--disable-gpu --disable-quic --disable-background-networking --disable-component-update"
)


@pytest.fixture(autouse=True)
def private_registry(tmp_path_factory, monkeypatch):
    """So that no test sees, or commands, a flight that it did not start."""
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path_factory.mktemp("runtime")))


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """The path of a small recording, to be read and not changed."""
    path = tmp_path_factory.mktemp("recording") / "whole.mcap"
    record(path)
    return path


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=CHROMIUM_FLAGS.split()
        )

"""A wheel, and an install from a git URL, each fly outside the checkout."""

import json
import shutil
import sys

import pytest

from tests.support import UV, run, summary_of


def wheel_of(source):
    run(UV, "build", "--python", sys.executable, "--out-dir", source.parent, cwd=source)
    return next(source.parent.glob("*.whl"))


def git_url_of(source):
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for step in (("init",), ("add", "."), (*identity, "commit", "-m", "Test")):
        run("git", *step, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package_of", [wheel_of, git_url_of])
def test_it_flies_from_a_clean_environment(tmp_path, source, package_of, monkeypatch):
    if package_of is git_url_of:  # quicker, and the bits must be the same
        monkeypatch.setenv("FLOCKSTEP_CFLAGS", "-O0")
    run(UV, "venv", "--python", sys.executable, "env", cwd=tmp_path)
    run(UV, "pip", "install", "--python", "env", package_of(source), cwd=tmp_path)
    shutil.rmtree(source)
    summary = json.loads(run(tmp_path / "env/bin/flockstep", "run", "--json", cwd=tmp_path))
    assert summary["output_digest"] == summary_of("swarm").output_digest

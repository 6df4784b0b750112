"""A wheel, and an install from a git URL, each fly outside the checkout."""

import json
import shutil
import sys

import pytest

import flockstep
from flockstep.onboard.dictionary import Dictionary
from flockstep.onboard.generate import generated_files
from tests.support import DATA, UV, run, summary_of

IN_TREE = DATA / "laws/in-tree"


def install(package, source):
    """In a clean environment, with the source then gone. Returns its command line."""
    folder = source.parent
    run(UV, "venv", "--python", sys.executable, "env", cwd=folder)
    run(UV, "pip", "install", "--python", "env", package, cwd=folder)
    shutil.rmtree(source)

    def command(*arguments):
        return run(folder / "env/bin/flockstep", *arguments, cwd=folder)

    swarm = json.loads(command("run", "--json"))
    assert swarm["output_digest"] == summary_of("swarm").output_digest
    return command


@pytest.mark.usefixtures("own_firmware_cache")
@pytest.mark.slow
def test_a_wheel_flies_and_so_do_its_scaffolds(source):
    run(UV, "build", "--python", sys.executable, "--out-dir", source.parent, cwd=source)
    command = install(next(source.parent.glob("*-cp311-abi3-*.whl")), source)
    for language in ("python", "c"):
        command("new-law", f"in-{language}", "--language", language)
        assert json.loads(command("run", "--law", f"in-{language}", "--json"))["passed"]


def add_a_built_in_law(source):
    path = source / "onboard/dictionary.toml"
    text = path.read_text().replace("[laws]\n", "[laws]\nsame-period = 200\n")
    path.write_text(f"{text}\n{(IN_TREE / 'packets.toml').read_text()}")
    for name, content in generated_files(Dictionary(path.read_text())).items():
        (source / name).write_text(content)
    (folder := source / "firmware_c/core/laws/same_period").mkdir()
    shutil.copy(IN_TREE / "same_period.c.txt", folder / "same_period.c")
    shutil.copy(IN_TREE / "same_period.py.txt", source / "sim/missions/same_period.py")


@pytest.mark.slow
def test_a_git_url_flies_and_so_does_a_law_that_was_written_in_its_tree(source, monkeypatch):
    monkeypatch.setenv("FLOCKSTEP_CFLAGS", "-O0")  # quicker, and the bits must be the same
    add_a_built_in_law(source)
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for step in (("init",), ("add", "."), (*identity, "commit", "-m", "Test")):
        run("git", *step, cwd=source)
    install(f"git+{source.as_uri()}", source)("run", IN_TREE / "drifting.toml", "--out", "a.mcap")

    # This flockstep has never heard of the law, and reads the recording by its own dictionary.
    flight = flockstep.load(source.parent / "a.mcap")
    assert flight.summary.spacecraft[0].start_error_m > 60
    assert flight.summary.spacecraft[0].final_error_m < 0.5
    # Left alone, 130 m between two semi-major axes moves them 1.2 km apart in each orbit.
    position_m = flight.truth().position_m
    apart_m = ((position_m[:, 0] - position_m[:, 3]) ** 2).sum(1) ** 0.5
    orbit = 296  # ticks
    assert abs(apart_m[-1] - apart_m[-1 - orbit]) < 50

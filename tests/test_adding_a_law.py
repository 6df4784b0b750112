"""A user's law from its folder, through each command; and the examples."""

import csv
import json
import re
import runpy
import shlex
import shutil
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import flockstep
from flockstep.ground.campaign.journal import read_journal
from flockstep.ground.campaign.results import stored_results
from flockstep.ground.cli import main
from flockstep.ground.recording.reader import Recording
from flockstep.ground.view.outline import outline
from flockstep.ground.view.timeline import Timeline
from flockstep.hil.laws import firmware
from flockstep.hil.laws.law import INTERFACE_VERSION
from flockstep.hil.remote import Remote
from flockstep.laws import Guidance, Law, View
from flockstep.onboard._core import ffi
from tests.ground.campaign.test_campaign_command import cluster
from tests.support import NEEDS_EMULATOR, ROOT

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("own_firmware_cache")]
EXAMPLES = ROOT / "examples"
DRIFTING = EXAMPLES / "same-period-python/scenario.toml"
SHORT = "--set duration_s=400 --set requirements={}"
each_language = pytest.mark.parametrize("language", ["python", "c"])


def needs_emulator(test):
    for mark in NEEDS_EMULATOR:
        test = mark(test)
    return test


@pytest.fixture
def say(tmp_path, monkeypatch, capsys):
    """Types a command in an empty folder, and gives what it printed, or else its complaint."""
    monkeypatch.chdir(tmp_path)

    def say(command, status=0):
        actual, printed = main(shlex.split(command)), capsys.readouterr()
        assert actual == status, printed
        return printed.err if status else printed.out

    return say


def edit(path, old, new):
    text = Path(path).read_text()
    assert old in text
    Path(path).write_text(text.replace(old, new))


def digest(printed):
    return json.loads(printed)["output_digest"]


@each_language
def test_a_scaffold_passes_its_test_and_its_recording_stands_alone(say, language, capsys):
    say(f"new-law mine --language {language}")
    assert "already exists" in say("new-law mine", 2)
    runpy.run_path("mine/test_law.py", run_name="__main__")
    say(f"run --law mine --out a.mcap {SHORT}")
    assert json.loads(say("replay a.mcap --law mine --json"))["law_was_rerun"] is True

    edit(f"mine/law.{language[:2]}", "0.1 *", "0.2 *")
    assert main(["replay", "a.mcap", "--law", "mine"]) == 1
    assert "Differs at tick 1 (20 s): sc1, guidance.delta_v_rtn_m_s[0]" in capsys.readouterr().out
    edit("mine/law.py" if language == "python" else "mine/law.toml", "arrival_m", "near_m")
    assert "declares other settings" in say("replay a.mcap --law mine", 2)

    shutil.rmtree("mine")
    assert re.match(r"Identical: 20 ticks.*\nThe law mine did not run", say("replay a.mcap"))
    assert re.search("judged by the slots.*law_arrived", say("inspect a.mcap"), re.DOTALL)
    say("export a.mcap --csv tables --mcap decoded.mcap")
    assert "law_arrived" in Path("tables/event.csv").read_text()
    rows = list(csv.DictReader(Path("tables/law_telemetry.csv").read_text().splitlines()))
    assert len(rows) == 100
    assert float(rows[-5]["error_m"]) > 100
    timeline = Timeline(Path("a.mcap"))
    assert outline(timeline)["channels"][0]["doc"] == "From the slot, as this spacecraft sees it."
    layers = timeline.layers(["events", "packet.law_telemetry"])
    assert "law_arrived" in str(layers["events"])
    assert "error_m.high" in layers["packet.law_telemetry"]["tables"]


def test_only_the_flag_runs_a_users_code(say):
    say("new-law mine")
    edit("mine/law.py", "import math\n", "import math\nopen('ran', 'w').close()\n")
    say(f"campaign mine/scenario.toml --law mine --runs 1 --workers 1 {SHORT} --out runs")
    say(f"run --law mine --out mine/a.mcap {SHORT}")
    Path("ran").unlink()
    (stored,) = Path("runs/scenarios").iterdir()
    assert "needs --law FOLDER" in say("run mine/scenario.toml", 2)
    assert "give its folder with --law" in say(f"run {stored}", 2)
    assert "give its folder with --law" in say(f"campaign {stored} --runs 1", 2)
    for command in ("inspect", "replay", "report"):
        say(f"{command} mine/a.mcap")
    say("inspect runs")
    assert not Path("ran").exists()


def test_an_exception_shows_only_the_users_traceback_and_leaves_a_whole_recording(say):
    say("new-law mine")
    Path("mine/helper.py").write_text(
        "def check(view):\n    1 / (view.time_s + view.index - 102)\n"
    )
    edit("mine/law.py", "import math\n", "import math\nfrom .helper import check\n")
    edit("mine/law.py", "        gauss_s = view", "        check(view)\n        gauss_s = view")
    complaint = say("run --law mine --out cut.mcap", 1)
    assert re.findall(r'File ".*/(\w+\.py)"', complaint) == ["law.py", "helper.py"]
    assert "error: the law mine failed on sc3 at tick 5 (100 s): ZeroDivisionError" in complaint
    recording = Recording("cut.mcap")
    assert (recording.log.ticks, recording.warnings) == (5, [])
    assert say("replay cut.mcap").startswith("Identical: 5 ticks")


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("law.c", "true;\n\n", "true\n\n", r"does not compile:\n.*mine/law.c:\d+:\d+: error"),
        ("law.c", "fs_sqrt", "sqrt", r"no C library: sqrt \(use fs_sqrt\)"),
        ("law.c", "fs_sqrt(", "__builtin_exp(", "calls exp. A law may call no C library"),
        ("law.c", "double error2_m2", "static double error2_m2", "keeps error2_m2 outside"),
        ("law.c", "bool has_arrived;", "bool has_arrived, x[20000];", "law_state_is_too_large"),
        ("law.c", "law_guide", "guide", "does not define law_guide"),
        ("law.toml", "interface = 1", "interface = 2", "interface: must be 1; upgrade"),
        ("law.toml", '"mine"', '"ring"', "already means something"),
        ("law.toml", "[events]", "[event]", "event: unknown key; did you mean 'events'"),
        ("law.toml", "min = 0.01", "min = 2", "settings.gain: must be a number from 2 up to 10"),
        ("law.toml", "min = 0.01", "least = 2", "settings.gain.least: unknown key"),
        ("law.toml", "error_m = {", "error_m = { count = 30,", "has 30 values, and at most 24"),
        ("law.toml", "error_m = {", "time_s = {", "telemetry.time_s: that name is taken"),
        ("law.toml", "arrived = {", '"a;b" = {', "small letters, digits and _"),
        ("law.toml", "[events]", "[measures]\nx = ''\n[events]", "needs a measures.py"),
        ("scenario.toml", "gain = 0.5", "gain = 11", "control.mine.gain: must be a number from"),
        ("scenario.toml", "gain = 0.5", "gian = 1", "did you mean 'gain'"),
    ],
)
def test_a_mistake_is_refused_by_its_cause(say, file, old, new, cause):
    say("new-law mine --language c")
    edit(f"mine/{file}", old, new)
    complaint = say("run --law mine", 2)
    assert re.search(cause, complaint, re.DOTALL), complaint
    assert "Traceback" not in complaint
    assert not list(Path().glob("*.mcap"))


def test_python_and_c_share_one_interface():
    assert set(View.__annotations__) <= {name for name, _ in ffi.typeof("fs_view").fields}
    header = (ROOT / "firmware_c/core/flockstep_law.h").read_text()
    assert f"#define FS_LAW_VERSION {INTERFACE_VERSION}\n" in header


@needs_emulator
def test_a_c_law_runs_on_the_board_with_the_same_bits_and_is_measured(say):
    say("new-law mine --language c")
    flight = f"run --law mine --json --force {SHORT}"
    assert digest(say(f"{flight} --on sc2=qemu")) == digest(say(flight))
    budget = f"firmware budget --law mine --board stm32f405 --spacecraft sc1 --json {SHORT}"
    figures = json.loads(say(budget))["stm32f405"]
    assert figures["flash_bytes"] < (320 - 100) << 10  # the budget, less what our laws take
    assert figures["scenarios"][0]["worst_tick_instructions"] > 50_000


@needs_emulator
def test_a_law_that_could_overflow_a_boards_stack_is_refused(say):
    say("new-law mine --language c")
    edit("mine/law.c", "change_m[6]", "change_m[2000]")
    assert "the stack can reach" in say("firmware build --law mine", 2)


@needs_emulator
def test_a_board_without_the_law_is_refused(say, monkeypatch):
    say("new-law mine --language c")
    build = firmware.firmware_for
    monkeypatch.setattr(firmware, "firmware_for", lambda board, _, warn: build(board, None, warn))
    assert "does not hold this law" in say("run --law mine --on sc1=qemu", 2)


def test_a_law_that_is_stopped_times_out_no_link(monkeypatch):
    pauses_s = [1.5]

    class Paused(Law):
        def guide(self, view):
            if view.time_s == 40 and pauses_s:
                time.sleep(pauses_s.pop())
            return Guidance([0, 1e-3 * view.index, 0], view.elements_m)

    def ask_hastily(remote, packets, ask=Remote.ask):
        remote._timeout_s = 1.0
        ask(remote, packets)

    monkeypatch.setattr(Remote, "ask", ask_hastily)
    pair = {"step_s": 20, "duration_s": 200, "reference": {"a_m": 7e6}}
    pair["spacecraft"] = [{"name": "a"}, {"name": "b", "slot": {"dlambda_m": 500}}]
    linked = flockstep.run(pair, law=Paused, on="b=zmq")
    assert linked.summary.spacecraft[1].delta_v_m_s == pytest.approx(0.01)
    assert linked.summary.output_digest == flockstep.run(pair, law=Paused).summary.output_digest


def test_campaigns_carry_a_law_to_their_workers_and_notice_a_change(say, tmp_path):
    with cluster(tmp_path / "elsewhere") as (address, add_worker):
        add_worker("--nthreads", 2)
        for language in ("python", "c"):
            say(f"new-law {language}-law --language {language}")
            command = f"campaign {language}-law/scenario.toml --law {language}-law {SHORT}"
            command += f" --vary control.{language}-law.arrival_m*=uniform(0.5,2) --runs 2"
            say(f"{command} --scheduler {address} --out dask-{language}")
            say(f"{command} --workers 1 --out {language}")
            outcomes = read_journal(Path(language, "runs.jsonl")).records
            assert read_journal(Path(f"dask-{language}/runs.jsonl")).records == outcomes

    edit("c-law/law.c", "0.1 *", "0.2 *")
    assert "files have changed" in say(f"{command} --runs 3 --out c", 2)
    results = stored_results(Path("c"), print)
    worst = results.worst["worst_delta_v_m_s"]
    again = results.command(worst.run).removeprefix("flockstep")
    assert digest(say(f"{again} --json")) == worst.outcome.output_digest


def test_own_measures_are_stored_and_both_languages_give_the_same_bits(say):
    flights = [
        flockstep.run(DRIFTING, law=EXAMPLES / f"same-period-{language}", out=f"{language}.mcap")
        for language in ("python", "c")
    ]
    assert flights[0].summary.output_digest == flights[1].summary.output_digest
    assert flights[0].summary.passed
    assert say(f"replay python.mcap --law {EXAMPLES}/same-period-c").startswith("Identical")

    assert "judged by its own measures" in say("inspect c.mcap")
    opened = flockstep.load("c.mcap")  # by the slots, the errors would be kilometres
    error_m = opened.truth().error_m
    assert error_m[0] == pytest.approx([67.5, 27.5, 32.5, 62.5, 27.5], abs=0.01)
    assert error_m[-1].tolist() == [craft.final_error_m for craft in opened.summary.spacecraft]
    assert np.array_equal(opened.telemetry("measures")["error_m"], error_m.ravel())
    assert "error_m.high" in Timeline(Path("c.mcap")).layers(["measures"])["measures"]["tables"]
    Path("cut.mcap").write_bytes(Path("c.mcap").read_bytes()[:-100_000])
    with pytest.warns(UserWarning, match="cut short"):
        cut = flockstep.load("cut.mcap").summary
    assert cut.spacecraft[0].final_error_m == error_m[cut.ticks, 0]


@pytest.mark.parametrize(
    ("new", "cause"),
    [("1 / 0", r"ZeroDivisionError.*\(law.py, line"), ("da_m[0]", r"\(times, spacecraft\)")],
)
def test_a_failure_in_the_measures_ends_the_run(say, new, cause):
    shutil.copytree(EXAMPLES / "same-period-python", "mine")
    edit("mine/law.py", 'return {"error_m": ', f'return {{"error_m": {new}}} or {{0: ')
    assert re.search(f"measures of same-period failed.*{cause}", say("run --law mine", 1))
    assert Recording("drifting.mcap").warnings == []


def test_a_notebook_shows_the_summary_and_the_formation_and_names_stay_text():
    name = "<img src=x onerror=alert(1)> $\\oops{$"
    changes = {"duration_s": 500, "name": name, "spacecraft.sc1.name": name}
    html = flockstep.run("swarm", changes=changes)._repr_html_()
    assert re.findall(r"<(/?\w+)", html) == ["pre", "/pre", "img"]
    assert "&lt;img src=x" in html
    assert 'src="data:image/png;base64,iVBOR' in html


def test_the_regulator_lies_between_our_policies_in_one_campaign(say):
    script = (EXAMPLES / "lqr/compare.sh").read_text().partition("\nflockstep ")[2]
    for old, new in {"$here": EXAMPLES / "lqr", "${RUNS:-20}": 2, '"$@"': "", "\\\n": ""}.items():
        script = script.replace(old, str(new))
    say(f"{script} --workers 1")
    records = read_journal(Path("gather-campaign/runs.jsonl")).records
    lqr, feedback, optimal = (records[n].outcome.measures["worst_delta_v_m_s"] for n in range(3))
    assert optimal < lqr < feedback


def test_the_study_gives_a_budget(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["budget.py", "--days", "1"])
    runpy.run_path(str(EXAMPLES / "study/budget.py"), run_name="__main__")
    assert 1 < float(re.search(r"margin: ([\d.]+) m/s", capsys.readouterr().out)[1]) < 50


def test_the_pages_c_law_flies(say):
    page = (ROOT / "docs/adding-a-law.md").read_text()
    Path("damper").mkdir()
    for name, text in re.findall(r"^```\w+\n\W+(damper/law\.\w+).*?\n(.*?)^```", page, re.S | re.M):
        Path(name).write_text(text)
    changes = {"duration_s": 12_000, "requirements": {}, "fault": []}
    fleet = flockstep.run(
        ROOT / "ground/scaffolds/scenario.toml",
        law="damper",
        changes={**changes, "control": {"law": "damper"}},
    )
    assert fleet.telemetry("law_telemetry")["miss_m"][-5:].max() < 5


def test_a_law_that_is_given_in_the_wrong_place_is_pointed_to(say):
    say("new-law mine")
    assert "fly it with --law mine" in say("run mine", 2)
    assert "give the folder that holds it, 'mine'" in say("run --law mine/law.py", 2)

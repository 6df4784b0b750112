"""The page in headless Chromium: recorded, as a report, and live."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import flockstep
from benchmarks.corridors import approach
from flockstep.ground.cli import main
from flockstep.ground.recording.reader import Recording
from flockstep.ground.view.navigation_errors import AXES
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.scenario.loading import bundled, read_values
from tests.ground.flying import flying, printed_url, viewing
from tests.ground.recordings import record
from tests.ground.test_large_formations import LIAR, SWARM
from tests.processes import eventually, interrupt
from tests.support import DATA, needs

pytestmark = needs("chromium", "chromium")
expect.set_options(timeout=90_000)
HOSTILE = [
    "<img src=x onerror=alert(1)>",
    "</script><b>bold</b>",
    '=HYPERLINK("x")',
    "../../a",
    "%{y}$x$&lt;",
    "__proto__",
    "7",
]


@pytest.fixture
def page(browser):
    """It must raise no error, open no dialog, and ask nothing of any other place."""
    page, troubles = browser.new_page(viewport={"width": 1600, "height": 1000}), []
    page.set_default_timeout(90_000)
    page.on("pageerror", troubles.append)
    page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
    page.on(
        "console",
        lambda line: "Content Security Policy" in line.text and troubles.append(line.text),
    )
    page.on(
        "request",
        lambda r: (
            r.url.startswith(("http://127.0.0.1:", "file:", "data:")) or troubles.append(r.url)
        ),
    )
    yield page
    page.close()
    assert not troubles


def show(page, url, stage="complete"):
    page.goto(url)
    page.wait_for_selector(f"body[data-stage={stage}]")


def show_report(page, recording):
    assert main(["report", str(recording)]) == 0
    show(page, recording.with_suffix(".html").as_uri())


def traces(page, panel):
    return page.eval_on_selector(
        f"#{panel} .plot", "plot => plot.data.map(({x, y, z}) => ({x, y, z}))"
    )


def tick(page):
    return int(page.input_value("#slider"))


def scene(page):
    return page.eval_on_selector("#scene", "canvas => canvas.toDataURL()")


def send(page, name, to="", **values):
    page.select_option("#command-name", name)
    page.select_option("#command-to", to)
    for key, value in values.items():
        field = page.locator(f'#command [name$="{key}"]')
        (field.select_option if key in ("subject", "law") else field.fill)(value)
    page.click("#send")
    return expect(page.locator("#receipt"))


@pytest.mark.filterwarnings("ignore:the (run|flight) ends")
def test_a_report_shows_every_slew_and_every_firing(page, tmp_path):
    changes = {"duration_s": 5000, "spacecraft.trail.thruster": {"directions": [[0, 1, 0]] * 2}}
    flight = flockstep.run("cubesat-pair", changes=changes, out=tmp_path / "pair.mcap")
    show_report(page, tmp_path / "pair.mcap")
    peaks_deg = [max(line["y"]) for line in traces(page, "pointing")]
    assert peaks_deg == pytest.approx(flight.truth().pointing_error_deg.max(0))
    assert min(max(line["y"]) for line in traces(page, "attitude")) > 10
    firings = flight.telemetry("nozzle_firing")
    fired = firings["on_time_s"] > 0
    rows = (firings["spacecraft"][:, None] + range(fired.shape[1]))[fired]
    assert sorted(traces(page, "nozzles")[0]["y"]) == sorted(rows)
    assert len(set(rows)) > 1


@pytest.mark.filterwarnings("ignore:the (run|flight) ends")
def test_a_report_shows_navigation_errors_inside_their_bands(page, tmp_path):
    names = HOSTILE[0], HOSTILE[4]
    scenario = {
        "step_s": 10,
        "duration_s": 3000,
        "epoch": "2025-03-20T00:00:00",
        "reference": {"a_m": 6.878e6, "i_deg": 89},
        "control": {"law": "mean-element"},
        "gnss": {"frequencies": 2},
        "spacecraft": [
            {"name": name, "slot": {"dlambda_m": 1e3 * n}} for n, name in enumerate(names)
        ],
    }
    flight = flockstep.run(scenario, out=tmp_path / "pair.mcap")
    show_report(page, tmp_path / "pair.mcap")
    blocks = Recording(tmp_path / "pair.mcap").truth_rows()  # in the packets' frame
    true_m = np.concatenate([rows[..., :3] for _, rows in blocks])

    def check(packet, relative_to):
        sent = flight.telemetry(packet)
        sent = sent[sent["spacecraft"] == 1]
        missed_m = sent["position_m"] - relative_to[(sent["time_s"] // 10).astype(int)]
        drawn = [page.eval_on_selector(f"#{axis} .plot", "plot => plot.data") for axis in AXES]
        drawn_m = np.array([error["customdata"][:-1] for _, error in drawn])
        assert np.linalg.norm(drawn_m, axis=0) == pytest.approx(
            np.linalg.norm(missed_m, axis=1), rel=1e-4
        )
        for (band, error), errors_m, sigmas_m in zip(
            drawn, drawn_m, sent["sigma_m"].T, strict=True
        ):
            heights, edges = np.array(error["y"][:-1]), np.array(band["y"][: len(sent)])
            order = np.argsort(np.append(np.abs(errors_m), 3.0 * sigmas_m))  # on one scale
            assert np.diff(np.append(np.abs(heights), edges)[order]).min() > -1e-6

    page.select_option("#observer", label=names[1])
    page.select_option("#subject", label=names[0])
    check("track", true_m[:, 0] - true_m[:, 1])
    expect(page.locator("#fixed-key")).to_be_visible()
    expect(page.locator("#radial small")).to_contain_text("% within 3")
    page.select_option("#subject", label="its own orbit")
    check("gnss", true_m[:, 1])
    expect(page.locator("#fixed-key")).to_be_hidden()


def test_a_large_swarm_shows_its_liar_and_every_line(page, tmp_path):
    summary = flockstep.run("swarm-200", changes=SWARM, out=tmp_path / "swarm.mcap").summary
    show_report(page, tmp_path / "swarm.mcap")
    row = page.locator("#fleet tr", has_text="suspected by")
    expect(row.locator("td").nth(0)).to_have_text(LIAR)
    expect(row.locator("td").nth(1)).to_have_text(f"suspected by {len(summary.suspected_by[LIAR])}")
    lines = [line["y"] for line in traces(page, "delta-v")]
    ends = [line[n - 1] for line in lines for n, value in enumerate(line) if value is None]
    assert sorted(ends) == pytest.approx(sorted(one.delta_v_m_s for one in summary.spacecraft))


def test_a_recording_shows_its_liars_and_can_be_played_zoomed_and_searched(page, tmp_path):
    flight = flockstep.run(out=tmp_path / "swarm.mcap")
    with viewing(tmp_path / "swarm.mcap") as (_, url):
        show(page, url)
        expect(page.locator("#verdict")).to_have_text("Requirements met")
        expect(page.locator("#command")).to_be_hidden()
        expect(page.locator("#fleet .suspected td:first-child")).to_have_text(["sc4", "sc10"])
        assert [n for n, lane in enumerate(traces(page, "lanes")[0]["z"]) if max(lane) > 3] == [
            3,
            9,
        ]
        assert page.locator("#matrix .suspected").count() == 18
        finals_m = [craft.final_error_m for craft in flight.summary.spacecraft]
        assert [line["y"][-1] for line in traces(page, "error")] == pytest.approx(finals_m)

        at_end = scene(page)
        page.locator("#events button", has_text="neighbour suspected · sc4").click()
        events = flight.telemetry("event")
        assert (
            tick(page) * 25
            == events["time_s"][(events["event"] == 15) & (events["subject"] == 3)][0]
        )
        eventually(lambda: scene(page) != at_end)
        page.locator("#slider").fill("100")
        expect(page.locator("#fleet .suspected")).to_have_count(0)
        page.select_option("#speed", "100")
        page.get_by_label("Play", exact=True).click()
        eventually(lambda: tick(page) > 100)
        page.get_by_label("Pause").click()
        expect(page.get_by_label("Play", exact=True)).to_be_visible()

        page.select_option("#channel-picker", label="status.propellant_kg")
        expect(page.locator("#channel small")).to_have_text("kg")
        left_kg = flight.telemetry("status")["propellant_kg"][-10]
        eventually(lambda: traces(page, "channel")[0]["y"][-1] == left_kg)

        box = page.locator("#error .plot").bounding_box()
        page.mouse.move(box["x"] + 100, box["y"] + 60)
        page.mouse.down()
        page.mouse.move(box["x"] + 140, box["y"] + 60, steps=3)
        page.mouse.up()
        error_m = flight.truth().error_m[:, 0].round(5).tolist()
        eventually(lambda: 100 < len(traces(page, "error")[0]["y"]) < 400)
        eventually(
            lambda: str([round(y, 5) for y in traces(page, "error")[0]["y"]])[1:-1] in str(error_m)
        )
        page.mouse.dblclick(box["x"] + 52 + (box["width"] - 66) / 2, box["y"] + 60)
        eventually(lambda: traces(page, "error")[0]["x"][0] == 0)
        expect(page.locator("#unzoom")).to_be_hidden()
        page.mouse.click(box["x"] + 52 + (box["width"] - 66) / 4, box["y"] + 60)
        eventually(lambda: abs(tick(page) - 600) < 10)


def test_a_report_works_offline_and_names_stay_text(page, tmp_path):
    values = {
        **read_values("swarm"),
        "name": HOSTILE[0],
        "description": HOSTILE[1],
        "duration_s": 9000,
    }
    values["spacecraft"] = [
        {**c, "name": name} for c, name in zip(values["spacecraft"], HOSTILE, strict=False)
    ]
    values["fault"] = [{**values["fault"][0], "spacecraft": HOSTILE[0]}]
    values["control"]["tolerated_faults"] = 1
    values["command"] = [{"name": "exclude", "at_s": 8000, "arguments": {"subject": HOSTILE[1]}}]
    flockstep.run(values, out=tmp_path / "names.mcap")
    page.context.set_offline(True)
    show_report(page, tmp_path / "names.mcap")

    expect(page.locator("#name")).to_have_text(HOSTILE[0])
    expect(page.locator("#fleet td:first-child")).to_have_text(HOSTILE)
    expect(page.locator("#events")).to_contain_text(f"neighbour suspected · {HOSTILE[0]}")
    expect(page.locator("#events")).to_contain_text(f"exclude subject={HOSTILE[1]}")
    assert {"<im…1)>", "%{y…lt;"} < set(page.locator("#lanes .ytick").all_text_contents())
    for index in (0, 1, 4):
        page.eval_on_selector(
            "#error .plot",
            "(plot, n) => Plotly.Fx.hover(plot, [{curveNumber: n, pointNumber: 9}])",
            index,
        )
        expect(page.locator("#error .hovertext")).to_contain_text(HOSTILE[index])
    assert page.locator("main img, header img, header b").count() == 0
    page.select_option("#channel-picker", label="fix.position_m[0]")
    eventually(lambda: abs(traces(page, "channel")[0]["y"][0]) > 1e6)


def one_scenario_of_each_law():
    return list(
        {read_values(name).get("control", {}).get("law"): name for name in bundled()}.values()
    )


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", one_scenario_of_each_law())
def test_every_law_has_a_picture(page, tmp_path, name):
    scenario = load_scenario(name)
    changes = {"duration_s": 200 * scenario.step_s, "requirements": {}}
    flight = flockstep.run(name, changes=changes, out=tmp_path / "a.mcap")
    show_report(page, tmp_path / "a.mcap")
    spent_m_s = [craft.delta_v_m_s for craft in flight.summary.spacecraft]
    assert [line["y"][-1] for line in traces(page, "delta-v")] == spent_m_s
    assert len(traces(page, "error")) == len(traces(page, "channel")) == len(spent_m_s)
    expect(page.locator("#notice")).not_to_contain_text("undefined")


def test_a_long_flight_fetches_its_trails_near_the_time_shown(page, tmp_path):
    flockstep.run("leader-follower", changes={"duration_s": 200_000}, out=tmp_path / "long.mcap")
    with viewing(tmp_path / "long.mcap") as (_, url):
        show(page, url)
        with page.expect_response(lambda answer: "names=track&first=0" in answer.url) as asked:
            page.locator("#slider").fill("300")
        assert asked.value.json()["track"]["width"] == 1


def test_a_cut_recording_of_one_idle_spacecraft_opens_with_a_warning(page, tmp_path):
    craft = {"name": "a", "position_m": [7e6, 0, 0], "velocity_m_s": [0, 7546, 0]}
    alone = {"step_s": 10, "duration_s": 9000, "control": {"law": "none"}, "spacecraft": [craft]}
    flockstep.run(alone, out=tmp_path / "whole.mcap")
    whole = (tmp_path / "whole.mcap").read_bytes()
    (tmp_path / "cut.mcap").write_bytes(whole[: 2 * len(whole) // 3])
    show_report(page, tmp_path / "cut.mcap")
    expect(page.locator("#notice")).to_contain_text("cut short")
    expect(page.locator("#separation")).to_contain_text("There is no pair")
    expect(page.locator("#trust")).to_be_hidden()
    assert 0 < tick(page) < 900


def test_a_late_viewer_sees_the_past_commands_the_flight_and_keeps_its_end(page, tmp_path):
    with flying(tmp_path / "live.mcap", "--listen", "--on", "sc1=zmq") as (run, _):
        assert main(["command", "exclude", "subject=sc4"]) == 0
        with viewing() as (_, url):
            show(page, url, "live")
            expect(page.locator("#verdict")).to_contain_text("Live")
            expect(page.locator("#events")).to_contain_text("started")
            expect(page.locator("#events")).to_contain_text("exclude subject=sc4")
            joined_at = tick(page)
            eventually(lambda: tick(page) > joined_at)

            send(page, "hold", "sc2").to_contain_text("accepted by sc2")
            expect(page.locator("#fleet tbody tr").nth(1)).to_contain_text("held")
            send(page, "burn", "sc1", delta_v_m_s="[0, 0.001, 0]").to_contain_text(
                "accepted by sc1"
            )
            send(page, "set_gain", gain="1000").to_contain_text("rejected by all: out of range")
            send(page, "set_gain", gain="high").to_contain_text("Not sent: gain must be")
            send(page, "set_slot", subject="sc3", dlambda_m="9000").to_contain_text(
                "accepted by all"
            )
            eventually(lambda: max(traces(page, "error")[2]["y"]) > 5000)
            send(page, "abort", "sc5").to_contain_text("accepted by sc5")
            expect(page.locator("#fleet tbody tr").nth(4)).to_contain_text(
                re.compile("retreating|safe")
            )
            send(page, "set_law", "sc6", law="none").to_contain_text("accepted by sc6")
            page.fill("#command-execute", "9e6")
            send(page, "noop", "sc7").to_contain_text("accepted by sc7")
            expect(page.locator("#events")).to_contain_text("noop execute_s=9")
            expect(page.locator("#command-execute")).to_have_value("")
            send(page, "clear_stored", "sc7").to_contain_text("accepted by sc7")
            assert min(traces(page, "round-trip")[0]["y"]) > 0
            assert traces(page, "tick-time")[0]["y"]

            interrupt(run)
            expect(page.locator("#verdict")).to_have_text("Stopped early")
            expect(page.locator("#command")).to_be_hidden()
    assert main(["replay", str(tmp_path / "live.mcap")]) == 0


def test_run_view_is_live_and_takes_no_command_from_a_page_without_the_token(page, tmp_path):
    with flying(tmp_path / "live.mcap", "--view") as (run, _):
        show(page, printed_url(run).partition("#")[0], "live")
        expect(page.locator("#send")).to_be_disabled()
        run.kill()
        expect(page.locator("#notice")).to_contain_text("cut short")


def test_a_report_shows_the_concerns(page, tmp_path):
    passing = DATA / "cases/pass-between-ticks.toml"
    flockstep.run(passing, changes={"requirements": {}}, out=tmp_path / "pass.mcap")
    show_report(page, tmp_path / "pass.mcap")
    expect(page.locator("#verdict")).to_have_text("Flown, with concerns")
    expect(page.locator("#notice")).to_contain_text("a and b came within 5.07 m")
    assert min(traces(page, "separation")[0]["y"]) == pytest.approx(5.074, abs=0.001)


@pytest.mark.parametrize(
    ("allow", "verdict"),
    [([], "Hazard: collision"), (["collision"], "Flown, with allowed hazards")],
)
def test_a_report_shows_a_hazard_and_goes_to_its_time(page, tmp_path, allow, verdict):
    changes = {"control.keep_out_m": 0, "requirements.allow": allow}
    swap = DATA / "cases/swap-with-no-keep-out.toml"
    flockstep.run(swap, changes=changes, out=tmp_path / "swap.mcap")
    show_report(page, tmp_path / "swap.mcap")
    expect(page.locator("#verdict")).to_have_text(verdict)
    page.locator("#hazards button", has_text="a and b came within").click()
    assert tick(page) == 30


def test_a_flight_with_an_epoch_shows_utc_across_a_leap_second(page, tmp_path):
    noop = {"name": "noop", "at_s": 50}
    changes = {"epoch": "2016-12-31T23:59:10", "duration_s": 100, "command": [noop]}
    record(tmp_path / "x.mcap", changes | {"clock_start_s": 1_483_228_750.1})
    show_report(page, tmp_path / "x.mcap")
    assert page.text_content("#time").startswith("2017-01-01 00:00:49 UTC  ·  100 s")
    expect(page.locator("#events li", has_text="noop")).to_contain_text("2016-12-31 23:59:60 UTC")
    readouts = page.eval_on_selector("#delta-v .plot", "plot => plot.data[0].customdata")
    assert [text[15:23] for text in readouts[1:4]] == ["23:59:35", "23:59:60", "00:00:24"]


def test_a_thinned_flight_is_drawn_without_gaps_and_says_so(page, tmp_path):
    record(tmp_path / "thin.mcap", record_every=7)
    show_report(page, tmp_path / "thin.mcap")
    expect(page.locator("#notice")).to_contain_text("one tick in 7 was recorded")
    expect(page.locator("#separation")).to_contain_text("at the recorded ticks only")
    separations_m = traces(page, "separation")[0]["y"]
    assert len(separations_m) >= 18
    assert None not in separations_m


def test_a_report_shows_an_abort_its_cause_the_corridor_and_passive_safety(page, tmp_path):
    burn = {"delta_v_m_s": [0.6, 0, 0.2]}
    values = approach(5) | {
        "requirements": {"passive_safety_m": 25},
        "command": [{"name": "burn", "at_s": 4600, "to": ["chaser"], "arguments": burn}],
    }
    flight = flockstep.run(values, out=tmp_path / "abort.mcap")
    show_report(page, tmp_path / "abort.mcap")
    expect(page.locator("#modes .key li")).to_have_text(
        ["controlling", "passive", "retreating", "safe"]
    )
    readouts = page.eval_on_selector("#modes .plot", "plot => plot.data[0].text[0]")
    assert any("retreating" in text and "corridor lost" in text for text in readouts)
    chaser = page.locator("#fleet tbody tr").first
    expect(chaser).to_contain_text("safe: retreat finished")
    page.locator("#slider").fill("900")
    expect(chaser).to_contain_text("controlling")

    worst, (curve, mark) = flight.summary.passive_safety, traces(page, "passive-safety")
    assert curve["y"][:-1] == worst.distances_m
    assert mark["y"] == [worst.distance_m]
    expect(page.locator("#passive-safety .shape-label-text")).to_have_text(
        ["keep-out 15 m", "required 25 m"]
    )
    amber = """canvas => canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data
        .filter((red, n, all) => n % 4 == 0 && red > 200 && all[n + 1] > 150 && all[n + 2] < 110).length"""
    eventually(lambda: page.eval_on_selector("#scene", amber) > 20)


def test_a_report_lists_the_contacts_under_the_stations_own_name(page, tmp_path):
    station = {"name": HOSTILE[0], "latitude_deg": 0, "longitude_deg": 0}
    changes = {"duration_s": 3000, "ground_station": [station]}
    flight = flockstep.run("inspection", changes=changes, out=tmp_path / "seen.mcap")
    show_report(page, tmp_path / "seen.mcap")
    rows = page.locator("#contacts button")
    expect(rows).to_have_count(len(flight.summary.contacts))
    expect(rows.first).to_contain_text(HOSTILE[0])

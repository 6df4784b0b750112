"""Who may talk to the dashboard, and what `view` and `report` say to bad input."""

import http.client
import json
import socket
from urllib.parse import urlsplit

import pytest

import flockstep
from flockstep.ground.cli import main
from flockstep.ground.recording import layout
from flockstep.ground.view.timeline import Timeline
from tests.ground.flying import flying, viewing
from tests.processes import interrupt

SHORT = {"duration_s": 250}


def ask(url, path, body=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", urlsplit(url).port, timeout=90)
    connection.request("GET" if body is None else "POST", path, body, headers)
    answer = connection.getresponse()
    return answer.status, answer.read()


def test_a_command_needs_the_token_the_host_and_the_origin(tmp_path):
    out, hold = tmp_path / "live.mcap", json.dumps({"name": "hold"})
    with flying(out, "--listen") as (run, card), viewing() as (viewer, url):
        host = urlsplit(url).netloc
        assert url == f"http://127.0.0.1:{urlsplit(url).port}/#token={card.token}"
        good = {"Origin": f"http://{host}", "Authorization": f"Bearer {card.token}"}
        for headers in (
            {"Origin": good["Origin"]},
            {"Authorization": good["Authorization"]},
            {**good, "Authorization": "Bearer é"},
            {**good, "Origin": "http://elsewhere.invalid"},
            {**good, "Origin": "http://127.0.0.1:1"},
            {**good, "Origin": "null"},
            {**good, "Origin": "http://elsewhere.invalid", "Host": "elsewhere.invalid"},
        ):
            assert ask(url, "/api/command", hold, **headers)[0] == 403, headers
        assert ask(url, "/api/state", Host="elsewhere.invalid")[0] == 403
        for body in ("", "[]", '{"name": "hold", "toml": "= ="}', '{"name": "fly"}'):
            assert ask(url, "/api/command", body, **good)[0] == 400, body
        for path in ("/", "/api/outline", "/api/state"):
            assert card.token.encode() not in ask(url, path)[1]
        assert ask(url, "/api/command", json.dumps({"name": "noop"}), **good)[0] == 200
        interrupt(run)
        assert ask(url, "/api/command", hold, **good)[0] == 410
        interrupt(viewer)
        assert viewer.returncode == 0
    assert [entry["name"] for entry in Timeline(out).state()["commands"]] == ["noop"]


def test_only_the_page_and_the_flight_are_served(tmp_path):
    flockstep.run(changes=SHORT, out=tmp_path / "a.mcap")
    with viewing(tmp_path / "a.mcap") as (viewer, url):
        assert ask(url, "/main.js", Host=f"localhost:{urlsplit(url).port}")[0] == 200
        for path in ("/../server.py", "/%2e%2e/server.py", "/page", "/api"):
            assert ask(url, path)[0] == 404, path
        for query in (
            "",
            "names=x",
            "names=track&first=3",
            "names=track&first=5&last=2",
            "names=track&first=0&last=11",
        ):
            assert ask(url, f"/api/layers?{query}")[0] == 400, query
        assert ask(url, "/api/layers?names=measures&first=10&last=10")[0] == 200
        interrupt(viewer)


@pytest.mark.parametrize("command", ["view", "report"])
def test_what_is_no_recording_gets_a_clear_message(tmp_path, capsys, monkeypatch, command):
    (tmp_path / "notes.txt").write_text("not a flight")
    with monkeypatch.context() as patch:
        patch.setattr(layout, "FORMAT_VERSION", layout.FORMAT_VERSION + 1)
        flockstep.run(changes=SHORT, out=tmp_path / "newer.mcap", record_every=2)
    for name, complaint in (
        ("notes.txt", "not a flockstep recording"),
        ("absent", "cannot be read"),
        ("newer.mcap", "upgrade"),
    ):
        assert main([command, str(tmp_path / name)]) == 2
        assert complaint in capsys.readouterr().err
    assert not list(tmp_path.glob("*.html"))


def test_view_says_when_there_is_no_flight_or_the_port_is_taken(tmp_path, capsys):
    assert main(["view"]) == 2
    assert "no flight is listening" in capsys.readouterr().err
    flockstep.run(changes=SHORT, out=tmp_path / "a.mcap")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["view", str(tmp_path / "a.mcap"), "--port", str(taken.getsockname()[1])]) == 2
    assert "already in use" in capsys.readouterr().err


def test_a_report_overwrites_nothing_unasked_and_never_the_recording(tmp_path):
    recording, page = tmp_path / "a.mcap", tmp_path / "a.html"
    flockstep.run(changes=SHORT, out=recording)
    page.write_text("mine")
    assert main(["report", str(recording)]) == 2
    assert page.read_text() == "mine"
    assert main(["report", str(recording), "--out", str(recording), "--force"]) == 2
    assert main(["report", str(recording), "--force"]) == 0
    assert page.read_text().startswith("<!doctype html>")

"""The docs' examples run, their links lead somewhere, and the generated pages are fresh."""

import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from flockstep.sim.missions import reference_page
from tests.hil.micropython.interpreter import NEEDS_MICROPYTHON, NEEDS_MPY_CROSS
from tests.support import CODEC, ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=[page.name for page in PAGES])
RUNNERS = {"sh": ["bash", "-e", "-o", "pipefail", "-c"], "python": [sys.executable, "-c"]}


def blocks(page, languages):
    found = re.findall(r"^( *)```(\w*)\n(.*?)^\1```", page.read_text(), re.MULTILINE | re.DOTALL)
    return [
        (language, textwrap.dedent(code)) for _, language, code in found if language in languages
    ]


def with_its_needs(page):
    marks = [NEEDS_MICROPYTHON, NEEDS_MPY_CROSS] * (page.name == "micropython.md")
    return pytest.param(page, id=page.name, marks=marks)


@pytest.mark.slow
@pytest.mark.parametrize("page", [with_its_needs(p) for p in PAGES if blocks(p, RUNNERS)])
def test_the_examples_run_in_order_in_an_empty_folder(page, tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for language, code in blocks(page, RUNNERS):
        command, environment = [*RUNNERS[language], code], {**os.environ, "PATH": path}
        result = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert result.returncode == 0, f"{code}\n{result.stdout}\n{result.stderr}"


@pytest.mark.slow
def test_the_c_examples_build_and_answer_and_fly(tmp_path):
    ((_, code),) = blocks(ROOT / "docs/api.md", ["c"])
    (tmp_path / "main.c").write_text(code)
    subprocess.run(["make", "-s", "-C", ROOT / "firmware_c", f"BUILD={tmp_path}"], check=True)
    build = ["cc", f"-I{ROOT}/firmware_c/core", "main.c", "libflockstep.a", "-o", "main"]
    subprocess.run(build, cwd=tmp_path, check=True)
    answer = subprocess.check_output([tmp_path / "main"], input=CODEC.encode("noop"))
    assert CODEC.decode_all(answer)[0]["reason"] == "not_configured"

    build[2] = ROOT / "examples/embedding/fly.c"
    subprocess.run([*build, "-lm", "-Wall", "-Wextra", "-Werror"], cwd=tmp_path, check=True)
    apart_m = float(subprocess.check_output([tmp_path / "main"]).split()[0])
    assert apart_m == pytest.approx(500, abs=1)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        assert not anchor or anchor in anchors(linked), f"{target}#{anchor}"


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\]\((docs/[\w-]+\.md)", PAGES[0].read_text()))
    assert listed == {f"docs/{page.name}" for page in PAGES[1:]}


def test_the_scenario_reference_is_fresh():
    assert (ROOT / reference_page.PATH).read_text() == reference_page.page(), "run `make generate`"

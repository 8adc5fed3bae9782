"""The manual's commands, run as they stand but for their times, and its links."""

import os
import re
import subprocess
import sys

import pytest

from support import BIN, ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "clients" / "python" / "README.md", *sorted(DOCS.rglob("*.md"))]
EXAMPLE = re.compile(r"^```sh\n(.*?)^```\n(?:```text\n(.*?)^```)?", re.M | re.S)
TUTORIAL = (DOCS / "tutorial.md").read_text().split("\n## ")[1:]
TASKS = [page for page in PAGES if page.name != "tutorial.md" and EXAMPLE.search(page.read_text())]
SHORTER = {
    "--time 20s": "--runs 400",
    "--time 30s": "--runs 3000",
    "--time 1m": "--runs 600",
    "--time 2h": "--starts 3000 --seed 1",
}


def run_examples(site, text):
    examples = EXAMPLE.findall(text)
    assert examples
    for commands, shown in examples:
        for long, short in SHORTER.items():
            commands = commands.replace(long, short)
        env = {**site.env, "PATH": f"{BIN}:{os.path.dirname(sys.executable)}:{site.env['PATH']}"}
        done = subprocess.run(["sh", "-ec", commands], cwd=site.folder, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        assert not set(shown.splitlines()) - set(done.stdout.splitlines())


@pytest.mark.slow
@pytest.mark.parametrize("path", TUTORIAL, ids=[path.split("\n")[0] for path in TUTORIAL])
def test_a_path_runs_and_prints_what_the_page_shows(site, path):
    run_examples(site, path)


@pytest.mark.parametrize("page", TASKS, ids=[page.name for page in TASKS])
def test_a_page_shows_what_its_commands_print(site, page):
    run_examples(site, page.read_text())


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def test_every_link_leads_to_a_file_and_a_heading():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([\w./#-]+)\)", page.read_text())]
    assert links
    for page, link in links:
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), (page.name, link)
        assert not anchor or anchor in anchors(target), (page.name, link)

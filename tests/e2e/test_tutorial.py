"""The tutorial's commands, run as they stand but for their times."""

import re
import subprocess

import pytest

from support import ROOT

PATHS = (ROOT / "docs" / "tutorial.md").read_text().split("\n## ")[1:]
SHORTER = {"--time 20s": "--runs 400", "--time 2h": "--starts 3000 --seed 1"}


@pytest.mark.slow
@pytest.mark.parametrize("path", PATHS, ids=[path.split("\n")[0] for path in PATHS])
def test_a_path_runs_and_prints_what_the_page_shows(site, path):
    blocks = re.findall(r"^```sh\n(.*?)^```\n(?:```text\n(.*?)^```)?", path, re.M | re.S)
    assert blocks
    for commands, shown in blocks:
        for long, short in SHORTER.items():
            commands = commands.replace(long, short)
        done = subprocess.run(["sh", "-ec", commands], cwd=site.folder, env=site.env, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        assert set(shown.splitlines()) <= set(done.stdout.splitlines())

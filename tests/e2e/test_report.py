"""The report, in headless Chromium."""

import html
import json
import os
import re
import subprocess

import pytest

from support import AWKWARD_NAME, BIN, HEADLINE, RUTH

pytestmark = pytest.mark.slow

# Works the page's controls, and leaves what it saw in the title.
PROBE = """<script>
const cells = (k) => [...document.querySelectorAll("#ranking tbody tr")].map((row) => row.cells[k].textContent);
const seen = { names: cells(0), lems: cells(5),
  charts: document.querySelectorAll(".job svg").length, empty: !byId("empty").hidden,
  published: document.querySelectorAll("#cost-chart .hollow").length,
  tunings: [...document.querySelectorAll(".tuning h3")].map((title) => title.textContent),
  curves: [...document.querySelectorAll(".tuning .curve")].map((curve) => curve.points.length),
  injected: document.querySelectorAll("h3 b, td b").length };
document.querySelectorAll("#ranking th button")[5].click();
seen.reversed = cells(5);
byId("filter-text").value = "second";
byId("filter-text").dispatchEvent(new Event("input"));
Object.assign(seen, { filtered: cells(0), exported: byId("export").textContent,
  steps: document.querySelectorAll("#staircase circle").length,
  broken: /NaN|undefined/.test(document.querySelector("main").innerHTML) });
document.title = JSON.stringify(seen);
</script>"""


def browse(site):
    site.run("report -o report.html")
    page = (site.folder / "report.html").read_text()
    assert not re.search(r"""(src|href)=["'](?!data:)""", page)
    probe = site.write("probe.html", page.replace("</body>", PROBE + "</body>"))
    flags = "--headless --disable-gpu --disable-quic --no-first-run"
    flags += " --disable-background-networking --disable-component-update --disable-sync"
    command = [
        "chromium",
        *flags.split(),
        *["--no-sandbox"] * (os.geteuid() == 0),
        f"--user-data-dir={site.folder}/profile",
        "--dump-dom",
        probe.as_uri(),
    ]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    return json.loads(html.unescape(re.search(r"<title>(.*?)</title>", dom, re.S)[1]))


def test_the_page_ranks_sorts_filters_and_keeps_names_as_text(site):
    site.run(f"search {HEADLINE} --starts 5000 --seed 1 --name", AWKWARD_NAME)
    site.run("search --order 3 --stages 2 --starts 100", status=1)
    site.run("pair adjoint o3-s6-pal-c-abc")
    site.run("import - --name", AWKWARD_NAME, input=json.dumps(RUTH))
    seen = browse(site)
    lems = list(map(float, seen["lems"]))
    assert lems == sorted(lems) and lems[0] == 0.03593 and seen["reversed"] == seen["lems"][::-1]
    assert seen["filtered"] == [AWKWARD_NAME] and not seen["injected"] and not seen["broken"] and not seen["empty"]
    assert "0.2916666666666667" in seen["exported"] and seen["steps"] == 7 and seen["charts"] == 4


def test_structured_classes_are_shown_by_their_effective_measures(site):
    best = site.best("--order 6 --stages 5 --symmetry symmetric --gradients 2 --processed --name second")
    site.run("import - --name second", input=json.dumps(best))
    seen = browse(site)
    assert float(seen["lems"][0]) == pytest.approx(best["effective_lem"], rel=1e-3) and not seen["broken"]
    assert "def preprocess" in seen["exported"] and seen["charts"] == 2


def test_a_tuning_gets_its_table_and_its_curves(site):
    site.run("tune --problem kepler --t-end 1 --accuracy 1e-6 --race-only --runs 600 --plot c.svg --name", AWKWARD_NAME)
    site.run("tune --problem kepler --t-end 1 --accuracy 1e-4 --runs 100")
    seen = browse(site)
    assert AWKWARD_NAME in seen["tunings"][1] and not seen["injected"] and not seen["broken"]
    assert len(seen["curves"]) == 12 and max(seen["curves"][:6]) >= 2 and min(seen["curves"][6:]) >= 3


def test_an_empty_archive_shows_the_published_figures(site):
    seen = browse(site)
    assert seen["empty"] and seen["published"] > 10 and not seen["names"] and not seen["broken"]


def test_a_hundred_thousand_schemes_give_a_small_page(site):
    subprocess.run([BIN / "bench_archive", site.db, "1", "100000"], check=True)
    seen = browse(site)
    assert len(seen["names"]) == 500 and seen["charts"] == 2 and not seen["broken"]
    assert (site.folder / "report.html").stat().st_size < 5e6

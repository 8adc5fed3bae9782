"""A tuning in the archive and in a file: as a REF, in lists, in merges, and from Python."""

import csv
import json
import math

import pytest

import splitopt
from pendulum import swinging
from support import AWKWARD_NAME, RUTH

KEPLER = "tune --problem kepler --t-end 2 --accuracy 1e-5 --cost A=0,G=2 --runs 150"


def test_the_name_the_id_and_the_file_carry_the_same(site):
    result = site.json(f"{KEPLER} --name", AWKWARD_NAME)
    terms = {"accuracy": 1e-5, "measure": "state", "horizon": 1, "prices": {"A": 0, "B": 1, "G": 2}, "kick": "B"}
    terms.update(t_end=2, step_size=2 / result["steps"], equation="kepler", name=AWKWARD_NAME)
    file = site.write("tuning.json", result)
    exported = site.write("exported.json", site.run("export tuning:1").stdout)
    for ref in (AWKWARD_NAME, "tuning:1", file, exported):
        shown = site.json("show", ref)
        assert terms.items() <= shown["tuning"].items()
        assert all(shown["tuning"][key] == result[key] for key in ("steps", "compared", "convergence"))
        flows = site.run("export --format flows", ref).stdout
        assert flows.count("B") + 2 * flows.count("G") == result["cost"]
        assert f"Take {result['steps']} steps up to t = 2" in site.run("show", ref).stdout
    assert "\x1b" not in site.run("show tuning:1").stdout + site.run("list").stdout
    assert site.json("check tuning:1")["order"] == result["best"]["order"] and site.json("certify tuning:1")["proved"]
    assert len(site.json("show tuning:1 --digits 60")["b"][0]) > 55


def test_a_name_stands_for_the_latest_tuning_unless_it_is_taken(site):
    site.run("import --name ruth", site.write("ruth.json", RUTH))
    requests = [("k", 1e-3), ("k", 1e-6), ("ruth", 1e-3)]
    results = [site.json(f"{KEPLER} --name {name} --accuracy {accuracy}") for name, accuracy in requests]
    assert [result["ref"] for result in results] == ["k", "k", "tuning:3"]
    assert site.json("show k")["tuning"]["id"] == 2 and "tuning" not in site.json("show ruth")
    assert site.sql("SELECT id, latest, steps FROM tunings ORDER BY id") == [
        (k + 1, k > 0, result["steps"]) for k, result in enumerate(results)
    ]
    assert site.sql("SELECT DISTINCT tuning FROM tuning_references ORDER BY 1") == [(2,), (3,)]
    assert "no id or name" in site.error("show tuning:4", status=1)


def test_list_shows_them(site):
    assert "no tuning yet" in site.run("list --tunings").stderr and site.json("list --tunings") == []
    first, second = site.json(f"{KEPLER} --name", AWKWARD_NAME), site.json(f"{KEPLER} --plain")
    listed = site.json("list --tunings")
    assert [(one["name"], one["cost"], one["best"]["id"]) for one in listed] == [
        (one["name"], one["cost"], one["best"]["id"]) for one in (second, first)
    ]
    rows = list(csv.DictReader(site.run("list --tunings --csv").stdout.splitlines(keepends=True)))
    assert [int(row["steps"]) for row in rows] == [second["steps"], first["steps"]]
    assert rows[1]["name"].startswith("'=1+1")
    assert "tuning:2" in site.run("list").stdout and "tuning:" not in site.run("list --order 4").stdout
    assert len(site.json("list --tunings --limit 1")) == 1 and "no filter" in site.error("list --tunings --order 4")
    assert all("a" in scheme for scheme in site.json("list"))


def test_a_merge_brings_them_once(sites):
    here, there = sites(), sites()
    here.best("--order 3 --stages 3", 100)
    result = there.json(f"{KEPLER} --name far")
    for _ in range(2):
        here.run("merge", there.db)
    (merged,) = here.json("list --tunings")
    assert merged["compared"] == result["compared"] and merged["best"]["id"] != result["best"]["id"]
    assert here.json(f"show {merged['best']['id']}")["pattern"] == result["best"]["pattern"]
    assert here.run("export far --format flows").stdout == there.run("export far --format flows").stdout


def test_the_winners_own_id_keeps_the_roles(site):
    result = site.json("tune --cases 6 --cost B=0 --runs 150 --plain --model", swinging("kick=A"))
    scheme = result["best"]["id"]
    assert site.json(f"show {scheme}")["kick"] == result["best"]["kick"] == "A"
    text = site.run(f"export {scheme} --format c").stdout
    assert "kick: A" in text and "imported" not in text and "tuning:1" in text


@pytest.mark.parametrize(
    "change, cause",
    [
        ({"steps": 0}, '"steps"'),
        ({"steps": "7; rm"}, '"steps"'),
        ({"compared": 5}, '"compared"'),
        ({"t_end": -1}, '"t_end"'),
        ({"kick": "C"}, '"kick"'),
        ({"parts": 10**9}, '"parts"'),
        ({"groups": [["XX"], ['"); import os']]}, '"groups"'),
        ({"groups": [["XX"], ["ZI"]], "weights": [[1], ["x"]]}, '"weights"'),
    ],
)
def test_a_damaged_file_names_its_fault(site, change, cause):
    file = site.write("tuning.json", {"best": RUTH, "steps": 3, "compared": [], **change})
    assert cause in site.error("export --format python", file)


def test_the_protocol_refuses_what_is_no_tuning(site):
    site.daemon()
    tuning = {"name": "mine", "best": RUTH, "steps": 3, "compared": []}
    with site.connect() as connection:
        for given, cause in [("mine", "object"), ({"best": RUTH}, "result of tune"), (tuning, '"id"')]:
            assert cause in connection.call("import_tuning", tuning=given)["error"]["message"]
        best = connection.call("import", scheme=RUTH)["result"]
        assert connection.call("import_tuning", tuning={**tuning, "best": best})["result"] == {"id": 1, "ref": "mine"}
        assert connection.call("show", ref="mine")["result"]["tuning"]["steps"] == 3
        assert "no tuning 2" in connection.call("import_references", tuning=2, answers={})["error"]["message"]
        assert "each case" in connection.call("import_references", tuning=1, answers={"x": 1})["error"]["message"]
    assert site.sql("SELECT count(*) FROM tuning_references") == [(0,)]
    assert "Take 3 steps" in site.run("show mine").stdout


def test_every_scheme_has_its_sequence(site):
    assert site.json("show o2-s2-sym")["sequence"] == [["A", "0.5"], ["B", "1"], ["A", "0.5"]]
    shipped = site.json("list --catalogue") + site.json("list --published")
    tables = [table for s in shipped for table in (s.get("worker"), s.get("processor"), s) if table and "a" in table]
    for table in tables:
        for letter in "abc"[: 2 + ("c" in table)]:
            own = [flow[1] for flow in table["sequence"] if flow[0] == letter.upper()]
            assert sum(map(real_part, own)) == pytest.approx(sum(map(real_part, table[letter])), abs=1e-9)
        assert sum(len(flow) == 3 for flow in table["sequence"]) == sum(map(bool, map(real_part, table.get("g", []))))
    alone = site.write("alone.json", {"sequence": site.json("show pub-chin-4c")["sequence"]})
    assert site.json("show", alone)["effective_order"] == 4


def real_part(text):
    numerator, _, denominator = (text[0] if isinstance(text, list) else text).partition("/")
    return float(numerator) / float(denominator or 1)


@pytest.mark.filterwarnings("ignore:only .* cases")
def test_python_keeps_reads_exports_and_runs_a_tuning(site, monkeypatch):
    monkeypatch.setenv("SPLITOPT_DB", str(site.db))
    monkeypatch.setenv("PATH", site.env["PATH"])
    counted = []
    flows = [lambda u, t: counted.append(t) or (u[0], u[1] - t * u[0]), lambda u, t: (u[0] + t * u[1], u[1])]
    states = [(math.cos(k), math.sin(k)) for k in range(9)]
    exact = [(math.cos(k - 7), math.sin(k - 7)) for k in range(9)]
    options = {"cost": {"B": 0}, "model_flows": 8000, "plain": True, "name": "spring"}
    tuning = splitopt.tune(flows, states, 7, 1e-6, **options)
    assert tuning.model_flows == len(counted) - 1 <= 8000 and (tuning.kick, tuning.t_end) == ("B", 7)
    assert tuning.cost_low <= tuning.cost <= tuning.cost_high and len(tuning.convergence) == 4

    archive = splitopt.Archive()
    assert archive.tunings() == [archive.tuning("spring")] == [archive.tuning(1)] == [tuning]
    assert math.dist(archive.tuning(1).run(flows, states[8]), exact[8]) < 3e-6
    for ref in (tuning, "spring"):
        exported = {}
        exec(splitopt.export(ref, "python"), exported)
        assert exported["run"](flows, states[8]) == pytest.approx(tuning.run(flows, states[8]), abs=1e-13)
    assert splitopt.export(tuning, "c", output=site.folder / "t.h") == ""
    assert "_run" in (site.folder / "t.h").read_text()
    assert "published" in tuning._repr_html_() and json.dumps(tuning.to_json())

    assert site.sql("SELECT count(*) FROM tuning_references") >= [(3,)]
    assert splitopt.tune(flows, states, 7, 1e-6, **options).cost <= tuning.cost
    assert splitopt.tune(flows, states, 7, 1e-6, references=exact, runs=100, db=False).error <= 1e-6
    with pytest.raises(splitopt.BadRequest, match="one final state for each"):
        splitopt.tune(flows, states, 7, 1e-6, references=exact[1:])
    with pytest.raises(splitopt.BadRequest, match="cannot write"):
        splitopt.tune(flows, states, 7, 1e-6, plot=site.folder / "no" / "such.svg")
    with pytest.raises(splitopt.BadRequest, match="out of luck") as caught:
        splitopt.tune(model=swinging("dies=100"), threads=1, runs=1000)
    assert caught.value.tuning.steps > 0


def test_a_long_tuning_comes_in_pieces(site):
    tuning = site.json("tune --problem kepler --accuracy 1e-3 --runs 100 --race-only --name whole")
    text = json.dumps({**tuning, "name": "pieces"})
    site.daemon()
    with site.connect() as connection:
        assert '"text"' in connection.call("stage")["error"]["message"]
        assert connection.call("stage", text=text[:100])["result"] == {"staged": 100}
        assert "needs the result of tune" in connection.call("import_tuning")["error"]["message"]
        for piece in (text[:100], text[100:]):
            connection.call("stage", text=piece)
        assert connection.call("import_tuning")["result"]["ref"] == "pieces"
    assert site.json("show pieces")["tuning"]["steps"] == tuning["steps"]

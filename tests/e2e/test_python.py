"""The Python client against the real daemon and archive."""

import dataclasses
import inspect
import math
import pickle
import shutil
import subprocess
import sys
from fractions import Fraction

import numpy
import pytest

import splitopt
from support import ROOT, eventually


@pytest.fixture
def client(site, monkeypatch):
    for name in ("PATH", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(name, site.env[name])
    return splitopt.Client(site.db)


def test_it_starts_the_daemon_follows_and_reads_the_archive(site, client):
    job = client.submit(order=numpy.int64(3), stages=3, time="0.5s", name="mine")
    *events, result = client.follow(job)
    assert events and result.state == "done" and result.best.lem == pytest.approx(0.2478768)
    pair = client.search(kind="embedded", controller=result.best, extra=3, starts=5000).best
    milne = client.search(kind="milne", order=2, stages=2, complex=True, gamma=-17 + 6j, starts=2000).best
    assert len(client.show(result.best.id, digits=60).text["a"][0]) > 55 and client.ranked(limit=1) == [result.best]
    client.shutdown()
    with splitopt.Archive(site.db) as archive:
        best = archive.schemes(order=3, limit=1)[0]
        assert best == result.best == archive.scheme(best.id) and archive.pairs(kind="embedded")[0] == pair
        assert archive.pairs(kind="milne")[0] == milne and archive.jobs()[0].facts["name"] == "mine"
    assert numpy.array(best).shape == (3, 2) and numpy.array(best).sum(axis=0) == pytest.approx([1, 1])
    assert numpy.array(milne.worker.a).dtype == complex


def test_jobs_are_controlled_and_errors_have_their_kind(site, client):
    job = client.submit(order=6, stages=12, symmetry="symmetric", time="1h")
    with pytest.raises(TimeoutError):
        client.wait(job, timeout=0.1)
    assert (client.pause(job).state, client.resume(job).state, client.cancel(job).state) == (
        "paused",
        "running",
        "cancelled",
    )
    with pytest.raises(splitopt.BadRequest, match="did you mean --stages"):
        client.submit(order=2, stagse=2)
    with pytest.raises(splitopt.NotFound):
        client.status(99)
    with pytest.raises(splitopt.Fault):
        splitopt.Archive(site.write("notes", "my notes\n" * 100))
    with pytest.raises(splitopt.Fault, match="not a splitopt archive"):
        splitopt.Client(site.folder / "notes").submit(order=2, stages=2)


@pytest.mark.slow
def test_pip_installs_it(tmp_path):
    source = shutil.copytree(ROOT / "clients" / "python", tmp_path / "source")
    subprocess.run(
        [
            sys.executable,
            "-m",
            "pip",
            "install",
            "--quiet",
            "--no-index",
            "--no-build-isolation",
            "--target",
            tmp_path / "site",
            source,
        ],
        check=True,
    )
    subprocess.run([sys.executable, "-S", "-c", "import splitopt; splitopt.Client"], cwd=tmp_path / "site", check=True)
    assert (tmp_path / "site" / "splitopt" / "py.typed").exists()


def test_the_package_states_its_licence_in_a_way_that_setuptools_keeps(tmp_path):
    source = shutil.copytree(ROOT / "clients" / "python", tmp_path / "source")
    build = "from setuptools import build_meta; build_meta.prepare_metadata_for_build_wheel('.')"
    done = subprocess.run([sys.executable, "-c", build], cwd=source, capture_output=True, text=True, check=True)
    assert "Deprecation" not in done.stdout + done.stderr
    assert "MIT" in next(source.glob("*.dist-info/METADATA")).read_text().split("\n\n")[0]


@pytest.fixture
def commands(site, monkeypatch):
    for name in ("PATH", "SPLITOPT_DB"):
        monkeypatch.setenv(name, site.env[name])


PENDULUM = [
    lambda u, t: (u[0] + t * u[1], u[1]),
    lambda u, t: (u[0], u[1] - t * math.sin(u[0])),
    lambda u, t: (u[0], u[1] + 2 * t * math.cos(u[0]) * math.sin(u[0])),
]


def test_a_scheme_is_made_from_lists_and_measured_when_asked(commands, monkeypatch):
    ruth = splitopt.Scheme(a=numpy.array([7 / 24, 3 / 4, -1 / 24]), b=[Fraction(2, 3), "-2/3", numpy.int64(1)])
    assert (ruth.order, ruth.lem, ruth.text["b"]) == (3, pytest.approx(0.3552034), ["2/3", "-2/3", "1"])
    assert "order 3" in repr(ruth) and "0.75" in str(ruth) and pickle.loads(pickle.dumps(ruth)) == ruth
    assert dataclasses.replace(ruth, b=(1, 0, 0)).to_json()["b"] == ["1", "0", "0"]
    assert splitopt.check(ruth).scheme == ruth and splitopt.show(ruth).name is None
    assert "<b>" not in splitopt.Scheme(a=[1], b=[1], name="<b>")._repr_html_()
    for lists in ({"a": [1]}, {"a": [1], "b": [math.nan]}, {"a": [1], "b": [1, 0, 0]}, {"a": [1], "b": ["x"]}):
        with pytest.raises(splitopt.BadRequest):
            splitopt.Scheme(**lists)
    monkeypatch.setenv("PATH", "")
    strang = splitopt.Scheme(a=[1], b=[0.5, 0.5])
    calls = []
    strang.integrate({x: lambda u, t, x=x: calls.append((x, t)) for x in "AB"}, [], 2, 2)
    assert calls == [("B", 0.5), ("A", 1), ("B", 1), ("A", 1), ("B", 0.5)] and "2 stages" in repr(strang)


@pytest.mark.parametrize("name, order", [("o5-s8-pal", 5), ("rkn-e5-o6-s4-g1-p", 6)])
def test_a_scheme_and_its_adjoint_integrate_at_their_order(commands, name, order):
    scheme = splitopt.show(name)
    exact = scheme.integrate(PENDULUM, (1, 0.5), 4, 400)
    for one in (scheme, scheme.adjoint()):
        coarse, fine = (math.dist(one.integrate(PENDULUM, (1, 0.5), 4, steps), exact) for steps in (16, 32))
        assert math.log2(coarse / fine) > order - 0.4
    assert scheme.adjoint().step(PENDULUM, scheme.step(PENDULUM, (1, 0.5), 0.7), -0.7) == pytest.approx((1, 0.5))
    assert splitopt.check(scheme.adjoint())
    with pytest.raises(splitopt.BadRequest, match="a function for each"):
        scheme.step(PENDULUM[:1], (1, 0.5), 0.1)


def test_the_commands_are_functions_that_take_each_others_results(site, commands):
    assert site.run("--version").stdout.split()[1] == splitopt.__version__
    recommended = splitopt.recommend(1e-6, rkn=True)
    assert splitopt.certify(recommended) and recommended.best.name in splitopt.export(recommended, "c")
    assert splitopt.show("o4-s7-sym") in splitopt.catalogue(order=4, stages=7, symmetry="symmetric")
    assert "y-4-4" in splitopt.presets()
    job = splitopt.search(preset="y-4-4", starts=100, seed=1)
    ranking = splitopt.trial(job, "o4-s7-sym", problem="kepler", cost={"A": 0})
    assert [row["name"] for row in ranking] == ["o4-s7-sym", "scheme 1"] and "o4-s7-sym" in str(ranking)
    assert "effective_lem" in str(splitopt.trial("rkn-e2-o4-b5", "o4-m3", problem="kepler"))
    assert splitopt.trial(splitopt.show("emb-o3-s3"), problem="kepler", tolerance=1e-5)[0]["accepted"] > 10
    assert splitopt.conditions(order=2, stages=2)["conditions"][0]["polynomial"] == "a1 + a2 - 1"
    with pytest.warns(UserWarning, match="cannot run with 50 digits"):
        splitopt.export("o4-m3", "c", digits=50)
    with pytest.raises(splitopt.NotFound, match="Try more stages"):
        splitopt.search(order=4, stages=2, starts=100)
    assert "until_lem" in inspect.signature(splitopt.search).parameters


def test_check_takes_text_numbers_and_objects(commands):
    half = numpy.array([1.351207191959658, -1.702414383919315])
    assert splitopt.check(half, weights=True, half=True).order == splitopt.check("o4-m3").order == 4
    short = splitopt.check(half, weights=True, order=4)
    assert not short and "--half" in short.hint
    assert splitopt.check([0.5 + 0.28867513459481287j, 0.5 - 0.28867513459481287j], weights=True).order == 3
    assert splitopt.check([(0.5, 1), (0.5, 0)]).scheme == splitopt.Scheme(a=[0.5, 0.5], b=[1])
    wrong = splitopt.check("c = [0.5, 0.4]\nd = [1]", order=2)
    assert wrong.repair["entries"] == ["a2"] and wrong["read"]["names"] == {"a": "c", "b": "d"}
    assert splitopt.check("x = [1]\ny = [0.5, 0.5]", weights=True, pick="y").scheme.b == (0.5, 0.5, 0)
    with pytest.raises(splitopt.BadRequest, match="line 1"):
        splitopt.check("a = [f(1)]\nb = [1]")


@pytest.mark.threads
def test_the_daemon_knows_the_catalogue_and_gives_advice(site, client):
    with client:
        assert client.show("o4-s7-sym").lem == site.json("show o4-s7-sym")["lem"]
        assert client.show("o3-s3", digits=60).text["a"] == site.json("show o3-s3 --digits 60")["a"]
        assert client.show("pub-yoshida-6a").order == 6
        job = client.search(kind="adjoint", scheme="o3-s3")
        assert client.status(job).state == "done" and client.certify(job.best.id)
        assert client.find(preset="y-4-4", starts=100).lem == pytest.approx(3.7163168)
        assert client.add(splitopt.Scheme(a=[0.5, 0.5], b=[1]), "strang").id == client.show("strang").id
        assert client.search(order=4, stages=2, starts=100).best is None
        with pytest.raises(splitopt.NotFound, match="8 conditions for 4 unknowns"):
            client.find(order=4, stages=2, starts=100)
    eventually(lambda: site.json("status")["daemon"] is None)


def test_archives_are_merged_copied_and_reported(site, sites, commands):
    other = sites()
    best = other.best("--order 3 --stages 3", starts=300)
    assert splitopt.merge(other.db)["jobs_added"] == 1 and splitopt.merge(other.db, db=site.db)["jobs_known"] == 1
    splitopt.backup(site.folder / "copy.db")
    assert splitopt.Archive(site.folder / "copy.db").schemes(limit=1)[0].lem == pytest.approx(best["lem"])
    with pytest.raises(splitopt.BadRequest, match="exists"):
        splitopt.Client(site.db).backup(site.folder / "copy.db")
    splitopt.report(site.folder / "page.html")
    assert f"{best['lem']:.6f}"[:-1] in splitopt.report() == (site.folder / "page.html").read_text()


def test_the_library_and_the_command_give_the_same_answers(site, commands):
    path = site.write("ruth.txt", "a = [7/24, 3/4, -1/24]\nb = [2/3, -2/3, 1]")
    for ref in ("o5-s8-pal", "rkn-e5-o6-s4-g1-p", "pub-yoshida-6a", path):
        shown = splitopt.show(ref, digits=30)
        assert {**shown.facts, **shown.text} == site.json("show --digits 30", ref)
        assert splitopt.certify(ref).facts == site.json("certify", ref)
        assert splitopt.export(ref, "julia") == site.run("export --format julia", ref).stdout
        assert splitopt.check(ref).facts == site.json("check", ref)
    assert splitopt.recommend(1e-9, rkn=True).facts == site.json("recommend --accuracy 1e-9 --rkn")
    assert [one.name for one in splitopt.catalogue(order=6)] == [
        one["name"] for one in site.json("list --catalogue --order 6")
    ]
    request = dict(order=4, stages=4, symmetry="symmetric", rkn=True, processed=True, seed=1, starts=300)
    here, job = splitopt.search(**request, db=False), splitopt.search(**request)
    assert (here.best.a, here.best.b, here.converged) == (job.best.a, job.best.b, job.converged) and here.best.processor


def test_a_name_in_the_archive_goes_before_the_catalogue(site, commands):
    site.run("import --name o4-m3", site.write("strang.txt", "a = [0.5, 0.5]\nb = [1]"))
    assert splitopt.show("o4-m3").order == 2 and splitopt.show("o4-m3", db=False).order == 4

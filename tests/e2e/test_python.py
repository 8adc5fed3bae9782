"""The Python client against the real daemon and archive."""

import shutil
import subprocess
import sys

import numpy
import pytest

import splitopt
from support import ROOT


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

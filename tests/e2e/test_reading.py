"""Reading changes nothing, and works wherever the file can be read."""

import contextlib
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import splitopt
from support import BIN, HEADLINE, ROOT, SPARE, Site, assert_sound, eventually

NOBODY, OWNER = 65534, 65533
CRASH = """
import os, sqlite3, sys
db = sqlite3.connect(sys.argv[1], isolation_level=None)
db.executescript(sys.argv[2])
os._exit(0)
"""
HALF_A_TRANSACTION = """PRAGMA journal_mode = DELETE; PRAGMA cache_size = 1; BEGIN; DELETE FROM finds;
UPDATE entries SET coefficients = hex(randomblob(9000))"""
COMMIT_IN_THE_LOG = "PRAGMA journal_mode = WAL; INSERT INTO names VALUES ('late', 1, 0, 0, NULL)"


def crash(site, script):
    subprocess.run([sys.executable, "-c", CRASH, site.db, script], check=True)


def leave_empty_log(site):
    site.sql("PRAGMA journal_mode = WAL")
    with contextlib.closing(sqlite3.connect(f"file:{site.db}?mode=ro", uri=True)) as db:
        db.execute("SELECT * FROM jobs").fetchall()


def leave_log_alone(site):
    crash(site, COMMIT_IN_THE_LOG)
    os.unlink(f"{site.db}-shm")


STATES = {
    "at rest": lambda site: None,
    "wants a log": lambda site: site.sql("PRAGMA journal_mode = WAL"),
    "empty log": leave_empty_log,
    "full log": lambda site: crash(site, COMMIT_IN_THE_LOG),
    "log without index": leave_log_alone,
    "hot journal": lambda site: crash(site, HALF_A_TRANSACTION),
}


def files(folder):
    return {path.name: (path.stat().st_mode, path.read_bytes()) for path in folder.iterdir() if path.is_file()}


def prepare(site, state, **options):
    """Returns the lowest LEM, the number of schemes, and the first scheme's name."""
    result = site.json(f"search {HEADLINE} --starts 2000", **options)
    STATES[state](site)
    return [result["best_lem"], result["distinct"], "late" if state in ("full log", "log without index") else None]


def read_by_command(site, **options):
    schemes = site.json("list --limit 0", **options)
    site.run("status", **options)
    return [schemes[0]["lem"], len(schemes), site.json("show 1", **options)["name"]]


def read_by_python(site):
    with splitopt.Archive(site.db) as archive:
        return [archive.schemes()[0].lem, len(archive.schemes()), archive.scheme(1).name]


@pytest.mark.slow
@pytest.mark.parametrize("read", [read_by_command, read_by_python])
@pytest.mark.parametrize("state", STATES)
def test_reading_changes_nothing_even_on_a_full_disk(sites, site, disk, state, read):
    expected, elsewhere = prepare(site, state), sites()
    disk.fill()
    before = files(site.folder)
    assert read(site) == expected
    site.run("backup", elsewhere.db)
    assert read(elsewhere) == expected
    if state == "hot journal":
        assert not os.path.exists(f"{site.db}-journal")
        assert_sound(site.db)
    else:
        assert files(site.folder) == before


def test_more_digits_are_shown_even_if_they_cannot_be_kept(site, disk):
    site.run("search --order 3 --stages 3 --starts 500")
    disk.fill()
    shown = site.run("show 1 --digits 90")
    assert "not kept" in shown.stderr and max(map(len, shown.stdout.split())) > 85


@pytest.mark.parametrize("state", STATES)
@pytest.mark.slow
def test_a_backup_is_restored_over_any_archive_that_no_daemon_has(sites, state):
    site, saved = sites(), sites()
    prepare(site, state)
    expected = prepare(saved, "at rest")
    saved.run("backup --force", site.db)
    assert read_by_command(site) == expected and site.contents() == saved.contents()
    site.daemon()
    assert "in use" in saved.error("backup --force", site.db)


@pytest.fixture
def shared_site():
    """A folder that all users can write to, like /tmp, with the programs where all can run them."""
    if os.geteuid() != 0:
        pytest.skip("acting as other users needs root")
    with tempfile.TemporaryDirectory() as name:
        top = Path(name)
        top.chmod(0o755)
        shutil.copy(BIN / "splitopt", top)
        shutil.copytree(ROOT / "clients" / "python" / "splitopt", top / "python" / "splitopt")
        (top / "shared").mkdir()
        (top / "shared").chmod(0o1777)
        site = Site(top / "shared" / "archive.db")
        site.program = top / "splitopt"
        site.env["PYTHONPATH"] = str(top / "python")
        yield site


@pytest.mark.parametrize("reader", [NOBODY, OWNER], ids=["another user", "write-protected"])
@pytest.mark.parametrize("state", STATES)
@pytest.mark.slow
def test_a_reader_who_may_not_write_reads_all_and_locks_nobody_out(shared_site, state, reader):
    site = shared_site
    expected = prepare(site, state, user=OWNER)
    site.db.chmod(0o444 if reader == OWNER else 0o644)
    before = {name: content for name, (_, content) in files(site.folder).items()}
    assert read_by_command(site, user=reader) == expected
    script = "import splitopt; print(len(splitopt.Archive().schemes()))"
    assert int(subprocess.check_output([sys.executable, "-B", "-c", script], env=site.env, user=reader)) == expected[1]
    assert {name: content for name, (_, content) in files(site.folder).items()} == before
    site.db.chmod(0o644)
    site.run("search --order 2 --stages 2 --starts 100", user=OWNER)
    assert read_by_command(site, user=OWNER)[2] == expected[2]
    assert sorted(files(site.folder)) == ["archive.db", "archive.db.lock"]


def test_files_that_another_users_program_left_do_not_stop_the_owner(shared_site):
    site = shared_site
    prepare(site, "empty log", user=OWNER)
    for suffix in ("-wal", "-shm"):
        os.chown(f"{site.db}{suffix}", NOBODY, NOBODY)
    assert site.json("search --order 2 --stages 2 --starts 100", user=OWNER)["best"]
    assert len(site.json("status", user=OWNER)["jobs"]) == 2


def test_output_that_nobody_reads_holds_up_no_writer(site):
    site.run(f"search {HEADLINE} --complex --any-real-part --starts 5000")
    stalled = site.background("list --limit 0 --json")
    stalled.stdout.readline()
    site.run("search --order 2 --stages 2 --starts 100")
    assert stalled.poll() is None and stalled.communicate(timeout=60)[0].endswith("]\n")


@pytest.mark.threads
def test_readers_see_a_running_job_and_leave_nothing(site):
    site.daemon()
    site.submit(f"{SPARE} --time 1h")
    archive = splitopt.Archive(site.db)
    first = eventually(lambda: archive.jobs()[0].starts)
    eventually(lambda: site.run("list") and archive.jobs()[0].starts > first)
    site.run("shutdown")
    assert archive.schemes() and sorted(files(site.folder)) == ["archive.db", "archive.db.lock", "daemon.log"]


def test_a_relative_data_home_is_ignored(site, monkeypatch):
    del site.env["SPLITOPT_DB"]
    site.env.update(XDG_DATA_HOME="relative", HOME=str(site.folder))
    site.run("search --order 2 --stages 2 --starts 100")
    monkeypatch.setattr(os, "environ", site.env)
    assert splitopt.default_archive() == site.folder / ".local/share/splitopt/archive.db"
    assert splitopt.Archive().schemes() and not (site.folder / "relative").exists()

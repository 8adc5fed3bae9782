"""Moving, copying, replacing and deleting an archive's files loses nothing."""

import contextlib
import os
import re
import shutil
import signal
import sqlite3
import time
from pathlib import Path

import pytest

from support import BIN, HEADLINE, SPARE, Site, assert_sound, eventually, sql

pytestmark = pytest.mark.threads


def test_the_main_file_alone_is_whole_once_a_job_has_ended(site):
    site.submit(f"{HEADLINE} --starts 3000")
    result = site.json("wait")
    shutil.copy(site.db, site.folder / "copy.db")
    site.db.rename(site.folder / "moved.db")
    site.run("shutdown", status=(0, 3))
    eventually(lambda: not site.json("status")["daemon"])
    for name in ("copy.db", "moved.db"):
        assert site.json(f"wait --db {name}") == result
    assert not list(site.folder.glob("*-wal")) and not site.db.exists()


def test_a_reader_only_delays_the_main_file(site):
    site.daemon()
    with contextlib.closing(sqlite3.connect(site.db)) as reader:
        reader.executescript("BEGIN; SELECT * FROM jobs")
        distinct = site.json(f"search {HEADLINE} --starts 3000")["distinct"]
    eventually(lambda: not os.path.getsize(f"{site.db}-wal"))
    assert sql(shutil.copy(site.db, site.folder / "copy.db"), "SELECT count(*) FROM schemes") == [(distinct,)]


@pytest.mark.parametrize("pattern", ["archive.db", "archive.db*"])
def test_after_a_deletion_jobs_go_into_a_new_archive(site, pattern):
    old = site.daemon()
    site.run(f"search {HEADLINE} --starts 1000")
    for path in list(site.folder.glob(pattern)):
        path.unlink(missing_ok=True)
    assert site.submit("--order 3 --stages 3 --starts 1000") == 1
    old.terminate()
    assert old.wait(60) == 0
    assert site.json("status")["daemon"] and site.json("wait")["best"]
    assert site.sql("SELECT DISTINCT ord FROM schemes") == [(3,)] and not list(site.folder.glob("rescued*"))


def other_archive(site):
    site.run("search --order 2 --stages 2 --starts 100 --db other.db")


LOSSES = {
    "moved": lambda site: site.db.rename(site.folder / "moved.db"),
    "deleted": lambda site: site.db.unlink(),
    "replaced": lambda site: (site.folder / "other.db").rename(site.db),
    "overwritten": lambda site: shutil.copyfile(site.folder / "other.db", site.db),
}


def named_file(reason):
    return Path(re.search(r"finds are in (.*?)\.?$", reason.strip())[1])


@pytest.mark.parametrize("loss", LOSSES)
def test_a_running_job_pauses_and_can_go_on_in_the_file_that_is_named(sites, loss):
    site, reference = sites(), sites()
    other_archive(site)
    site.daemon()
    site.submit(f"{SPARE} --seed 3 --time 1h")
    follower = site.background("follow")
    seen = eventually(lambda: (status := site.status(1))["distinct"] and status)
    LOSSES[loss](site)
    assert follower.wait(60) == 3
    status = site.status(1)
    assert status["state"] == "paused" and loss in status["reason"] and status["starts"] >= seen["starts"]
    assert status["reason"] in follower.stderr.read() and status["reason"] in site.error("wait --all", status=3)
    kept = Site(named_file(status["reason"]))
    assert (kept.db.name == "moved.db") == (loss == "moved") and kept.status(1)["starts"] == status["starts"]
    try:
        kept.run("resume")
        eventually(lambda: kept.status(1)["starts"] > status["starts"])
        reference.run(f"search {SPARE} --seed 3 --starts {kept.json('cancel')['starts']}")
    finally:
        kept.close()
    assert_sound(kept.db)
    assert sorted(row[2:] for row in kept.contents()) == sorted(row[2:] for row in reference.contents())
    newcomer = site.run("search --order 3 --stages 3 --starts 1000")
    assert status["reason"] in newcomer.stderr
    assert_sound(site.db)
    assert site.sql("SELECT DISTINCT ord FROM schemes WHERE ord > 2") == [(3,)]


def copy_at_a_commit(site, content):
    """The log has frames only from a commit's first write to the end of its checkpoint."""
    deadline = time.monotonic() + 60
    while not os.path.getsize(f"{site.db}-wal"):
        assert time.monotonic() < deadline
    site.db.write_bytes(content)


@pytest.mark.parametrize("take_backup", ["backup", "cp"])
@pytest.mark.parametrize("attempt", range(2))
def test_a_backup_copied_over_a_commit_stays_whole_and_costs_no_find(sites, take_backup, attempt):
    site, reference = sites(), sites()
    site.daemon()
    site.run("search --order 3 --stages 3 --starts 1000")
    site.run("backup old.db") if take_backup == "backup" else shutil.copy(site.db, site.folder / "old.db")
    content = (site.folder / "old.db").read_bytes()
    site.submit(f"{SPARE} --seed 3 --time 1h")
    seen = eventually(lambda: (status := site.status(2))["distinct"] and status)
    follower = site.background("follow 2")
    copy_at_a_commit(site, content)
    assert follower.wait(60) == 3
    kept = Site(named_file(follower.stderr.read()))
    site.run("shutdown", status=(0, 3))
    eventually(lambda: not site.json("status")["daemon"])
    assert site.db.read_bytes()[: len(content)] == content
    assert_sound(site.db)
    assert_sound(kept.db)
    starts = kept.status(2)["starts"]
    reference.run(f"search {SPARE} --seed 3 --starts {starts}")
    assert starts >= seen["starts"]
    assert sorted(row[2:] for row in kept.contents()) == sorted(row[2:] for row in reference.contents())


def test_other_programs_may_write_and_checkpoint_through_sqlite(site):
    site.daemon()
    site.submit(f"{SPARE} --time 1h")
    with contextlib.closing(sqlite3.connect(site.db, timeout=30, isolation_level=None)) as other:
        other.execute("CREATE TABLE notes (text)")
        for mode in 2 * ["PASSIVE", "FULL", "RESTART", "TRUNCATE"]:
            other.execute("INSERT INTO notes VALUES (zeroblob(50000))")
            other.execute(f"PRAGMA wal_checkpoint({mode})")
            starts = site.status(1)["starts"]
            eventually(lambda: site.status(1)["starts"] > starts)
    assert site.json("cancel")["state"] == "cancelled" and not list(site.folder.glob("rescued*"))
    assert site.sql("SELECT count(*) FROM notes") == [(8,)]
    assert_sound(site.db)


def test_a_search_whose_folder_is_removed_says_where_its_finds_are(sites):
    site, home = sites(), sites()
    site.env["XDG_DATA_HOME"] = str(home.folder)
    (site.folder / "work").mkdir()
    search = site.background(f"search {SPARE} --time 1h --quiet --db work/a.db")
    best = eventually(lambda: site.json("list --db work/a.db"))[0]
    (site.folder / "work").rename(site.folder / "doomed")
    shutil.rmtree(site.folder / "doomed", ignore_errors=True)
    assert search.wait(60) == 3
    kept = named_file(search.stderr.read())
    assert sql(kept, "SELECT count(*) FROM schemes WHERE abs(lem / ? - 1) < 1e-9", best["lem"]) != [(0,)]


def test_touching_the_archive_and_tidying_beside_it_stop_no_job(site):
    daemon = site.daemon()
    site.submit(f"{SPARE} --time 1h")
    for suffix in ("", ".sock", ".lock", "-shm", "-wal"):
        Path(f"{site.db}{suffix}").unlink() if suffix else site.db.touch()
        eventually(Path(f"{site.db}{suffix}").exists)
        starts = site.status(1)["starts"]
        eventually(lambda: site.status(1)["starts"] > starts)
    assert site.json("status")["daemon"]["pid"] == daemon.pid and site.status(1)["state"] == "running"
    site.run("cancel")
    assert_sound(site.db)


def test_one_file_has_one_daemon_by_whatever_path(site):
    (site.folder / "scratch").mkdir()
    site.db.symlink_to("scratch/real.db")
    site.submit(f"{SPARE} --time 1h")
    pids = {site.json("status --db", path)["daemon"]["pid"] for path in (site.db, "scratch/real.db")}
    os.link(site.folder / "scratch/real.db", site.folder / "hard.db")
    assert len(pids) == 1 and "another name" in site.error("resume --db hard.db", status=3)
    site.run("cancel")
    assert_sound(site.db)


def test_an_old_daemon_leaves_a_new_daemons_socket_alone(site):
    old = site.daemon()
    old.send_signal(signal.SIGSTOP)
    for path in list(site.folder.glob("archive.db*")):
        path.unlink()
    site.submit(f"{SPARE} --time 1h")
    old.send_signal(signal.SIGCONT)
    old.terminate()
    assert old.wait(60) == 0 and os.path.exists(f"{site.db}.sock") and os.path.exists(f"{site.db}-wal")
    assert site.json("cancel")["state"] == "cancelled"


def test_a_log_left_by_another_file_is_not_worked_in(sites):
    site, crashed = sites(), sites()
    crashed.daemon()
    with contextlib.closing(sqlite3.connect(crashed.db)) as reader:
        reader.executescript("BEGIN; SELECT * FROM jobs")
        crashed.run(f"search {HEADLINE} --starts 1000")
        log = Path(f"{crashed.db}-wal").read_bytes()
    site.run("search --order 2 --stages 2 --starts 100")
    before = site.json("list")
    site.write("archive.db-wal", log)
    assert log and site.json("list") == before
    site.run("search --order 3 --stages 3 --starts 1000")
    assert site.json("list --order 2") == before and [p.read_bytes() for p in site.folder.glob("*orphan*")] == [log]


def test_nohup_keeps_the_daemon_through_a_hangup(site):
    daemon = site.start(["nohup", BIN / "splitoptd"])
    eventually(lambda: site.json("status")["daemon"])
    daemon.send_signal(signal.SIGHUP)
    time.sleep(0.3)
    assert site.json("status")["daemon"] and daemon.poll() is None

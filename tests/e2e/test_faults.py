"""Kills, full disks, locks and races lose nothing."""

import concurrent.futures
import contextlib
import os
import random
import resource
import signal
import socket
import sqlite3
import time
from pathlib import Path

import pytest

from support import BIN, HEADLINE, SPARE, eventually


@pytest.mark.slow
def test_thirty_kills_change_nothing(sites):
    calm, rough = sites(), sites()
    chance = random.Random(1)
    daemon = rough.daemon()
    rough.submit(f"{SPARE} --seed 4 --time 1h")
    progress = set()
    for _ in range(30):
        with rough.connect() as link:
            link.call("follow")
            time.sleep(chance.uniform(0, 0.5))
            daemon.kill()
            daemon.wait()
        assert rough.sql("PRAGMA integrity_check") == [("ok",)]
        progress.add(rough.status(1)["starts"])
        daemon = rough.daemon()
    starts = rough.json("cancel")["starts"]
    calm.run(f"search {SPARE} --seed 4 --starts {starts}")
    assert rough.contents() == calm.contents() and len(progress) > 5


@pytest.mark.threads
def test_sigterm_saves_and_the_job_resumes(site):
    daemon = site.daemon()
    site.submit(f"{SPARE} --time 1h")
    seen = eventually(lambda: site.status(1)["starts"])
    waiter = site.background("follow")
    waiter.stdout.readline()
    daemon.send_signal(signal.SIGTERM)
    assert daemon.wait(60) == 0 and waiter.wait(60) == 3
    stopped = site.status(1)
    assert stopped["starts"] >= seen and stopped["reason"] == "no daemon runs" and not os.path.exists(f"{site.db}.sock")
    site.daemon()
    eventually(lambda: site.status(1)["starts"] > stopped["starts"])


@pytest.mark.threads
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGHUP])
def test_signals_do_not_kill_a_daemon_that_is_ending(site, number):
    daemon = site.daemon(preexec_fn=lambda: signal.signal(number, signal.SIG_DFL))  # The tests may run under nohup.
    site.run(f"search {HEADLINE} --starts 100")
    deadline = time.monotonic() + 60
    while daemon.poll() is None and time.monotonic() < deadline:
        daemon.send_signal(number)
    assert daemon.returncode == 0


def assert_goes_on_unharmed(site, reference):
    eventually(lambda: site.status(1)["state"] == "running" and site.status(1)["starts"] > 0)
    reference.run(f"search {SPARE} --seed 1 --starts {site.json('cancel')['starts']}")
    assert site.contents() == reference.contents()


@pytest.mark.threads
def test_a_locked_archive_pauses_the_job(sites):
    site = sites()
    site.daemon()
    site.submit(f"{SPARE} --seed 1 --time 1h")
    with contextlib.closing(sqlite3.connect(site.db, timeout=30)) as other:
        other.execute("BEGIN IMMEDIATE")
        eventually(lambda: site.status(1)["state"] == "paused")
        assert "locked" in site.status(1)["reason"] and "locked" in site.error(f"submit {HEADLINE}", status=3)
    assert_goes_on_unharmed(site, sites())


def test_a_file_size_limit_pauses_the_job(sites):
    site = sites()
    daemon = site.daemon()
    site.submit(f"{SPARE} --seed 1 --time 1h")
    resource.prlimit(
        daemon.pid, resource.RLIMIT_FSIZE, (os.path.getsize(f"{site.db}-wal") + 5000, resource.RLIM_INFINITY)
    )
    eventually(lambda: site.status(1)["state"] == "paused")
    assert "disk" in site.status(1)["reason"]
    resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    assert_goes_on_unharmed(site, sites())


@pytest.mark.threads
@pytest.mark.parametrize("command", ["submit", "search"])
def test_clients_that_start_at_once_share_one_archive(site, command):
    with concurrent.futures.ThreadPoolExecutor(6) as pool:
        answers = list(
            pool.map(lambda seed: site.json(f"{command} {HEADLINE} --starts {1000 * seed} --seed {seed}"), range(1, 7))
        )
    assert sorted(answer["job"] for answer in answers) == [1, 2, 3, 4, 5, 6]
    assert sum(result["starts"] for result in site.json("wait 1 2 3 4 5 6")) == 21000
    assert command == "search" or Path(f"{site.db}.log").read_text().count("serves") == 1


def test_a_second_daemon_is_refused(site):
    site.daemon()
    second = site.start([BIN / "splitoptd"])
    assert "already running" in second.communicate(timeout=60)[1] and second.returncode == 3


def test_a_stale_socket_is_cleared_and_a_file_never_is(sites):
    stale, blocked = sites(), sites()
    with socket.socket(socket.AF_UNIX) as dead:
        dead.bind(f"{stale.db}.sock")
    stale.run("search --order 2 --stages 2 --starts 10")
    notes = blocked.write(f"{blocked.db.name}.sock", "my notes")
    assert "no socket" in blocked.error("submit --order 2 --stages 2", status=3)
    assert notes.read_text() == "my notes" and not blocked.db.exists()


def test_a_backup_taken_while_jobs_run_is_consistent(sites):
    site, copy = sites(), sites()
    site.submit(f"{SPARE} --time 1h")
    eventually(lambda: site.status(1)["distinct"])
    site.run("backup", copy.db)
    assert "exists" in site.error("backup", copy.db) and os.listdir(copy.folder) == [copy.db.name]
    assert copy.sql("PRAGMA integrity_check") == [("ok",)]
    assert copy.sql("SELECT sum(hits) FROM schemes") == copy.sql("SELECT converged FROM jobs")


def test_settings_lower_the_workers_and_bound_the_log(site):
    (site.folder / "splitopt").mkdir()
    site.write("splitopt/daemon.ini", "[daemon]\nthreads = 3\nnice = 17\nlog-limit = 1000\n")
    daemon = site.daemon()
    site.run("search --order 2 --stages 2..3 --symmetry symmetric --starts 2000")
    assert site.json("status")["daemon"]["threads"] == 3
    assert 17 in [os.getpriority(os.PRIO_PROCESS, int(thread)) for thread in os.listdir(f"/proc/{daemon.pid}/task")]
    assert os.getpriority(os.PRIO_PROCESS, daemon.pid) == os.getpriority(os.PRIO_PROCESS, 0)
    with site.connect() as link:
        for _ in range(40):
            link.call("submit", order=2, stages=2, starts=1)
    site.run("wait --all", status=(0, 1))
    assert [path.stat().st_size <= 1000 for path in site.folder.glob("daemon.log*")] == [True, True]


def test_an_idle_daemon_leaves(site):
    assert site.start([BIN / "splitoptd", "--idle-exit", "0.2"]).wait(60) == 0

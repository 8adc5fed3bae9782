"""Commands beside each other, under signals, and in odd surroundings."""

import concurrent.futures
import ctypes
import os
import signal
import subprocess

import pytest

import splitopt
from disks import may_mount
from support import BIN, HEADLINE, SPARE, assert_sound, eventually

SMALL = "--order 2 --stages 2 --starts 20"


@pytest.mark.threads
def test_merges_searches_and_python_take_turns(sites, monkeypatch):
    site, source = sites(), sites()
    source.run(f"search {HEADLINE} --starts 500")
    for name in ("PATH", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(name, site.env[name])
    client = splitopt.Client(site.db)

    def merge():
        done = site.run("merge", source.db, status=(0, 3))
        assert done.returncode == 0 or "unfinished jobs" in done.stderr

    def repeat(action):
        for _ in range(30):
            action()

    with concurrent.futures.ThreadPoolExecutor(3) as pool:
        actions = [merge, lambda: site.run(f"search {SMALL}"), lambda: client.search(order=2, stages=2, starts=20)]
        list(pool.map(repeat, actions))
    assert site.sql("SELECT count(*), min(state), max(state) FROM jobs WHERE starts = 20") == [(60, "done", "done")]
    assert_sound(site.db)


@pytest.mark.threads
def test_python_outlasts_a_host_that_closes_as_it_connects(site, monkeypatch):
    for name in ("PATH", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(name, site.env[name])
    client = splitopt.Client(site.db)
    for _ in range(15):
        host = site.background(f"search {SMALL}")
        while not os.path.exists(f"{site.db}.sock") and host.poll() is None:
            pass
        while host.poll() is None:
            assert client.call("info")["archive"] == str(site.db)
        assert host.returncode == 0, host.stderr.read()
        site.run("shutdown")


def test_a_suspended_search_is_named_and_blocks_nobody(site):
    search = site.background(f"search {SPARE} --time 1h")
    eventually(lambda: site.json("list"))
    search.send_signal(signal.SIGSTOP)
    status = site.status(1)
    assert status["starts"] and f"{search.pid} serves" in status["reason"] and site.json("list")
    for command in (f"submit {SMALL}", f"search {SMALL}", "cancel", "shutdown", "merge archive.db"):
        assert "suspended" in site.error(command, status=3)
    with pytest.raises(splitopt.Fault, match="suspended"):
        splitopt.Client(site.db).status(1)
    search.send_signal(signal.SIGCONT)
    assert site.status(1)["state"] == "running"


def test_sigterm_ends_a_search_on_a_full_disk(site, disk):
    search = site.background(f"search {SPARE} --time 1h --quiet")
    seen = eventually(lambda: site.json("list"))
    disk.fill()
    assert "full" in eventually(lambda: site.status(1)["reason"])
    search.terminate()
    assert search.wait(60) == 3 and "cannot be saved" in search.stderr.read()
    assert not site.json("status")["daemon"] and len(site.json("list")) >= len(seen)
    disk.free()
    assert_sound(site.db)


@pytest.mark.parametrize("closed", ["<&-", "2>&-", "<&- 2>&-"])
def test_closed_streams_do_no_harm(site, closed):
    def shell(line):
        return subprocess.run(["sh", "-c", f"{line} {closed}"], env=site.env, capture_output=True, timeout=60)

    assert b"LEM 0.0857" in shell("splitopt search --order 2 --stages 2 --starts 200").stdout
    assert shell("splitoptd --idle-exit 0.1").returncode == 0 and shell("splitopt list >&-").returncode == 3
    assert_sound(site.db)


def forbid_generated_code():
    set_memory_deny_write_execute, refuse_exec_gain = 65, 1
    if ctypes.CDLL(None).prctl(set_memory_deny_write_execute, refuse_exec_gain, 0, 0, 0):
        raise OSError


def test_a_job_records_the_interpreter_where_code_cannot_be_generated(site):
    try:
        result = site.json(f"search {SMALL}", preexec_fn=forbid_generated_code)
    except subprocess.SubprocessError:
        pytest.skip("forbidding executable memory needs Linux 6.3")
    assert result["kernel"] == "portable" and result["best"]


def test_each_find_records_the_kernel_that_made_it(sites):
    site, merged = sites(), sites()
    first = site.json(f"search {HEADLINE} --starts 200 --continue")["kernel"]
    assert site.json(f"search {HEADLINE} --starts 2000 --continue --kernel portable")["kernel"] == "portable"
    merged.run("merge", site.db)
    for one in (site, merged):
        kernels = one.sql("SELECT DISTINCT first_start >= 200, kernel FROM provenance ORDER BY 1")
        assert kernels == [(0, first), (1, "portable")]


@pytest.mark.parametrize(
    "group, quota, workers",
    [
        ("0::/job/step", {"job/cpu.max": "250000 100000", "job/step/cpu.max": "max 100000"}, 3),
        ("0::/hidden", {"cpu.max": "50000 100000"}, 1),
        ("4:cpu,cpuacct:/job", {"cpu/job/cpu.cfs_quota_us": "200000", "cpu/job/cpu.cfs_period_us": "100000"}, 2),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 8),
    ],
)
def test_the_workers_respect_a_cpu_quota(site, group, quota, workers):
    if not may_mount():
        pytest.skip("mounting a file system needs root")
    for name, text in quota.items():
        (site.folder / "groups" / name).parent.mkdir(parents=True, exist_ok=True)
        site.write(f"groups/{name}", text + "\n")
    site.write("group", group + "\n")
    site.env["SLURM_CPUS_PER_TASK"] = "8"
    script = 'mount --bind groups /sys/fs/cgroup && mount --bind group /proc/$$/cgroup && exec "$0"'
    site.start(["unshare", "--mount", "sh", "-c", script, BIN / "splitoptd"])
    assert eventually(lambda: site.json("status")["daemon"])["threads"] == workers


def test_all_rankings_agree_on_ties(site):
    """A Milne pair and its mirror image have one LEM."""
    for seed in range(6):
        db = site.folder / f"{seed}.db"
        options = f"--db {db.name} --order 2 --stages 2 --complex"
        result = site.json(f"pair milne {options} --gamma=-17+6i --starts 1000 --seed {seed}")
        archive = splitopt.Archive(db)
        ranked = [pair.id for pair in archive.pairs()]
        assert ranked == [pair["id"] for pair in site.json(f"list --kind milne {options} --limit 0")]
        assert ranked == [row["id"] for row in archive.query("SELECT id FROM ranking ORDER BY rank")]
        assert (result["best_id"], result["best_objective"]) == (ranked[0], result["best_lem"])

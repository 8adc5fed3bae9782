"""Job arrays. Those marked slurm run under ./dev test-slurm."""

import ctypes
import os
import re
import subprocess

import pytest

from support import AWKWARD_NAME, HEADLINE, RUTH, SPARE, eventually, sql


def test_the_scripts_keep_a_users_text_as_text(sites):
    site = sites("it's $(a) %a dir/out.db")
    site.write("ruth.json", RUTH)
    scripts = site.json(
        "slurm --kind embedded --controller ruth.json --starts 4000 --tasks 2 --print --dir . --name", AWKWARD_NAME
    )
    for task in "01":
        subprocess.run(
            ["bash", site.write("task.sh", scripts["task"])], env={**site.env, "SLURM_ARRAY_TASK_ID": task}, check=True
        )
    subprocess.run(["bash", site.write("merge.sh", scripts["merge"])], env=site.env, check=True)
    assert site.sql("SELECT name, starts FROM jobs") == [(AWKWARD_NAME, 2000)] * 2


def start_task(site, scratch, preamble=""):
    scripts = site.json(f"slurm {HEADLINE} --starts 2000 --tasks 1 --print --dir .")
    env = {**site.env, "SLURM_ARRAY_TASK_ID": "0", "TMPDIR": str(scratch)}
    return subprocess.Popen(["bash", "-c", preamble + scripts["task"]], env=env, stderr=subprocess.PIPE, text=True)


def test_a_task_tries_again_when_the_shared_disk_is_full(site, disk, tmp_path):
    disk.fill()
    with start_task(site, tmp_path) as task:
        assert "full" in task.stderr.readline()
        disk.free()
    assert task.returncode == 0 and not os.listdir(tmp_path)
    assert sql(site.folder / "shard-0.db", "SELECT starts FROM jobs") == [(2000,)]


@pytest.mark.slow
def test_a_task_that_cannot_save_keeps_its_archive_and_says_where(site, disk, tmp_path):
    disk.fill()
    with start_task(site, tmp_path, "sleep() { command sleep 0.2; }\n") as task:
        kept = re.search(r"kept on \S+ as (.*?);", task.stderr.read())[1]
    assert task.returncode == 3 and sql(kept, "SELECT starts FROM jobs") == [(2000,)]


def test_the_merge_job_has_a_time_limit_and_makes_no_log(site):
    """Also where the archive asks for a log, as every archive of format 1 that a daemon wrote does."""
    site.run(f"search {HEADLINE} --starts 500 --db shard-0.db")
    site.run("search --order 2 --stages 2 --starts 100")
    for path in site.folder.glob("*.db"):
        sql(path, "PRAGMA journal_mode = WAL")
    script = site.json(f"slurm {HEADLINE} --time 8h --print --dir .")["merge"]
    assert "#SBATCH --time=31\n" in script
    assert "#SBATCH --time=120\n" in site.json(f"slurm {HEADLINE} --print --merge-time-limit 2h")["merge"]
    libc, created = ctypes.CDLL(None), 0x100
    with open(libc.inotify_init(), "rb", buffering=0) as events:
        libc.inotify_add_watch(events.fileno(), bytes(site.folder), created)
        subprocess.run(["bash", "-c", script], env=site.env, check=True)
        site.run("backup copy.db")
        names = events.read(1 << 16)
    assert b"-journal" in names and b"-wal" not in names and b"-shm" not in names


@pytest.mark.slow
@pytest.mark.parametrize("command", ["backup out/copy.db", "export 1 -o out/scheme.json"])
def test_the_folder_is_synced_after_a_rename(site, command):
    site.run("search --order 2 --stages 2 --starts 100")
    (site.folder / "out").mkdir()
    trace = ["strace", "-y", "-o", "trace", "-e", "trace=fsync,/^rename"]
    subprocess.run([*trace, *site.argv(command, [])], env=site.env, cwd=site.folder, check=True)
    assert re.search(r"fsync.*part-.*\nrename.*\nfsync\(\d+<.*/out>\)", (site.folder / "trace").read_text())


def slurm(*words):
    return subprocess.check_output(list(map(str, words)), text=True).strip()


@pytest.mark.slurm
def test_an_array_merges_to_the_archive_of_the_shards_run_by_hand(sites):
    cluster, by_hand, shards = sites(), sites(), [sites() for _ in range(4)]
    request = f"{HEADLINE} --seed 5 --starts 40000"
    answer = cluster.json(f"slurm {request} --tasks 4")
    for i, shard in enumerate(shards):
        shard.run(f"search {request} --shard {i}/4")
    by_hand.run("merge", *(shard.db for shard in shards))
    eventually(lambda: not slurm("squeue", "--noheader"), 120)
    assert cluster.contents() == by_hand.contents() != []
    subprocess.run(["bash", f"{answer['dir']}/merge.sh"], check=True)
    assert cluster.contents() == by_hand.contents()


@pytest.mark.slurm
def test_a_task_keeps_its_finds_through_a_requeue_and_its_time_limit(sites):
    cluster, saved, reference = sites(), sites("shard-0.db"), sites()
    job = cluster.json(f"slurm {SPARE} --seed 5 --time 1h --tasks 1 --checkpoint 1 --dir", saved.folder)["array_job"]

    def starts():
        return saved.db.exists() and sum(status["starts"] for status in saved.json("status")["jobs"])

    eventually(starts)
    slurm("scontrol", "requeue", job)
    eventually(lambda: slurm("squeue", "--noheader", "--format=%T", "--jobs", job) == "PENDING")
    before = starts()
    # Slurm restarts it after cred_expire. If that is hurried into the second of the requeue, Slurm kills the task.
    eventually(lambda: starts() > before)
    # Slurm ends a task at its time limit as it does here: TERM, and later KILL.
    slurm("scancel", job)
    eventually(lambda: not slurm("squeue", "--noheader"), 120)
    ((total,),) = cluster.sql("SELECT starts FROM jobs")
    reference.run(f"search {SPARE} --seed 5 --starts {total}")
    assert total > before and sorted(row[2:] for row in cluster.contents()) == sorted(
        row[2:] for row in reference.contents()
    )

"""The queue: order, sharing, control and budgets."""

import json

import pytest

from support import AWKWARD_NAME, HEADLINE, SPARE, eventually

pytestmark = pytest.mark.threads


def test_submit_starts_a_daemon_and_wait_gives_the_outcome(site):
    jobs = site.json("submit --order 3 --stages 2..3 --starts 2000")["jobs"]
    assert site.json(f"wait {jobs[0]}", status=1)["best"] is None
    assert site.json(f"wait {jobs[1]}")["best"]["lem"] == pytest.approx(0.2478768)
    assert site.json("shutdown")["stopping"] and site.json("status")["daemon"] is None
    assert "LEM 0.2478" in site.run("follow").stdout


def test_a_short_search_does_not_wait_behind_a_long_one(site):
    site.daemon()
    night = site.submit(f"{SPARE} --time 8h")
    assert site.json(f"search {HEADLINE} --starts 5000")["state"] == "done"
    assert site.status(night)["state"] == "running"


def test_a_higher_priority_takes_the_workers(site):
    site.daemon()
    high = site.submit(f"{SPARE} --time 8h --priority 1")
    low = site.submit(f"{HEADLINE} --starts 1000")
    eventually(lambda: site.status(high)["starts"])
    assert (site.status(low)["state"], site.status(low)["starts"]) == ("queued", 0)
    assert site.json(f"cancel {high}")["state"] == "cancelled"
    assert site.json(f"wait {low}")["starts"] == 1000
    site.run(f"wait {high}", status=1)


def test_pause_resume_and_extend_go_on_where_the_job_stopped(sites):
    whole, pieces = sites(), sites()
    whole.run(f"search {SPARE} --starts 30000 --seed 2")
    pieces.daemon("--threads", 1)
    pieces.submit(f"{SPARE} --starts 20011 --seed 2 --name", AWKWARD_NAME)
    paused = pieces.run("pause --json", AWKWARD_NAME, status=(0, 2))
    if paused.returncode == 0:
        assert (
            json.loads(paused.stdout)["state"] == "paused"
            and pieces.status(1)["starts"] == json.loads(paused.stdout)["starts"]
        )
        pieces.run("resume")
    assert pieces.json("wait")["name"] == AWKWARD_NAME and "\x1b" not in pieces.run("status").stdout
    assert "extend" in pieces.error("resume")
    pieces.run("extend --starts 9989")
    assert pieces.json("wait")["starts"] == 30000
    assert [row[2:] for row in pieces.contents()] == [row[2:] for row in whole.contents()]


def test_a_paused_job_stays_paused_across_a_restart(site):
    job = site.submit(f"{SPARE} --time 1h")
    starts = site.json("pause")["starts"]
    site.run("shutdown")
    site.daemon()
    assert (site.status(job)["state"], site.status(job)["starts"]) == ("paused", starts)
    assert "no such limit" in site.error("extend --starts 10")
    assert site.json("extend --time 1h")["request"]["time"] == 7200
    site.run("resume --all")
    eventually(lambda: site.status(job)["starts"] > starts)


def test_continue_takes_up_the_same_job(site):
    site.run(f"search {HEADLINE} --seed 1 --starts 1000 --continue")
    result = site.json(f"search {HEADLINE} --seed 1 --starts 3000 --continue")
    assert (result["job"], result["starts"]) == (1, 3000)


def test_jobs_outlive_the_search_that_hosted_them(site):
    host = site.background(f"search {HEADLINE} --time 1h")
    eventually(lambda: site.json("status")["jobs"])
    other = site.submit(f"{SPARE} --time 1h")
    follower = site.background(f"follow {other}")
    follower.stdout.readline()
    site.run("cancel 1")
    host.wait(60)
    assert not site.json("status")["daemon"]["hosted"]
    site.run(f"cancel {other}")
    assert "cancelled" in follower.communicate(timeout=60)[0]


def test_the_statistics_are_those_of_the_fresh_hits(site):
    result = site.json(f"search {HEADLINE} --starts 8000 --seed 1")
    hits = [n for n, in site.sql("SELECT fresh_hits FROM provenance") if n]
    once, twice = hits.count(1), hits.count(2)
    assert (result["seen_once"], result["seen_twice"], result["fresh_distinct"], result["fresh_converged"]) == (
        once,
        twice,
        len(hits),
        sum(hits),
    )
    assert once and result["good_turing"] == pytest.approx(once / sum(hits))
    assert result["chao_unseen"] == pytest.approx(once * (once - 1) / (2 * twice + 2))


@pytest.mark.slow
def test_an_exhausted_search_has_found_all_that_a_longer_one_does(site):
    result = site.json(f"search {HEADLINE} --max-coefficient 2 --until-exhausted --seed 1")
    assert result["reason"] == "exhausted"
    site.run(f"extend --starts {3 * result['starts']}")
    assert site.json("wait")["distinct"] == result["distinct"]


@pytest.mark.slow
def test_jobs_get_equal_work_whatever_their_threads_and_batches(site):
    """The test waits for CPU time, which a busy machine gives slowly, and to nice workers hardly at all."""
    site.daemon("--threads", 2, "--nice", 0)
    for options in (f"{HEADLINE} --threads 1", "--order 8 --stages 31 --symmetry symmetric --threads 1", SPARE):
        site.submit(f"{options} --time 1h")
    for tenths in range(1, 41):
        eventually(lambda: sum(job["cpu_seconds"] for job in site.json("status")["jobs"]) > tenths / 10)
    used = [job["cpu_seconds"] for job in site.json("pause --all")]
    assert max(used) < 2 * min(used)

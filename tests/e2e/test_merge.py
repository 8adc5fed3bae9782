"""Shards and merging."""

import collections
import subprocess

import pytest

from support import HEADLINE, RUTH, SPARE, assert_sound, eventually


def dump(site):
    return [site.sql(f"SELECT * FROM {table}") for table in ("entries", "names", "classes", "members", "runs", "finds")]


@pytest.fixture
def shards(sites):
    made = [sites() for _ in range(3)]
    for i, shard in enumerate(made):
        shard.run(f"search {HEADLINE} --seed 9 --starts 6001 --shard {i}/3")
    made[1].run("import --name ruth", made[1].write("ruth.json", RUTH))
    made[2].run("pair adjoint o3-s3")
    return made


def test_hits_add_up_and_order_and_repetition_do_not_matter(sites, shards):
    forward, backward = sites(), sites()
    paths = [shard.db for shard in shards]
    forward.run("merge", *paths)
    backward.run("merge", *paths[::-1], paths[0])
    expected = collections.Counter()
    for shard in shards:
        expected.update(dict(shard.sql("SELECT printf('%.6g', lem), hits FROM schemes")))
    assert dict(forward.sql("SELECT printf('%.6g', lem), hits FROM schemes")) == expected
    assert forward.sql("SELECT starts FROM jobs WHERE kind = 'scheme'") == [(2001,), (2000,), (2000,)]
    before = dump(forward)
    assert before == dump(backward) and forward.json("show ruth")["order"] == 3 and forward.json("list --kind adjoint")
    assert forward.json("merge", *paths, backward.db, forward.db)["jobs_added"] == 0
    assert dump(forward) == before


def test_shards_share_out_the_starts_of_the_whole(sites):
    options = "--order 4 --stages 5 --symmetry palindromic --method slsqp --seed 1 --starts 400"
    whole, parts = sites(), sites()
    whole.run(f"search {options}")
    for i in range(1, 5):
        parts.run(f"search {options} --shard {i}/4")
    query = "SELECT printf('%.6g', lem), hits FROM schemes ORDER BY lem"
    assert whole.sql(query) == parts.sql(query) != []


def test_the_longer_copy_of_a_job_wins(sites, shards):
    target = sites()
    target.run("merge", shards[0].db)
    shards[0].run("backup early.db")
    shards[0].run("extend --starts 3000")
    converged = shards[0].json("wait")["converged"]
    assert target.json("merge", shards[0].db)["jobs_updated"] == 1
    target.run("merge", shards[0].folder / "early.db")
    assert target.sql("SELECT sum(hits) FROM schemes") == [(converged,)]


def test_a_failed_merge_changes_nothing(sites, shards):
    target, fresh = sites(), sites()
    target.run("import - --name ruth", input="0.5 1\n0.5 0\n")
    before = dump(target)
    assert "already stands for" in target.error("merge", shards[0].db, shards[1].db)
    assert dump(target) == before
    assert "not a splitopt archive" in fresh.error("merge", shards[0].db, fresh.write("x.db", "text"), status=3)
    assert not fresh.db.exists()


def test_an_idle_daemon_makes_way_and_a_busy_one_does_not(sites, shards):
    target, copy = sites(), sites()
    target.submit(f"{SPARE} --time 1h")
    eventually(lambda: target.status(1)["starts"])
    assert "unfinished" in target.error("merge", shards[0].db, status=3)
    copy.run("merge", target.db)
    assert copy.status(1)["state"] == "paused"
    target.run("cancel")
    assert target.json("merge", shards[0].db)["jobs_added"] == 1


@pytest.mark.slow
def test_a_merge_killed_at_any_write_leaves_an_archive_that_opens(sites, shards):
    target = sites()
    target.run("merge", shards[0].db)
    before, recovered = target.json("list --limit 0"), 0
    for write in range(1, 1000, 7):
        trace = ["strace", "-o", "/dev/null", "-e", f"inject=pwrite64:signal=KILL:when={write}"]
        if subprocess.call([*trace, *target.argv("merge", [shards[1].db])], env=target.env) == 0:
            break
        torn = target.db.read_bytes()
        assert target.json("list --limit 0") == before
        recovered += target.db.read_bytes() != torn
    assert recovered and len(target.json("status")["jobs"]) == 2
    assert_sound(target.db)

"""Random sequences of what users do to archives. Whatever a command has reported must survive them."""

import concurrent.futures
import contextlib
import itertools
import json
import os
import random
import shutil
import signal
import time

import pytest

from disks import may_mount, small_disk
from support import HEADLINE, Site, assert_sound, eventually, sql

SEQUENCES = int(os.environ.get("SPLITOPT_SEQUENCES", 50))
BATCH, STEPS = 25, 7
ANY = (0, 1, 3)


class User:
    """Works on a small disk, and has a large one beside it."""

    def __init__(self, folder, disk, seed):
        self.chance = random.Random(seed)
        self.small, self.large, self.disk = folder / "small", folder / "large", disk
        self.site = Site(self.small / "archive.db")
        self.site.env["XDG_DATA_HOME"] = str(self.large)
        self.numbers = itertools.count(1)
        self.reported, self.history = set(), []

    def run(self, words, *more):
        output = self.site.run(words, *more, "--json", status=ANY).stdout
        if output.rstrip().endswith(("}", "]")):
            json.loads(output, object_hook=self.note)
        return output

    def note(self, fields):
        self.reported.update(fields[key] for key in ("lem", "best_lem") if fields.get(key))
        return fields

    def request(self, starts):
        return f"{HEADLINE} --threads 1 --seed {next(self.numbers)} --starts {self.chance.choice(starts)}"

    def new_path(self):
        folder = self.large if self.disk.ballast.exists() else self.chance.choice([self.small, self.large])
        return folder / f"file-{next(self.numbers)}.db"

    def archives(self):
        return sorted([*self.small.rglob("*.db"), *self.large.rglob("*.db")])

    def status(self):
        return json.loads(self.run("status"))

    def submit(self):
        self.run(f"submit {self.request([500, 5000, 10**9])}")

    def search(self):
        """On a full disk it waits for room, until it is told to stop."""
        search = self.site.background(f"search --json {self.request([200, 2000])}")
        with contextlib.suppress(AssertionError):
            eventually(lambda: search.poll() is not None, 0.3 if self.disk.ballast.exists() else 30)
        search.terminate()
        output, _ = search.communicate(timeout=60)
        json.loads(output or "{}", object_hook=self.note)

    def merge(self):
        if self.archives():
            self.run("merge", self.chance.choice(self.archives()))

    def killed_merge(self):
        if self.archives():
            merge = self.site.background("merge", *self.archives())
            time.sleep(self.chance.uniform(0, 0.03))
            merge.kill()
            merge.wait()

    def backup(self):
        self.run("backup", self.new_path())

    def list(self):
        self.site.run("list")
        self.run("list --limit 0")

    def kill(self):
        if daemon := self.status()["daemon"]:
            with contextlib.suppress(ProcessLookupError):
                os.kill(daemon["pid"], signal.SIGKILL)
            eventually(lambda: (self.status()["daemon"] or {}).get("pid") != daemon["pid"])

    def take(self, how):
        """A writer that was killed in the middle of a commit leaves a journal or a log, which belongs to the file."""
        target = self.new_path()
        for suffix in () if self.status()["daemon"] else ("-wal", "-journal"):
            if os.path.exists(f"{self.site.db}{suffix}") and os.path.getsize(f"{self.site.db}{suffix}"):
                how(f"{self.site.db}{suffix}", f"{target}{suffix}")
        how(self.site.db, target)

    def pause(self):
        """Whether the archive is at rest now."""
        self.site.run("pause --all", status=(*ANY, 2))
        return all(job["state"] not in ("queued", "running") for job in self.status()["jobs"])

    def copy(self):
        if self.pause() and self.site.db.exists():
            self.take(shutil.copy)

    def move(self):
        """To another disk, a move is a copy, which is sound only at rest."""
        if self.site.db.exists() and self.status()["daemon"]:
            self.site.db.rename(self.small / f"file-{next(self.numbers)}.db")
        elif self.site.db.exists():
            self.take(shutil.move)

    def fill(self):
        self.disk.free() if self.disk.ballast.exists() else self.disk.fill()

    def act(self):
        actions = [self.submit] * 3 + [self.search, self.list, self.move] * 2
        actions += [self.merge, self.killed_merge, self.backup, self.kill, self.copy, self.fill]
        for action in [self.search, *self.chance.choices(actions, k=STEPS)]:
            self.history.append(action.__name__)
            action()
            time.sleep(self.chance.choice([0, 0, 0.01, 0.05]))

    def stop(self):
        self.disk.free()
        self.site.close()
        eventually(lambda: not self.status()["daemon"])

    def check(self):
        kept = []
        for path in self.archives():
            self.site.run("list --db", path)
            if path.stat().st_size:
                assert_sound(path)
                assert sql(path, "SELECT seed FROM jobs GROUP BY seed HAVING count(*) > 1") == []
                kept += [lem for lem, in sql(path, "SELECT lem FROM schemes")]
        assert self.reported
        assert [lem for lem in self.reported if not any(abs(lem / other - 1) < 1e-7 for other in kept)] == []


def play(folder, seed):
    for name in ("small", "large"):
        (folder / name).mkdir(parents=True)
    with small_disk(folder / "small") as disk:
        user = User(folder, disk, seed)
        try:
            try:
                user.act()
            finally:
                user.stop()
            user.check()
        except Exception as error:
            raise AssertionError(f"seed {seed}: {user.history}") from error
    shutil.rmtree(folder)


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, SEQUENCES, BATCH))
def test_nothing_that_was_reported_is_lost_or_counted_twice(tmp_path, first):
    if not may_mount():
        pytest.skip("mounting a file system needs root")
    with concurrent.futures.ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda seed: play(tmp_path / str(seed), seed), range(first, first + BATCH)))

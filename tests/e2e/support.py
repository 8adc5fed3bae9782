"""Running the real programs on an archive in a temporary folder."""

import contextlib
import csv
import json
import os
import shlex
import socket
import sqlite3
import subprocess
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SPLITOPT_BUILD", ROOT / "build"))
BIN = BUILD / "bin"
SHARED = ROOT.parent / "shared"
HEADLINE = "--order 5 --stages 8 --symmetry palindromic"
SPARE = "--order 6 --stages 12 --symmetry symmetric"
RUTH = {"order": 3, "a": ["7/24", "3/4", "-1/24"], "b": ["2/3", "-2/3", "1"]}
CHIN_4A = {"a": ["0", "1/2", "1/2"], "b": ["1/6", "2/3", "1/6"], "g": ["0", "1/72", "0"]}
AWKWARD_NAME = "=1+1,\"q\" 'r' </script><b> */ ??/ $(x) \\\nsecond;\x1b[31m é𝄞"

needs_shared = pytest.mark.skipif(not SHARED.exists(), reason="there is no ../shared")


def shared_json(name):
    return json.loads((SHARED / "data" / name).read_text())


def targets(tier):
    path = SHARED / "data" / "targets.tsv"
    rows = csv.DictReader(path.read_text().splitlines(), delimiter="\t") if path.exists() else []
    return [(row["options"], float(row["target_lem"])) for row in rows if row["tier"] == tier]


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return value


def sql(path, query, *parameters):
    with contextlib.closing(sqlite3.connect(path, timeout=30)) as db:
        return db.execute(query, parameters).fetchall()


def assert_sound(path):
    """The archive is undamaged, and each converged start is one hit."""
    assert sql(path, "PRAGMA integrity_check") == [("ok",)]
    hits = "SELECT total(hits) FROM provenance p WHERE p.job = j.job"
    assert sql(path, f"SELECT job FROM jobs j WHERE converged <> ({hits}) OR converged > starts") == []


def assert_pendulum_example(printed):
    """By Jacobi's sn, the angle from rest at 1 is 0.995801 at t = 20. The best published scheme takes 270 forces."""
    _, _, forces, _, _, angle = printed.split()
    assert float(angle) == pytest.approx(0.995801, abs=1e-5) and int(forces) < 400


class Site:
    """An archive, with the commands to use it."""

    def __init__(self, db):
        self.db = db
        self.folder = db.parent
        self.program = BIN / "splitopt"
        self.processes = []
        self.env = {
            **os.environ,
            "SPLITOPT_DB": str(db),
            "XDG_CONFIG_HOME": str(self.folder),
            "XDG_DATA_HOME": str(self.folder),
            "PATH": f"{BIN}:{os.environ['PATH']}",
        }

    def argv(self, words, more):
        return [self.program, *shlex.split(words), *map(str, more)]

    def run(self, words, *more, status=0, input=None, **options):
        done = subprocess.run(
            self.argv(words, more),
            env=self.env,
            cwd=self.folder,
            input=input,
            capture_output=True,
            text=True,
            timeout=300,
            **options,
        )
        assert done.returncode in (status if isinstance(status, tuple) else (status,)), done.stderr
        assert "Sanitizer" not in done.stderr and "runtime error" not in done.stderr, done.stderr
        return done

    def json(self, words, *more, **options):
        return json.loads(self.run(words, *more, "--json", **options).stdout)

    def error(self, words, *more, status=2, **options):
        return self.run(words, *more, status=status, **options).stderr

    def start(self, argv, **options):
        self.processes.append(
            subprocess.Popen(
                argv,
                env=self.env,
                cwd=self.folder,
                text=True,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                **options,
            )
        )
        return self.processes[-1]

    def background(self, words, *more):
        return self.start(self.argv(words, more))

    def daemon(self, *arguments, **options):
        """A daemon in the foreground, so that its exit status shows what a sanitizer found."""
        process = self.start([BIN / "splitoptd", "--log", self.folder / "daemon.log", *map(str, arguments)], **options)
        eventually(
            lambda: process.poll() is not None or (self.json("status")["daemon"] or {}).get("pid") == process.pid
        )
        assert process.poll() is None, process.stderr.read()
        process.is_daemon = True
        return process

    def submit(self, words, *more):
        return int(self.run(f"submit {words}", *more).stdout)

    def best(self, options, starts=2000):
        return self.json(f"search {options} --starts {starts} --seed 1")["best"]

    def status(self, job):
        return self.json(f"status {job}")

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(
            content
            if isinstance(content, bytes)
            else (content if isinstance(content, str) else json.dumps(content)).encode()
        )
        return path

    def sql(self, query, *parameters):
        return sql(self.db, query, *parameters)

    def contents(self):
        """Everything that a repeatable search must reproduce."""
        return self.sql(
            "SELECT s.id, coefficients, s.hits, first_start, fresh_hits "
            "FROM schemes s JOIN provenance USING (id) ORDER BY 1, 4"
        )

    def connect(self):
        return Connection(f"{self.db}.sock")

    def close(self):
        subprocess.run(self.argv("shutdown", []), env=self.env, capture_output=True, timeout=60)
        for process in self.processes:
            clean = getattr(process, "is_daemon", False) and process.returncode is None
            if not clean:
                process.kill()
            _, errors = process.communicate(timeout=60)
            assert not clean or process.returncode == 0, errors


class Connection:
    def __init__(self, path):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.settimeout(60)
        self.socket.connect(path)
        self.lines = self.socket.makefile("rb")

    def read(self):
        return json.loads(self.lines.readline())

    def send(self, line):
        self.socket.sendall(line + b"\n")
        return self.read()

    def call(self, method, **params):
        return self.send(json.dumps({"jsonrpc": "2.0", "id": 1, "method": method, "params": params}).encode())

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.lines.close()
        self.socket.close()

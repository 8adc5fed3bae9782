"""An archive of each released format opens whole, and its jobs go on."""

import contextlib
import sqlite3

import pytest

import oracle
from support import ROOT, sql

DUMPS = sorted((ROOT / "tests" / "e2e" / "archives").glob("format-*.sql"))


def test_each_format_has_a_dump():
    assert len(DUMPS) == len(list((ROOT / "sql" / "migrations").glob("*.sql")))


@pytest.mark.parametrize("dump", DUMPS, ids=lambda path: path.stem)
def test_a_released_archive_opens_whole(site, dump):
    with contextlib.closing(sqlite3.connect(site.db)) as db:
        db.executescript(dump.read_text())
    views = [name for name, in site.sql("SELECT name FROM sqlite_schema WHERE type = 'view'")]
    before = {view: site.sql(f"SELECT * FROM {view}") for view in views}
    for scheme in site.json("list --limit 0"):
        oracle.assert_scheme(scheme)
    for kind in ("embedded", "milne", "adjoint"):
        oracle.assert_pair(site.json(f"list --kind {kind}")[0])
    assert site.json("show ruth")["source"] == "Ruth 1983"
    site.daemon()
    for view, rows in before.items():
        assert rows and [row[: len(rows[0])] for row in site.sql(f"SELECT * FROM {view}")] == rows
    site.run("extend first --starts 1000")
    assert site.json("wait first")["starts"] == 1300


@pytest.mark.parametrize("dump", DUMPS, ids=lambda path: path.stem)
def test_a_released_archive_merges_whole(site, dump):
    old = site.folder / "old.db"
    with contextlib.closing(sqlite3.connect(old)) as db:
        db.executescript(dump.read_text())
    query = "SELECT pattern, coefficients, hits FROM schemes ORDER BY 1, 2, 3"
    rows = sql(old, query)
    site.run("merge", old)
    assert rows and site.sql(query) == rows


def test_a_new_archive_is_what_the_migrations_make(site):
    site.best("--order 2 --stages 2", 100)
    schema = "SELECT type, name, sql FROM sqlite_schema ORDER BY name"
    with contextlib.closing(sqlite3.connect(":memory:")) as migrated:
        for path in sorted((ROOT / "sql" / "migrations").glob("*.sql")):
            migrated.executescript(path.read_text())
        assert site.sql(schema) == migrated.execute(schema).fetchall()
    assert site.sql("PRAGMA user_version") == [(len(DUMPS),)] and site.sql("PRAGMA integrity_check") == [("ok",)]

"""All solutions of a class, against exact algebra, PHCpack and random starts."""

import re
import subprocess

import numpy
import pytest
import sympy

import oracle
from support import HEADLINE, assert_sound, eventually, needs_shared, shared_json

H = "--method homotopy --seed 1"
EVERYTHING = "--complex --any-real-part --max-coefficient 1000"
SMALL = "--order 4 --stages 5 --symmetry palindromic"
ENDS = ("regular", "outside_bounds", "singular", "at_infinity", "failed")


def objectives(site, job=1):
    return sorted(value for value, in site.sql("SELECT objective FROM discovery WHERE job = ?", job))


def missing(wanted, found, tolerance=1e-6):
    return [x for x in wanted if not any(abs(y / x - 1) < tolerance for y in found)]


def assert_complete(result):
    paths = result["paths"]
    assert result["complete"] and paths["complete"] and paths["failed"] == 0
    assert all(sum(counts[end] for end in ENDS) == paths["total"] for counts in [paths, *paths["passes"]])
    assert result["starts"] == paths["total"] * len(paths["passes"])


def roots_by_phcpack(site, options):
    system = site.json(f"conditions {options}")
    rows = [condition["polynomial"] + ";" for condition in system["conditions"]]
    given = site.write("system", "\n".join([str(len(rows)), *rows, ""]))
    subprocess.run(["phc", "-b", "-01", given, site.folder / "phc.out"], check=True, stdin=subprocess.DEVNULL)
    roots = []
    for block in given.read_text().split("the solution for t :")[1:]:
        values = {name: complex(float(x), float(y)) for name, x, y in re.findall(r"(?m)^ (\w+) : +(\S+) +(\S+)", block)}
        roots.append([values[name] for name in system["unknowns"]])
    return roots


def test_the_solutions_are_those_of_phcpack(site):
    theirs = roots_by_phcpack(site, SMALL)
    result = site.json(f"search {SMALL} {EVERYTHING} {H}")
    assert_complete(result)
    ours = []
    for scheme in site.json("list --limit 0"):
        oracle.assert_scheme(scheme, 1e-9)
        root = numpy.array([complex(x) for _, x in oracle.flows(scheme)][:5])
        ours += [root, root.conj()] if scheme["complex"] else [root]
    assert len(theirs) == len(ours) == result["paths"]["regular"] > 10
    distances = numpy.abs(numpy.array(theirs)[:, None] - numpy.array(ours)).max(axis=2)
    assert distances.min(axis=0).max() < 1e-9 and distances.min(axis=1).max() < 1e-9


def test_the_stationary_points_are_the_real_roots_of_the_exact_derivative(site):
    options = "--order 2 --stages 3 --symmetry symmetric"
    system = site.json(f"conditions {options}")
    a1, *others = sympy.symbols(system["unknowns"])
    polynomials = {key: [sympy.sympify(row["polynomial"]) for row in system[key]] for key in ("conditions", "errors")}
    square = sum(error**2 for error in polynomials["errors"]).subs(sympy.solve(polynomials["conditions"], others))
    exact = [float(sympy.sqrt(square.subs(a1, x))) for x in sympy.Poly(square.diff(a1)).real_roots()]
    assert_complete(site.json(f"search {options} {H}"))
    assert objectives(site) == pytest.approx(sorted(exact), rel=1e-9)


def test_order_three_has_six_stationary_points_in_its_bounds(site):
    done = site.run(f"search --order 3 --stages 3 {H}")
    assert all(words in done.stdout for words in ("stationary points is complete", "not proof", "Families"))
    assert objectives(site) == pytest.approx([0.247877, 0.250371, 0.250371, 1.151899, 1.151899, 19.89326], rel=1e-5)
    assert site.sql("SELECT complete, total, regular, failed FROM paths") == [(1, 308, 6, 0)]


@pytest.mark.parametrize(
    "options",
    [
        "--order 6 --composition 7 --complex",
        "--order 4 --stages 4",
        "--order 4 --composition 5",
        "--order 2 --operators 3 --stages 5 --symmetry symmetric",
        "--order 4 --stages 5 --symmetry symmetric --rkn",
        "--order 6 --stages 6 --symmetry symmetric --gradients 4",
        "--generalized-order 8,4 --stages 6 --symmetry symmetric",
        "--order 8 --composition 9 --processed",
    ],
)
def test_no_random_start_finds_what_the_list_lacks(site, options):
    assert_complete(site.json(f"search {options} {H}"))
    site.run(f"search {options} --starts 2000 --seed 1")
    inside = site.sql("SELECT value FROM discovery JOIN ranking USING (id) WHERE job = 2 AND NOT at_bound")
    assert inside and not missing([x for x, in inside], objectives(site))
    assert_sound(site.db)


@needs_shared
@pytest.mark.slow
def test_each_root_of_order_five_that_phcpack_published_is_found(site):
    assert_complete(site.json(f"search {HEADLINE} {EVERYTHING} {H}"))
    published = shared_json("roots-order-5.json")
    for key, is_complex in (("real", 0), ("complex", 1)):
        ours = [lem for lem, in site.sql("SELECT lem FROM schemes WHERE complex = ?", is_complex)]
        assert not missing(published[key], ours, 3e-6)
    ((largest,),) = site.sql("SELECT id FROM schemes ORDER BY lem DESC LIMIT 1")
    refined = site.run(f"show {largest} --digits 40 --json").stdout
    assert site.json("check -", input=refined)["order"] == 5


def test_bounds_move_solutions_out_of_the_list_but_not_out_of_the_account(site):
    wide, real, narrow = (site.json(f"search {SMALL} {more} {H}")["paths"] for more in (EVERYTHING, "", "--complex"))
    assert wide["outside_bounds"] == 0 and 0 < real["regular"] < wide["regular"] > narrow["regular"] > 0
    assert all(paths["regular"] + paths["outside_bounds"] == wide["regular"] for paths in (real, narrow))


@pytest.mark.threads
def test_threads_and_interruptions_change_nothing(sites):
    whole, parts = sites(), sites()
    options = f"--order 4 --stages 5 --symmetry symmetric --rkn {H}"
    result = whole.json(f"search {options} --threads 1")
    first = parts.json(f"search {options} --starts 97")
    assert not first["complete"] and sum(first["paths"][end] for end in ENDS) == 97
    assert "not complete" in parts.run("status 1").stdout
    parts.run("extend 1 --starts 100")
    assert not parts.json("wait 1")["complete"]
    parts.run("extend 1 --time 1h")
    assert parts.json("wait 1")["paths"] == result["paths"] and result["complete"]
    assert parts.contents() == whole.contents()


@pytest.mark.slow
def test_a_paused_job_shows_its_progress_and_goes_on_in_another_daemon(site):
    job = site.submit(f"--order 8 --composition 15 {H} --threads 1")
    eventually(lambda: site.status(job)["paths"])
    paused = site.json(f"pause {job}")
    assert paused["paths"]["total"] == 180075 and sum(paused["paths"][end] for end in ENDS) == paused["starts"] > 0
    site.run("shutdown")
    site.run(f"resume {job}")
    eventually(lambda: site.status(job)["starts"] > paused["starts"])
    later = site.json(f"cancel {job}")
    assert sum(later["paths"][end] for end in ENDS) == later["starts"] and not later["paths"]["complete"]
    assert_sound(site.db)


def test_shards_are_judged_together_once_one_archive_has_them_all(sites):
    whole, merged, shards = sites(), sites(), [sites() for _ in range(3)]
    options = f"{SMALL} {EVERYTHING} {H}"
    expected = whole.json(f"search {options}")["paths"]
    for i, shard in enumerate(shards):
        result = shard.json(f"search {options} --shard {i}/3")
        assert not result["complete"] and result["paths"]["total"] == expected["total"] // 3
    merged.run("merge", *(shard.db for shard in shards[:2]))
    assert "one shard" in merged.run("wait 1").stdout and "all_shards" not in merged.json("wait 1")
    merged.run("merge", shards[2].db)
    result = merged.json("wait 1")
    assert result["complete"] and result["all_shards"] == expected
    lems = [[lem for lem, in site.sql("SELECT lem FROM schemes ORDER BY 1")] for site in (merged, whole)]
    assert lems[0] == pytest.approx(lems[1], rel=1e-9)


def test_the_interpreter_finds_the_same(site):
    for kernel in ("auto", "portable"):
        assert_complete(site.json(f"search --order 6 --composition 7 {EVERYTHING} {H} --kernel {kernel}"))
    assert objectives(site, 1) == objectives(site, 2) and len(objectives(site)) > 20


def test_a_dry_run_counts_the_paths_and_times_a_sample(site):
    description = site.json(f"search --order 6 --stages 10 --symmetry symmetric {H} --dry-run")
    assert description["paths"] == 41765 and description["estimated_cpu_seconds"] > 0
    assert re.search(r"Paths: +96 .* of CPU time", site.run(f"search {SMALL} {H} --dry-run").stdout)
    assert not site.db.exists()


@pytest.mark.parametrize(
    "words, cause",
    [
        ("search --order 6 --stages 11 --symmetry symmetric", "7561919 paths; the limit is 5000000"),
        ("search --order 8 --stages 28 --symmetry symmetric", "26 unknowns; the limit is 24"),
        ("search --order 6 --stages 9 --symmetry symmetric", "1 more condition than unknowns"),
        ("search --order 3 --stages 3 --complex", "only a real class"),
        ("search --start-from o3-s3", "leave out --start-from"),
        ("search --order 3 --stages 3 --warm", "leave out --warm"),
        ("pair milne --order 2 --stages 2", "not for pairs"),
    ],
)
def test_what_it_cannot_do_is_refused(site, words, cause):
    assert cause in site.error(f"{words} {H}")


def test_multistart_claims_nothing_about_what_it_has_not_seen(site):
    report = site.run(f"search {SMALL} --starts 20000 --seed 1").stdout
    assert "0 seen once" in report and "--method homotopy" in report and "96 paths" in report
    assert "unseen" not in report and "Chance" not in report
    assert "--method homotopy" in site.json("search --order 4 --composition 3 --until-exhausted")["caveat"]
    report = site.run("search --order 3 --stages 3 --complex --starts 500 --seed 1").stdout
    assert "seldom reach" in report and "homotopy" not in report

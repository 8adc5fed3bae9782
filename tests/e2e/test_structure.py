"""Searching, archiving and proving schemes with a structure."""

import json
import subprocess
import sys

import pytest
import sympy

import oracle
import splitopt
from support import CHIN_4A, SHARED, assert_sound

SYMMETRIC = "--symmetry symmetric"
KERNELS = f"--order 6 --stages 5 {SYMMETRIC} --gradients 2 --processed"
CLASSES = [
    f"--order 6 --stages 9 {SYMMETRIC} --rkn",
    "--order 5 --stages 6 --rkn",
    "--order 4 --stages 6 --rkn --symmetry palindromic",
    "--order 6 --composition 7 --rkn",
    "--order 4 --stages 4 --rkn --complex",
    f"--order 6 --stages 6 {SYMMETRIC} --gradients 3",
    "--order 4 --stages 3 --gradients 1 --min-real-part 0",
    "--order 4 --composition 3 --gradients 1",
    f"--generalized-order 8,4 --stages 6 {SYMMETRIC}",
    "--generalized-order 5,3 --stages 4",
    f"--generalized-order 8,6 --stages 10 {SYMMETRIC} --rkn",
    f"--generalized-order 8,4 --stages 5 {SYMMETRIC} --gradients 2",
    f"--order 6 --stages 7 {SYMMETRIC} --processed",
    "--order 4 --stages 3 --processed",
    "--order 6 --composition 5 --processed",
    f"--order 4 --stages 7 {SYMMETRIC} --operators 3 --processed",
    f"--order 4 --stages 11 {SYMMETRIC} --operators 3 --processed",
    "--order 3 --stages 4 --operators 3 --processed",
    f"--order 4 --stages 4 {SYMMETRIC} --processed --complex",
    f"--order 6 --stages 6 {SYMMETRIC} --rkn --processed",
    KERNELS,
    f"--generalized-order 8,6,4 --stages 4 {SYMMETRIC} --processed",
    f"--generalized-order 8,6 --stages 6 {SYMMETRIC} --rkn --processed",
    f"--generalized-order 8,4 --stages 3 {SYMMETRIC} --gradients 2 --processed",
]


@pytest.mark.parametrize("options", CLASSES)
def test_a_find_has_its_order_and_is_proved(site, options):
    best = site.best(options)
    oracle.assert_structured(site.json(f"show {best['id']} --digits 60"))
    proof = site.json(f"certify {best['id']}")
    assert proof["radius"] < 1e-30 and proof["effective_order"] == best["effective_order"]
    assert proof["order"] <= best["order"] and ("processor" in proof) == ("--processed" in options)
    assert site.json("check -", input=json.dumps(best))["effective_lem"] == pytest.approx(
        best["effective_lem"], rel=1e-6
    )
    if "processor" in best and "--composition" not in options:
        assert best["processed_lem"] == pytest.approx(best["effective_lem"], rel=1e-4)
    for tool in ["verify.py", "verify_structured.py"] * (SHARED.exists() and "c" not in best):
        subprocess.run([sys.executable, SHARED / "tools" / tool, site.write("best.json", best)], check=True)


# Published values: Chin, Phys. Lett. A 226 (1997); Takahashi and Imada, J. Phys. Soc. Jpn. 53 (1984); Gauss's nodes.
@pytest.mark.parametrize(
    "options, column, stage, value",
    [
        ("--order 4 --pattern BABAB --gradients 1", "g", 1, 1 / 72),
        ("--order 4 --stages 2 --gradients 1 --processed", "g", 0, 1 / 24),
        ("--generalized-order 4,2 --stages 3", "a", 0, 1 / 2 - 3**0.5 / 6),
        ("--generalized-order 20,2 --stages 11", "a", 0, (1 - 0.9739065285171717) / 2),
    ],
)
def test_classical_schemes_come_out(site, options, column, stage, value):
    assert float(site.best(f"{options} {SYMMETRIC}")[column][stage]) == pytest.approx(value, rel=1e-13)


@pytest.mark.slow
def test_a_minimum_in_a_narrow_valley_is_found(site):
    """A class holds those of higher generalized order, so its best cannot be worse than theirs."""
    stricter = site.best(f"--generalized-order 10,6,4 --stages 10 {SYMMETRIC}", 20000)
    wider = site.best(f"--generalized-order 8,4 --stages 10 {SYMMETRIC}", 5000)
    words = [w for w in oracle.lyndon("AB", 5) if w.count("B") > 1] + ["A" * 8 + "B"]
    errors = zip(words, oracle.defects(oracle.flows(stricter), words))
    assert wider["effective_lem"] <= sum(abs(x * 1e-3 ** w.count("B")) ** 2 for w, x in errors) ** 0.5


# By degree, from 2 on: the dimensions of the free and the RKN Lie algebra, and for kernels their differences.
@pytest.mark.parametrize(
    "flags, counts, symmetric",
    [
        ("", [1, 2, 3, 6, 9, 18, 30, 56], [4, 10, 28]),
        ("--rkn", [1, 2, 2, 4, 5, 10, 15, 26], [4, 8, 18]),
        ("--processed", [0, 1, 1, 3, 3, 9, 12, 26], [3, 6, 15]),
        ("--rkn --processed", [0, 1, 0, 2, 1, 5, 5, 11], [3, 5, 10]),
    ],
)
def test_the_numbers_of_conditions(site, flags, counts, symmetric):
    degrees = [row["degree"] for row in site.json(f"conditions --order 9 --stages 2 {flags}")["conditions"]]
    assert [degrees.count(q) for q in range(2, 10)] == counts
    for order, count in zip((4, 6, 8), symmetric):
        assert site.json(f"search --order {order} --stages 16 {SYMMETRIC} {flags} --dry-run")["conditions"] == count


@pytest.mark.parametrize("options", [KERNELS, f"--generalized-order 8,4 --stages 5 {SYMMETRIC} --gradients 2"])
def test_a_find_solves_the_printed_conditions(site, options):
    best, names = site.best(options), {}
    exec(site.run(f"conditions {options} --format sympy").stdout, names)
    values = {x: sympy.Float(best[x.name[0]][int(x.name[1:]) - 1]) for x in names["unknowns"]}
    assert max(abs(condition.subs(values)) for condition in names["conditions"]) < 1e-10


def test_structures_are_listed_apart_and_the_old_views_keep_their_meaning(site):
    shape = f"--order 6 --stages 10 {SYMMETRIC}"
    plain, rkn = site.best(shape), site.best(f"{shape} --rkn")
    assert rkn["order"] == 4 and rkn["effective_lem"] < plain["lem"] and "effective_order" not in plain
    assert all("rkn" not in entry for entry in site.json("list --order 6 --limit 0"))
    assert site.json(f"list {shape} --rkn")[0]["id"] == site.json("list --rkn")[0]["id"] == rkn["id"]
    everything = site.json("list --limit 0")
    assert everything[0]["id"] == plain["id"] and everything[-1]["rkn"]
    assert site.sql("SELECT ord, lem FROM schemes WHERE id = ?", rkn["id"]) == [(4, rkn["lem"])]
    assert site.sql("SELECT ord, objective FROM ranking WHERE id = ?", rkn["id"]) == [(4, "effective_lem")]
    assert site.sql("SELECT id FROM best_by_cost WHERE ord = 6 AND flows = 19") == [(plain["id"],)]
    view = "SELECT id, rkn FROM effective_orders WHERE effective_order = 6 ORDER BY effective_lem LIMIT 1"
    assert site.sql(view) == [(rkn["id"], 1)]
    assert (
        "effective_lem" in site.run("list --rkn --csv").stdout and "left out" in site.run("list --csv --limit 0").stderr
    )


def test_threads_pauses_and_shards_repeat_a_search(sites):
    whole, resumed, merged, shard = sites(), sites(), sites(), sites()
    request = f"search {KERNELS} --seed 5"
    whole.run(f"{request} --starts 3000 --threads 1")
    resumed.run(f"{request} --starts 1100 --threads 2")
    resumed.run(f"{request} --starts 3000 --continue")
    finds = "SELECT first_start, hits, effective_lem FROM provenance JOIN effective_orders USING (id) ORDER BY 1"
    assert whole.sql(finds) == [pytest.approx(row) for row in resumed.sql(finds)]
    merged.run(f"{request} --starts 6000 --shard 0/2")
    shard.run(f"{request} --starts 6000 --shard 1/2")
    merged.run("merge", shard.db)
    assert_sound(merged.db)
    first, second = merged.json("list --processed --limit 2")
    assert first["effective_lem"] == pytest.approx(whole.json("list")[0]["effective_lem"]) != second["effective_lem"]
    assert "processor" in first and first["hits"] > shard.json("list")[0]["hits"]


@pytest.mark.parametrize(
    "options",
    [
        KERNELS,
        "--order 5 --stages 4 --gradients 1 --processed",
        "--order 6 --composition 8 --gradients 2 --processed",
        f"--order 6 --stages 7 {SYMMETRIC} --processed",
        "--order 4 --pattern BABABAB --gradients 1",
    ],
)
def test_rotations_and_adjoints_are_one_entry(site, options):
    site.best(options, 5000)
    values = [entry["effective_lem"] for entry in site.json("list --job 1 --limit 6")]
    assert len(values) > 1 and all(low < high * (1 - 1e-9) for low, high in zip(values, values[1:]))


def test_a_kernel_below_the_leaders_gets_its_processor_when_it_is_used(site):
    site.best(KERNELS)
    kernel = site.json("list --limit 4")[3]
    assert kernel["kernel_only"] and "processor" not in kernel
    assert site.json(f"show {kernel['id']}")["processor"]
    oracle.assert_structured(site.json(f"show {kernel['id']} --digits 60"))
    assert site.json("list --limit 4")[3]["processor"]


def test_a_table_is_imported_under_its_structure_and_is_a_start(site):
    site.run("import - --name chin", input=json.dumps(CHIN_4A))
    shown = site.json("show chin")
    assert (shown["order"], shown["effective_order"], shown["rkn"]) == (2, 4, True)
    assert site.best("--start-from chin", 100)["id"] == shown["id"]
    assert (
        site.best("--start-from chin --pattern BABAB --gradients 3 --symmetry symmetric", 100)["effective_lem"]
        < shown["effective_lem"]
    )


def test_pairs_work_for_rkn_problems(site):
    controller = site.best("--order 5 --stages 6 --rkn")
    for request, order in [
        (f"embedded {controller['id']} --extra 7", 4),
        (f"milne --order 4 --stages 7 {SYMMETRIC} --rkn --gamma 2", 4),
        (f"adjoint {controller['id']}", 5),
    ]:
        pair = site.json(f"show {site.json(f'pair {request} --starts 20000 --seed 1')['id']} --digits 60")
        for scheme in (pair["worker"], pair.get("controller") or pair["partner"]):
            oracle.assert_structured(scheme)
        assert pair["effective_order"] == order and site.json(f"certify {pair['id']}")["proved"]
        assert site.json(f"trial {pair['id']} --problem kepler --tolerance 1e-11")["estimate_ratio"] == pytest.approx(
            1, abs=0.5
        )
    assert site.sql("SELECT * FROM pairs") == []
    assert splitopt.Archive(site.db).pairs(rkn=True, kind="adjoint")[0].partner.effective_order == 5


def test_python_carries_the_structure(site):
    site.daemon()
    client = splitopt.Client(site.db)
    request = {"generalized_order": (8, 4), "stages": 3, "symmetry": "symmetric", "gradients": 2, "processed": True}
    best = client.search(**request, starts=500, seed=1).best
    assert best.order == 2 and best.generalized_order == (8, 4) and any(best.g) and best.processor.a
    archive = splitopt.Archive(site.db)
    assert archive.scheme(best.id) == archive.structured(generalized_order=(8, 4), limit=1)[0] == best
    assert site.json("check -", input=json.dumps(best.to_json()))["wanted_generalized_order"] == [8, 4]


@pytest.mark.parametrize(
    "words, cause",
    [
        ("search --order 4 --stages 5 --operators 3 --gradients 1", "two operators"),
        ("search --order 4 --stages 3 --gradients 4", "more than the 3 kicks"),
        (f"search --order 4 --stages 3 {SYMMETRIC} --gradients 1", "come in pairs"),
        ("search --order 4 --stages 3 --gradients 1 --no-rkn", "needs --rkn"),
        ("search --generalized-order 4,6 --stages 5", "cannot rise"),
        ("search --generalized-order 8,x --stages 5", "whole numbers"),
        ("search --generalized-order 8,4 --order 6 --stages 5", "contradicts"),
        (f"search --generalized-order 7,4 --stages 5 {SYMMETRIC}", "even orders"),
        ("search --order 4 --stages 5 --epsilon 0.1", "goes with --generalized-order"),
        ("search --order 4 --stages 5 --rkn --next-order-weight 1", "no structure"),
        ("pair milne --order 4 --stages 5 --processed", "pairs take only --rkn"),
        ("pair milne --order 4 --stages 5 --gradients 1", "pairs take only --rkn"),
        ("pair embedded o4-s5-pal --generalized-order 5,3", "pairs take only --rkn"),
        ("pair embedded chin.json", "pairs take only --rkn"),
        ("pair adjoint o3-s3 --processed", "does not apply"),
        ("check chin.json --gradients 2", "1 gradients, not 2"),
        ("trial chin.json --problem kepler --tolerance 1e-6", "has gradients"),
        ("trial chin.json --problem kepler --cost B=-1", "--cost takes"),
    ],
)
def test_a_contradiction_is_named(site, words, cause):
    site.write("chin.json", CHIN_4A)
    site.write("o3.json", {"a": [1], "b": [1], "c": [1]})
    assert cause in site.error(words)
    assert not site.db.exists()

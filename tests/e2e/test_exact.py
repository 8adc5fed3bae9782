"""Refinement, proofs, the conditions, and the catalogue."""

import hashlib
import json
import re
import subprocess
import sys

import mpmath
import pytest
import sympy

import oracle
from support import ROOT, RUTH

CATALOGUE = json.loads((ROOT / "configs" / "catalogue.json").read_text())


def test_the_triple_jump_to_a_thousand_digits_is_kept(site):
    best = site.json("search --order 4 --composition 3 --starts 200")["best"]
    with mpmath.workdps(1010):
        weight = 1 / (2 - mpmath.cbrt(2))
        assert float(best["b"][0]) == float(weight)
        assert abs(mpmath.mpf(site.json(f"show {best['id']} --digits 1000")["b"][0]) - weight) < mpmath.mpf("1e-999")
    assert site.sql("SELECT digits FROM schemes") == [(1000,)]


def test_the_minimum_is_refined_not_only_the_conditions(site):
    best = site.json("search --order 2 --stages 2 --starts 200")["best"]
    assert abs(oracle.number(site.json(f"show {best['id']} --digits 60")["b"][0]) - mpmath.sqrt(0.5)) < 1e-59


def test_ties_stay_exact(site):
    best = site.json("search --order 6 --stages 12 --symmetry symmetric --starts 2000 --seed 1")["best"]
    refined = site.json(f"show {best['id']} --digits 60")
    oracle.assert_scheme(refined, 1e-55)
    assert refined["a"] == refined["a"][::-1] and refined["b"][:-1] == refined["b"][-2::-1]


def test_a_proof_encloses_the_known_scheme(site):
    weight = 1 / (2 - mpmath.cbrt(2))
    proof = site.json("certify - --weights", input="1.351207 -1.702414 1.351207")
    assert (
        proof["proved"]
        and proof["order"] == 4
        and abs(1 - 2 * weight + mpmath.mpf("1.702414")) <= proof["radius"] < 1e-6
    )
    assert proof["lem_lower"] <= proof["lem_upper"] and proof["lem_lower"] == pytest.approx(3.71631679)


def test_no_proof_is_given_for_a_wrong_table(site):
    assert "no scheme" in site.json("certify - --order 4", input=json.dumps(RUTH), status=1)["reason"]
    assert not site.json("certify -", input="0.5 1\n0.4 0\n", status=1)["proved"]


def test_a_double_root_is_proved_as_a_nesting(site):
    """AK 3-2 (i) of the paper's collection."""
    root = 0.5**0.5
    table = {"a": [0.5, 0, 0.5], "b": [1 - root, root, 0], "c": [root, 1 - root, 0]}
    proof = site.json("certify -", input=json.dumps(table))
    assert proof["proved"] and proof["nesting"]


@pytest.mark.parametrize("options", ["--order 4 --operators 3 --stages 13", "--order 6 --stages 11 --complex"])
def test_a_family_of_multiple_roots_is_found_refined_and_proved(site, options):
    best = site.json(f"search {options} --symmetry symmetric --starts 20000 --seed 1")["best"]
    assert best["hits"] > 10
    oracle.assert_scheme(site.json(f"show {best['id']} --digits 60"), 1e-55)
    proof = site.json(f"certify {best['id']}")
    assert proof["sweeps"] or proof["composition"] == 10


def test_conditions_give_the_papers_example(site):
    system = site.json("conditions --order 2 --stages 2")
    assert [(row["commutator"], row["polynomial"]) for row in system["conditions"] + system["errors"]] == [
        ("A", "a1 + a2 - 1"),
        ("B", "b1 + b2 - 1"),
        ("[A,B]", "2*a2*b1 - 1"),
        ("[A,[A,B]]", "3*a2^2*b1 - 1"),
        ("[[A,B],B]", "3*a2*b1^2 - 1"),
    ]
    assert "2*a2*b1 - 1  # AB" in site.run("conditions --order 2 --stages 2 --format maple").stdout
    assert r"3\,a_{2}^{2}\,b_{1} - 1" in site.run("conditions --order 2 --stages 2 --format latex").stdout


@pytest.mark.parametrize(
    "options",
    [
        "--order 4 --stages 5 --symmetry palindromic",
        "--order 2 --operators 3 --stages 5 --symmetry symmetric",
        "--order 3 --pattern BABABA",
    ],
)
def test_the_sympy_form_is_the_definition(site, options):
    text, names = site.run(f"conditions {options} --format sympy").stdout, {}
    exec(text, names)
    system = site.json(f"conditions {options}")
    steps = list(zip(system["pattern"], (names[name] for name in text.splitlines()[1].split()[2:])))
    expected = oracle.defects(steps, [row["word"] for row in system["conditions"] + system["errors"]])
    assert [sympy.expand(x) for x in expected] == names["conditions"] + names["errors"]


def test_a_compositions_conditions_vanish_at_its_weights(site):
    names = {}
    exec(site.run("conditions --order 6 --composition 7 --format sympy").stdout, names)
    weights = dict(zip(names["unknowns"], map(sympy.Rational, site.json("show o6-m7 --digits 40")["b"])))
    assert [abs(p.subs(weights)) < 1e-35 for p in names["conditions"]] == [True] * 4


@pytest.mark.slow
@pytest.mark.parametrize("entry", [entry for entry in CATALOGUE if "request" in entry], ids=lambda entry: entry["name"])
def test_each_catalogue_entry_is_what_it_claims(site, entry):
    (oracle.assert_pair if "worker" in entry else oracle.assert_scheme)(entry, 1e-33)
    assert site.json(f"certify {entry['name']}", status=(0, 1))["proved"] == entry["proved"]
    assert entry["request"]["seed"] == entry["seed"] and "start_from" not in entry["request"]


@pytest.mark.slow
def test_each_fitted_entry_is_what_it_claims(site):
    fitted = [entry for entry in CATALOGUE if "fitted_to" in entry]
    assert len({entry["name"] for entry in CATALOGUE}) == len(CATALOGUE) and len(fitted) > 100
    tables = [entry.get("worker", entry) for entry in CATALOGUE if "measure" not in entry.get("fitted_to", {})]
    assert sum("c" not in table and isinstance(table["a"][0], str) for table in tables) <= 250
    for entry, found in zip(fitted, site.json("check", site.write("fitted.json", fitted))):
        assert (found["order"], found["lem"]) == (entry["order"], pytest.approx(entry["lem"], rel=1e-6))
        assert entry["proved"]
    for entry in fitted[::3]:
        assert site.json(f"certify {entry['name']}")["proved"]
    for entry in fitted[::8]:
        oracle.assert_scheme(entry, 1e-33)


def test_released_names_keep_their_coefficients():
    columns = [[entry["name"], *(entry.get(key) for key in ("a", "b", "c", "worker"))] for entry in CATALOGUE[:118]]
    assert hashlib.sha256(json.dumps(columns).encode()).hexdigest()[:16] == "f27400d6b2c11b92"


def test_the_catalogue_works_without_an_archive(site):
    assert len(site.json("list --catalogue")) == sum("worker" not in entry for entry in CATALOGUE)
    assert site.json("list --catalogue --order 6 --stages 11 --symmetry symmetric")[0]["name"] == "o6-s11-sym"
    assert site.json("list --catalogue --kind milne")
    assert list(site.folder.iterdir()) == []


def test_the_records_page_agrees_with_the_catalogue():
    subprocess.run([sys.executable, ROOT / "tools" / "records.py", "check"], check=True)


@pytest.mark.slow
def test_printed_bounds_enclose_the_true_lem(site):
    """The bounds are read as the decimals that they are."""
    for name in [entry["name"] for entry in CATALOGUE if entry.get("order") in (3, 4) and "request" in entry]:
        exact = site.json(f"show {name} --digits 60")
        path = site.write("exact.json", exact)
        words = oracle.lyndon("ABC" if "c" in exact else "AB", exact["order"] + 1)
        lem = mpmath.norm(oracle.defects(oracle.flows(exact), words))
        proof = json.loads(site.run("certify --json", path).stdout, parse_float=mpmath.mpf)
        text = re.search(r"within (\S+) of.*between (\S+) and (\S+)\.\n", site.run("certify", path).stdout, re.S)
        radius, lower, upper = map(mpmath.mpf, text.groups())
        assert lower <= lem <= upper and proof["lem_lower"] <= lem <= proof["lem_upper"]
        assert proof["radius"] <= radius < proof["radius"] * 1.1

"""Reading, checking and importing tables."""

import json

import pytest

import oracle
from support import RUTH, SHARED, needs_shared, shared_json

RUTH_LEM = 0.355203412
ROWS = [("0.291666666666667", "0.666666666666667"), ("0.75", "-0.666666666666667"), ("-0.0416666666666667", "1")]


def rows(separator, end="\n"):
    return "".join(separator.join(row) + end for row in ROWS)


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(RUTH),
        json.dumps({"best": {**RUTH, "order": "3.0"}}),
        rows(","),
        rows("\t"),
        rows("   "),
        rows(", ", "\r\n"),
        rows(",", "\r"),
        "Ruth 1983, order 3\n\na,b\n" + rows(",") + ",\n",
        "Table 2\n" + rows(" ") + "Source: IEEE Trans. Nucl. Sci. 30\n",
        "# a b\n" + rows(" ", "  # a note\n"),
        "sep=;\na;b\n" + rows(";").replace(".", ","),
        rows(" ").replace(".", ","),
        rows(",").replace("-", "\u2212"),
        ("a\tb\n" + rows("\t")).encode("utf-16"),
        rows(",").encode("utf-16-be"),
        rows(",").encode("utf-8-sig"),
        ("Größe\n" + rows(";")).encode("cp1252"),
        '"b","note","a"\n' + "".join(f'"{b}","x, y","{a}"\n' for a, b in ROWS),
        "".join(f"{j} {a} {b}\n" for j, (a, b) in enumerate(ROWS, 1)),
        "j,a_j,b_j\n1,7/24,2/3\n2,3/4,-2/3\n3,-1/24,1\nTotal,1,1\n",
        "| a | b |\n|---|---|\n" + "".join(f"| {a} | {b} |\n" for a, b in ROWS),
        rows(" & ", " \\\\\n"),
        "[[7/24, 2/3], [3/4, -2/3], [-1/24, 1]]",
        "a = [7/24, 3/4, -1/24]\nb = [2/3, -2/3, 1]\n",
        "import numpy as np\nb = np.array([2/3,\n  -2/3, 1])\na = np.array([7/24, 3/4, -1/24])  # drift\n",
        "a = (/ 2.91666666666667D-1, 7.5D-1, &\n -4.16666666666667D-2 /)\nb = (/ 2/3, -2/3, 1.0_dp /)\n",
        "a1 = 7/24\nb1 = 2/3\na2 = 3/4\nb2 = -2/3\na3 = -1/24\nb3 = 1\n",
        "a,7/24,3/4,-1/24\nb,2/3,-2/3,1\n",
    ],
    ids=range(28),
)
def test_ruths_table_in_any_form(site, content):
    result = site.json("check", site.write("table", content))
    assert (result["order"], result["lem"], result["failing_word"]) == (3, pytest.approx(RUTH_LEM), "AAAB")
    assert not site.db.exists()


@pytest.mark.parametrize(
    "content",
    [
        "0.25+0.144337567297406i 0.5+0.288675134594813i\n0.5 0.5-0.288675134594813i\n0.25-0.144337567297406i\n",
        "a = [(0.25+0.144337567297406j), 0.5, (0.25-0.144337567297406j)]\n"
        "b = [0.5 + 0.288675134594813im, 0.5 - 0.288675134594813*im]\n",
        "Re(a);Im(a);b_re;b_im\n0,25;0,144337567297406;0,5;0,288675134594813\n"
        "0,5;0;0,5;-0,288675134594813\n0,25;-0,144337567297406;0;0\n",
    ],
)
def test_complex_tables(site, content):
    result = site.json("check -", input=content)
    assert (result["order"], result["lem"]) == (3, pytest.approx(0.36004115))


@pytest.mark.parametrize(
    "flags, content, order, lem",
    [
        ("--flat", "7/24, 2/3, 3/4,\n-2/3, -1/24, 1", 3, RUTH_LEM),
        ("--flat --operators 3", "0 0 0.5 0 0.5 0 1 0.5 0.5", 2, 1.47901995),
        ("--flat --pattern BAB", "0.5\n1\n0.5\n", 2, 0.559017),
        ("--weights", "w = [1.351207, -1.702414, 1.351207]", 4, 3.7163168),
        ("--weights --pattern CBABC", "1.35120719195966\n-1.70241438391932\n1.35120719195966", 4, 31.3053487),
    ],
)
def test_single_lists(site, flags, content, order, lem):
    result = site.json(f"check - {flags}", input=content)
    assert (result["order"], result["lem"]) == (order, pytest.approx(lem, rel=1e-5))


@pytest.mark.parametrize(
    "content, cause",
    [
        ("", "no table"),
        ("0.5\n1\n0.5\n", "line 1: this is a single list"),
        ("a,b\n0,5,1\n0,5,0\n", "line 2 has 3 columns"),
        ("0.5 0 1 0\n0.5 0 0 0\n", "ambiguous"),
        ("0.25 0.5 0.25\n0.5 0.5 0\n", "rows add up to 1"),
        ("0.5,1\n0.5x,0\n", "line 2"),
        ("O.5,1.0\n0.5,0\n", "line 1"),
        ("a,b\n0.5,\n0.5,1\n", "line 2: b is missing"),
        ("a,b\n0.5,1\nnan,0\n", "line 3"),
        ("a,x\n0.5,1\n0.5,0\n", "line 1: the header"),
        ("0.5 1\n0.5 0\nLie\n1 1\n", "several tables"),
        ("a = [0.5, 1 -0.5]\nb = [1]\n", "line 1"),
        ("a = [0.5]*2\nb = [1]\n", "line 1"),
        ("a = [0.5, 0.5\n", "never closed"),
        ("a = [1]\nb = [1]\na = [1]\n", "line 3"),
        ('{"a": ["1"], "b": ["1", "0"]}', "pad"),
        ('{"a": ["1"], "b": ["x"]}', "b1"),
        ('{"a": [1],\n "b": [1],}', "line 2"),
        ("0.1 0.1\n" * 5000, "limit"),
        ("0" * (5 << 20), "limit"),
        ("a,b\n,1\n0.5,0\n", "line 2: a is missing"),
        ("a,b\n#DIV/0!,1\n0.5,0\n", "line 2"),
        ("a,b\n1.5,1\n(0.5),0\n", "line 3"),
        ("a_re,a_im,b_re\n1,0,1\n", "imaginary"),
    ],
    ids=range(24),
)
def test_an_unclear_table_is_refused_with_its_line(site, content, cause):
    assert cause in site.error("check", site.write("table", content))


def rounded(scheme, digits):
    return {"order": scheme["order"], **{key: [f"{float(x):.{digits}f}" for x in scheme[key]] for key in "ab"}}


@pytest.mark.parametrize("name", ["o4-m3", "o5-s8-pal", "o6-s15-sym", "o8-m21"])
def test_a_table_is_judged_by_the_digits_it_gives(site, name):
    scheme = site.json(f"show {name}")
    coarse = site.json("check -", input=json.dumps(rounded(scheme, 6)))
    assert (coarse["order"], coarse["exact"]) == (scheme["order"], False) and coarse["digits"] in (5, 6)
    fine = rounded(scheme, 16)
    fine["b"][1] = f"{float(fine['b'][1]) + 2e-8:.16f}"
    wrong = site.json("check -", input=json.dumps(fine), status=1)
    assert (wrong["repair"]["entries"], wrong["apparent_order"]) == (["b2"], scheme["order"]) and wrong[
        "apparent_digits"
    ] in (7, 8)


def test_exchanged_columns_and_a_nearby_scheme_are_named(site):
    assert (
        site.json("check - --order 3", input=json.dumps({"a": RUTH["b"], "b": RUTH["a"]}), status=1)["repair"]["kind"]
        == "exchange"
    )
    repair = site.json("check -", input="order = 3\n0.3 0.66\n0.75 -0.66\n-0.05 1\n", status=1)["repair"]
    assert repair["kind"] == "nearby"
    assert max(oracle.norms(repair["scheme"], 3)) < 1e-18 and repair["distance"] < 0.02


@needs_shared
@pytest.mark.slow
def test_every_published_scheme_has_its_order_and_lem(site):
    published = shared_json("published-schemes.json")
    results = site.json(
        "check", site.write("all.json", [{key: s[key] for key in "abc" if key in s} for s in published])
    )
    assert [(r["order"], r["lem"]) for r in results] == [
        (s["order"], pytest.approx(s["lem"], rel=1e-6)) for s in published
    ]


@needs_shared
@pytest.mark.parametrize(
    "name, order, repair",
    [
        ("columns-exchanged", 1, "exchange"),
        ("fused-flows", 1, None),
        ("reused-entries", 2, "nearby"),
        ("weight-off", 0, "nearby"),
        ("wrong-root", 2, "nearby"),
    ],
)
def test_wrong_tables_get_their_verdict(site, name, order, repair):
    result = site.json("check", SHARED / "data" / "wrong-tables" / f"{name}.json", status=1)
    assert result["order"] == order and (repair is None or result["repair"]["kind"] == repair)


def test_import_names_a_table_in_its_own_form(site):
    site.run("search --order 3 --stages 3 --starts 5000 --seed 1")
    best = site.json("list")[0]
    adjoint = {"a": ["0", *best["a"][::-1]], "b": [*best["b"][::-1], "0"]}
    imported = site.json("import - --name mine", input=json.dumps(adjoint))
    assert (
        imported["known"] and imported["id"] == best["id"] and site.json("show mine --digits 30")["pattern"] == "BABABA"
    )
    assert "already stands for" in site.error("import - --name mine", input=json.dumps(RUTH))
    assert "order 1" in site.error("import - --order 2", input="1 1", status=1)


def test_a_coarse_table_is_imported_as_the_exact_scheme(site):
    assert site.json("import - --weights --name jump", input="1.351207 -1.702414 1.351207")["refined"]
    oracle.assert_scheme(site.json("show jump"), 1e-13)

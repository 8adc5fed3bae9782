"""Pauli sums as people write them, and as other programs print and save them."""

import itertools
import json
import marshal
import os
import random
import subprocess

import pytest

from support import SHARED, needs_shared
from test_equations import assert_flows, dense, indexed, states

# The first group and the second, which splitopt finds by itself.
OUTER, INNER = [("IIZ", 0.4), ("YYI", -0.25)], [("ZII", -0.3), ("IZZ", 0.55), ("IXX", 0.7)]
TERMS = OUTER + INNER
LABELS, WEIGHTS = map(list, zip(*TERMS))


def factors(label):
    return tuple((k, x) for k, x in enumerate(reversed(label)) if x != "I")


def spelt(factor, between):
    return [(between.join(factor.format(x=x, k=k) for k, x in factors(label)), w) for label, w in TERMS]


def cirq_json(qubit):
    items = [
        [[[qubit(k), {"cirq_type": f"_Pauli{x}", "exponent": 1.0, "global_shift": 0.0}] for k, x in factors(label)],
         {"cirq_type": "complex", "real": w, "imag": 0.0}]
        for label, w in [*TERMS, ("III", 2.0)]
    ]
    return json.dumps({"cirq_type": "PauliSum", "items": items}, indent=2)


FORMS = {
    "qiskit, padded": f"SparsePauliOp({LABELS},\n  coeffs=[ 0.4 +0.j, -0.25+0.j, -0.3 -0.j,\n  0.55+0.j,  7.e-01+0.j])",
    "qiskit, signed labels": "SparsePauliOp(['IIZ', '-YYI', '-ZII', '+IZZ', '-iIXX'], [0.4, 0.25, 0.3, 0.55, 0.7j])",
    "qiskit, groups": f"[SparsePauliOp.from_list({OUTER}), SparsePauliOp.from_list({INNER})]",
    "qiskit, scaled": f"2 * SparsePauliOp(['IIZ', 'YYI'], coeffs=[0.2, -0.125]) - SparsePauliOp({LABELS[2:]}, "
    "coeffs=np.array([0.3, -0.55, -0.7], dtype=complex))",
    "qiskit, two lists": f"{LABELS} [ 0.4 +0.j -0.25+0.j -0.3 +0.j  0.55+0.j  0.7 +0.j]",
    "qiskit, sparse list": "[('', [], 1), ('Z', [0], np.complex128(0.4+0j)), ('YY', [2, 1], -0.25), ('Z', [2], -0.3),"
    " ('ZZ', [0, 1], (0.55+0j)), ('XX', [0, 1], np.float64(0.7))]",
    "qiskit, observable": "<SparseObservable with 6 terms on 3 qubits: (1+0j)() + "
    + " + ".join(f"({w}+0j)({s})" for s, w in spelt("{x}_{k}", " "))
    + ">",
    "qiskit, json": json.dumps({"paulis": [{"label": s, "coeff": {"real": w, "imag": 0}} for s, w in TERMS]}),
    "pennylane": "(\n    2 * I([0, 1])\n"
    + "".join(f"  + {w} * ({s})\n" for s, w in spelt("{x}({k})", " @ "))
    + ")",
    "pennylane, old": "  (2.0) [I0]\n+ " + "\n+ ".join(f"({w}) [{indexed(s)}]" for s, w in TERMS),
    "pennylane, wires": " + ".join(f"{w}*({s})" for s, w in spelt("Pauli{x}(wires=[{k}])", " @ ")),
    "pennylane, names": "H = " + " + ".join(f"{w} * {s}" for s, w in spelt("qml.{x}('w{k}')", " @ ")),
    "cirq": "2.000*I" + "".join(f"{w:+.3f}*{s}" for s, w in spelt("{x}(q({k}))", "*")),
    "cirq, grid": "".join(f"{w:+.3f}*{s}" for s, w in spelt("{x}(q(1{k}, 0))", "*")),
    "cirq, repr": "cirq.PauliSum(cirq.LinearDict({frozenset(): (2+0j), "
    + ", ".join(f"frozenset({{{s}}}): ({w}+0j)" for s, w in spelt("(cirq.LineQubit({k}), cirq.{x})", ", "))
    + "}))",
    "cirq, json": cirq_json(lambda k: {"cirq_type": "LineQubit", "x": k}),
    "cirq, json of a grid": cirq_json(lambda k: {"cirq_type": "GridQubit", "row": 9 + k // 2, "col": k % 2}),
    "openfermion, text": "QubitOperator:\n-0.75 [] +\n" + " +\n".join(f"{w} [{indexed(s)}]" for s, w in TERMS),
    "openfermion, terms": str({(): 2.0, **{factors(s): complex(w) for s, w in TERMS}}),
    "openfermion, binary": marshal.dumps(("QubitOperator", {factors(s): complex(w) for s, w in TERMS})),
    "dictionary": str(dict(TERMS)),
    "brackets": "0.4 IIZ - (0.25 YYI + 0.75 III + 0.3 ZII) + 0.05 * (11 IZZ - -14 IXX)",
    "products": "-0.75 + Z0 * (0.4 + 0.55 Z1) - Y1Y2 / 4 - 3/10 Z2 + 0.7X0X1",
    "weights behind": 'IIZ,0.4\n"-YYI";0.25\nZII -0.3\nZ0 Z1 = 11/20\nIXX\t(0.7+0j)',
    "weights behind, in one line": " ".join(f"{s} {w}" for s, w in TERMS),
    "columns": "".join(f"{w:+e};{s}\r\n" for s, w in TERMS),
    "one line": " ".join(f"{w} {s}" for s, w in TERMS),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_flows(site, form):
    site.write("h.txt", FORMS[form])
    assert_flows(site, "--pauli h.txt", -1j * dense(OUTER), -1j * dense(INNER))


@needs_shared
def test_the_reference_files_give_one_state(site):
    folder, line = SHARED / "data" / "equation-files", "1 A 0.3 B -0.7 A 0.2"
    expected = states(site, f"--pauli {folder}/pauli-plain.txt", line, line)
    paths = sorted(folder.glob("pauli-*"))
    assert len(paths) > 10
    for path in paths:
        assert states(site, f"--pauli {path}", line, line) == pytest.approx(expected, abs=1e-14), path.name


def nested(rng, terms):
    """A formula of random signs, factors and brackets that has these terms in this order."""
    factor = rng.choice([1, -1, 2, -0.5])
    if len(terms) == 1:
        return f"{terms[0][1]!r} {rng.choice(['', '* '])}{terms[0][0]}"
    cut = rng.randrange(1, len(terms))
    rest = nested(rng, [(s, w / factor) for s, w in terms[cut:]])
    written = {1: "+ ({})", -1: "- ({})", 2: "+ ({}) * 2", -0.5: "-0.5*({})"}[factor].format(rest)
    return f"{nested(rng, terms[:cut])} {written}"


def test_signs_and_factors_reach_all_terms_in_their_brackets(site):
    rng = random.Random(3)
    for _ in range(20):
        site.write("h.txt", nested(rng, TERMS))
        assert_flows(site, "--pauli h.txt", -1j * dense(OUTER), -1j * dense(INNER))


@pytest.mark.parametrize(
    "text, cause",
    [
        ("0,5 XX\n0,25 ZI", "decimal point"),
        ("1 0.5 XX\n2 0.25 ZI", "belongs to no string"),
        ("1 XX\nZI - 0.5", "weight or a constant"),
        ("XX -0.5\n+ ZI", "no weight"),
        ("XX,0.5\nZI,(0.25)", "no weight"),
        ("0.5 XX ZI", "side by side"),
        ("0.5 X0 @ Z0", "two letters"),
        ("0.5 XX - (0.25 ZI", "closing bracket"),
        ("0.5 XX + 0.25 ZI)", "out of place"),
        ("1 XX / 0", "divide"),
        ("X(0) + Z('a')", "number them all"),
        ("SparsePauliOp(['iXX', 'ZI'], coeffs=[1, 1])", "Hermitian"),
        ("SparsePauliOp(['XX', 'ZI'], coeffs=[1])", "2 Pauli strings, but 1 weights"),
        ("SparsePauliOp(['XX', 'ZI', 'IZ'],\n coeffs=[1.+0.j, ..., 1.+0.j])", 'line 2: "..." stands'),
        ("[('XZ', [0], 1)]", "2 letters for 1 qubits"),
        ("<SparseObservable with 1 term on 1 qubit: (1+0j)(0_0)>", "line 1"),
        ("FermionOperator:\n1.0 [0^ 1]", "FermionOperator"),
        (marshal.dumps(("FermionOperator", {((0, 1), (1, 0)): 1j})), "no QubitOperator"),
        ("(" * 61 + "X0 + Z0" + ")" * 61, "60 deep"),
    ],
    ids=range(19),
)
def test_what_is_unclear_is_refused(site, text, cause):
    assert cause in site.error("model --pauli", site.write("h.txt", text), input="")


@pytest.mark.slow
def test_the_limits_are_exact(site):
    terms = [f"1e-4 {''.join(s)}" for s in itertools.islice(itertools.product("IZ", repeat=18), 1, 200002)]
    site.run("model --pauli", site.write("h.txt", "\n".join(terms[:-1])), input="")
    assert "more than 200000 terms" in site.error("model --pauli", site.write("h.txt", "\n".join(terms)), input="")
    site.run("model --pauli", site.write("h.txt", "(" * 60 + "X0 + Z0" + ")" * 60), input="")


TUNE = "tune --accuracy 1e-3 --race-only --runs 150 --json"


def test_an_equation_may_come_through_a_pipe_or_have_any_name(site):
    def shell(command):
        done = subprocess.run(["bash", "-c", command], cwd=site.folder, env=site.env, capture_output=True, timeout=100)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    site.write("h.txt", FORMS["columns"])
    latin = os.fsdecode(b"gr\xf6\xdfe.txt")
    site.write(latin, FORMS["columns"])
    expected = shell(f"splitopt {TUNE} --pauli h.txt")["groups"]
    for given in ("/dev/stdin < h.txt", "- < h.txt", "/dev/stdin < <(cat h.txt)", "<(cat h.txt)", latin):
        result = shell(f"splitopt {TUNE} --pauli {given}")
        assert result["groups"] == expected and result["error"] <= 1e-3
    assert "standard input" in site.error("model --pauli /dev/stdin", input=FORMS["columns"])

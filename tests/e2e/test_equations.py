"""Equations from files, against NumPy's eigenvectors."""

import functools

import numpy
import pytest

PAULI = {"I": numpy.eye(2), "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}
RANDOM = numpy.random.default_rng(5)
SQUARE = RANDOM.normal(size=(4, 4)) + 1j * RANDOM.normal(size=(4, 4))
CHAIN = [("IZZ", 1.0), ("ZZI", -0.5), ("IIX", 0.7), ("IYI", 0.25), ("XII", -1.5)]


def exponential(matrix):
    values, vectors = numpy.linalg.eig(matrix)
    return vectors * numpy.exp(values) @ numpy.linalg.inv(vectors)


def states(site, equation, *lines):
    answers = site.run(f"model {equation}", input="\n".join(lines) + "\n").stdout.splitlines()
    rows = numpy.array([answer.split() for answer in answers], float)
    return rows[:, ::2] + 1j * rows[:, 1::2]


def assert_flows(site, equation, first, second):
    start, end = states(site, f"{equation} --t-end 2", "3", "3 A 0.25 B -0.125")
    assert numpy.linalg.norm(start) > 0.1
    assert end == pytest.approx(exponential(-0.25 * second) @ exponential(0.5 * first) @ start, abs=1e-12)


def market(matrix, layout, symmetry):
    field = "complex" if numpy.iscomplexobj(matrix) else "real"
    kept = {"general": -4, "skew-symmetric": 1}.get(symmetry, 0)
    places = [(i, j) for j in range(4) for i in range(4) if i - j >= kept]
    lines = [f"{matrix[p].real:.17g}" + f" {matrix[p].imag:.17g}" * (field == "complex") for p in places]
    if layout == "coordinate":
        lines = [f"4 4 {len(lines)}"] + [f"{i + 1} {j + 1} {line}" for (i, j), line in zip(places, lines)]
    return "\n".join(
        [f"%%MatrixMarket matrix {layout} {field} {symmetry}", "% note", *["4 4"] * (layout == "array"), *lines]
    )


@pytest.mark.parametrize("layout", ["coordinate", "array"])
@pytest.mark.parametrize(
    "symmetry, matrix",
    [
        ("general", SQUARE),
        ("symmetric", (SQUARE + SQUARE.T).real),
        ("hermitian", SQUARE + SQUARE.conj().T),
        ("skew-symmetric", (SQUARE - SQUARE.T).real),
    ],
)
def test_matrix_files_give_their_exponentials(site, layout, symmetry, matrix):
    site.write("a.mtx", market(matrix, layout, symmetry))
    other = numpy.asfortranarray(SQUARE) if layout == "array" else numpy.diag([1, 2, 0, -1])
    numpy.save(site.folder / "b.npy", other)
    assert_flows(site, "--matrices a.mtx b.npy", matrix, other)
    assert_flows(site, "--hamiltonian --matrices b.npy a.mtx", -1j * other, -1j * matrix)


@pytest.mark.parametrize(
    "body, cause",
    [
        ("2 3 0", "square"),
        ("2 2 2\n1 1 1", "ends after 1"),
        ("2 2 1\n1 1 1\n2 2 1", "more than"),
        ("2 2 1\n3 1 1", "line 3"),
        ("2 2 1\n1 1 1,5", "decimal points"),
        ("2 2 1\n1 1 1e999", "line 3|not finite"),
        ("3 3 0", "size 3"),
        ("70000 70000 0", "65536"),
    ],
)
def test_bad_matrix_files_name_their_cause(site, body, cause):
    numpy.save(site.folder / "a.npy", numpy.eye(2))
    site.write("b.mtx", "%%MatrixMarket matrix coordinate real general\n" + body)
    message = site.error("trial o2-s2-sym --matrices a.npy b.mtx")
    assert "b.mtx" in message and any(part in message for part in cause.split("|"))


def dense(terms):
    return sum(weight * functools.reduce(numpy.kron, [PAULI[x] for x in string]) for string, weight in terms)


def indexed(string):
    return " ".join(f"{x}{k}" for k, x in enumerate(reversed(string)) if x != "I")


@pytest.mark.parametrize(
    "text",
    [
        f"SparsePauliOp({[s for s, _ in CHAIN]},\n   coeffs=[{', '.join(f'{w}+0.j' for _, w in CHAIN)}])",
        str([(s, complex(w)) for s, w in CHAIN]),
        " +\n".join(f"({w}+0j) [{indexed(s)}]" for s, w in CHAIN) + " +\n2.0 []",
        "\n".join(f"{'-+'[w > 0]} {abs(w)} * {s}" for s, w in CHAIN),
        "# bonds\nIZZ 1\nZZI -0.5\n---\nIIX 0.7\nIYI 0.25\nXII -1.5\n",
    ],
)
def test_pauli_sums_are_read_in_each_form_and_grouped(site, text):
    site.write("h.txt", text)
    assert_flows(site, "--pauli h.txt", -1j * dense(CHAIN[:2]), -1j * dense(CHAIN[2:]))


@pytest.mark.parametrize(
    "text, cause",
    [
        ("1 XX\n1j ZI", "Hermitian"),
        ("1 XX\n1 Z", "line 2"),
        ("1 XX\n2 ZI\n---\n1 YY", "do not commute"),
        ("1 XX\nZI", "weights"),
        ("1 [X0 X24]", "25 qubits"),
        ("1 XX\n...\n1 ZI", "not printed"),
        ("1 XQ", "XQ"),
        ("", "no Pauli string"),
    ],
)
def test_bad_pauli_files_name_their_cause(site, text, cause):
    assert cause in site.error("trial o2-s2-sym --pauli", site.write("h.txt", text))


def test_many_groups_keep_the_order_by_sweeps(site):
    terms = [("XII", 1), ("YII", 0.5), ("ZXI", -0.8), ("ZYI", 0.6), ("ZZX", 0.9)]
    site.write("h.txt", str(terms))
    assert site.json("trial o4-s6-sym --pauli h.txt --halvings 2")[-1]["global_order"] == pytest.approx(4, abs=0.1)
    result = site.json("tune --pauli h.txt --t-end 3 --accuracy 1e-5 --plain --race-only --runs 400")
    assert len(result["groups"]) == 5
    flows = [
        (k, float(x) / result["steps"]) for stage in zip(*map(result["best"].get, "ab")) for k, x in zip("AB", stage)
    ]
    start, end = states(
        site, "--pauli h.txt --t-end 3", "500", "500" + "".join(f" {k} {t}" for k, t in flows if t) * result["steps"]
    )
    assert numpy.linalg.norm(end - exponential(-3j * dense(terms)) @ start) < 3e-5


@pytest.mark.slow
def test_twelve_qubits_are_tuned(site):
    site.write("h.txt", "\n".join(f"1 [Z{k} Z{(k + 1) % 12}] +\n0.8 [X{k}] +" for k in range(12)))
    result = site.json("tune --pauli h.txt --accuracy 1e-3 --race-only --runs 150")
    assert list(map(len, result["groups"])) == [12, 12] and result["error"] <= 1e-3

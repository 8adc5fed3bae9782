"""Matrices as NumPy and SciPy write them, and stiff ones."""

import gzip
import io
import json
import subprocess

import numpy
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse

from support import SHARED, needs_shared
from test_equations import SQUARE, assert_flows, states

WHOLE = numpy.array([[1, 0, 2, 0], [1, 1, 0, 0], [0, 3, 0, 1], [0, 0, 0, 1]])
DIAGONAL = numpy.diag([1.0, 2, 0, -1])


def saved(save, *arguments, **keywords):
    file = io.BytesIO()
    save(file, *arguments, **keywords)
    return file.getvalue()


def assert_reads(site, content, matrix, name="a.npy"):
    site.write(name, content)
    numpy.save(site.folder / "b.npy", DIAGONAL)
    assert_flows(site, f"--matrices b.npy {name}", DIAGONAL, matrix)


@pytest.mark.parametrize("order", "<>")
def test_each_plain_type_of_numpy_is_read(site, order):
    for kind in "b1 u1 u2 u4 u8 i1 i2 i4 i8 f2 f4 f8 g c8 c16 G".split():
        given = {"b": WHOLE, "u": WHOLE, "i": WHOLE - 2, "f": SQUARE.real, "g": SQUARE.real}.get(kind[0], SQUARE)
        array = numpy.asfortranarray(given.astype(order + kind))
        assert_reads(site, saved(numpy.save, array), array.astype(complex))


def with_header(header, array):
    return b"\x93NUMPY\x01\x00" + len(header).to_bytes(2, "little") + header.encode() + array.tobytes()


@pytest.mark.parametrize(
    "header",
    [
        "{'descr':'<f8','fortran_order':True,'shape':(4,4)}",
        '{"shape": (4L, 4L,), "fortran_order"  : True, "descr": "<f8"}\n',
    ],
)
def test_a_header_is_read_as_python_would(site, header):
    assert_reads(site, with_header(header, SQUARE.real), SQUARE.real.T)


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr"])
@pytest.mark.parametrize("compressed", [False, True])
def test_scipys_sparse_matrices_are_read(site, layout, compressed):
    matrix = scipy.sparse.coo_matrix(SQUARE * (WHOLE != 0))
    stored = matrix.tobsr((2, 1 + compressed)) if layout == "bsr" else matrix.asformat(layout)
    assert_reads(site, saved(scipy.sparse.save_npz, stored, compressed=compressed), matrix.toarray(), "a.npz")


def test_packed_files_and_an_upper_triangle_are_read(site):
    text = saved(scipy.io.mmwrite, scipy.sparse.coo_matrix(WHOLE + WHOLE.T))
    assert b"symmetric" in text
    assert_reads(site, gzip.compress(text[:60]) + gzip.compress(text[60:]), WHOLE + WHOLE.T, "a.mtx.gz")
    assert_reads(site, saved(numpy.savez_compressed, hamiltonian=SQUARE), SQUARE, "a.npz")
    upper = "%%MatrixMarket Matrix Coordinate Integer Skew-Symmetric\n4 4 1\n1 2 3\n"
    assert_reads(site, upper, numpy.pad([[0, 3], [-3, 0]], (0, 2)), "a.mtx")


def market(words, body):
    return f"%%MatrixMarket matrix {words}\n4 4 {body.count(';') + 1}\n" + body.replace(";", "\n")


SPARSE = saved(scipy.sparse.save_npz, scipy.sparse.csr_matrix(WHOLE), compressed=False)
REFUSALS = {
    "both triangles": market("coordinate real symmetric", "2 1 1;1 2 1"),
    '"symetric"': market("coordinate real symetric", "2 1 1"),
    '"skew-hermitian"': market("coordinate complex skew-hermitian", "2 1 1 1"),
    '"reel"': market("coordinate reel general", "2 1 1"),
    "end of the line": market("coordinate real general symmetric", "2 1 1"),
    "must be 0": market("coordinate real skew-symmetric", "2 2 1"),
    "must be real": market("coordinate complex hermitian", "2 2 1 1"),
    "structured dtype": saved(numpy.save, numpy.zeros((4, 4), [("re", "<f8"), ("im", "<f8")])),
    "save_npz": saved(numpy.save, scipy.sparse.csr_matrix(WHOLE)),
    "'<m8[s]'": saved(numpy.save, WHOLE.astype("m8[s]")),
    "hold numbers": saved(numpy.save, WHOLE.astype(str)),
    "two dimensions": saved(numpy.save, numpy.zeros((2, 4, 4))),
    "several arrays": 2 * saved(numpy.save, WHOLE),
    "fortran_order": with_header("{'descr': '<f8', 'fortran_order': 'yes', 'shape': (4, 4)}", SQUARE.real),
    "holds 2 arrays": saved(numpy.savez, a=WHOLE, b=WHOLE),
    "cut short": gzip.compress(saved(numpy.save, SQUARE))[:-9],
    "damaged": SPARSE.replace((3).to_bytes(8, "little"), (5).to_bytes(8, "little"), 1),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_what_could_be_misread_is_refused(site, cause):
    site.write("a.mtx", REFUSALS[cause])
    assert cause in site.error("model --matrices a.mtx a.mtx", input="")


@needs_shared
def test_the_reference_files_are_read_rightly_or_refused(site):
    folder = SHARED / "data" / "equation-files"
    for name in ("both-triangles.mtx", "misspelt-symmetry.mtx", "structured-dtype.npy"):
        assert name in site.error("model --matrices", folder / name, folder / name, input="")
    path = folder / "fortran-order-no-space.npy"
    assert_reads(site, path.read_bytes(), numpy.load(path))


def stencil(size, weights, scale, periodic=False):
    reach = len(weights) // 2
    matrix = scipy.sparse.diags(weights, range(-reach, reach + 1), (size, size), dtype=complex).tolil()
    if periodic:
        matrix[0, -1], matrix[-1, 0] = weights[0], weights[-1]
    return matrix.tocsr() * scale


def laplacian(size, **options):
    return stencil(size, [1, -2, 1], (size + 1) ** 2, **options)


def potential(size):
    return scipy.sparse.diags(20 * numpy.sin(numpy.linspace(0, 7, size)))


def write_pair(site, first, second):
    for name, matrix in (("a.npz", first), ("b.npz", second)):
        scipy.sparse.save_npz(site.folder / name, scipy.sparse.csr_matrix(matrix))
    return "--matrices a.npz b.npz"


def wave(size):
    return scipy.sparse.bmat([[None, scipy.sparse.identity(size)], [laplacian(size), None]])


STIFF = {
    "heat": laplacian(150),
    "periodic heat": laplacian(150, periodic=True),
    "growth": laplacian(150) + 5 * potential(150),
    "fourth-order stencil": stencil(150, [-1, 16, -30, 16, -1], 150**2 / 12),
    "magnetic": stencil(150, [1 + 0.1j, -2.1, 1 - 0.1j], 150**2),
    "heat with advection": laplacian(150) + stencil(150, [-1, 0, 1], 150 * 20),
    "ginzburg-landau": (1 + 0.5j) * laplacian(150),
    "plane": scipy.sparse.kronsum(laplacian(12), laplacian(12)) * 30,
    "schrodinger": 1j * laplacian(150),
    "absorbed schrodinger": 0.02j * laplacian(150) - abs(potential(150)),
    "wave": wave(75),
    "kinetics": numpy.array([[-1e7, 1, 0], [1e7, -1001, 0.5], [0, 1000, -0.5]]),
}


@pytest.mark.parametrize("name", STIFF)
def test_stiff_flows_are_the_dense_exponential(site, name):
    matrix = scipy.sparse.csr_matrix(STIFF[name]).toarray()
    times = [1e-6, 1e-3, 0.04, 1] + ([0.02 + 0.01j] if "heat" in name else [])
    lines = [f"0 A {complex(t).real}{complex(t).imag:+}j" for t in times]
    start, *ends = states(site, write_pair(site, matrix, 0 * matrix), "0", *lines)
    for t, end in zip(times, ends):
        exact = scipy.linalg.expm(t * matrix) @ start
        # Rounding the matrix alone moves the result by this much.
        allowed = 1e-12 + 1e-15 * abs(t) * numpy.linalg.norm(matrix, 1)
        assert numpy.linalg.norm(end - exact) <= allowed * max(numpy.linalg.norm(exact), 1e-3), t


@pytest.mark.parametrize("size", [513, 20000])
def test_the_heat_equation_decays_by_its_modes(site, size):
    equation = write_pair(site, laplacian(size), potential(size))
    start, end, backwards = states(site, equation, "0", "0 A 0.25", "0 A -0.25 B 1")
    rates = -4 * (size + 1) ** 2 * numpy.sin(numpy.arange(1, 9) * numpy.pi / (2 * size + 2)) ** 2
    modes = numpy.sin(numpy.outer(numpy.arange(1, 9), numpy.arange(1, size + 1)) * numpy.pi / (size + 1))
    exact = 2 / (size + 1) * (numpy.exp(0.25 * rates) * (modes @ start)) @ modes
    assert numpy.linalg.norm(end - exact) < 1e-15 * size**2 * numpy.linalg.norm(exact)
    assert numpy.isinf(backwards.real).all()


@pytest.mark.slow
def test_the_heat_equation_is_tried_and_tuned(site):
    equation = write_pair(site, laplacian(513), potential(513) / 10)
    rows = site.json(f"trial o2-s2-sym {equation} --t-end 0.25 --h 0.03125")
    assert rows[-1]["global_order"] == pytest.approx(2, abs=0.1)
    result = site.json(f"tune {equation} --t-end 0.25 --accuracy 1e-3 --race-only --runs 150")
    assert result["error"] <= 1e-3


def test_a_flow_beyond_the_limit_is_refused_at_once(site):
    equation = write_pair(site, laplacian(3000), potential(3000))
    for command in ("trial o2-s2-sym", "tune", "model"):
        message = site.error(f"{command} {equation} --hamiltonian", input="")
        assert "matrix 1" in message and "limit" in message and "2048" in message


def test_only_a_users_model_is_told_to_flush(site):
    equation = write_pair(site, 1j * laplacian(600), 1j * potential(600))
    message = site.error(f"tune {equation} --model-timeout 1ms")
    assert "one run of the equation takes more than" in message and "flush" not in message


def test_matrices_may_come_through_pipes(site):
    write_pair(site, 1j * (WHOLE + WHOLE.T), 1j * DIAGONAL)
    command = "splitopt tune --matrices <(cat a.npz) <(gzip < b.npz) --accuracy 1e-3 --race-only --runs 150 --json"
    printed = subprocess.check_output(["bash", "-c", command], cwd=site.folder, env=site.env, timeout=100)
    assert json.loads(printed)["error"] <= 1e-3

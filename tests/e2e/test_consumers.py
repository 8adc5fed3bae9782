"""Exports for libraries: run in OpenMM itself, and against stand-ins that keep the other libraries' rules."""

import math
import subprocess
import sys
import types

import numpy
import pytest

import oracle

RKN, KICK_FIRST_RKN = "rkn-e5-o6-s11", "rkn-e6-o6-b12"


@pytest.fixture
def load(site, monkeypatch):
    """Runs an export, with these members in place of its library's modules."""

    def run(reference, format, modules=(), **members):
        for module in modules:
            monkeypatch.setitem(sys.modules, module, types.SimpleNamespace(**members))
        names = {}
        exec(site.run("export --format", format, reference).stdout, names)
        return names

    return run


def assert_flows(site, name, flows, letters="AB"):
    expected = oracle.flows(site.json("show", name))
    flows = [(letter, x) for letter, x in flows if x]
    assert [letters.index(letter) for letter, _ in flows] == ["AB".index(letter) for letter, _ in expected]
    assert [x for _, x in flows] == pytest.approx([float(x) for _, x in expected], abs=1e-15)


@pytest.mark.parametrize("name, order", [("o3-s3", 3), (RKN, 6)])
def test_openmm_integrates_at_the_order(load, name, order):
    import openmm

    make = load(name, "openmm")["scheme"]

    def position(steps):
        system, force = openmm.System(), openmm.CustomExternalForce("-2*cos(x)")
        force.addParticle(system.addParticle(2), [])
        system.addForce(force)
        integrator = make(4 / steps)
        context = openmm.Context(system, integrator, openmm.Platform.getPlatformByName("Reference"))
        context.setPositions([(1, 0, 0)])
        context.setVelocities([(0.5, 0, 0)])
        integrator.step(steps)
        return context.getState(getPositions=True).getPositions()[0].x

    exact, steps = position(2000), 64 if order == 3 else 8
    assert math.log2(abs((position(steps) - exact) / (position(2 * steps) - exact))) == pytest.approx(order, abs=0.4)


class ProductFormula:
    def __init__(self, order, reps=1, insert_barriers=False, preserve_order=True):
        self.order, self.reps, self.insert_barriers, self.preserve_order = order, reps, insert_barriers, preserve_order

    @property
    def settings(self):
        return {"order": self.order, "reps": self.reps, "insert_barriers": self.insert_barriers}


PAULI = {"X": numpy.array([[0, 1], [1, 0]]), "Y": numpy.array([[0, -1j], [1j, 0]]), "Z": numpy.diag([1, -1])}
TERMS = [("X", [0], 0.6 + 0j), ("Z", [0], 0.48 + 0j), ("Y", [0], 0.64 + 0j)]


def evolution(groups):
    return types.SimpleNamespace(time=1, operator=[types.SimpleNamespace(to_sparse_list=g.copy) for g in groups])


def test_qiskit_expands_to_a_formula_of_the_stated_order(load):
    modules = ["qiskit", "qiskit.synthesis", "qiskit.synthesis.evolution.product_formula"]
    formula = load("o5-s8-pal-max1", "qiskit", modules, ProductFormula=ProductFormula, reorder_paulis=sorted)["scheme"]

    def rotation(angle, axis):
        return numpy.cos(angle) * numpy.eye(2) - 1j * numpy.sin(angle) * axis

    def error(groups, reps):
        total = sum(weight * PAULI[letter] for group in groups for letter, _, weight in group)
        size, product = numpy.linalg.norm(total, 2), numpy.eye(2)
        for letter, _, angle in formula(reps).expand(evolution(groups)):
            product = rotation(angle / 2, PAULI[letter]) @ product
        return numpy.linalg.norm(product - rotation(size, total / size))

    for groups in ([TERMS[:1], TERMS[1:2]], [TERMS]):
        assert math.log2(error(groups, 8) / error(groups, 16)) == pytest.approx(5, abs=0.3)
    rebuilt = formula(**formula(3, insert_barriers=True, preserve_order=False).settings)
    assert (rebuilt.reps, rebuilt.insert_barriers, rebuilt.preserve_order) == (3, True, False)
    letters = "".join(letter for letter, _, _ in rebuilt.expand(evolution([TERMS])))
    assert letters.startswith("XYZYXYZ") and all(x != y for x, y in zip(letters, letters[1:]))


@pytest.mark.parametrize("name", ["o3-s3", "o4-m3"])
def test_tenpy_gets_the_flows_with_the_steps_joined(site, load, name):
    engine = load(name, "tenpy", ["tenpy", "tenpy.algorithms", "tenpy.algorithms.tebd"], TEBDEngine=object)["scheme"]
    times = engine.suzuki_trotter_time_steps(4)
    one, three = ([(parity, times[k]) for k, parity in engine.suzuki_trotter_decomposition(4, n)] for n in (1, 3))
    assert_flows(site, name, one, letters=[1, 0])
    assert sum(x for _, x in three) == pytest.approx(6) and all(x[0] != y[0] for x, y in zip(three, three[1:]))
    assert engine.suzuki_trotter_decomposition(4, 0) == []


@pytest.mark.parametrize("name, letters", [("o4-m5", "KD"), ("o2-s2-sym", "KD"), (RKN, "DK"), (KICK_FIRST_RKN, "DK")])
def test_blackjax_and_mici_get_the_kicks_in_their_place(site, load, name, letters):
    modules = ["blackjax", "blackjax.mcmc", "blackjax.mcmc.integrators"]
    numbers = load(name, "blackjax", modules, generate_euclidean_integrator=list)["scheme"]
    assert len(numbers) % 2 and numbers == numbers[::-1]
    assert_flows(site, name, zip("KD" * len(numbers), numbers), letters)

    def integrator(system, free, initial_h1_flow_step=True):
        half = [*free, 0.5 - sum(free[-2::-2]), 1 - 2 * sum(free[::-2])]
        return zip(("KD" if initial_h1_flow_step else "DK") * len(half), half + half[-2::-1])

    made = load(name, "mici", ["mici", "mici.integrators"], SymmetricCompositionIntegrator=integrator)["scheme"]
    assert_flows(site, name, made(None), letters)


PETSC = """
#include <stdio.h>
typedef int PetscErrorCode;
typedef double PetscReal;
static int TSBasicSymplecticRegister(const char *name, int order, int s, double c[], double d[]) {
    for (int i = 0; i < s; i++)
        printf("%.17g %.17g ", c[i], d[i]);
    return 0;
}
"""


@pytest.mark.parametrize("name", ["o3-s3", "o4-m3", KICK_FIRST_RKN])
def test_petsc_gets_the_kick_first(site, name):
    site.write("petscts.h", PETSC)
    site.write("main.c", site.run(f"export {name} --format petsc").stdout + "int main() { scheme_register(); }")
    numbers = subprocess.check_output("gcc -I. main.c && ./a.out", shell=True, cwd=site.folder).split()
    assert_flows(site, name, zip("BA" * len(numbers), map(float, numbers)))

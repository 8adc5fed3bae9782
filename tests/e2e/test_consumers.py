"""Exports for libraries: run in OpenMM itself, and against stand-ins for those that conda-forge lacks.

The others run in tests/consumers.
"""

import math
import sys
import types

import pytest

import oracle
import several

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


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.parametrize("name", ["md-e3-o2-s2-p", "hmc-d2-k2-p"])
def test_openmm_applies_a_processor_as_the_python_export_does(load, name):
    import openmm

    exported = load(name, "openmm")
    system, force = openmm.System(), openmm.CustomExternalForce("-2*cos(x)")
    force.addParticle(system.addParticle(2), [])
    system.addForce(force)
    integrator = exported["scheme"](0.5)
    context = openmm.Context(system, integrator, openmm.Platform.getPlatformByName("Reference"))
    context.setPositions([(1, 0, 0)])
    context.setVelocities([(0.5, 0, 0)])
    exported["scheme_preprocess"](context)
    integrator.step(8)
    exported["scheme_postprocess"](context)
    state = context.getState(getPositions=True, getVelocities=True)
    flows = [lambda u, t: (u[0] + t * u[1], u[1]), lambda u, t: (u[0], u[1] - t * math.sin(u[0]))]
    expected = load(name, "python")["advance"](flows, (1, 0.5), 0.5, 8)
    assert (state.getPositions()[0].x, state.getVelocities()[0].x) == pytest.approx(expected, abs=1e-12)
    assert state.getTime()._value == pytest.approx(4)


@pytest.mark.slow
def test_openmm_runs_a_tuning_of_two_rates_with_its_error(site, load):
    import openmm

    result = several.tuned(site, "rates", "--accuracy 1e-4 --runs 1500")
    exported = load("tuning.json", "openmm")
    system = openmm.System()
    system.addParticle(1)
    for group, potential in ((3, "32*x^2"), (1, "-cos(x)")):
        force = openmm.CustomExternalForce(potential)
        force.addParticle(0, [])
        force.setForceGroup(group)
        system.addForce(force)

    def end(q, p):
        integrator = exported["scheme"](several.T_END / result["steps"], groups=(3, 1))
        context = openmm.Context(system, integrator, openmm.Platform.getPlatformByName("Reference"))
        context.setPositions([(q, 0, 0)])
        context.setVelocities([(p, 0, 0)])
        exported["scheme_run"](context)
        state = context.getState(getPositions=True, getVelocities=True)
        return state.getPositions()[0].x, state.getVelocities()[0].x

    ends = [end(*start) for start in several.reported_starts(result)]
    assert several.true_error("rates", result, ends) == pytest.approx(result["error"], rel=0.05)
    pattern = result["best"]["pattern"]
    assert pattern.count("B") > 2 * pattern.count("C")

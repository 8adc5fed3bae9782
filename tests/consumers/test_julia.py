import subprocess

import pytest

import several
from pendulum import PLAIN_SCHEMES, PREFIX, observed_order
from promised import Promise
from support import CHIN_4A

PENDULUM = """
flows = [
    (u, t) -> (u[1] + t * u[2], u[2]),
    (u, t) -> (u[1], u[2] - t * sin(u[1])),
    (u, t) -> (u[1], u[2] + 2t * cos(u[1]) * sin(u[1])),
]
include("scheme.jl")
"""

# conda-forge has no packages of Julia's, so this stands in for GeometricIntegrators.jl. As there, a table of
# coefficients is no method, and only a method can be integrated.
GEOMETRIC = """
module GeometricIntegrators
module Integrators
struct SplittingCoefficientsGeneral{T}
    name::Symbol
    order::Int
    a::Vector{T}
    b::Vector{T}
end
struct Splitting{T}
    f::Vector{Int}
    c::Vector{T}
end
coefficients(parts::Int, table::SplittingCoefficientsGeneral) =
    repeat(1:parts, length(table.a)), vec(permutedims([table.a table.b]))
integrate(problem, method::Splitting) = foldl(
    (u, (f, c)) -> problem.flows[f](u, c * 4 / problem.steps),
    repeat(collect(zip(method.f, method.c)), problem.steps),
    init = (1.0, 0.5),
)
end
end
"""


def julia(site, program):
    site.write("main.jl", program)
    env = {**site.env, "JULIA_DEPOT_PATH": f"{site.folder}:", "JULIA_LOAD_PATH": f"{site.folder}:@stdlib"}
    command = [PREFIX / "bin" / "julia", "--startup-file=no", "--compiled-modules=no", "--compile=min", "main.jl"]
    return subprocess.check_output(command, cwd=site.folder, env=env, text=True, timeout=300)


def order_of(site, run, steps):
    return observed_order(julia(site, f"{PENDULUM}\nfor n in ({steps}, {2 * steps})\nprintln(join({run}, ' '))\nend"))


@pytest.mark.parametrize("name, order, steps", PLAIN_SCHEMES)
def test_the_flat_tuple_integrates_at_the_order(site, name, order, steps):
    site.run(f"export {name} --format julia -o scheme.jl")
    run = "foldl((u, k) -> flows[2 - k % 2](u, scheme[k] * 4 / n), repeat(1:length(scheme), n), init = (1.0, 0.5))"
    assert order_of(site, run, steps) == pytest.approx(order, abs=0.4)


@pytest.mark.parametrize("reference, order", [("chin.json", 4), ("rkn-e5-o6-s4-g1-p", 6)])
def test_the_driver_shows_the_effective_order(site, reference, order):
    site.write("chin.json", CHIN_4A)
    site.run(f"export {reference} --format julia -o scheme.jl")
    assert order_of(site, "scheme_advance(flows, (1.0, 0.5), 4 / n, n)", 16) == pytest.approx(order, abs=0.4)


def test_wide_complex_numbers_hold_the_order_condition_to_their_digits(site):
    site.run("export o4-m3-c --format julia --digits 90 -o scheme.jl")
    assert float(julia(site, 'include("scheme.jl"); print(Float64(abs(sum(w^3 for w in scheme[2:2:end]))))')) < 1e-88


@pytest.mark.parametrize("name, order, steps", [PLAIN_SCHEMES[0], ("rkn-e6-o6-b12 --digits 30", 6, 8)])
def test_geometric_integrators_gets_a_method(site, name, order, steps):
    site.write("GeometricIntegrators.jl", GEOMETRIC)
    site.run(f"export {name} --format geometric-integrators -o scheme.jl")
    run = "Base.require(Main, :GeometricIntegrators).Integrators.integrate((flows = flows, steps = n), scheme)"
    assert order_of(site, run, steps) == pytest.approx(order, abs=0.4)


def test_a_tuning_gives_its_promised_error(site):
    promise = Promise(site, "B")
    site.run("export tuning.json --format julia -o scheme.jl")
    program = f"{PENDULUM}\nfor start in {promise.starts}\nprintln(join(scheme_run(flows, start), ' '))\nend"
    promise.assert_kept(julia(site, program).split())


def test_the_driver_of_a_pair_takes_the_steps_of_trial(site):
    program = """
flows = [(u, t) -> (u[1] + t * u[2], u[2]), (u, t) -> (u[1], u[2] - t * u[1] / hypot(u[1]...)^3)]
include("scheme.jl")
start = ([-1.95, 0.0], [0.0, -sqrt(1 - 0.95^2) / 1.95])
u, accepted, rejected = scheme_adapt(flows, start, 2pi, 0.5, 1e-7)
println(accepted, " ", rejected, " ", hypot((u[1] - start[1])..., (u[2] - start[2])...))
"""
    for pair in ("emb-o4-s5-pal", "adj-o5-s8"):
        site.run(f"export {pair} --format julia -o scheme.jl")
        trial = site.json(f"trial {pair} --problem comet --h 0.5 --tolerance 1e-7")
        expected = [trial["accepted"], trial["rejected"], pytest.approx(trial["global_error"], rel=1e-3)]
        assert list(map(float, julia(site, program).split())) == expected


def test_the_driver_passes_each_flow_its_time(site):
    result = several.tuned(site, "driven", "--accuracy 1e-5 --runs 400 --race-only")
    site.run("export tuning.json --format julia -o scheme.jl")
    program = f"""
flows = [(u, dt, t) -> (u[1] + dt * u[2], u[2]), (u, dt, t) -> (u[1], u[2] + dt * (cos(3t) / 2 - sin(u[1])))]
include("scheme.jl")
for start in {several.reported_starts(result)}
    println(join(scheme_run(flows, start, 4), ' '))
    println(join(scheme_advance(flows, start, 4 / scheme_steps, scheme_steps), ' '))
end
"""
    ends = [line.split() for line in julia(site, program).splitlines()]
    for either in (ends[::2], ends[1::2]):
        assert several.true_error("driven", result, either) == pytest.approx(result["error"], rel=0.05)

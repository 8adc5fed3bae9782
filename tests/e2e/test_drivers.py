"""Exports of schemes with gradients and processors."""

import json
import math
import subprocess
import sys

import mpmath
import pytest

from support import CHIN_4A

KERNELS = "--order 6 --stages 4 --symmetry symmetric --gradients 1 --processed"

# Each program integrates the pendulum up to t = 4 in 16 and in 32 steps, and prints the final states.
PROGRAMS = {
    "c": (
        "scheme.h",
        "main.c",
        "gcc -std=c11 -Wall -Wextra -Werror main.c -lm",
        """
        #include <math.h>
        #include <stdio.h>
        #include "scheme.h"
        static void flow(char op, double t, void *state) {
            double *u = state;
            u[op != 'A'] += t * (op == 'A' ? u[1] : op == 'B' ? -sin(u[0]) : 2 * cos(u[0]) * sin(u[0]));
        }
        int main(void) {
            for (int n = 16; n <= 32; n *= 2) {
                double u[] = {1, 0.5};
                scheme_advance(flow, u, 4.0 / n, n);
                printf("%.17g %.17g\\n", u[0], u[1]);
            }
        }""",
    ),
    "fortran": (
        "scheme.f90",
        "main.f90",
        "gfortran -std=f2008 -Wall -Werror scheme.f90 main.f90",
        """
        module pendulum
          double precision :: q, p
        contains
          subroutine flow(op, t)
            character, intent(in) :: op
            double precision, intent(in) :: t
            if (op == 'A') q = q + t * p
            if (op == 'B') p = p - t * sin(q)
            if (op == 'G') p = p + 2 * t * cos(q) * sin(q)
          end subroutine
        end module
        program main
          use scheme
          use pendulum
          integer :: k, counts(2) = [16, 32]
          do k = 1, 2
            q = 1; p = 0.5
            call scheme_advance(flow, 4d0 / counts(k), counts(k))
            print *, q, p
          end do
        end program""",
    ),
    "python": (
        "scheme.py",
        "main.py",
        None,
        """
from math import cos, sin
import scheme
flows = [
    lambda u, t: (u[0] + t * u[1], u[1]),
    lambda u, t: (u[0], u[1] - t * sin(u[0])),
    lambda u, t: (u[0], u[1] + 2 * t * cos(u[0]) * sin(u[0])),
]
for n in (16, 32):
    print(*scheme.advance(flows, (1, 0.5), 4 / n, n))""",
    ),
}


@pytest.mark.parametrize("format", PROGRAMS)
@pytest.mark.parametrize("order", [4, 6])
def test_the_driver_shows_the_effective_order(site, format, order):
    exported, main, compiler, text = PROGRAMS[format]
    reference = site.best(KERNELS)["id"] if order == 6 else site.write("chin.json", CHIN_4A)
    site.run(f"export {reference} --format {format} -o {exported}")
    assert f"order {order} for RKN problems" in (site.folder / exported).read_text()
    site.write(main, text)
    if compiler:
        subprocess.run(compiler.split(), cwd=site.folder, check=True)
    printed = subprocess.check_output(["./a.out"] if compiler else [sys.executable, main], cwd=site.folder)
    exact = list(
        map(float, mpmath.odefun(lambda _, u: [u[1], -mpmath.sin(u[0])], 0, [1, 0.5], tol=1e-16, degree=20)(4))
    )
    coarse, fine = (math.dist(map(float, line.split()), exact) for line in printed.splitlines())
    assert math.log2(coarse / fine) == pytest.approx(order, abs=0.4)


@pytest.mark.parametrize("more", ["--stages 4 --complex", "--stages 7 --operators 3"])
def test_drivers_compile_for_complex_numbers_three_operators_and_a_long_prefix(site, more):
    best = site.best(f"--order 4 --symmetry symmetric --processed {more}")
    for format, file, compiler in [("c", "s.c", "gcc -std=c11"), ("fortran", "s.f90", "gfortran -std=f2008")]:
        site.run(f"export {best['id']} --format {format} -o {file} --prefix {'p' * 40}")
        subprocess.run([*compiler.split(), "-fsyntax-only", file], cwd=site.folder, check=True)


def test_a_format_carries_all_or_refuses(site):
    site.write("chin.json", CHIN_4A)
    gradient, processed = "chin.json", site.best("--order 4 --stages 4 --symmetry symmetric --processed")["id"]
    for format in "odeint sundials sundials-sprk pythos qiskit sweep".split():
        assert "gradients" in site.error(f"export {gradient} --format {format}")
        assert "processor" in site.error(f"export {processed} --format {format}")
    assert "processor" in site.error(f"export {processed} --format csv")
    assert site.json("check -", input=site.run(f"export {gradient} --format csv").stdout)["effective_order"] == 4
    assert "processor" in site.json("check -", input=site.run(f"export {processed}").stdout)
    for format in ("latex", "julia"):
        assert "0.01388888888" in site.run(f"export {gradient} --format {format}").stdout
        value = json.loads(site.run(f"export {processed}").stdout)["processor"]["b"][0]
        assert value in site.run(f"export {processed} --format {format}").stdout


def test_an_rkn_scheme_states_the_order_that_its_consumer_gets(site):
    best = site.best("--order 6 --stages 8 --symmetry symmetric --rkn")["id"]
    assert "Create(8, 6, a, ahat)" in site.run(f"export {best} --format sundials-sprk").stdout
    assert "ORDER = 4\n" in site.run(f"export {best} --format qiskit").stdout
    assert "scheme_order = 4" in site.run(f"export {best} --format c").stdout

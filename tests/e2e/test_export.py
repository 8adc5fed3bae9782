"""Exports are run, or read back by their consumer's rule."""

import csv
import io
import json
import math
import re
import subprocess
import sys

import numpy
import pytest

import oracle
from support import AWKWARD_NAME, RUTH

FORMATS = "json csv latex c fortran python julia odeint sundials sundials-sprk pythos qiskit sweep".split()
FORMATS += "tenpy openmm petsc geometric-integrators".split()


def export(site, reference, format):
    return site.run("export --format", format, reference).stdout


def columns(scheme):
    return numpy.array([[complex(oracle.number(x)) for x in scheme[key]] for key in "abc" if key in scheme]).T


def code(text, mark):
    return "\n".join(line for line in text.splitlines() if not line.startswith(mark))


@pytest.fixture
def awkward(site):
    """The headline scheme under a name that tries to break out of every format."""
    site.run("import - --name", AWKWARD_NAME, "--source", AWKWARD_NAME, input=export(site, "o5-s8-pal-max1", "csv"))
    return "1"


# Each program prints the error of the harmonic oscillator at t = 1, after 8 and after 16 steps.
PROGRAMS = {
    "c": (
        "scheme.h",
        "main.c",
        ["gcc", "-std=c11", "-Wall", "-Werror", "main.c", "-lm"],
        """
        #include <math.h>
        #include <stdio.h>
        #include "scheme.h"
        int main(void) {
            for (int n = 8; n <= 16; n *= 2) {
                double q = 1, p = 0;
                for (int k = 0; k < n * scheme_stages; k++) {
                    q += scheme_a[k % scheme_stages] * p / n;
                    p -= scheme_b[k % scheme_stages] * q / n;
                }
                printf("%g\\n", hypot(q - cos(1), p + sin(1)));
            }
        }""",
    ),
    "fortran": (
        "scheme.f90",
        "main.f90",
        ["gfortran", "-std=f2008", "scheme.f90", "main.f90"],
        """
        program main
          use scheme
          double precision :: q, p
          do n = 8, 16, 8
            q = 1; p = 0
            do k = 0, n * scheme_stages - 1
              q = q + scheme_a(mod(k, scheme_stages) + 1) * p / n
              p = p - scheme_b(mod(k, scheme_stages) + 1) * q / n
            end do
            print *, hypot(q - cos(1d0), p + sin(1d0))
          end do
        end program""",
    ),
    "odeint": (
        "scheme.hpp",
        "main.cpp",
        ["g++", "main.cpp"],
        """
        #include <array>
        #include <iostream>
        #include "scheme.hpp"
        using state = std::array<double, 1>;
        int main() {
            for (int n : {8, 16}) {
                state q{1}, p{0};
                scheme<state> stepper;
                for (int k = 0; k < n; k++)
                    stepper.do_step([](const state &x, state &force) { force[0] = -x[0]; }, q, p, 0.0, 1.0 / n);
                std::cout << std::hypot(q[0] - std::cos(1), p[0] + std::sin(1)) << "\\n";
            }
        }""",
    ),
    "python": (
        "scheme.py",
        "main.py",
        None,
        """
import math, scheme
for n in (8, 16):
    u = (1, 0)
    for _ in range(n):
        u = scheme.step([lambda u, t: (u[0] + t * u[1], u[1]), lambda u, t: (u[0], u[1] - t * u[0])], u, 1 / n)
    print(math.hypot(u[0] - math.cos(1), u[1] + math.sin(1)))""",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("format", PROGRAMS)
def test_code_runs_and_shows_its_order(site, awkward, format):
    exported, main, compiler, text = PROGRAMS[format]
    site.run(f"export {awkward} --format {format} -o {exported}")
    site.write(main, text)
    if compiler:
        subprocess.run(compiler, cwd=site.folder, check=True)
    coarse, fine = map(
        float, subprocess.check_output(["./a.out"] if compiler else [sys.executable, main], cwd=site.folder).split()
    )
    assert math.log2(coarse / fine) == pytest.approx(5, abs=0.3)


@pytest.mark.parametrize("reference", ["o4-m3-c-abc", "emb-o3-s3-pal-c", "milne-o2-s2"])
def test_complex_schemes_and_pairs_compile(site, reference):
    subprocess.run(["gcc", "-std=c11", "-fsyntax-only", site.write("s.c", export(site, reference, "c"))], check=True)
    subprocess.run(
        ["gfortran", "-std=f2008", "-fsyntax-only", site.write("s.f90", export(site, reference, "fortran"))],
        cwd=site.folder,
        check=True,
    )
    names = {}
    exec(export(site, reference, "python"), names)
    shown = site.json(f"show {reference}")
    assert names.get("a", names.get("worker_a")) == list(columns(shown.get("worker", shown))[:, 0])


def sundials_numbers(text, name):
    return numpy.array(
        re.findall(r"SUN_RCONST\((.*?)\)", re.search(rf" {name}\[\] = {{(.*?)}}", code(text, "//"), re.S)[1]), float
    )


def read_sundials(text):
    count, stages, operators, _ = map(int, re.search(r"_Create\((\d+), (\d+), (\d+), (\d+)", text).groups())
    beta = sundials_numbers(text, "beta").reshape(count, stages + 1, operators)
    assert (
        (beta[:, 0] == 0).all()
        and (beta[:, -1] == 1).all()
        and sundials_numbers(text, "alpha").sum() == pytest.approx(1)
    )
    return numpy.diff(beta[0], axis=0)


def read_sweeps(text):
    c, d = numpy.loadtxt(io.StringIO(code(text, "#")), delimiter=",", skiprows=1, usecols=(1, 2), ndmin=2).T
    stages = numpy.array([numpy.append(c, 0) + numpy.insert(d, 0, 0), numpy.append(c + d, 0)]).T
    return stages[:-1] if stages[-1, 0] == 0 else stages


def read_assigned(text):
    return numpy.array(eval(code(text, "#").split("=", 1)[1]))


READERS = {
    "json": lambda text: columns(json.loads(text)),
    "csv": lambda text: numpy.array([row[1:] for row in csv.reader(code(text, "#").splitlines()[1:])], float),
    "latex": lambda text: numpy.array(
        [
            [x.replace(r" \cdot 10^{", "e").strip("}") for x in re.findall(r"\$(.*?)\$", row)]
            for row in re.findall(r"^  \d+ &.*", text, re.M)
        ],
        float,
    ),
    "julia": lambda text: read_assigned(text).reshape(-1, 2),
    "pythos": read_assigned,
    "sundials": read_sundials,
    "sundials-sprk": lambda text: numpy.array([sundials_numbers(text, "ahat"), sundials_numbers(text, "a")]).T,
    "sweep": read_sweeps,
}


@pytest.mark.slow
@pytest.mark.parametrize("format", READERS)
def test_a_format_reads_back_as_the_same_scheme(site, awkward, format):
    for reference in (awkward, "o4-m3", site.write("ruth.json", RUTH)):
        expected = columns(site.json("show", reference))
        read = READERS[format](export(site, reference, format))
        assert (
            read.shape == expected.shape
            and abs(read - expected).max() < 1e-15
            and ((read == 0) == (expected == 0)).all()
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    "reference, formats",
    [
        ("o5-s8-pal", "json csv c fortran python julia latex sweep pythos sundials-sprk geometric-integrators"),
        ("o6-m7-c-abc", "csv c fortran python julia latex"),
        ("rkn-e5-o6-s4-g1-p", "c fortran python julia latex"),
        ("weak-e5-o8.2-s5", "csv c"),
        ("milne-o2-s2-c", "c fortran python julia latex"),
        ("emb-o3-s3 --digits 120", "python julia latex"),
    ],
)
def test_check_reads_our_own_exports(site, reference, formats):
    def reading(format):
        found = site.json("check -", input=site.run(f"export {reference} --format {format}").stdout)
        keys = ("pattern", "order", "effective_order", "epsilon")
        return [
            [one.get(key) for key in keys] + [round(one.get(key, 0), 12) for key in ("lem", "processed_lem")]
            for one in (found if isinstance(found, list) else [found])
        ]

    expected = reading("json")
    for format in formats.split():
        assert reading(format) == expected, format


@pytest.mark.parametrize("reference", ["emb-o5-s8-pal-c", "o4-m3-abc", "o4-m3-c --digits 200", "o10-m37"])
def test_latex_tables_fit_the_page(site, reference):
    """A 10pt article is 345pt wide and has 45 lines. A digit takes 5pt, a sign 8pt and a column's margins 12pt."""
    text = code(site.run(f"export {reference} --format latex").stdout, "%")
    for tabular in text.split("\n\n"):
        rows = [re.sub(r"\\ldots|\\cdot", "...", row) for row in tabular.splitlines() if "&" in row]
        cells = [[re.sub(r"\\[a-z]*|[${}^_ ,]", "", cell) for cell in row.split("&")] for row in rows]
        width = sum(12 + max(5 * len(x) + 3 * len(re.findall("[-+]", x)) for x in column) for column in zip(*cells))
        assert tabular.count("begin{tabular}") == 1 and width <= 345 and len(rows) <= 42


def test_digits_reach_the_running_code_or_a_warning_says_not(site, monkeypatch):
    monkeypatch.setattr(oracle.mpmath.mp, "dps", 15)
    names = {}
    done = site.run("export o4-m3-c --format python --digits 50")
    exec(done.stdout, names)
    assert not done.stderr and abs(sum(w**3 for w in names["b"])) < 1e-48
    assert 'parse(BigFloat, "0.6756' in site.run("export o4-m3 --format julia --digits 50").stdout
    for format, digits, kept in (("c", 50, 17), ("qiskit", 20, 17), ("fortran", 40, 33)):
        done = site.run(f"export o4-m3 --format {format} --digits {digits}")
        assert f"keeps about {kept}" in done.stderr and f"only about {kept}" in done.stdout
    assert "keeps 33" in site.error("export o4-m3 --format fortran --digits 50")


@pytest.mark.slow
def test_wide_fortran_and_odeint_hold_the_order_condition_to_their_digits(site):
    site.run("export o4-m3 --format fortran --digits 33 -o scheme.f90")
    site.write("main.f90", "use scheme\nprint *, dble(sum(scheme_b**3))\nend\n")
    site.run("export o4-m3 --format odeint --digits 50 -o scheme.hpp")
    site.write(
        "main.cpp",
        """
        #include <boost/multiprecision/cpp_bin_float.hpp>
        #include <iostream>
        #include "scheme.hpp"
        using real = boost::multiprecision::cpp_bin_float_50;
        using state = std::array<real, 1>;
        int main() {
            state q{0}, p{0};
            scheme<state, state, real>().do_step([](const state &, state &f) { f[0] = 2; }, q, p, real(0), real(1));
            std::cout << double(q[0] - 1) << "\\n";
        }""",
    )
    for command, bound in (("gfortran scheme.f90 main.f90", 1e-31), ("g++ main.cpp", 1e-48)):
        assert abs(float(subprocess.check_output(f"{command} && ./a.out", shell=True, cwd=site.folder))) < bound


@pytest.mark.parametrize(
    "name, order", [("o5-s8-pal", 5), ("o4-m3-c-abc", 4), ("rkn-e2-o4-b3-g1", 4), ("rkn-e5-o6-s4-g1-p", 6)]
)
def test_the_flows_of_a_step_read_back_at_its_order(site, name, order):
    result = site.json("check -", input=export(site, name, "flows"))
    assert result.get("effective_order", result["order"]) == order


def test_the_flows_of_a_run_are_a_line_for_a_model(site):
    assert site.run("export o2-s2-sym --format flows --steps 2").stdout == "A 0.25 B 0.5 A 0.5 B 0.5 A 0.25\n"
    assert "--format flows" in site.error("export o2-s2-sym --format c --steps 2")


def test_pairs_go_where_the_consumer_takes_them(site):
    pair = site.json("show emb-o4-s5-pal")
    worker, controller = (
        re.findall(r"-?\d[^,\s]*", part)
        for part in re.findall(r"= \((.*?)\)", export(site, "emb-o4-s5-pal", "julia"), re.S)
    )
    assert worker[: pair["shared"]] == controller[: pair["shared"]] and worker != controller
    text = export(site, "adj-o3-s3", "sundials")
    assert (
        list(sundials_numbers(text, "alpha")) == [0.5, 0.5]
        and "_Create(2, 4, 2, 4," in text
        and read_sundials(text).any()
    )
    assert "PalindromicScheme(scheme_worker, 3)" in export(site, "adj-o3-s3", "julia")
    assert 'operator_sequence="ABC"' in export(site, "o4-m3-abc", "julia")


@pytest.mark.parametrize("name, order", [("milne-o2-s2", 3), ("milne-o4-s6-sym", 6)])
def test_a_milne_combination_has_the_order_that_sundials_is_told(site, name, order):
    pair, text = site.json(f"show {name}"), export(site, name, "sundials")
    assert re.search(rf"_Create\(2, \d+, 2, {order},", text)
    for degree in range(1, order + 2):
        errors = [oracle.defects(oracle.flows(pair[k]), oracle.lyndon("AB", degree)) for k in ("worker", "partner")]
        assert (abs(sundials_numbers(text, "alpha") @ numpy.array(errors)).max() < 1e-10) == (degree <= order)


@pytest.mark.parametrize(
    "reference, format, cause",
    [
        ("o4-m3-c", "sundials", "complex"),
        ("o4-m3-c", "qiskit", "complex"),
        ("o4-m3-c", "odeint", "complex"),
        ("o4-m3-abc", "sundials-sprk", "two operators"),
        ("o4-m3-abc", "sweep", "two operators"),
        ("emb-o3-s3", "odeint", "pair"),
        ("emb-o3-s3", "sundials", "pair"),
        ("o3-s3", "blackjax", "symmetric"),
        ("rkn-e2-o4-b3-g1", "openmm", "gradients"),
    ],
)
def test_what_a_consumer_cannot_run_is_refused(site, reference, format, cause):
    assert cause in site.error(f"export {reference} --format {format}")


@pytest.mark.parametrize("format", FORMATS[1:])
def test_the_header_is_complete_and_a_name_stays_text(site, awkward, format):
    text = export(site, awkward, format)
    assert "order: 5" in text and "LEM: 0.149865" in text and "provenance" in text and "A acts first" in text
    (line,) = (line for line in text.splitlines() if " name: " in line)
    assert (
        json.loads(line.split(" name: ")[1]) == AWKWARD_NAME
        and line.isascii()
        and not re.search(r"\*/|</|[,;?]|\\$", line)
    )


def test_names_stay_text_in_json_python_and_the_csv_list(site, awkward):
    names = {}
    exec(export(site, awkward, "python"), names)
    assert json.loads(export(site, awkward, "json"))["name"] == names["name"] == AWKWARD_NAME
    (row,) = csv.DictReader(io.StringIO(site.run("list --csv").stdout))
    assert (
        row["name"] == "'" + AWKWARD_NAME
        and float(row["lem"]) == pytest.approx(0.1498653)
        and len(row["a"].split()) == 8
    )

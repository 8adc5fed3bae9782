"""What all consumers integrate: q'' = -sin q from (1, 0.5) up to t = 4."""

import functools
import math
import os
import subprocess
from pathlib import Path

import mpmath

PREFIX = Path(os.environ["SPLITOPT_CONSUMERS"])

# Name, order, and steps that show it. They begin and end with either operator; the last two need B to be the kick.
PLAIN_SCHEMES = [("o3-s3", 3, 64), ("o4-m3", 4, 32), ("rkn-e5-o6-s11", 6, 8), ("rkn-e6-o6-b12", 6, 8)]


@functools.cache
def exact():
    solution = mpmath.odefun(lambda _, u: [u[1], -mpmath.sin(u[0])], 0, [1, 0.5], tol=1e-16, degree=20)
    return [float(x) for x in solution(4)]


def observed_order(printed):
    """From two lines with the final states, the second after twice the steps."""
    coarse, fine = (math.dist(map(float, line.split()), exact()) for line in printed.splitlines())
    return math.log2(coarse / fine)


def run_c(site, source, flags, *arguments, **options):
    """Compiles the program beside the site's scheme.h, and runs it."""
    command = ["gcc", "-Wall", "-Werror", site.write("main.c", source), *flags, "-lm"]
    subprocess.run(command, cwd=site.folder, check=True)
    program = ["./a.out", *map(str, arguments)]
    return subprocess.check_output(program, cwd=site.folder, text=True, timeout=120, **options)


def conda_flags(*libraries, prefix=PREFIX):
    return [f"-isystem{prefix}/include", f"-L{prefix}/lib", f"-Wl,-rpath,{prefix}/lib", *(f"-l{x}" for x in libraries)]

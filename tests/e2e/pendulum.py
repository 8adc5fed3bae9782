"""The pendulum of docs/models, integrated here to judge a tuning."""

import math
import shlex
import sys
from pathlib import Path

import numpy

import oracle


def swing(scheme, steps, case, kick="B"):
    q, p, h = 0.5 + case * 0.618 % 1, 0.0, 20 / steps
    before = oracle.with_gradients(scheme["processor"]) if scheme.get("processor") else []
    flows = before + oracle.with_gradients(scheme) * steps + [(letter, -x) for letter, x in reversed(before)]
    for letter, x in [(letter, float(x)) for letter, x in flows]:
        if letter == "G":
            p += 2 * x * h**3 * math.cos(q) * math.sin(q)
        else:
            q, p = (q, p - x * h * math.sin(q)) if letter == kick else (q + x * h * p, p)
    return q, p


def true_error(site, result, cases, **options):
    fine = site.json("show o8-m17")
    exact = numpy.array([swing(fine, 150, case) for case in cases])
    found = numpy.array([swing(result["best"], result["steps"], case, **options) for case in cases])
    return numpy.linalg.norm(found - exact) / numpy.linalg.norm(exact)


def reported_cases(result):
    first, count = result["cases"]["reporting"]
    return range(first, first + count)


def swinging(*settings):
    """The command of a model, for --model."""
    return shlex.join([sys.executable, str(Path(__file__).with_name("swing.py")), *settings])

"""Order conditions in 70-digit arithmetic, sharing nothing with the product."""

import functools
import itertools
import math

import mpmath

mpmath.mp.dps = 70


@functools.lru_cache
def lyndon(letters, length):
    words = map("".join, itertools.product(letters, repeat=length))
    return [w for w in words if all(w < w[k:] + w[:k] for k in range(1, length))]


def number(text):
    return mpmath.mpc(*text) if isinstance(text, list) else mpmath.mpf(text)


def flows(scheme):
    if not scheme.get("a"):
        return [(letter, number(x)) for letter, x in scheme["sequence"]]
    keys = [key for key in "abc" if key in scheme]
    pairs = [(key.upper(), number(x)) for stage in zip(*(scheme[key] for key in keys)) for key, x in zip(keys, stage)]
    return [(letter, x) for letter, x in pairs if x != 0]


def defects(steps, words):
    """q! times each word's coefficient in the product of exponentials, minus 1. It works in any number type."""
    tails = sorted({w[k:] for w in words for k in range(len(w))}, key=len, reverse=True)
    series = {"": 1, **dict.fromkeys(tails, 0)}
    for letter, x in steps:
        terms = [x**k / math.factorial(k) for k in range(len(tails[0]) + 1)]
        for tail in tails:
            run = len(tail) - len(tail.lstrip(letter))
            for k in range(1, run + 1):
                series[tail] += terms[k] * series[tail[k:]]
    return [math.factorial(len(w)) * series[w] - 1 for w in words]


def letters_of(scheme):
    return "ABCDEF"[: scheme.get("operators") or 2 + ("c" in scheme)]


def norms(scheme, highest):
    words = [w for q in range(1, highest + 1) for w in lyndon(letters_of(scheme), q)]
    values = list(zip(words, defects(flows(scheme), words)))
    return [float(mpmath.norm([x for w, x in values if len(w) == q])) for q in range(1, highest + 1)]


def assert_scheme(scheme, tolerance=1e-11):
    *residuals, lem = norms(scheme, scheme["order"] + 1)
    assert max(residuals) <= tolerance
    assert math.isclose(lem, scheme["lem"], rel_tol=1e-7)


def assert_pair(pair, tolerance=1e-11):
    worker, partner = pair["worker"], pair.get("controller") or pair["partner"]
    assert_scheme(worker, tolerance)
    assert_scheme(partner, tolerance)
    if "gamma" in pair:
        words = lyndon("ABC" if "c" in worker else "AB", worker["order"] + 1)
        for own, other in zip(defects(flows(worker), words), defects(flows(partner), words)):
            assert abs(other - complex(*pair["gamma"]) * own) <= 1e-10
    elif "controller" in pair:
        assert partner["order"] == worker["order"] + 1
        shared = pair.get("shared", 0)
        assert flows(worker)[:shared] == flows(partner)[:shared]
    else:
        assert flows(worker) == flows(partner)[::-1]


def with_gradients(table):
    pairs = [
        (key, number(x)) for j in range(len(table["a"])) for key in "abcg" if key in table for x in [table[key][j]]
    ]
    return [(key.upper(), x) for key, x in pairs if x != 0]


def whole_step(scheme):
    before = with_gradients(scheme["processor"]) if "processor" in scheme else []
    return before + with_gradients(scheme) + [(letter, -x) for letter, x in reversed(before)]


WAVES = [
    (1.0, mpmath.matrix([0.7, -1.1]), 0.3),
    (0.8, mpmath.matrix([1.3, 0.4]), 1.9),
    (0.6, mpmath.matrix([-0.2, 0.9]), 4),
]


def newton(steps, h, strength):
    """The flows on q'' = F(q), in a potential of three waves."""
    q, p = mpmath.matrix([0.1, 0.2]), mpmath.matrix([0.9, -0.5])
    for letter, x in steps:
        if letter == "A":
            q += x * h * p
            continue
        waves = [(strength * height * k, k, mpmath.fdot(k, q) + phase) for height, k, phase in WAVES]
        force = sum((size * mpmath.sin(angle) for size, _, angle in waves), 0 * q)
        slope = sum((size * mpmath.cos(angle) * mpmath.fdot(k, force) for size, k, angle in waves), 0 * q)
        p += x * h * force if letter == "B" else 2 * x * h**3 * slope
    return mpmath.matrix([*q, *p])


def newton_order(scheme, strength=1):
    """From the errors of two steps, against Strang's steps extrapolated to order 18. It takes 60 good digits."""
    counts, errors = range(1, 10), []
    strang = [("A", 0.5), ("B", 1), ("A", 0.5)]
    weights = [mpmath.fprod(mpmath.mpf(n * n) / (n * n - m * m) for m in counts if m != n) for n in counts]
    for h in (mpmath.mpf(1) / 64, mpmath.mpf(1) / 128):
        step = newton(whole_step(scheme), h, strength)
        errors.append(
            mpmath.norm(sum((w * newton(strang * n, h / n, strength) for n, w in zip(counts, weights)), -step))
        )
    return float(mpmath.log(errors[0] / errors[1], 2)) - 1


def assert_structured(scheme):
    """A scheme of 60 digits has its effective order, and the old fields describe its lists alone."""
    assert_scheme(scheme)
    orders = scheme.get("generalized_order") or [scheme["effective_order"]]
    if scheme["rkn"]:
        assert newton_order(scheme) > orders[-1] - 0.3
        assert newton_order(scheme, mpmath.mpf(10) ** -20) > orders[0] - 0.3
        return
    words = [w for q in range(1, orders[0] + 1) for w in lyndon("ABC" if "c" in scheme else "AB", q)]
    words = [w for w in words if len(w) <= orders[min(max(w.count("B"), 1), len(orders)) - 1]]
    assert max(map(abs, defects(whole_step(scheme), words))) < 1e-30

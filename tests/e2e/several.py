"""Equations of several operators for one particle. As a program, this is a model of the one that is named."""

import math
import sys

T_END = 4


def drift(u, dt):
    return u[0] + dt * u[1], u[1]


def kick(force):
    return lambda u, dt: (u[0], u[1] + dt * force(u[0]))


def shear(u, dt):
    return u[0] + 0.3 * dt * math.sin(u[1]), u[1]


def friction(u, dt):
    return u[0], u[1] * math.exp(-0.2 * dt)


def driven_kick(u, dt, t):
    return u[0], u[1] + dt * (0.5 * math.cos(3 * t) - math.sin(u[0]))


PULL = kick(lambda q: -math.sin(q))
FLOWS = {
    "rates": [drift, kick(lambda q: -64 * q), PULL],
    "four": [drift, PULL, shear, friction],
    "driven": [drift, driven_kick],
}
PRICES = {"rates": "A=0,B=1,C=30", "four": "A=1,B=4,C=2,D=1", "driven": "A=0,B=1"}

# The same equations, written apart from their flows.
RIGHT_SIDES = {
    "rates": lambda t, u: (u[1], -64 * u[0] - math.sin(u[0])),
    "four": lambda t, u: (u[1] + 0.3 * math.sin(u[1]), -math.sin(u[0]) - 0.2 * u[1]),
    "driven": lambda t, u: (u[1], 0.5 * math.cos(3 * t) - math.sin(u[0])),
}


def start(case):
    return 0.5 + case * 0.618 % 1, case * 0.414 % 1


def tuned(site, name, options=""):
    """The result, which is also in tuning.json. The model of the driven equation has C for its clock."""
    operators = "3 --clock C" if name == "driven" else len(FLOWS[name])
    words = f"tune --operators {operators} --cost {PRICES[name]} --cases 24 --threads 1 --seed 1 {options} --model"
    result = site.json(words, f"{sys.executable} {__file__} {name}")
    site.write("tuning.json", result)
    return result


def reported_starts(result):
    first, count = result["cases"]["reporting"]
    return list(map(start, range(first, first + count)))


def true_error(name, result, ends, t_end=T_END):
    """Of the final states of the reported cases, against a Runge-Kutta method."""
    import scipy.integrate

    def solved(u):
        return scipy.integrate.solve_ivp(RIGHT_SIDES[name], (0, t_end), u, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]

    exact = [x for u in reported_starts(result) for x in solved(u)]
    return math.dist([float(x) for u in ends for x in u], exact) / math.hypot(*exact)


def serve(name):
    for line in sys.stdin:
        case, *words = line.split()
        u, t = start(int(case)), 0
        for letter, share in zip(words[::2], words[1::2]):
            dt = T_END * float(share)
            if name == "driven" and letter == "C":
                t += dt
            else:
                flow = FLOWS[name][ord(letter) - ord("A")]
                u = flow(u, dt, t) if flow is driven_kick else flow(u, dt)
        print(*u, flush=True)


if __name__ == "__main__":
    serve(sys.argv[1])

from math import sin
import splitopt

flows = [lambda u, t: (u[0] + t * u[1], u[1]),  # A, the drift
         lambda u, t: (u[0], u[1] - t * sin(u[0]))]  # B, the kick
starts = [(0.5 + 0.618 * k % 1, 0.0) for k in range(60)]
tuned = splitopt.tune(flows, starts, t_end=20, accuracy=1e-6, cost={"A": 0, "B": 1}, time="5s")
angle, speed = tuned.best.integrate(flows, (1.0, 0.0), t_end=20, steps=tuned.steps)
print(f"{tuned.steps} steps, {tuned.cost:.0f} forces, angle {angle:.5f}")

"""Reflected planes by two methods that share nothing with the kernels: work, and the balance of each block."""

import numpy as np
from scipy.optimize import minimize

WATER = 9.81


def by_work(slopes, phi, gamma, H, b0, delta=0, delta_far=0, c=0, cw=0, surcharge=0):
    """The horizontal thrust that does as much work as the blocks release, when the wall retreats at unit speed."""
    mu, frictions = np.tan(np.radians(phi)), np.tan(np.radians([delta, delta_far]))
    towards_wall = down = foot = thrust = 0.0
    for k, x in enumerate(slopes):
        left, sign, t = H - foot, (-1) ** k, frictions[k % 2]
        if left <= 0:
            break
        slip = ((k % 2 == 0) - sign * towards_wall - down * t) / (1 + mu * x + (x - mu) * t)
        towards_wall, down = towards_wall + sign * slip * (1 + mu * x), down + slip * (x - mu)
        run, wall_above = min(b0, left / x), max(left - b0 * x, 0) if k % 2 else left
        load = gamma * run * (left - run * x / 2) + surcharge * run - cw * wall_above
        thrust += load * slip * (x - mu) - c * slip * run * (1 + x * x)
        foot += b0 * x
    return thrust


def _weights(corners, gamma, gamma_sat, level):
    """A polygon's total and buoyant weights, from its area and that of its part below the water."""

    def area(points):
        x, y = np.reshape(points, (-1, 2)).T
        return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2

    below = []
    for (x0, y0), (x1, y1) in zip(corners, [*corners[1:], corners[0]], strict=True):
        if y0 <= level:
            below.append((x0, y0))
        if (y0 <= level) != (y1 <= level):
            below.append((x0 + (x1 - x0) * (level - y0) / (y1 - y0), level))
    total = gamma * area(corners) + (gamma_sat - gamma) * area(below)
    return total, total - WATER * area(below)


def by_blocks(slopes, phi, gamma, H, b0, crack=0, **loads):
    """The effective horizontal thrust, from two equations for each block. x runs into the fill and y upward."""
    case = dict.fromkeys(("delta", "delta_far", "c", "cw", "surcharge", "slope", "kh", "kv"), 0)
    case |= {"water_depth": 1e4, "gamma_sat": gamma} | loads
    phi, rise = np.radians(phi), np.tan(np.radians(case["slope"]))
    points = [(0.0, 0.0)]
    for k, x in enumerate(slopes):
        (start, foot), sign = points[-1], (-1) ** k
        room = H - crack + rise * start - foot
        run = min(b0, room / (x - sign * rise)) if x > sign * rise else b0
        points.append((start + sign * run, foot + x * run))
        if run < b0:
            break
    top, from_above, thrust = len(points) - 2, np.zeros(2), 0.0
    for k in range(top, -1, -1):
        sign, (foot, head) = (-1) ** k, points[k : k + 2]
        end = points[k + 2] if k < top else head
        # A block reaches the ground unless the plane above it comes back to its own face.
        exposed = abs(end[0] - foot[0])
        ground = [(x, H + rise * x) for x in (end[0], foot[0])] if exposed > 1e-12 else []
        total, buoyant = _weights([foot, head, end, *ground], gamma, case["gamma_sat"], H - case["water_depth"])
        load = case["surcharge"] * exposed
        if k % 2 == 0:
            on_wall = (H - crack if ground else end[1]) - foot[1]
        else:
            on_wall = H - crack - head[1] if k == top and head[0] < 1e-12 else 0
        known = from_above + np.array([-case["kh"] * (total + load), case["cw"] * on_wall])
        known[1] -= (1 - case["kv"]) * (buoyant + load)
        theta = np.arctan(slopes[k])
        cohesion = case["c"] * np.subtract(head, foot)
        reaction = np.array([-sign * np.sin(theta - phi), np.cos(theta - phi)])
        face = [sign, np.tan(np.radians(case["delta_far" if k % 2 else "delta"]))]
        normal, size = np.linalg.solve(np.column_stack([face, reaction]), -known - cohesion)
        from_above = -size * reaction - cohesion
        thrust += normal * (k % 2 == 0)
    return thrust


def greatest(thrust, case, counts):
    """scipy's best over every angle, for each of these numbers of planes, from a steep and a flat start."""
    mu = np.tan(np.radians(case["phi"]))
    rankine, best = mu + np.hypot(1, mu), 0.0
    for count in counts:
        for start in (
            case["H"] / case["b0"] / (count - 0.5),
            min(0.8 * rankine, case["H"] / case["b0"] / (count + 0.5)),
        ):
            found = minimize(
                lambda slopes: -thrust(slopes, **case),
                np.full(count, max(start, 1.01 * mu)),
                method="SLSQP",
                bounds=[(mu, 50)] * count,
            )
            best = max(best, -found.fun)
    return best

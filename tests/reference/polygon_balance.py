"""A sliding block as a polygon: its weight, the water on each face, and two equations of equilibrium."""

import numpy as np
from scipy.optimize import minimize_scalar

WATER = 9.81


def _area(points):
    x, y = np.transpose(points) if len(points) else (np.zeros(1), np.zeros(1))
    return abs(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def _below(points, level):
    kept = []
    for start, end in zip(points, np.roll(points, -1, axis=0), strict=True):
        kept += [start] * bool(start[1] <= level)
        if (start[1] < level) != (end[1] < level):
            kept.append(start + (end - start) * (level - start[1]) / (end[1] - start[1]))
    return np.array(kept)


def _water_on(points, level):
    """The pressure on each face of an anticlockwise polygon, summed."""
    force, wet = np.zeros(2), _below(points, level)
    for start, end in zip(wet, np.roll(wet, -1, axis=0), strict=True):
        force += WATER * (level - (start[1] + end[1]) / 2) * np.array([start[1] - end[1], end[0] - start[0]])
    return force


def force(theta, sense, phi, gamma, H, c=0, delta=0, cw=0, batter=0, slope=0, b0=np.inf, surcharge=0, kh=0, kv=0,
          water_depth=1e4, gamma_sat=20, crack=0):  # fmt: skip
    """The wall's effective force on the block above a plane at `theta`. `sense` is 1 if it slides down, else −1."""
    theta, phi, delta, batter, slope = np.radians([theta, phi, delta, batter, slope])
    top, along, up_the_wall = (
        np.array([-H * np.tan(batter), H]),
        *(np.array([np.cos(a), np.sin(a)]) for a in (theta, np.pi / 2 + batter)),
    )

    def ground(x):
        return H + (x - top[0]) * np.tan(slope)

    def reach(direction):
        """How far it is from the toe to the foot of the cracks."""
        closing = direction[1] - direction[0] * np.tan(slope)
        return (ground(0) - crack) / closing if closing > 0 else np.inf

    length = min(reach(along), b0 / along[0])
    end = length * along
    if end[0] > top[0]:
        block, loaded = np.array([(0, 0), end, (end[0], ground(end[0])), top]), end[0] - top[0]
    else:
        block, loaded = np.array([(0, 0), end, top * end[0] / top[0]]), 0
    weight = gamma * _area(block) + (gamma_sat - gamma) * _area(_below(block, H - water_depth)) + surcharge * loaded
    known = (1 - kv) * (_water_on(block, H - water_depth) - (0, weight)) - sense * np.array([kh * weight, 0])
    known += sense * (c * length * along + cw * reach(up_the_wall) * up_the_wall)
    from_wall, from_plane = batter + sense * delta, np.pi / 2 + theta - sense * phi
    directions = [[np.cos(from_wall), np.cos(from_plane)], [np.sin(from_wall), np.sin(from_plane)]]
    return np.linalg.solve(directions, -known)[0]


def critical(sense, flattest, steepest, **case):
    """The greatest active force, or the least passive one."""
    angles = np.linspace(flattest + 1e-6, steepest - 1e-6, 60)
    values = np.array([-sense * force(angle, sense, **case) for angle in angles])
    padded, found = np.pad(values, 1, constant_values=np.inf), []
    for k in np.flatnonzero((values <= padded[:-2]) & (values <= padded[2:])):
        bounds = angles[max(k - 1, 0)], angles[min(k + 1, 59)]
        best = minimize_scalar(lambda a: -sense * force(a, sense, **case), bounds=bounds, options={"xatol": 1e-9})
        found.append(min(best.fun, values[k]))
    return -sense * min(found)

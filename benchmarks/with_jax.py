"""The footing, the wall and Monte Carlo in JAX: jitted, in float64, on every core. Each has several forms to try."""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp

jax.config.update("jax_enable_x64", True)


def _vesic(phi: Any, c: Any, gamma: Any, B: Any, D: Any) -> Any:
    t = jnp.tan(jnp.radians(phi))
    Nq = jnp.exp(jnp.pi * t) * (t + jnp.sqrt(1 + t * t)) ** 2
    return c * (Nq - 1) / t + gamma * (D * Nq + B * (Nq + 1) * t)


def _peak(profile: Callable[[Any], Any], low: Any, high: Any, unroll: int) -> Any:
    """Our own search, without its care for sharp peaks."""
    low, high = low / (1 + low), high / (1 + high)
    width = high - low

    def better(state: Any, u: Any) -> Any:
        value = profile(u)
        return jnp.maximum(value, state[0]), jnp.where(value > state[0], u, state[1])

    def halved(k: Any, state: Any) -> Any:
        step, at = width * 0.5**k, state[1]
        return better(better(state, jnp.maximum(at - step, low)), jnp.minimum(at + step, high))

    def by_parabola(k: Any, at: Any) -> Any:
        step = width * jnp.array([2.0**-7, 2.0**-12, 2.0**-18])[k]
        u = jnp.clip(at, low + step, high - step)
        left, middle, right = profile(u - step), profile(u), profile(u + step)
        bend = 2 * middle - left - right
        return jnp.clip(u + step * jnp.where(bend > 0, 0.5 * (right - left) / bend, 0), low, high)

    loop = partial(jax.lax.fori_loop, unroll=unroll)
    state = loop(1, 9, lambda k, state: better(state, low + width * k / 8), (profile(low), low))
    best, at = loop(4, 6, halved, state)
    return jnp.where(width > 0, jnp.maximum(best, profile(loop(0, 3, by_parabola, at))), -jnp.inf)


def _wall(unroll: int, phi: Any, c: Any, gamma: Any, H: Any, delta: Any, cw: Any, b0: Any) -> Any:
    mu, delta = jnp.tan(jnp.radians(phi)), jnp.radians(delta)
    P, Q = mu * jnp.cos(delta) + jnp.sin(delta), jnp.cos(delta) - mu * jnp.sin(delta)

    def thrust(u: Any, is_triangle: bool) -> Any:
        x = u / (1 - u)
        run = H / x if is_triangle else b0
        return ((gamma * run * (H - run * x / 2) - cw * H) * (x - mu) - c * run * (1 + x * x)) / (P * x + Q)

    triangle = _peak(partial(thrust, is_triangle=True), jnp.maximum(mu, H / b0), 1e12, unroll)
    return jnp.maximum(jnp.maximum(triangle, _peak(partial(thrust, is_triangle=False), mu, H / b0, unroll)), 0)


def _lognormal(z: Any, mean: float, cov: float) -> Any:
    variance = jnp.log1p(cov**2)
    return mean * jnp.exp(jnp.sqrt(variance) * z - variance / 2)


def _pf(samples: int, batch: int, key: Any) -> Any:
    def failures(key: Any) -> Any:
        z = jax.random.normal(key, (4, batch))
        qu = _vesic(_lognormal(z[0], 30, 0.1), _lognormal(z[1], 12, 0.3), 18 + z[2], 2, 1)
        return (qu < _lognormal(z[3], 400, 0.2)).sum()

    return jax.lax.map(failures, jax.random.split(key, samples // batch)).sum() / samples


def _ready(function: Callable[..., Any], *values: Any, **cases: Any) -> Callable[[], Any]:
    """With its inputs already JAX's own arrays, which is not timed."""
    compiled, cases = jax.jit(function), jax.device_put(cases)
    return lambda: compiled(*values, **cases).block_until_ready()


def footings(cases: dict[str, Any]) -> list[Callable[[], Any]]:
    return [_ready(_vesic, **cases)]


def walls(cases: dict[str, Any]) -> list[Callable[[], Any]]:
    return [_ready(partial(_wall, unroll), **cases) for unroll in (1, 8)]


def monte_carlos(samples: int) -> list[Callable[[], Any]]:
    keys = [jax.random.key(0, impl=generator) for generator in ("threefry2x32", "rbg")]
    return [_ready(partial(_pf, samples, batch), key) for key in keys for batch in (10**5, 10**6)]

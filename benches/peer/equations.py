"""The state and costate equations as heyoka expressions, in both forms."""

from collections.abc import Iterable
from typing import Any

import heyoka as hy
import numpy as np

from missions import ACCELERATION, BURN_RATE, CENTRE_CHANGE, MU, SUN, Array

X = hy.make_vars(*(f"x{k}" for k in range(6)))
LAMBDA = hy.make_vars(*(f"y{k}" for k in range(6)))
# Run-time parameters, so that one compiled integrator serves both centres and every epoch.
# The ephemeris follows them: the coefficients of a Chebyshev series, nine to a term.
MU_CENTRE, MU_OTHER, DEPARTURE, MIDDLE, PER_HALF_SPAN = (hy.par[k] for k in range(5))
FIRST_COEFFICIENT = 5


def dot(a: Iterable[hy.expression], b: Iterable[hy.expression]) -> hy.expression:
    return hy.sum([i * j for i, j in zip(a, b)])


def sky(degree: int) -> Array:
    """The positions of the other body and of the Sun, and their pull on the centre."""
    x = (hy.time - MIDDLE) * PER_HALF_SPAN
    terms = [hy.expression(1.0), x]
    for k in range(2, degree + 1):
        terms.append(2.0 * terms[k // 2] * terms[k - k // 2] - terms[k % 2])
    series = [[hy.par[FIRST_COEFFICIENT + 9 * k + axis] for k in range(degree + 1)] for axis in range(9)]
    return np.array([dot(coefficients, terms) for coefficients in series]).reshape(3, 3)


def squared(d: Iterable[hy.expression]) -> hy.expression:
    return hy.sum([i**2 for i in d])


def pull(mu: hy.expression | float, d: Array) -> Array:
    return d * (mu * squared(d) ** -1.5)


def thrust() -> hy.expression:
    return ACCELERATION / (1.0 - BURN_RATE * (hy.time - DEPARTURE))


def plane(n: Any, s: Any) -> tuple[Array, Array, Array]:
    """The equinoctial axes, of expressions or of numbers."""
    k = 1.0 / (1.0 + n**2 + s**2)
    return (np.array([1.0 + n**2 - s**2, 2.0 * n * s, -2.0 * s]) * k,
            np.array([2.0 * n * s, 1.0 - n**2 + s**2, 2.0 * n]) * k,
            np.array([2.0 * s, -2.0 * n, 1.0 - n**2 - s**2]) * k)


def cartesian(degree: int) -> list[hy.expression]:
    """Written out by hand, which takes fewer operations than differentiating H."""
    r, v, lambda_r, lambda_v = (np.array(part) for part in (X[:3], X[3:], LAMBDA[:3], LAMBDA[3:]))
    other, sun, indirect = sky(degree)
    gravity, stretch, squeeze = -indirect, 0.0, 0.0
    for mu, d in ((MU_CENTRE, r), (MU_OTHER, r - other), (MU[SUN], r - sun)):
        k = mu * squared(d) ** -1.5
        gravity = gravity - d * k
        stretch, squeeze = stretch + d * (3.0 * k * dot(d, lambda_v) / squared(d)), squeeze + k
    push = lambda_v * (thrust() * squared(lambda_v) ** -0.5)
    return [*v, *(gravity - push), *(lambda_v * squeeze - stretch), *-lambda_r]


def equinoctial(degree: int) -> list[hy.expression]:
    """From the Hamiltonian, by heyoka's reverse-mode differentiation."""
    (p, ex, ey, n, s, q), (l_p, l_ex, l_ey, l_n, l_s, l_q) = X, LAMBDA
    sin, cos = hy.sin(q), hy.cos(q)
    eta, k = 1.0 + ex * cos + ey * sin, hy.sqrt(p / MU_CENTRE)
    h_r = k * (l_ex * sin - l_ey * cos)
    h_t = k / eta * (2.0 * p * l_p + ((eta + 1.0) * cos + ex) * l_ex + ((eta + 1.0) * sin + ey) * l_ey)
    h_h = k / eta * ((n * sin - s * cos) * (l_q + ex * l_ey - ey * l_ex)
                     + 0.5 * (1.0 + n**2 + s**2) * (l_n * cos + l_s * sin))
    f, g, w = plane(n, s)
    radial, transverse = f * cos + g * sin, g * cos - f * sin
    primer = radial * h_r + transverse * h_t + w * h_h
    r, (other, sun, indirect) = radial * (p / eta), sky(degree)
    tides = pull(MU_OTHER, other - r) + pull(MU[SUN], sun - r) - indirect
    hamiltonian = (l_q * eta**2 / (k * p) + dot(primer, tides)
                   - thrust() * hy.sqrt(squared([h_r, h_t, h_h])))
    slope = hy.diff_tensors([hamiltonian], diff_args=X + LAMBDA).gradient
    return slope[6:] + [-rate for rate in slope[:6]]


def centre_change(degree: int) -> hy.expression:
    """Zero where a Cartesian state about the Moon reaches the Earth's sphere."""
    return squared(sky(degree)[0] - np.array(X[:3])) / CENTRE_CHANGE**2 - 1.0


def state_and_jacobian() -> hy.cfunc_dbl:
    """A compiled map from elements to a state, and on to the 36 entries of its Jacobian."""
    p, ex, ey, n, s, q = X
    (f, g, _), sin, cos = plane(n, s), hy.sin(q), hy.cos(q)
    r = (f * cos + g * sin) * (p / (1.0 + ex * cos + ey * sin))
    v = (g * (cos + ex) - f * (sin + ey)) * hy.sqrt(MU_CENTRE / p)
    jacobian = hy.diff_tensors([*r, *v], diff_args=X).jacobian
    return hy.cfunc([*r, *v, *jacobian.ravel()], vars=X)

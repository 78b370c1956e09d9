"""Flies a batch of extremals with heyoka, one to a SIMD lane."""

from dataclasses import dataclass
from functools import cache
from time import process_time

import heyoka as hy
import numpy as np
from numpy.polynomial import chebyshev

import equations
from missions import AXES, DAY, EARTH, MOON, MU, RADIUS, SUN, WINDOW, Array, Mission, state

LANES = hy.recommended_simd_size()
# A lane that needs more steps than this is falling into the centre.
MAX_STEPS_A_DAY = 1000
# One that has not left the Moon after this long is not going to.
LONGEST_ESCAPE = 20 * DAY
STATE_AND_JACOBIAN = equations.state_and_jacobian()


@dataclass(frozen=True)
class Setup:
    """The choices that a user of heyoka has to make."""

    form: str
    # The ephemeris is a Chebyshev series of this degree, with new coefficients every so many days.
    degree: int
    piece_days: float
    tolerance: float
    # Compact code compiles in seconds. Unrolled code takes far longer, and runs faster.
    compact: bool = True

    def __str__(self) -> str:
        code = "compact" if self.compact else "unrolled"
        return (f"{self.form}, degree {self.degree} over {self.piece_days:g} d, "
                f"tolerance {self.tolerance:.0e}, {code}")


@cache
def integrator(form: str, degree: int, tolerance: float, compact: bool,
               stop_at_sphere: bool = False) -> hy.taylor_adaptive_batch_dbl:
    system = list(zip(equations.X + equations.LAMBDA, getattr(equations, form)(degree)))
    events = [hy.t_event_batch(equations.centre_change(degree))] if stop_at_sphere else []
    return hy.taylor_adaptive_batch(system, np.ones((12, LANES)), tol=tolerance, t_events=events,
                                    compact_mode=compact, fast_math=True)


@cache
def ephemeris(centre: int, degree: int, piece_days: float, days: float) -> Array:
    """The coefficients of each piece, as the integrator's parameters."""
    span, nodes = piece_days * DAY, chebyshev.chebpts1(degree + 1)

    def sky(time: float) -> Array:
        places = {body: state(body, centre, time)[:3] for body in (EARTH + MOON - centre, SUN)}
        indirect = sum(MU[body] * r / np.linalg.norm(r) ** 3 for body, r in places.items())
        return np.concatenate([*places.values(), indirect])

    def fit(k: int) -> Array:
        return chebyshev.chebfit(nodes, [sky((k + 0.5 + x / 2) * span) for x in nodes], degree)

    return np.array([fit(k).ravel() for k in range(int((WINDOW + days * DAY) / span) + 1)])


def on(axis: Array, vector: Array) -> Array:
    return (axis * vector).sum(axis=0)


def elements_of(six: Array, mu: float) -> Array:
    r, v = six[:3].T, six[3:].T
    h = np.cross(r, v)
    size = np.linalg.norm(h, axis=1)
    n, s = -h[:, 1] / (size + h[:, 2]), h[:, 0] / (size + h[:, 2])
    f, g, _ = equations.plane(n, s)
    e = (np.cross(v, h) / mu - r / np.linalg.norm(r, axis=1)[:, None]).T
    return np.array([size**2 / mu, on(f, e), on(g, e), n, s, np.arctan2(on(g, r.T), on(f, r.T))])


def state_of(elements: Array, mu: float) -> tuple[Array, Array]:
    out = STATE_AND_JACOBIAN(np.ascontiguousarray(elements), pars=np.full((1, LANES), mu))
    return out[:6], out[6:].reshape(6, 6, LANES)


def to_cartesian(y: Array, mu: float) -> Array:
    six, jacobian = state_of(y[:6], mu)
    return np.vstack([six, np.linalg.solve(jacobian.T, y[6:].T[..., None])[..., 0].T])


def to_equinoctial(y: Array, mu: float) -> Array:
    elements = elements_of(y[:6], mu)
    return np.vstack([elements, np.einsum("ijk,ik->jk", state_of(elements, mu)[1], y[6:])])


def turned(y: Array, axes: Array) -> Array:
    return (axes @ y.reshape(-1, 3, LANES)).reshape(y.shape)


def crashing(y: Array, centre: int, in_elements: bool) -> Array:
    """Whether each lane is low, on an orbit that dips well under the surface."""
    if in_elements:
        per_a = (1 - y[1] ** 2 - y[2] ** 2) / y[0]
        p = y[0]
    else:
        rr, vv, rv = ((y[i:i + 3] * y[j:j + 3]).sum(axis=0) for i, j in ((0, 0), (3, 3), (0, 3)))
        per_a = 2 / np.sqrt(rr) - vv / MU[centre]
        p = (rr * vv - rv**2) / MU[centre]
    periapsis = p / (1 + np.sqrt(np.abs(1 - p * per_a)))
    return (periapsis < 0.9 * RADIUS[centre]) & (per_a > 0.2 / RADIUS[centre])


class Flights:
    def __init__(self, mission: Mission, setup: Setup) -> None:
        self.mission, self.setup = mission, setup
        # Only the time inside heyoka is held against it, as the rest could be written in C++.
        self.heyoka_s = 0.0
        self.spiral = integrator(setup.form, setup.degree, setup.tolerance, setup.compact)
        if mission.body == EARTH:
            # The few dozen steps before the change of centre hardly count, so they are tight.
            self.escape = integrator("cartesian", setup.degree, 1e-15, True, stop_at_sphere=True)
        self.tables = {centre: ephemeris(centre, setup.degree, setup.piece_days, mission.days[1])
                       for centre in {MOON, mission.body}}

    def fly(self, departure: Array, arrival: Array, start: Array, costates: Array) -> tuple[Array, Array]:
        """The last elements and costates of each lane, and whether it got that far."""
        body, in_elements = self.mission.body, self.setup.form == "equinoctial"
        y, time = np.vstack([elements_of(start, MU[MOON]), costates]), departure
        alive = np.ones(LANES, bool)
        if body == EARTH or not in_elements:
            y = to_cartesian(y, MU[MOON])
        if body == EARTH:
            too_late = departure + LONGEST_ESCAPE
            y, time, alive = self.advance(self.escape, MOON, y, departure, time, too_late)
            alive &= time < too_late
            y = turned(y, AXES[MOON].T)
            y[:6] += np.array([state(MOON, EARTH, t) for t in time]).T
            y = to_equinoctial(y, MU[EARTH]) if in_elements else y
        y, _, flew = self.advance(self.spiral, body, y, departure, time, np.where(alive, arrival, time))
        return y if in_elements else to_equinoctial(y, MU[body]), alive & flew

    def advance(self, taylor: hy.taylor_adaptive_batch_dbl, centre: int, y: Array, departure: Array,
                time: Array, end: Array) -> tuple[Array, Array, Array]:
        """Runs each lane until its end or an event, changing the ephemeris piece by piece."""
        span, end, alive = self.setup.piece_days * DAY, end.copy(), np.ones(LANES, bool)
        state, pars, table = taylor.state, taylor.pars, self.tables[centre]
        state[:] = y
        taylor.set_time(time)
        if taylor.with_events:
            taylor.reset_cooldowns()
        pars[0], pars[1], pars[2], pars[4] = MU[centre], MU[EARTH + MOON - centre], departure, 2 / span
        max_steps = int(MAX_STEPS_A_DAY * self.setup.piece_days)
        in_elements = taylor is self.spiral and self.setup.form == "equinoctial"
        while (time < end).any():
            piece = (time / span + 1e-9).astype(int)
            pars[3], pars[equations.FIRST_COEFFICIENT:] = (piece + 0.5) * span, table[piece].T
            target = np.minimum((piece + 1) * span, end)
            began = process_time()
            taylor.propagate_until(target, max_steps=max_steps)
            self.heyoka_s += process_time() - began
            outcomes = np.array([int(result[0]) for result in taylor.propagate_res])
            reached = taylor.time.copy()
            lost = ~np.isfinite(state.sum(axis=0) + reached) | crashing(state, centre, in_elements)
            lost |= (outcomes == int(hy.taylor_outcome.step_limit)) & (reached < target)
            if lost.any():
                # A lane that is not finite would stop the others, so it idles at its first state.
                state[:, lost], reached[lost] = y[:, lost], time[lost]
                taylor.set_time(reached)
                alive &= ~lost
            time, stopped = reached, lost | (outcomes == -1)
            end[stopped] = time[stopped]
        return state.copy(), time, alive

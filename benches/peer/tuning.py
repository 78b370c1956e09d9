"""Finds the fastest way to fly a reference extremal in heyoka to a given accuracy."""

import sys
from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from flights import LANES, Flights, Setup, turned
from missions import AXES, LENGTH_KM, MOON, START_ET_S, STATE_UNITS, TIME_S, Array, Mission

# In half decades, as apolune's are.
TOLERANCES = [10.0 ** (-k / 2) for k in range(10, 31)]
# Degree and days. The first is exact for our ends; the last is one series for a lunar transfer.
EPHEMERIDES = [(8, 2), (7, 3), (5, 1), (4, 0.5), (48, 52)]


@dataclass(frozen=True)
class Trial:
    setup: Setup
    per_s: float
    p_error_km: float
    e_error: float

    def meets(self, p_error_km: float, e_error: float) -> bool:
        return self.p_error_km <= p_error_km and self.e_error <= e_error


def lanes(value: float | tuple[float, ...] | Array) -> Array:
    return np.repeat(np.array(value)[..., None], LANES, axis=-1)


@cache
def trial(mission: Mission, setup: Setup, seconds: float = 0.0) -> Trial:
    """The errors of the reference extremal, and heyoka's own best rate in that many seconds."""
    departure = lanes((mission.epoch_et_s - START_ET_S) / TIME_S)
    arrival = departure + mission.flight_time_s / TIME_S
    start = turned(lanes(mission.start / STATE_UNITS), AXES[MOON])
    flights = Flights(mission, setup)
    times: list[float] = []
    while len(times) < 2 or sum(times) < seconds:
        began = flights.heyoka_s
        y, alive = flights.fly(departure, arrival, start, lanes(mission.costates))
        times.append(flights.heyoka_s - began)
    p_km, ex, ey = mission.end_p_km_l_m
    p_error_km = abs(y[0, 0] * LENGTH_KM - p_km) if alive.all() else np.inf
    result = Trial(setup, LANES / min(times), p_error_km, np.hypot(y[1, 0] - ex, y[2, 0] - ey))
    print(f"  {mission.name}: {setup}: {result.per_s:.0f}/s, p {result.p_error_km:.0e} km, "
          f"e {result.e_error:.0e}", file=sys.stderr)
    return result


def fastest(mission: Mission, form: str, accuracy: tuple[float, float]) -> Trial:
    """The loosest tolerance that is accurate enough, then the cheapest ephemeris, then unrolled."""
    def meets(tolerance: float) -> bool:
        return trial(mission, Setup(form, *EPHEMERIDES[0], tolerance)).meets(*accuracy)

    loosest = TOLERANCES[bisect_left(TOLERANCES[:-1], True, key=meets)]
    trials = [trial(mission, Setup(form, *series, loosest)) for series in EPHEMERIDES]
    best = max([it for it in trials if it.meets(*accuracy)] or trials[:1], key=lambda it: it.per_s)
    return trial(mission, replace(best.setup, compact=False), seconds=2.0)


def best(mission: Mission, accuracy: tuple[float, float]) -> Trial:
    trials = [fastest(mission, form, accuracy) for form in ("cartesian", "equinoctial")]
    return max(trials, key=lambda it: it.per_s)

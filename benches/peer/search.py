"""The paper's method on heyoka and pygmo: differential evolution, then Nelder-Mead."""

import multiprocessing
import time
from dataclasses import dataclass

import numpy as np
import pygmo as pg

from flights import LANES, Flights
from missions import DAY, GATEWAY, LENGTH_KM, MOON, WINDOW, state

# The nearest size to 100 that fills every lane on two cores.
POPULATION = 96
WEIGHT, CROSSOVER = 0.6, 0.9
# One whole search for Gateway to LLO took this many. The Earth's is taken to need no more.
TRAJECTORIES = 150_000
LOST = 1e9

# Set before the workers fork, so that they inherit the compiled integrator.
flights = None


def residuals(decisions):
    """The paper's weighted residual, for up to one batch of (epoch, flight time, costates)."""
    x = np.resize(decisions, (LANES, 8)).T
    start = np.array([state(GATEWAY, MOON, epoch) for epoch in x[0]]).T
    with np.errstate(all="ignore"):
        y, alive = flights.fly(x[0].copy(), x[0] + x[1], start, x[2:])
        (p, l, m, n, s, _, _, l_l, l_m, l_n, l_s, l_q), target = y, flights.mission
        tilt = np.tan(np.radians(target.inclination_deg) / 2)
        # H is negative wherever the last of these vanishes, so it needs no test of its own.
        misses = [p - target.p_km / LENGTH_KM, 10 * (l**2 + m**2), n**2 + s**2 - tilt**2,
                  l_l * m - l_m * l, l_n * s - l_s * n, l_q]
        norms = np.linalg.norm(misses, axis=0)
    return np.where(alive & np.isfinite(norms), norms, LOST)[: len(decisions)]


class Transfer:
    """A pygmo problem."""

    def get_bounds(self):
        shortest, longest = flights.mission.days
        return [0, shortest * DAY] + [-1] * 6, [WINDOW, longest * DAY] + [1] * 6

    def fitness(self, decision):
        return residuals([decision])


@dataclass(frozen=True)
class Search:
    seconds: float
    flown: int
    residual: float
    extrapolated: bool


def evaluate(pool, decisions):
    """Flights of like length share a batch, so that no lane waits long for another."""
    order, costs = np.argsort(-decisions[:, 1]), np.empty(len(decisions))
    batches = np.split(decisions[order], range(LANES, len(decisions), LANES))
    costs[order] = np.concatenate(pool.map(residuals, batches, chunksize=1))
    return costs


def solve(mission, setup, cores, budget_s, seed=1):
    """pygmo's own DE flies one trajectory at a time, so a batched rand/1/bin stands in for it."""
    global flights
    flights, random = Flights(mission, setup), np.random.default_rng(seed)
    low, high = np.array(Transfer().get_bounds())
    anywhere = lambda: random.uniform(low, high, (POPULATION, 8))
    with multiprocessing.get_context("fork").Pool(cores) as pool:
        began = time.perf_counter()
        parents = anywhere()
        costs, clock = evaluate(pool, parents), [0.0, time.perf_counter() - began]
        flown = POPULATION
        while flown < TRAJECTORIES and clock[-1] < budget_s and costs.min() > 1e-6:
            a, b, c = parents[random.random((POPULATION, POPULATION)).argsort(axis=0)[:3]]
            crossed = random.random(parents.shape) < CROSSOVER
            crossed[np.arange(POPULATION), random.integers(8, size=POPULATION)] = True
            children = np.where(crossed, a + WEIGHT * (b - c), parents)
            children = np.where((low <= children) & (children <= high), children, anywhere())
            tried = evaluate(pool, children)
            better = tried <= costs
            parents[better], costs[better] = children[better], tried[better]
            flown += POPULATION
            clock.append(time.perf_counter() - began)

    if flown < TRAJECTORIES and costs.min() > 1e-6:
        # This favours the peer: later generations fly further, and Nelder-Mead is left out.
        generation_s = np.mean(np.diff(clock)[len(clock) // 2 - 1:])
        rest_s = (TRAJECTORIES - flown) / POPULATION * generation_s
        return Search(clock[-1] + rest_s, flown, costs.min(), extrapolated=True)
    simplex = pg.nlopt("neldermead")
    simplex.maxeval, simplex.stopval, simplex.xtol_rel = 4000, 1e-6, 1e-12
    population = pg.population(Transfer())
    population.push_back(parents[costs.argmin()])
    population = pg.algorithm(simplex).evolve(population)
    flown += population.problem.get_fevals()
    return Search(time.perf_counter() - began, flown, population.champion_f[0], extrapolated=False)

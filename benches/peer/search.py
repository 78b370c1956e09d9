"""The paper's method on heyoka and pygmo, with the settings of the first release's `published`."""

import time
from dataclasses import dataclass

import numpy as np
import pygmo as pg

from flights import LANES, Flights, Setup
from missions import DAY, GATEWAY, LENGTH_KM, MOON, WINDOW, Array, Mission, state

POPULATION, WEIGHT, CROSSOVER = 100, 0.6, 0.9
# Differential evolution stops at this residual, or after so many generations, or so many without
# a gain of a hundredth.
HANDED_OVER, GENERATIONS, STALL = 1e-4, 1500, 300
# Nelder-Mead stops at this residual, and starts afresh after so many flights, so many times.
CONVERGED, MOVES, RESTARTS = 1e-6, 1500, 4
LOST = 1e9


class Transfer:
    """A pygmo problem in the epoch, the flight time and the costates."""

    def __init__(self, flights: Flights) -> None:
        self.flights, self.flown = flights, 0

    def __deepcopy__(self, memo: object) -> "Transfer":
        """pygmo copies its problem, and a copy would keep its own count."""
        return self

    def get_bounds(self) -> tuple[list[float], list[float]]:
        shortest, longest = self.flights.mission.days
        return [0, shortest * DAY] + [-1.0] * 6, [WINDOW, longest * DAY] + [1.0] * 6

    def fitness(self, decision: Array) -> Array:
        return self.residuals(decision[None])

    def residuals(self, decisions: Array) -> Array:
        """The paper's weighted residual, for up to one batch."""
        x, target = np.resize(decisions, (LANES, 8)).T, self.flights.mission
        start = np.array([state(GATEWAY, MOON, epoch) for epoch in x[0]]).T
        self.flown += len(decisions)
        with np.errstate(all="ignore"):
            costates = x[2:] / np.linalg.norm(x[2:], axis=0)
            y, alive = self.flights.fly(x[0].copy(), x[0] + x[1], start, costates)
            p, ex, ey, n, s, _, _, l_ex, l_ey, l_n, l_s, l_q = y
            tilt = np.tan(np.radians(target.inclination_deg) / 2)
            # H is negative wherever the last of these vanishes, so it needs no test of its own.
            misses = [p - target.p_km / LENGTH_KM, 10 * (ex**2 + ey**2), n**2 + s**2 - tilt**2,
                      l_ex * ey - l_ey * ex, l_n * s - l_s * n, l_q]
            norms = np.linalg.norm(misses, axis=0)
        return np.where(alive & np.isfinite(norms), norms, LOST)[: len(decisions)]

    def costs(self, decisions: Array) -> Array:
        """Flights of like length share a batch, so that no lane waits long for another."""
        order, costs = np.argsort(-decisions[:, 1]), np.empty(len(decisions))
        batches = np.split(decisions[order], range(LANES, len(decisions), LANES))
        costs[order] = np.concatenate([self.residuals(batch) for batch in batches])
        return costs


@dataclass(frozen=True)
class Search:
    # Processor time inside heyoka, and in all.
    heyoka_s: float
    total_s: float
    flown: int
    residual: float
    # heyoka's time for a flight in the later half of the generations, which fly further.
    late_flight_s: float

    @property
    def answered(self) -> bool:
        return self.residual <= CONVERGED

    def heyoka_s_for(self, trajectories: float) -> float:
        """What that many would have taken."""
        if trajectories <= self.flown:
            return self.heyoka_s * trajectories / self.flown
        return self.heyoka_s + (trajectories - self.flown) * self.late_flight_s


def solve(mission: Mission, setup: Setup, budget_s: float, seed: int = 1) -> Search:
    """pygmo's own DE flies one trajectory at a time, so a batched rand/1/bin stands in for it."""
    flights, random = Flights(mission, setup), np.random.default_rng(seed)
    transfer, began = Transfer(flights), time.process_time()
    low, high = np.array(transfer.get_bounds())

    def has_time() -> bool:
        return time.process_time() - began < budget_s

    parents = random.uniform(low, high, (POPULATION, 8))
    costs = transfer.costs(parents)
    clock, gained_at, best = [0.0, flights.heyoka_s], 0, LOST
    while best > HANDED_OVER and len(clock) <= min(GENERATIONS, gained_at + STALL) and has_time():
        a, b, c = parents[random.random((POPULATION, POPULATION)).argsort(axis=0)[:3]]
        crossed = random.random(parents.shape) < CROSSOVER
        crossed[np.arange(POPULATION), random.integers(8, size=POPULATION)] = True
        children = np.where(crossed, a + WEIGHT * (b - c), parents)
        anywhere = random.uniform(low, high, parents.shape)
        children = np.where((low <= children) & (children <= high), children, anywhere)
        tried = transfer.costs(children)
        better = tried <= costs
        parents[better], costs[better] = children[better], tried[better]
        clock.append(flights.heyoka_s)
        if costs.min() < 0.99 * best:
            gained_at, best = len(clock), costs.min()

    leader, residual = parents[costs.argmin()], costs.min()
    for _ in range(RESTARTS):
        if residual <= CONVERGED or not has_time():
            break
        leader, residual = nelder_mead(transfer, leader)
    late_flight_s = np.mean(np.diff(clock)[len(clock) // 2 - 1:]) / POPULATION
    total_s = time.process_time() - began
    return Search(flights.heyoka_s, total_s, transfer.flown, residual, float(late_flight_s))


def nelder_mead(transfer: Transfer, start: Array) -> tuple[Array, float]:
    simplex = pg.nlopt("neldermead")
    simplex.maxeval, simplex.stopval, simplex.xtol_rel = MOVES, CONVERGED, 1e-12
    population = pg.population(transfer)
    population.push_back(start)
    population = pg.algorithm(simplex).evolve(population)
    return population.champion_x, population.champion_f[0]

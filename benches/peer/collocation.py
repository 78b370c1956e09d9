"""A rendezvous in ASSET, and a flight of its answer in SciPy. Units are canonical."""

import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from time import process_time
from typing import Any

import numpy as np
from asset_asrl import OptimalControl as oc
from asset_asrl import VectorFunctions as vf
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

Array = NDArray[Any]

# A row of a path holds the position, the velocity, the mass ratio, the time and the throttle vector.
MASS, TIME, THROTTLE = 6, 7, [8, 9, 10]
# The throttle's norm has no derivative at zero. This floor wastes under half a gram.
LEAST_THROTTLE = 1e-5
# A segment of the seventh-order scheme adds three rows to a path.
SCHEME, ROWS_A_SEGMENT = "LGL7", 3
# The misses that apolune's verification allows a rendezvous.
MARK_M, MARK_M_S = 100, 0.01
# ASSET's flags for an answer: converged, and acceptable.
ANSWERED = (0, 1)


class Rendezvous:
    """A mission file with two `Rotating` ends in the circular model."""

    def __init__(self, file: Path) -> None:
        text = file.read_text()

        def number(field: str) -> float:
            [value] = re.findall(rf"\b{field}: ([\d.]+)", text)
            return float(value)

        triples = re.findall(r"(?:position|velocity): \((.*?)\)", text)
        self.start, self.end = np.array([it.split(",") for it in triples], dtype=float).reshape(2, 6)
        self.file, self.mass_kg = file, number("mass_kg")
        self.length_km, self.time_s = number("length_km"), number("time_s")
        self.speed_km_s = self.length_km / self.time_s
        self.duration = number("in_days") * 86400 / self.time_s
        push_km_s = number("thrust_n") / self.mass_kg / 1000 * self.time_s
        self.acceleration = push_km_s / self.speed_km_s
        self.burn_rate = push_km_s / number("exhaust_velocity_km_s")
        mu = number("mu")
        self.moon = np.array([1 - mu, 0, 0])
        self.bodies = [(1 - mu, np.array([-mu, 0, 0])), (mu, self.moon)]

    def rates(self, _time: float, y: Array, throttle: Array) -> Array:
        """The equations of motion, written apart from those that ASSET is given."""
        r, v = y[:3], y[3:6]
        gravity = sum(mu * (at - r) / np.linalg.norm(at - r) ** 3 for mu, at in self.bodies)
        frame = np.array([r[0] + 2 * v[1], r[1] - 2 * v[0], 0])
        thrust = self.acceleration / y[MASS] * throttle
        return np.array([*v, *(gravity + frame + thrust), -self.burn_rate * np.linalg.norm(throttle)])

    def fly(self, y: Array, start: float, end: float, throttle: Array) -> Array:
        flight = solve_ivp(self.rates, (start, end), y, "DOP853", args=(throttle,), rtol=1e-12, atol=1e-12)
        return flight.y[:, -1]


@dataclass(frozen=True)
class Answer:
    segments: int
    seconds: float
    propellant_kg: float
    # Of one unbroken flight, and infinite if ASSET did not converge.
    miss_m: float = np.inf
    miss_m_s: float = np.inf

    @property
    def flies(self) -> bool:
        return self.miss_m <= MARK_M and self.miss_m_s <= MARK_M_S


def equations(case: Rendezvous) -> oc.ODEBase:
    row = oc.ODEArguments(7, 3)
    r, v, throttle = row.head3(), row.segment3(3), row.segment3(THROTTLE[0])
    # With `padded_lower` for the zero, ASSET 0.5.1 gave paths that do not obey the equation in z.
    acceleration = vf.stack([r[0] + 2 * v[1], r[1] - 2 * v[0], 0.0 * r[2]])
    acceleration = acceleration + throttle * case.acceleration / row[MASS]
    for mu, at in case.bodies:
        acceleration = acceleration - mu * (r - at).normalized_power3()
    return oc.ODEBase(vf.stack([v, acceleration, -case.burn_rate * throttle.norm()]), 7, 3)


def solve(case: Rendezvous, guess: Array, segments: int) -> Answer:
    """Times ASSET on an even mesh, with one throttle vector to a segment, and then flies its answer."""
    began = process_time()
    phase = equations(case).phase(SCHEME, list(guess), segments)
    phase.setControlMode("BlockConstant")
    phase.addBoundaryValue("Front", range(TIME + 1), [*case.start, 1, 0])
    phase.addBoundaryValue("Back", [*range(MASS), TIME], [*case.end, case.duration])
    phase.addLUNormBound("Path", THROTTLE, LEAST_THROTTLE, 1.0)
    phase.addValueObjective("Back", MASS, -1 / case.burn_rate)
    phase.setThreads(1, 1)
    phase.optimizer.set_OptLSMode("AUGLANG")
    phase.optimizer.set_EContol(1e-9)
    phase.optimizer.set_MaxIters(300)
    phase.optimizer.set_PrintLevel(3)
    answered = int(phase.optimize()) in ANSWERED
    seconds = process_time() - began
    if not answered:
        return Answer(segments, seconds, np.nan)

    y = np.append(case.start, 1)
    for row, following in pairwise(np.array(phase.returnTraj())[::ROWS_A_SEGMENT]):
        # The engine gives no more than full thrust, whatever the optimiser's tolerance let through.
        throttle = row[THROTTLE] / max(1.0, float(np.linalg.norm(row[THROTTLE])))
        y = case.fly(y, row[TIME], following[TIME], throttle)
    miss, miss_rate = np.linalg.norm((y[:MASS] - case.end).reshape(2, 3), axis=1)
    return Answer(segments, seconds, (1 - y[MASS]) * case.mass_kg,
                  miss * case.length_km * 1000, miss_rate * case.speed_km_s * 1000)

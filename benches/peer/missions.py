"""The two transfers, their reference extremals, and the kernels. Units are canonical."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import spiceypy as spice
from numpy.typing import NDArray

Array = NDArray[Any]

ROOT = Path(__file__).resolve().parents[2]
spice.furnsh([str(kernel) for kernel in (ROOT / "kernels").glob("*.bsp")])

SUN, EARTH, MOON, GATEWAY = 10, 399, 301, -60000
LENGTH_KM = 1737.4
TIME_S = (LENGTH_KM**3 / 4902.8) ** 0.5
DAY = 86400 / TIME_S
STATE_UNITS = np.repeat([LENGTH_KM, LENGTH_KM / TIME_S], 3)
MU = {SUN: 132712440041.279 / 4902.8, EARTH: 398600.436 / 4902.8, MOON: 1.0}
RADIUS = {EARTH: 6378.136 / LENGTH_KM, MOON: 1.0}
ACCELERATION = 4.903e-7 * TIME_S**2 / LENGTH_KM
BURN_RATE = 4.903e-7 / 30 * TIME_S
CENTRE_CHANGE = 320000 / LENGTH_KM
# From J2000 to the axes of each body's elements.
AXES = {EARTH: np.eye(3), MOON: spice.rotate(np.radians(23.4), 1)}

# Time counts from the start of the window, 2025-05-23 22:35 UTC.
START_ET_S = 801311769.185
WINDOW = 543780 / TIME_S


def state(body: int, centre: int, time: float) -> Array:
    """A body's state in the centre's axes."""
    six = spice.spkgeo(body, START_ET_S + time * TIME_S, "J2000", centre)[0]
    return (six.reshape(2, 3) @ AXES[centre].T).ravel() / STATE_UNITS


@dataclass(frozen=True)
class Mission:
    name: str
    body: int
    p_km: float
    inclination_deg: float
    # The paper's bounds on the flight time.
    days: tuple[float, float]
    # The reference extremal: its Moon-centred J2000 state in km and km/s, and where it ends.
    epoch_et_s: float
    start: tuple[float, ...]
    costates: tuple[float, ...]
    flight_time_s: float
    end_p_km_l_m: tuple[float, float, float]


MISSIONS = [
    Mission(
        "gateway-to-llo", MOON, p_km=1837.4, inclination_deg=90, days=(25, 45),
        epoch_et_s=801814191.3610908,
        start=(13614.014024616179, 17000.537547704982, -17740.27764668645,
               -0.0632403595824486, -0.2741680431472564, 0.40593673789574536),
        costates=(0.009962673720378542, -0.24869455084615175, 0.9279379888776226,
                  0.1767463652083025, 0.2134432099574408, -0.013622511451360972),
        flight_time_s=2955407.3137644036,
        end_p_km_l_m=(1837.3999846997826, -2.434472598760257e-08, 1.1322403103538868e-07),
    ),
    Mission(
        "gateway-to-leo", EARTH, p_km=6841.136, inclination_deg=51.6, days=(100, 170),
        epoch_et_s=801481003.5175916,
        start=(-794.3967999468581, 41874.618368071526, -46837.993746896995,
               0.04499459920048148, 0.04638327403676092, -0.15554434979131357),
        costates=(-0.020975078183733637, -0.8868562640915069, -0.4592686042671236,
                  0.020105033380061386, 0.03841193439238656, -0.015449045290614307),
        flight_time_s=12436493.246950898,
        end_p_km_l_m=(6841.13597696003, 1.7730077947461834e-08, -4.45322090880944e-09),
    ),
]

"""Makes `protons.txt` again: a smooth fit to the trapped protons of AP8MIN.

    pip install numpy scipy aep8
    python kernels/protons.py

`src/geophysics/protons.rs` has the form of the fit, and the same constants.
"""

from pathlib import Path

import aep8
import numpy as np
from astropy import units
from astropy.coordinates import EarthLocation
from astropy.time import Time
from astropy.utils import iers
from numpy.typing import NDArray
from scipy.optimize import minimize

Array = NDArray[np.float64]
ENERGIES_MEV = (4, 10)
RADIUS_KM = 6378.136
# The latitude and the longitude of the dipole's north pole in 1960, the date of AP8MIN's field.
POLE = np.radians([78.5, -69.5])
LOWEST_KM, HIGHEST_KM, FURTHEST = 150.0, 26_000.0, np.radians(65)
# The steps between the knots in height, latitude and longitude.
STEPS = (18, 13, 10)
# The weight of the coefficients' second differences, which alone decide them where there is no flux.
STIFFNESS = 2e-5


def basis(shares: Array, steps: int, periodic: bool = False) -> Array:
    """The uniform cubic B-splines at some shares of their range, a column each."""
    apart = shares[:, None] * steps + 1 - np.arange(steps if periodic else steps + 3)
    apart = np.abs((apart + steps / 2) % steps - steps / 2 if periodic else apart)
    return (np.maximum(2 - apart, 0) ** 3 - 4 * np.maximum(1 - apart, 0) ** 3) / 6


def ap8(up: Array, north: Array, east: Array) -> list[Array]:
    """The flux over each energy, on a grid that is given in shares of the three ranges."""
    up, north, east = np.meshgrid(up, north, east, indexing="ij")
    latitude, longitude = FURTHEST * (2 * north - 1), 2 * np.pi * (east - 0.5)
    z = np.array([np.cos(POLE[0]) * np.cos(POLE[1]), np.cos(POLE[0]) * np.sin(POLE[1]), np.sin(POLE[0])])
    y = np.array([-np.sin(POLE[1]), np.cos(POLE[1]), 0])
    own = [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    fixed = np.einsum("ka,k...->a...", np.array([np.cross(y, z), y, z]), np.array(own))
    fixed_km = fixed * (RADIUS_KM + LOWEST_KM * (HIGHEST_KM / LOWEST_KM) ** up)
    # The field is fixed to the Earth, so any date will do.
    model, place = aep8.model("p", "min"), EarthLocation.from_geocentric(*fixed_km, unit="km")
    shell, field = model.geomagnetic_coordinates(place, Time("2020-01-01"))
    fluxes = (
        model.integral_flux_for_geomagnetic_coordinates(shell, field, it * units.MeV) for it in ENERGIES_MEV
    )
    return [np.maximum(np.nan_to_num(flux.value), 0) for flux in fluxes]


def along_each(matrices: list[Array], cube: Array) -> Array:
    """Multiplies each axis of a cube by its own matrix."""
    for matrix in matrices:
        cube = np.tensordot(cube, matrix, (0, 1))
    return cube


def fitted(flux: Array, bases: list[Array]) -> Array:
    """The coefficients of ln J with the least Poisson deviance, Σ (J − j ln J).

    Least squares in the logarithm would follow the faint edges. This keeps the local mean of the flux
    itself, and so the fluence. Each height counts as much as any other.
    """
    mean = np.maximum(flux.mean(axis=(1, 2), keepdims=True), 0.5)
    shape = tuple(it.shape[1] for it in bases)

    def deviance(flat: Array) -> tuple[float, Array]:
        terms = flat.reshape(shape)
        log = along_each(bases, terms)
        fit = np.exp(np.minimum(log, 30)) / mean
        cost, slope = (fit - flux / mean * log).sum(), along_each([it.T for it in bases], fit - flux / mean)
        for axis, count in enumerate(shape):
            bend = np.diff(np.eye(count), 2, axis=0)
            bent = np.moveaxis(np.tensordot(bend.T @ bend, terms, (1, axis)), 0, axis) * STIFFNESS
            cost, slope = cost + (terms * bent).sum() / 2, slope + bent
        return cost, slope.ravel()

    start = along_each([np.linalg.pinv(it, 0.02).astype(float) for it in bases], np.log(flux + 1e-3 * mean))
    options = {"maxiter": 2500, "ftol": 0, "gtol": 1e-5}
    return minimize(deviance, start.ravel(), jac=True, method="L-BFGS-B", options=options).x.reshape(shape)


def main() -> None:
    iers.conf.auto_download = False
    up, north = (np.linspace(0, 1, 4 * steps + 1) for steps in STEPS[:2])
    east = np.arange(4 * STEPS[2]) / (4 * STEPS[2])
    bases = [basis(up, STEPS[0]), basis(north, STEPS[1]), basis(east, STEPS[2], periodic=True)]
    rows = []
    for energy, flux in zip(ENERGIES_MEV, ap8(up, north, east), strict=True):
        terms = fitted(flux, bases)
        miss = np.abs(np.exp(along_each(bases, terms)) - flux).sum() / flux.sum()
        print(f"Over {energy} MeV: the misses add up to {miss:.1%} of the flux")
        rows.append(terms.reshape(-1, STEPS[2]))
    np.savetxt(Path(__file__).parent / "protons.txt", np.vstack(rows), fmt="%.2f")


if __name__ == "__main__":
    main()

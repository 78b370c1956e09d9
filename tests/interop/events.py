"""Checks a report's eclipses against SPICE's search for occultations, and its protons against AP8.

Both follow the path of the exported SPK. SPICE is given spheres of apolune's radii, and no light time.
"""

import json
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import aep8
import numpy as np
import spiceypy as spice
from astropy import units
from astropy.coordinates import GCRS, ITRS, CartesianRepresentation
from astropy.time import Time
from astropy.utils import iers

DE440 = Path(__file__).resolve().parents[2] / "kernels/de440-2020-2040.bsp"
SPACECRAFT = "-60001"
RADII_KM = {"EARTH": 6378.136, "MOON": 1737.4, "SUN": 695_700.0}
LIMIT_S, LIMIT_OF_FLUENCE = 1.0, 0.25
# SPICE is sure to find only the eclipses that are longer than its step.
STEP_S = 30.0
# A smaller fluence is at the very edge of the belts, where AP8 itself says little.
LEAST_PER_CM2 = 1e6
FLUX_SAMPLES = 5_000
# Through the belts from below and from an ellipse, under them, and in the Moon's shadow.
MISSIONS = [
    "gto-to-geo --set=spacecraft.thrust_n=5 --set=window=2029-03-10",
    "leo-raise --set=spacecraft.thrust_n=0.2",
    "edelbaum",
    "gateway-to-llo",
]
Span = tuple[float, float]


def apolune(binary: Path, folder: Path, *arguments: str) -> str:
    command = [str(binary), "--workspace", str(folder), *arguments]
    ran = subprocess.run(command, capture_output=True, text=True, check=False)
    if ran.returncode != 0:
        sys.exit(f"apolune {' '.join(arguments)} failed:\n{ran.stdout}{ran.stderr}")
    return ran.stdout


def load(path: Path) -> Any:
    """Loads a flight with the planets, and gives the times that it covers."""
    spice.kclear()
    spice.furnsh([str(DE440), str(path)])
    for name, radius_km in RADII_KM.items():
        body = f"BODY{spice.bodn2c(name)}"
        spice.pdpool(f"{body}_RADII", [radius_km] * 3)
        # SPICE wants axes even for a sphere.
        for angle in ("POLE_RA", "POLE_DEC", "PM"):
            spice.pdpool(f"{body}_{angle}", [0.0, 0.0, 0.0])
    covered = spice.spkcov(str(path), int(SPACECRAFT), spice.cell_double(100_000))
    flight = spice.cell_double(2)
    spice.wninsd(covered[0] + 1e-3, covered[len(covered) - 1] - 1e-3, flight)
    return flight


def occultations(kind: str, body: str, flight: Any) -> list[Span]:
    front, back = [body, "ELLIPSOID", f"IAU_{body}"], ["SUN", "ELLIPSOID", "IAU_SUN"]
    found = spice.gfoclt(kind, *front, *back, "NONE", SPACECRAFT, STEP_S, flight, spice.cell_double(100_000))
    return [spice.wnfetd(found, index) for index in range(spice.wncard(found))]


def worst_miss_s(ours: list[Span], theirs: list[Span], shortest_s: float) -> float:
    """The furthest that a span of either list lies from the other's nearest."""

    def miss_s(span: Span, among: list[Span]) -> float:
        return float(np.abs(np.array(among) - span).max(axis=1).min()) if among else np.inf

    unmissable = [span for span in ours if span[1] - span[0] > shortest_s]
    return max([0.0, *(miss_s(it, ours) for it in theirs), *(miss_s(it, theirs) for it in unmissable)])


def spans(report: Any, kind: str, name: str) -> list[Span]:
    own = (it for it in report["events"] if (it["kind"], it["name"].upper()) == (kind, name.upper()))
    return [(event["start_et_s"], event["end_et_s"]) for event in own]


def ap8_fluences(flight: Any) -> list[float]:
    # An even step would beat against the orbit, so each sample falls anywhere within its own.
    shares = (np.arange(FLUX_SAMPLES) + np.random.default_rng(1).random(FLUX_SAMPLES)) / FLUX_SAMPLES
    length_s = flight[1] - flight[0]
    epochs_s = flight[0] + length_s * shares
    positions_km = np.array(spice.spkpos(SPACECRAFT, epochs_s, "J2000", "NONE", "EARTH")[0])
    # AP8 is empty further out, and its field lines there are slow to trace.
    near = np.linalg.norm(positions_km, axis=1) < 45_000
    if not near.any():
        return [0.0, 0.0]
    times = Time(2451545.0, epochs_s[near] / 86400, format="jd", scale="tdb")
    inertial = GCRS(CartesianRepresentation(positions_km[near].T, unit="km"), obstime=times)
    model, places = aep8.model("p", "min"), inertial.transform_to(ITRS(obstime=times)).earth_location
    shell, field = model.geomagnetic_coordinates(places, times)
    fluxes = (model.integral_flux_for_geomagnetic_coordinates(shell, field, it * units.MeV) for it in (4, 10))
    return [float(np.nansum(np.maximum(flux.value, 0))) * length_s / FLUX_SAMPLES for flux in fluxes]


def check(binary: Path, folder: Path, run: str) -> bool:
    report = json.loads(apolune(binary, folder, "report", run, "--json"))
    with tempfile.TemporaryDirectory() as scratch:
        apolune(binary, folder, "export", run, f"--output={scratch}/flight.bsp")
        flight = load(Path(scratch) / "flight.bsp")
        miss_s = max(
            worst_miss_s(spans(report, ours, body), occultations(theirs, body, flight), STEP_S)
            for ours, theirs in [("eclipse", "ANY"), ("umbra", "FULL")]
            for body in ("EARTH", "MOON")
        )
        fluences = list(zip(report["radiation"].values(), ap8_fluences(flight), strict=True))
    errors = [ours / theirs - 1 for ours, theirs in fluences if max(ours, theirs) > LEAST_PER_CM2]
    print(
        f"{report['mission'][:44]:44} {report['eclipses']['count']:5} eclipses, off by {miss_s:.3f} s"
        f"   AP8 {fluences[0][1]:.1e} and {fluences[1][1]:.1e} per cm2 {' '.join(f'{it:+.1%}' for it in errors)}",
        flush=True,
    )
    return miss_s < LIMIT_S and all(abs(error) < LIMIT_OF_FLUENCE for error in errors)


def main() -> None:
    # The Earth's orientation is not known so far ahead, and a second of it does not matter here.
    iers.conf.auto_download, iers.conf.auto_max_age, iers.conf.iers_degraded_accuracy = False, None, "ignore"
    warnings.filterwarnings("ignore", message=".*(dubious year|polar motion|invalid value)")
    binary, failed = Path(sys.argv[1]).resolve(), []
    for mission in sys.argv[2:] or MISSIONS:
        with tempfile.TemporaryDirectory() as folder:
            apolune(binary, Path(folder), "solve", *mission.split(), "--effort=0.2")
            if not check(binary, Path(folder), "latest"):
                failed.append(mission)
    if failed:
        sys.exit(f"SPICE or AP8 disagrees: {', '.join(failed)}")


if __name__ == "__main__":
    main()

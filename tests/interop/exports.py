"""Reads apolune's OEM and SPK exports with other software, halfway between their records.

The truth is a second SPK with a record every 20 s, where interpolation costs only millimetres.
That one is first checked against the CSV, which holds the integrator's own states.
"""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import spiceypy as spice
from astropy.time import Time
from astropy.utils import iers
from oem import OrbitEphemerisMessage

# Forward and backward, through a change of centre each way, and with thrust cut by shadow.
MISSIONS = ["gto-to-geo", "llo-to-gateway", "gateway-to-leo", "gto-to-gateway", "tug-gateway-to-llo"]
MISSIONS += ["gto-to-geo --set=objective.within_factor=1.5"]  # With switches of the engine.
LIMIT_M = 10.0
# Each is one OEM's options. Only the missions named are written in more than the default way.
DIALECTS = {
    "gto-to-geo": [[], ["--oem-version=1.0", "--time-system=tai"], ["--oem-version=3.0", "--centre=moon"]],
    "gto-to-gateway": [[], ["--for=gmat"]],
}
DE440 = Path(__file__).resolve().parents[2] / "kernels/de440-2020-2040.bsp"
EXPORTED_ID, TRUTH_ID = -60001, -60002
J2000 = Time(2451545.0, format="jd", scale="tdb")


def truth_km(et_s, centre):
    return spice.spkgps(TRUTH_ID, et_s, "J2000", spice.bodn2c(centre))[0]


def worst_m(misses_km):
    return 1e3 * np.max([np.linalg.norm(miss) for miss in misses_km])


def telling_steps(states):
    """The oem package is slow, so it gets the steps most likely to miss, and a spread of others."""
    count = len(states) - 1
    radii = np.array([np.linalg.norm(state.position) for state in states[:-1]])
    low = 1 + np.flatnonzero((radii[1:-1] < radii[:-2]) & (radii[1:-1] < radii[2:]))
    passes = [step + near for step in [*low[:4], *low[-4:], radii.argmin()] for near in range(-4, 5)]
    ends = [*range(10), *range(count - 10, count)]
    spread = np.linspace(0, count - 1, 150).astype(int)
    return sorted({step for step in [*passes, *ends, *spread] if 0 <= step < count})


def check_csv(path):
    with path.open(newline="") as file:
        rows = list(csv.DictReader(file))
    # At a change of centre SPICE takes the later segment, so the arcs' ends are left out.
    inner = [b for a, b, c in zip(rows, rows[1:], rows[2:]) if a["centre"] == c["centre"]]
    return worst_m(
        truth_km(float(row["et_s"]), row["centre"]) - [float(row[f"{axis}_km"]) for axis in "xyz"]
        for row in inner
    )


def check_ephemerides(path):
    """The worst misses of the OEM and of the SPK, which has the same records, and their count."""
    oem_misses, spk_misses = [], []
    for segment in OrbitEphemerisMessage.open(path):
        centre, states = segment.metadata["CENTER_NAME"], list(segment.states)
        epochs_s = (Time([state.epoch for state in states]).tdb - J2000).sec
        assert np.all(np.diff(epochs_s) > 0), "epochs must rise strictly"
        middles_s = (epochs_s[:-1] + epochs_s[1:]) / 2
        for et_s in middles_s:
            position_km = spice.spkgps(EXPORTED_ID, et_s, "J2000", spice.bodn2c(centre))[0]
            spk_misses.append(position_km - truth_km(et_s, centre))
        for step in telling_steps(states):
            start, end = states[step].epoch, states[step + 1].epoch
            position_km = segment(start + (end - start) / 2).position
            oem_misses.append(position_km - truth_km(middles_s[step], centre))
    return worst_m(oem_misses), worst_m(spk_misses), len(spk_misses)


def check(binary, mission, folder):
    def apolune(*arguments):
        ran = subprocess.run(
            [binary, "--workspace", folder, *arguments], capture_output=True, text=True, check=False
        )
        if ran.returncode != 0:
            sys.exit(f"apolune {arguments[0]} failed for {mission}:\n{ran.stdout}{ran.stderr}")

    def export(name, *options):
        apolune("export", "latest", "--output", folder / name, *options)
        return folder / name

    apolune("solve", *mission.split(), "--effort=0.2")
    spice.kclear()
    spice.furnsh(str(DE440))
    spice.furnsh(str(export("truth.bsp", "--step=20", f"--naif-id={TRUTH_ID}")))
    spice.furnsh(str(export("transfer.bsp")))
    truth_m = check_csv(export("transfer.csv"))
    passed = truth_m < LIMIT_M / 100
    for options in DIALECTS.get(mission, [[]]):
        path = export("transfer.oem", "--force", *options)
        oem_m, spk_m, steps = check_ephemerides(path)
        print(
            f"{mission:20} {steps:6} steps   OEM {oem_m:6.3f} m   SPK {spk_m:6.3f} m"
            f"   truth against CSV {truth_m:6.3f} m   {' '.join(options)}",
            flush=True,
        )
        passed &= oem_m < LIMIT_M and spk_m < LIMIT_M
    return passed


def main():
    iers.conf.auto_download, iers.conf.auto_max_age = False, None
    binary, failed = Path(sys.argv[1]).resolve(), []
    for mission in sys.argv[2:] or MISSIONS:
        with tempfile.TemporaryDirectory() as folder:
            if not check(binary, mission, Path(folder)):
                failed.append(mission)
    if failed:
        sys.exit(f"not within {LIMIT_M} m: {', '.join(failed)}")


if __name__ == "__main__":
    main()

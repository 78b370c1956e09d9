"""Has other software write or read each kind of input, and compares its state with apolune's.

`apolune check` prints the state of the fixed end as the window opens, so nothing is solved.
"""

import contextlib
import ctypes
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import numpy.typing as npt
import spiceypy as spice
from astropy import units
from astropy.coordinates import GCRS, TEME, CartesianDifferential, CartesianRepresentation
from astropy.time import Time
from astropy.utils import iers
from oem import OrbitEphemerisMessage
from sgp4 import exporter
from sgp4.api import WGS72, Satrec
from spiceypy.utils.libspicehelper import libspice

ROOT = Path(__file__).resolve().parents[2]
MU, BODY = 398600.436, -901
J2000 = Time(2451545.0, format="jd", scale="tdb")
START_S = (Time("2025-03-10T00:00:00", scale="tdb") - J2000).sec
STEPS_S = START_S + 60.0 * np.arange(31)
ASKED_S = START_S + 930.0

Vector = npt.NDArray[np.float64]
# A name, an end, its kernels, an epoch, the right state, and limits in m and mm/s.
Case = tuple[str, str, list[str], str, Vector, tuple[float, float]]

FRAME = """
FRAME_{name} = {id}
FRAME_{id}_NAME = '{name}'
FRAME_{id}_CLASS = 5
FRAME_{id}_CLASS_ID = {id}
FRAME_{id}_CENTER = 399
FRAME_{id}_RELATIVE = 'J2000'
FRAME_{id}_DEF_STYLE = 'PARAMETERIZED'
FRAME_{id}_FAMILY = '{family}_EQUATOR_AND_EQUINOX_OF_DATE'
FRAME_{id}_PREC_MODEL = 'EARTH_IAU_1976'
FRAME_{id}_NUT_MODEL = 'EARTH_IAU_1980'
FRAME_{id}_ROTATION_STATE = 'ROTATING'
"""


def orbit(et_s):
    """The truth: an ellipse about the Earth, by SPICE."""
    return spice.conics([9000.0, 0.3, 0.9, 0.7, 1.2, 0.4, START_S, MU], et_s)


def iso(et_s):
    return Time(J2000 + et_s * units.s, precision=6).isot


def tdb(et_s):
    return f"{iso(et_s)} TDB"


def row(state, separator=" "):
    return separator.join(f"{value:.15e}" for value in state)


def in_frame(et_s, frame, centre="EARTH"):
    shift = spice.spkgeo(399, et_s, "J2000", spice.bods2c(centre))[0]
    return spice.sxform("J2000", frame, et_s) @ (orbit(et_s) + shift)


def metadata(kind, frame, centre):
    return (f"CCSDS_{kind}_VERS = 2.0\nCREATION_DATE = 2025-01-01T00:00:00\nORIGINATOR = TEST\n"
            f"META_START\nOBJECT_NAME = TEST\nOBJECT_ID = 1\nCENTER_NAME = {centre}\n"
            f"REF_FRAME = {frame}\nTIME_SYSTEM = TDB\n")


def oem(frame, spice_frame, centre="EARTH"):
    rows = "".join(f"{iso(at)} {row(in_frame(at, spice_frame, centre))}\n" for at in STEPS_S)
    return (f"{metadata('OEM', frame, centre)}START_TIME = {iso(STEPS_S[0])}\n"
            f"STOP_TIME = {iso(STEPS_S[-1])}\nINTERPOLATION = LAGRANGE\nINTERPOLATION_DEGREE = 7\n"
            f"META_STOP\n{rows}")


def written(name, text):
    Path(name).write_text(text)
    return name


def kernel(name, write):
    handle = spice.spkopn(name, name, 0)
    write(handle)
    spice.spkcls(handle)
    return name


def ccsds_cases():
    asked, truth = tdb(ASKED_S), orbit(ASKED_S)
    for frame, spice_frame, centre in [("ICRS", "J2000", "MOON"), ("GCRF", "J2000", "EMB"),
                                       ("ECLIPJ2000", "ECLIPJ2000", "SSB"), ("MOD", "MOD", "399"),
                                       ("TOD", "TOD", "EARTH")]:
        path = written(f"{frame}.oem", oem(frame, spice_frame, centre))
        yield f"OEM, {frame} about {centre}: SPICE", f'Oem(path: "{path}")', [], asked, truth, (0.01, 0.3)

    # An Earth that nods and turns unevenly, in the ecliptic's axes as NAIF's is.
    handle = spice.pckopn("earth.bpc", "test", 0)
    angles = [0.01, 1e-4, 0, 0.41, -2e-4, 0, 2.0, 0.13, 1e-4]
    spice.pckw02(handle, 3000, "ECLIPJ2000", START_S, START_S + 3600, "test", 3600.0, 1, 2, angles, START_S)
    spice.pckcls(handle)
    spice.furnsh("earth.bpc")
    path = written("itrf.oem", oem("ITRF-93", "ITRF93"))
    yield "OEM, ITRF: SPICE", f'Oem(path: "{path}")', ["earth.bpc"], asked, truth, (0.01, 0.01)

    message = OrbitEphemerisMessage.open(written("plain.oem", oem("EME2000", "J2000")))
    message.save_as("plain.xml", file_format="xml")
    theirs = OrbitEphemerisMessage.open("plain.xml")(Time(iso(ASKED_S), scale="tdb"))
    yield "OEM in XML: oem", 'Oem(path: "plain.xml")', [], asked, theirs.vector, (0.01, 0.01)

    keys = ["X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"]
    pairs = "".join(f"{key} = {it:.12f}\n" for key, it in zip(keys, in_frame(ASKED_S, "TOD", "EMB")))
    path = written("tod.opm", f"{metadata('OPM', 'TOD', 'EMB')}EPOCH = {iso(ASKED_S)}\n{pairs}")
    yield "OPM, TOD about EMB: SPICE", f'Opm(path: "{path}")', [], asked, truth, (0.01, 0.3)


def table_cases():
    asked, truth = tdb(ASKED_S), orbit(ASKED_S)
    # astropy's TDB is the full series, which is up to 30 µs from SPICE's.
    origin = Time(J2000 + START_S * units.s, precision=6).utc.strftime("%d %b %Y %H:%M:%S.%f")
    rows = "".join(f"{at - START_S} {row(1e3 * in_frame(at, 'MOD'))}\n" for at in STEPS_S)
    path = written("mod.e", f"stk.v.11.0\nBEGIN Ephemeris\nScenarioEpoch {origin}\n"
                            f"CoordinateSystem MeanOfDate\nEphemerisTimePosVel\n{rows}END Ephemeris\n")
    yield "STK, MeanOfDate: SPICE, astropy", f'Stk(path: "{path}")', [], asked, truth, (0.3, 0.3)

    scale = np.repeat([1, 86400], 3) / units.au.to(units.km)
    rows = "".join(f"{2451545 + at / 86400:.9f}, A.D. {spice.etcal(at)}, "
                   f"{row(scale * in_frame(at, 'ECLIPJ2000', 'SUN'), ', ')},\n" for at in STEPS_S)
    rows = re.sub(r"A\.D\. (\d+) (\w+) ", r"A.D. \1-\2-", rows)
    path = written("horizons.txt", "Center body name: Sun (10)\nOutput units    : AU-D\n"
                   "Reference frame : Ecliptic of J2000.0\n"
                   f"JDTDB, Calendar Date (TDB), X, Y, Z, VX, VY, VZ,\n$$SOE\n{rows}$$EOE\n")
    yield "Horizons, ecliptic: SPICE", f'Horizons(path: "{path}")', [], asked, truth, (0.01, 0.01)


def element_cases():
    asked = Time("2025-03-15T06:00:00")
    orbits = {"LEO": (15.5, 0.0007, 51.6), "GTO": (2.27, 0.73, 27.0), "Molniya": (2.006, 0.72, 63.4),
              "GEO": (1.0027, 0.0002, 0.05)}
    for name, (per_day, e, inclination_deg) in orbits.items():
        made = Satrec()
        made.sgp4init(WGS72, "i", 90001, 27463.5, 1e-4, 0, 0, e, 0.4, np.radians(inclination_deg), 2.0,
                      per_day * 2 * np.pi / 1440, 1.7)
        made.classification, made.intldesg = "U", "25001A"
        lines = exporter.export_tle(made)
        satellite = Satrec.twoline2rv(*lines)
        error, r, v = satellite.sgp4(asked.jd1, asked.jd2)
        assert error == 0
        rate = CartesianDifferential(v * units.km / units.s)
        teme = CartesianRepresentation(r * units.km, differentials=rate)
        theirs = TEME(teme, obstime=asked).transform_to(GCRS(obstime=asked))
        truth = np.concatenate([theirs.cartesian.xyz.value, theirs.velocity.d_xyz.value])
        # astropy goes by IAU 2006 and applies the frame bias, which comes to 0.07 arcseconds.
        limits = (0.07 / 206265 * 1e3 * np.linalg.norm(r), 4.0)
        end = f'Tle(lines: ("{lines[0]}", "{lines[1]}"))'
        yield f"TLE, {name}: sgp4, astropy", end, [], asked.isot, truth, limits
    pairs = "".join(f"{key} = {value}\n" for key, value in exporter.export_omm(satellite, "TEST").items())
    path = written("geo.omm", f"CCSDS_OMM_VERS = 2.0\n{pairs}")
    yield "OMM, GEO: sgp4, astropy", f'Tle(path: "{path}")', [], asked.isot, truth, limits


def kernel_cases():
    def segment(write, handle, steps_s, lift_km):
        states = np.array([orbit(at) + [0, 0, lift_km, 0, 0, 0] for at in steps_s])
        write(handle, BODY, 399, "J2000", steps_s[0], steps_s[-1], "test", 7, len(steps_s), states, steps_s)

    def lower(handle):
        segment(spice.spkw09, handle, STEPS_S, 0)
        spice.spkw05(handle, BODY - 1, 399, "J2000", *STEPS_S[:2], "unread", MU, 2,
                     np.array([orbit(at) for at in STEPS_S[:2]]), STEPS_S[:2])

    files = [kernel("lower.bsp", lower),
             kernel("upper.bsp", lambda it: segment(spice.spkw13, it, STEPS_S[5:12], 9))]
    meta = written("all.tm", "KPL/MK\n\\begindata\nPATH_SYMBOLS = 'HERE'\nPATH_VALUES = '.'\n"
                             f"KERNELS_TO_LOAD = ('$HERE/{files[0]}' '$HERE/{files[1]}')\n"
                             f"NAIF_BODY_NAME += 'Space Tug'\nNAIF_BODY_CODE += {BODY}\n")
    spice.furnsh(meta)
    for name, at in [("type 9", ASKED_S), ("type 13", STEPS_S[7] + 20), ("an overlap's end", STEPS_S[11])]:
        truth = spice.spkezr("SPACE TUG", at, "J2000", "NONE", "EARTH")[0]
        yield f"Meta-kernel, {name}: SPICE", 'Spk(name: "space tug")', [meta], tdb(at), truth, (1e-6, 1e-6)

    steps_s = START_S + np.cumsum([0, 240, 240, 2, 2, 2, 0.2, 240, 240, 240])
    for kind, write in [(9, spice.spkw09), (13, spice.spkw13)]:
        path = kernel(f"uneven-{kind}.bsp", lambda it, write=write: segment(write, it, steps_s, 0))
        at = START_S + 606.0
        yield f"SPK type {kind}, uneven: the orbit", f"Spk(id: {BODY})", [path], tdb(at), orbit(at), (2, 10)


def write_difference_lines(handle: int, kind: int, ends_s: Vector, terms: int) -> None:
    """Has SPICE write a segment of type 1 or 21, through Fortran routines that spiceypy does not wrap.

    Each record has the orbit's state at its end, and seeded steps, differences and orders.
    """
    random = np.random.default_rng(len(ends_s))
    records = []
    for end_s in ends_s:
        orders = random.integers(3, terms, 3)
        differences = 1e-4 * random.normal(size=(3, terms)) * 0.5 ** np.arange(terms)
        steps_s = np.cumsum(random.uniform(40, 80, terms))
        state = orbit(end_s).reshape(2, 3).T
        records.append([end_s, *steps_s, *state.flat, *differences.flat, orders.max() + 1, *orders])

    def whole(value: int) -> object:
        return ctypes.byref(ctypes.c_int(value))

    def real(values: npt.ArrayLike) -> object:
        return np.array(values, dtype=float, order="C").ctypes.data_as(ctypes.c_void_p)

    write, size = (libspice.spkw01_, []) if kind == 1 else (libspice.spkw21_, [whole(4 * terms + 11)])
    write(whole(handle), whole(BODY), whole(399), b"J2000", real([START_S]), real([ends_s[-1]]), b"test",
          whole(len(ends_s)), *size, real(records), real(ends_s), len("J2000"), len("test"))
    assert not spice.failed(), spice.getmsg("LONG", 999)


def by_spice(name: str, path: str, times_s: list[float]) -> Iterator[Case]:
    """The cases of one kernel, with SPICE's reading of it as the truth."""
    spice.furnsh(path)
    truths = [spice.spkgeo(BODY, at, "J2000", 399)[0] for at in times_s]
    spice.unload(path)
    # `check` prints 13 digits, the last of which is 10 µm beyond 10,000 km.
    limits = (1e-5, 1e-6)
    for at, truth in zip(times_s, truths):
        yield f"{name}, at {at - START_S:.0f} s: SPICE", f"Spk(id: {BODY})", [path], tdb(at), truth, limits


def difference_line_cases() -> Iterator[Case]:
    """A directory of epochs begins at 100 records, so the counts lie on both sides of that."""
    for kind, terms in [(1, 15), (21, 15), (21, 25)]:
        for count in [1, 12, 99, 100, 250]:
            ends_s, path = START_S + 60.0 * np.arange(1, count + 1), f"lines-{kind}-{terms}-{count}.bsp"
            handle = spice.spkopn(path, path, 0)
            write_difference_lines(handle, kind, ends_s, terms)
            spice.spkcls(handle)
            yield from by_spice(f"SPK type {kind}, {count} of {terms}", path, [START_S + 25, ends_s[-1] - 7])


def short_segment_cases() -> Iterator[Case]:
    """Each of the other types, with as few records as make a path."""
    steps_s = START_S + np.array([0.0, 2.0])
    states = np.array([orbit(at) for at in steps_s])
    # The mean and half the change of each component are its first two Chebyshev coefficients.
    series = np.array([states.mean(axis=0), (states[1] - states[0]) / 2]).T
    writers = {
        2: (spice.spkw02, (2.0, 1, 1, series[:3].flatten(), START_S)),
        3: (spice.spkw03, (2.0, 1, 1, series.flatten(), START_S)),
        8: (spice.spkw08, (1, 2, states, START_S, 2.0)),
        12: (spice.spkw12, (3, 2, states, START_S, 2.0)),
        13: (spice.spkw13, (3, 2, states, steps_s)),
    }
    for kind, (write, data) in writers.items():
        path = f"short-{kind}.bsp"
        handle = spice.spkopn(path, path, 0)
        write(handle, BODY, 399, "J2000", *steps_s, "test", *data)
        spice.spkcls(handle)
        yield from by_spice(f"SPK type {kind}, shortest", path, [START_S + 1])


def comprehensive_cases() -> Iterator[Case]:
    """An OCM of elements by SPICE, and Starlink's layout with UTC by astropy."""
    asked, truth = tdb(ASKED_S), orbit(ASKED_S)
    for kind, anomaly in [("KEPLERIAN", 8), ("KEPLERIANMEAN", 5)]:
        rows = ""
        for at in STEPS_S:
            elements = spice.oscltx(in_frame(at, "ECLIPJ2000"), at, MU)
            rows += f"{at - START_S} {row([*elements[[9, 1]], *np.degrees(elements[[2, 3, 4, anomaly]])])}\n"
        path = written(f"{kind}.ocm", "CCSDS_OCM_VERS = 3.0\nMETA_START\nTIME_SYSTEM = TDB\n"
                       f"EPOCH_TZERO = {iso(START_S)}\nMETA_STOP\nTRAJ_START\nTRAJ_TYPE = {kind}\n"
                       f"TRAJ_REF_FRAME = J2000_ECLIPTIC\n{rows}TRAJ_STOP\n")
        yield f"OCM, {kind}: SPICE", f'Ocm(path: "{path}")', [], asked, truth, (0.01, 0.01)

    dates = Time(J2000 + STEPS_S * units.s, precision=6).utc.yday
    rows = "".join(f"{date.replace(':', '')} {row(orbit(at))}\n" for date, at in zip(dates, STEPS_S))
    path = written("starlink.txt", f"created:\nephemeris_start:\nephemeris_source:blend\nUVW\n{rows}")
    yield "Starlink: SPICE, astropy", f'Starlink(path: "{path}")', [], asked, truth, (0.3, 0.3)


def ours(binary, end, kernels, epoch):
    listed = ", ".join(f'"{name}"' for name in kernels)
    written("mission.ron", f'Mission(from: {end}, window: "{epoch}", kernels: [{listed}], '
            "to: Orbit(body: Earth, a_km: 30000, inclination_deg: 30), model: (third_bodies: false), "
            "spacecraft: (acceleration_km_s2: 1e-5))")
    ran = subprocess.run([binary, "--workspace", ".", "check", "mission.ron"], capture_output=True,
                         text=True, check=False)
    found = re.search(r"\(([^()]*)\)\s+km\s+and\s+\(([^()]*)\)\s+km/s\s+from\s+the\s+Earth", ran.stdout)
    if ran.stderr or not found:
        sys.exit(f"apolune check failed or warned for {end}:\n{ran.stdout}{ran.stderr}")
    return np.array([float(number) for part in found.groups() for number in part.split(",")])


def main():
    iers.conf.auto_download, iers.conf.auto_max_age = False, None
    binary, failed = Path(sys.argv[1]).resolve(), []
    spice.furnsh(str(ROOT / "kernels/de440-2020-2040.bsp"))
    frames = FRAME.format(name="MOD", id=1400001, family="MEAN")
    frames += FRAME.format(name="TOD", id=1400002, family="TRUE")
    spice.lmpool(frames.split("\n"))
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for cases in (ccsds_cases, table_cases, comprehensive_cases, element_cases, difference_line_cases,
                      short_segment_cases, kernel_cases):
            for name, end, kernels, epoch, truth, limits in cases():
                miss = ours(binary, end, kernels, epoch) - truth
                misses = 1e3 * np.linalg.norm(miss[:3]), 1e6 * np.linalg.norm(miss[3:])
                print(f"{name:48} {misses[0]:9.4f} m {misses[1]:8.4f} mm/s", flush=True)
                if not (misses[0] <= limits[0] and misses[1] <= limits[1]):
                    failed.append(name)
    if failed:
        sys.exit(f"not within their limits: {'; '.join(failed)}")


if __name__ == "__main__":
    main()

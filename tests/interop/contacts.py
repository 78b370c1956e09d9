"""Checks a report's contacts against Orekit's elevation detector, along the path of the exported OEM."""

import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from plans import date, orekit, start_orekit

LIMIT_S = 1.0
# Orekit is sure to find only the contacts that are longer than this.
STEP_S = 20.0
# The latitude, the longitude, the altitude in km and the mask of each.
STATIONS = {
    "North": (67.9, 21.0, 0.4, 5.0),
    "Tropic": (5.25, -52.8, 0.0, 0.0),
    "South": (-35.4, 149.0, 0.7, 15.0),
}
MISSIONS = [
    "leo-raise --set=spacecraft.thrust_n=0.1",
    "gto-to-geo --set=spacecraft.thrust_n=5 --set=window=2029-03-10",
]


def apolune(binary: Path, folder: Path, *arguments: str) -> str:
    command = [str(binary), "--workspace", str(folder), *arguments]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def orekits_contacts(oem: Path) -> dict[str, Any]:
    """The start and the end of each station's contacts, in TDB seconds past J2000."""
    parser = orekit("files.ccsds.ndm.ParserBuilder")().withMu(3.986004415e14).buildOemParser()
    satellites = parser.parseMessage(orekit("data.DataSource")(str(oem))).getSatellites()
    flight = satellites.values().iterator().next().getPropagator()
    itrf = orekit("frames.FramesFactory").getITRF(orekit("utils.IERSConventions").IERS_2010, True)
    earth = orekit("bodies.OneAxisEllipsoid")(6378137.0, 1 / 298.257223563, itrf)
    detectors, loggers = {}, {}
    for name, (north, east, up_km, mask) in STATIONS.items():
        place = orekit("bodies.GeodeticPoint")(math.radians(north), math.radians(east), 1e3 * up_km)
        detector = orekit("propagation.events.ElevationDetector")(
            STEP_S, 1e-4, orekit("frames.TopocentricFrame")(earth, place, name)
        )
        carry_on = orekit("propagation.events.handlers.ContinueOnEvent")()
        detectors[name] = detector.withConstantElevation(math.radians(mask)).withHandler(carry_on)
        loggers[name] = orekit("propagation.events.EventsLogger")()
    ends = [flight.propagate(flight.getMinDate().shiftedBy(1e-3))]
    for name, logger in loggers.items():
        flight.addEventDetector(logger.monitorDetector(detectors[name]))
    ends.append(flight.propagate(ends[0].getDate(), flight.getMaxDate().shiftedBy(-1e-3)))

    def edges(name: str) -> Any:
        first, last = ([end] if detectors[name].g(end) > 0 else [] for end in ends)
        states = [*first, *(event.getState() for event in loggers[name].getLoggedEvents()), *last]
        tdb = orekit("time.TimeScalesFactory").getTDB()
        return np.reshape([it.getDate().offsetFrom(date(0.0), tdb) for it in states], (-1, 2))

    return {name: edges(name) for name in STATIONS}


def check(binary: Path, folder: Path, run: str) -> bool:
    fields = '(name: "{}", latitude_deg: {}, longitude_deg: {}, altitude_km: {}, min_elevation_deg: {})'
    stations = ", ".join(fields.format(name, *place) for name, place in STATIONS.items())
    report = json.loads(apolune(binary, folder, "report", run, "--json", f"--stations=[{stations}]"))
    with tempfile.TemporaryDirectory() as scratch:
        oem = Path(scratch) / "flight.oem"
        oem.write_text(apolune(binary, folder, "export", run, "--format=oem"))
        found = orekits_contacts(oem)
    passed = True
    for name, theirs in found.items():
        own = (it for it in report["events"] if (it["kind"], it["name"]) == ("contact", name))
        ours = np.reshape([(it["start_et_s"], it["end_et_s"]) for it in own], (-1, 2))
        apart_s = np.abs(ours[:, None] - theirs[None]).max(axis=2)
        unmissable = ours[:, 1] - ours[:, 0] > STEP_S
        misses_s = [*apart_s.min(axis=0, initial=np.inf), *apart_s.min(axis=1, initial=np.inf)[unmissable]]
        miss_s = max([0.0, *misses_s])
        print(
            f"{report['mission'][:44]:44} {name:7} {len(ours):4} contacts, off by {miss_s:.3f} s", flush=True
        )
        passed &= miss_s < LIMIT_S
    return passed


def main() -> None:
    binary, failed = Path(sys.argv[1]).resolve(), []
    with tempfile.TemporaryDirectory() as data, tempfile.TemporaryDirectory() as folder:
        start_orekit(Path(data))
        for mission in MISSIONS:
            apolune(binary, Path(folder), "solve", *mission.split(), "--effort=0.2")
            if not check(binary, Path(folder), "latest"):
                failed.append(mission)
    if failed:
        sys.exit(f"Orekit has other contacts: {', '.join(failed)}")


if __name__ == "__main__":
    main()

"""Measures apolune and ASSET on two halo rendezvous in one go, and prints the costs and the ratios."""

import argparse
import csv
import json
import sys
import tempfile
from dataclasses import dataclass
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path

import numpy as np

import collocation
import program
from collocation import Answer, Array, Rendezvous

HERE = Path(__file__).resolve().parent
HALO_TO_HALO, HALO_TO_DRO = HERE.parents[1] / "missions/halo-to-halo.ron", HERE / "halo-to-dro.ron"
MESHES, FINEST = (8, 12, 16, 20, 24, 32, 40, 48, 64, 80, 96, 128, 160, 192, 256, 384, 512), 2000
# A mesh has found the optimum if its cost is this close to that of the finest.
CLOSE = 1e-4
SAMPLE_S = 43200


@dataclass(frozen=True)
class Solve:
    seed: int
    run: str
    seconds: float
    propellant_kg: float
    # The verification's, if there is an answer.
    miss_m: float | None


@dataclass(frozen=True)
class Apolune:
    binary: Path
    workspace: str

    def run(self, *arguments: str) -> program.Ran:
        return program.run(self.binary, self.workspace, *arguments)

    def solve(self, case: Rendezvous, seed: int) -> Solve:
        """The processor time of the whole program on one thread, with its verification."""
        ran = self.run("solve", str(case.file), "--json", f"--seed={seed}", "--threads=1")
        result = json.loads(ran.output)
        miss_m = result["verification"]["position_miss_km"] * 1000 if ran.converged else None
        return Solve(seed, result["run"], ran.processor_s, result["propellant_kg"], miss_m)

    def sampled(self, case: Rendezvous, solve: Solve) -> Array:
        """A guess from a run's table, which is about the Moon in the axes that the frame has at departure."""
        table = self.run("export", solve.run, "--format=csv", f"--step={SAMPLE_S}").output
        rows = list(csv.DictReader(table.splitlines()))
        if {row["centre"] for row in rows} != {"MOON"}:
            sys.exit(f"{case.file.stem}: the path of seed {solve.seed} leaves the Moon, so it gives no guess")

        def column(name: str) -> Array:
            return np.array([float(row[name]) for row in rows])

        times = (column("et_s") - column("et_s")[0]) / case.time_s

        def rotating(name: str) -> Array:
            x, y, z = (column(name.format(axis)) for axis in "xyz")
            cos, sin = np.cos(times), np.sin(times)
            return np.column_stack([x * cos + y * sin, y * cos - x * sin, z])

        r = rotating("{}_km") / case.length_km
        v = rotating("v{}_km_s") / case.speed_km_s - np.cross([0, 0, 1], r)
        # An interior-point method starts best away from its bounds.
        throttle = rotating("u{}") * column("throttle").clip(0.1, 0.9)[:, None] + 1e-3
        return np.column_stack([r + case.moon, v, column("mass_kg") / case.mass_kg,
                                times * case.duration / times[-1], throttle])


def coasts(case: Rendezvous) -> Array:
    """A guess that coasts forward from the start and backward from the end, and jumps in the middle."""
    def coast(state: Array, times: Array) -> list[Array]:
        path = [np.append(state, 1)]
        for start, end in pairwise(times):
            path.append(case.fly(path[-1], start, end, np.zeros(3)))
        return path

    times = np.linspace(0, case.duration, 200)
    early, late = np.split(times, 2)
    path = coast(case.start, early) + coast(case.end, late[::-1])[::-1]
    return np.column_stack([path, times, np.full((len(times), 3), 0.05)])


def peer_answers(case: Rendezvous, guess: Array) -> dict[str, Answer]:
    """The answers worth reporting, by what their meshes are. Each is solved from the guess."""
    def attempt(segments: int) -> Answer:
        it = collocation.solve(case, guess, segments)
        print(f"  {case.file.stem}: {segments} segments: {it.seconds:.2f} s, {it.propellant_kg:.4f} kg, "
              f"misses by {it.miss_m:.1e} m and {it.miss_m_s:.1e} m/s", file=sys.stderr)
        return it

    finest, answers = attempt(FINEST), dict[str, Answer]()
    for answer in map(attempt, MESHES):
        if answer.flies:
            answers.setdefault("the coarsest that flies", answer)
            if answer.propellant_kg <= finest.propellant_kg * (1 + CLOSE):
                answers[f"the coarsest within {CLOSE:.2%} of the finest"] = answer
                break
    return answers | ({"the finest": finest} if finest.flies else {})


def report(case: Rendezvous, solves: list[Solve], guess: Array, source: str) -> None:
    rows = [[f"apolune, seed {it.seed}", "no answer" if it.miss_m is None else f"{it.propellant_kg:.4f}",
             "" if it.miss_m is None else f"{it.miss_m:.1e}", f"{it.seconds:.2f}", ""] for it in solves]
    for mesh, peer in peer_answers(case, guess).items():
        ratios = ("none" if it.miss_m is None else f"{peer.seconds / it.seconds:.3f}" for it in solves)
        rows.append([f"ASSET, {peer.segments} segments: {mesh}", f"{peer.propellant_kg:.4f}",
                     f"{peer.miss_m:.1e}", f"{peer.seconds:.2f}", ", ".join(ratios)])
    if len(rows) == len(solves):
        rows.append(["ASSET", "no answer that flies", "", "", ""])
    heading = ["Solver", "Propellant, kg", "Miss, m", "Processor seconds", "ASSET's time over ours, by seed"]
    print(f"\n{case.file.stem}. ASSET's guess is {source}.\n")
    for row in (heading, ["---"] * len(heading), *rows):
        print("| " + " | ".join(row) + " |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, required=True, help="the apolune to time: a release build")
    parser.add_argument("--seeds", type=int, default=3, help="how many apolune runs with, from 1 up")
    options = parser.parse_args()
    if options.seeds < 1:
        parser.error("--seeds must be 1 or more")
    if not options.binary.is_file():
        parser.error(f"{options.binary} is not a file")
    seeds = range(1, options.seeds + 1)

    print("apolune: the whole process on one thread, with a search from no guess and its verification.\n"
          f"ASSET {version('asset-asrl')}: one solve from a guess, on one thread. Making the guess, "
          "choosing the mesh\nand flying the answer in SciPy are not timed.", flush=True)
    with tempfile.TemporaryDirectory() as workspace:
        apolune = Apolune(options.binary.resolve(), workspace)

        case = Rendezvous(HALO_TO_HALO)
        report(case, [apolune.solve(case, seed) for seed in seeds], coasts(case), "a coast out of each end")

        # Coasts do not lead ASSET to this transfer.
        case = Rendezvous(HALO_TO_DRO)
        solves = [apolune.solve(case, seed) for seed in seeds]
        best = min(solves, key=lambda it: (it.miss_m is None, it.propellant_kg))
        what = "unconverged attempt" if best.miss_m is None else "answer"
        report(case, solves, apolune.sampled(case, best),
               f"apolune's {what} with seed {best.seed}, sampled every {SAMPLE_S // 3600} hours")


if __name__ == "__main__":
    main()

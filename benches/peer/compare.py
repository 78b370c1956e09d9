"""Measures apolune and the peer stack in one go, and prints the ratios."""

import argparse
import json
import os
import statistics
import subprocess
import tempfile
import time

import heyoka
import pygmo

import search
import tuning
from flights import LANES
from missions import MISSIONS, ROOT

# The misses in p (km) and e that a verified answer may have. The peer searches no more tightly.
MARKS = (0.01, 1e-6)
# The reference extremals are themselves no better than this, so less is not asked of the peer.
FLOOR = (1e-6, 1e-9)
SEEDS = (1, 2, 3)


def output(*command):
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def our_flights():
    lines = output("cargo", "bench", "--features", "bench", "--bench", "flights", "--", "--json")
    rows = [json.loads(line) for line in lines.splitlines() if line.startswith("{")]
    return {row["mission"]: row for row in rows if row["lanes"] == "vector"}


def our_solve_s(mission, cores, seed):
    """From starting the program to its exit, which fails unless the answer is verified."""
    with tempfile.TemporaryDirectory() as workspace:
        began = time.perf_counter()
        output(ROOT / "target/release/apolune", "solve", mission.name, "--json",
               f"--seed={seed}", f"--threads={cores}", f"--workspace={workspace}")
        return time.perf_counter() - began


def table(title, heading, rows):
    print(f"\n{title}\n")
    for row in (heading, ["---"] * len(heading), *rows):
        print("| " + " | ".join(row) + " |", flush=True)


def flights_row(mission, ours):
    accuracy = (max(ours["p_error_km"], FLOOR[0]), max(ours["e_error"], FLOOR[1]))
    peer, per_s = tuning.best(mission, accuracy), ours["trajectories_per_s"]
    return [mission.name,
            f"{per_s:.0f} ({ours['p_error_km']:.0e} km, {ours['e_error']:.0e})",
            f"{peer.per_s:.0f} ({peer.p_error_km:.0e} km, {peer.e_error:.0e})",
            f"{per_s / peer.per_s:.1f}", str(peer.setup)]


def answer_row(mission, cores, budget_s):
    ours_s = statistics.median(our_solve_s(mission, cores, seed) for seed in SEEDS)
    peer = search.solve(mission, tuning.best(mission, MARKS).setup, cores, budget_s)
    how = "extrapolated from" if peer.extrapolated else "measured over"
    return [mission.name, f"{ours_s:.2f}", f"{peer.seconds:.0f}", f"{peer.seconds / ours_s:.0f}",
            f"{how} {peer.flown:,} trajectories, with the residual at {peer.residual:.0e}"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cores", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--budget", type=float, default=45, metavar="SECONDS",
                        help="how long each of the peer's searches runs before it is extrapolated")
    options = parser.parse_args()

    output("cargo", "build", "--release")
    ours = our_flights()
    print(f"heyoka {heyoka.__version__} with {LANES} lanes, pygmo {pygmo.__version__}")
    table("Trajectories a second on one core (errors in p and e)",
          ["Mission", "apolune", "heyoka", "Ratio", "heyoka's best"],
          [flights_row(mission, ours[mission.name]) for mission in MISSIONS])
    table(f"Seconds from mission file to answer on {options.cores} cores",
          ["Mission", "apolune", "Peer", "Ratio", "The peer's time is"],
          [answer_row(mission, options.cores, options.budget) for mission in MISSIONS])


if __name__ == "__main__":
    main()

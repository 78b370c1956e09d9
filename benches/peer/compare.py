"""Measures apolune and the peer stack in one go, and prints the ratios."""

import argparse
import json
import statistics
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import heyoka
import pygmo

import program
import search
import tuning
from flights import LANES
from missions import MISSIONS, ROOT, Mission

# The misses in p (km) and e that a verified answer may have. The peer searches no more tightly.
MARKS = (0.01, 1e-6)
# The reference extremals are themselves no better than this, so less is not asked of the peer.
FLOOR = (1e-6, 1e-9)


@dataclass(frozen=True)
class Solve:
    seconds: float
    flown: int
    answered: bool

    def __str__(self) -> str:
        return f"{self.seconds:.1f} ({self.flown:,} flights{'' if self.answered else ', no answer'})"


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments], cwd=ROOT, check=True, stdout=subprocess.PIPE,
                          text=True).stdout


def our_flights() -> dict[str, dict[str, float]]:
    lines = cargo("bench", "--features", "bench", "--bench", "flights", "--", "--json")
    rows = [json.loads(line) for line in lines.splitlines() if line.startswith("{")]
    return {row["mission"]: row for row in rows if row["lanes"] == "vector"}


def our_solve(binary: Path, mission: Mission, method: str, seed: int) -> Solve:
    """The processor time of the whole program on one thread, with its verification."""
    with tempfile.TemporaryDirectory() as workspace:
        ran = program.run(binary, workspace, "solve", mission.name, "--json", f"--method={method}",
                          f"--seed={seed}", "--threads=1")
    return Solve(ran.processor_s, json.loads(ran.output)["evaluations"], ran.converged)


def median_solve(binary: Path, mission: Mission, method: str, seeds: int) -> Solve:
    solves = [our_solve(binary, mission, method, seed) for seed in range(1, seeds + 1)]
    middle_s = statistics.median_high(solve.seconds for solve in solves)
    return next(solve for solve in solves if solve.seconds == middle_s)


def table(title: str, heading: list[str], rows: list[list[str]]) -> None:
    print(f"\n{title}\n")
    for row in (heading, ["---"] * len(heading), *rows):
        print("| " + " | ".join(row) + " |", flush=True)


def flights_row(mission: Mission, ours: dict[str, float]) -> list[str]:
    accuracy = (max(ours["p_error_km"], FLOOR[0]), max(ours["e_error"], FLOOR[1]))
    peer, per_s = tuning.best(mission, accuracy), ours["trajectories_per_s"]
    return [mission.name,
            f"{per_s:.0f} ({ours['p_error_km']:.0e} km, {ours['e_error']:.0e})",
            f"{peer.per_s:.0f} ({peer.p_error_km:.0e} km, {peer.e_error:.0e})",
            f"{per_s / peer.per_s:.1f}", str(peer.setup)]


def answer_row(mission: Mission, binary: Path, seeds: int, budget_s: float) -> list[str]:
    published, staged = (median_solve(binary, mission, it, seeds) for it in ("published", "staged"))
    peer = search.solve(mission, tuning.best(mission, MARKS).setup, budget_s)
    # Without an answer of its own, the peer is taken to need as many flights as apolune did.
    peer_s = peer.heyoka_s if peer.answered else peer.heyoka_s_for(published.flown)
    how = "measured to an answer in" if peer.answered else "extrapolated; it had no answer after"
    remark = (f"{how} {peer.flown:,} flights, at a residual of {peer.residual:.0e}; "
              f"Python's {1 - peer.heyoka_s / peer.total_s:.0%} is left out")
    return [mission.name, f"{peer_s:.0f}", str(published), f"{peer_s / published.seconds:.1f}",
            str(staged), f"{peer_s / staged.seconds:.0f}", remark]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--budget", type=float, default=45, metavar="SECONDS",
                        help="the processor time after which a search of the peer's is extrapolated")
    parser.add_argument("--seeds", type=int, default=3, help="how many apolune's median is taken over")
    parser.add_argument("--binary", type=Path, help="time this apolune, and leave out the first table")
    options = parser.parse_args()

    print(f"heyoka {heyoka.__version__} with {LANES} lanes, pygmo {pygmo.__version__}")
    if options.binary is None:
        cargo("build", "--release")
        options.binary, ours = ROOT / "target/release/apolune", our_flights()
        table("Trajectories a second on one core (errors in p and e)",
              ["Mission", "apolune", "heyoka", "Ratio", "heyoka's best"],
              [flights_row(mission, ours[mission.name]) for mission in MISSIONS])
    table("Processor seconds from mission file to answer",
          ["Mission", "Peer", "apolune `published`", "Ratio, same method", "apolune `staged`",
           "Ratio, different methods", "The peer's time is"],
          [answer_row(mission, options.binary, options.seeds, options.budget) for mission in MISSIONS])


if __name__ == "__main__":
    main()

"""Runs the apolune program, and times it."""

import resource
import subprocess
from dataclasses import dataclass
from pathlib import Path

# The exit codes of a search that ran to its end.
CONVERGED, UNCONVERGED = 0, 1


@dataclass(frozen=True)
class Ran:
    output: str
    processor_s: float
    converged: bool


def run(binary: Path, workspace: str, *arguments: str) -> Ran:
    def children_s() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    began = children_s()
    ran = subprocess.run([binary, *arguments, f"--workspace={workspace}"],
                         stdout=subprocess.PIPE, text=True, check=False)
    if ran.returncode not in (CONVERGED, UNCONVERGED):
        ran.check_returncode()
    return Ran(ran.stdout, children_s() - began, ran.returncode == CONVERGED)

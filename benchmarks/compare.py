#!/usr/bin/env python3
"""Times whole microvar commands against the baselines, and prints the ratios.

usage: compare.py MICROVAR [power] [scan] [release] [analyze] [call] [build]

Rivals take turns, and the best of several rounds is kept, so a busy moment hurts them alike.
All the data are simulated.
"""

import csv
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median

HERE = Path(__file__).resolve().parent
ROUNDS = 5
LAST_RELEASE = "d39f62f"
Command = list[str | Path]


@dataclass(order=True)
class Cost:
    seconds: float
    megabytes: float


def measure(*commands: Command) -> Cost:
    """Runs commands at the same time."""
    start = time.perf_counter()
    children = [subprocess.Popen(c, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) for c in commands]
    ends = [os.wait4(child.pid, 0) for child in children]
    if any(status for _, status, _ in ends):
        sys.exit(f"failed: {commands}")
    return Cost(time.perf_counter() - start, max(usage.ru_maxrss for _, _, usage in ends) / 1024)


def best(rivals: list[Callable[[], Cost]], rounds: int = ROUNDS) -> list[Cost]:
    return [min(costs) for costs in zip(*([rival() for rival in rivals] for _ in range(rounds)), strict=True)]


def baseline(program: str, script: str, runs: int) -> Cost:
    """The cost of one run, as the script itself times it: without start-up or compilation."""
    environment = os.environ | {"OMP_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": "1"}
    command: Command = [program, HERE / "baselines" / script, str(runs)]
    done = subprocess.run(command, capture_output=True, text=True, check=True, env=environment)
    return Cost(float(done.stderr.split()[-1]) / runs, 0)


def power(microvar: str, _: Path) -> None:
    def study(runs: int, *flags: str) -> Command:
        experiment = HERE.parent / "experiments" / "power.mv"
        return [microvar, "run", experiment, "--no-cache", "--set", f"runs={runs}", *flags]

    runs = 1_000_000
    half = study(runs // 2, "--threads", "1")
    one, two, pair, numba, numpy = best(
        [
            lambda: measure(study(runs, "--threads", "1")),
            lambda: measure(study(runs, "--threads", "2")),
            lambda: measure(half, half),
            lambda: baseline(sys.executable, "power_numba.py", 200_000),
            lambda: baseline(sys.executable, "power_numpy.py", 20_000),
        ]
    )
    each = one.seconds / runs
    print(f"power study, one thread: {1e6 * each:.2f} µs a run")
    others = [("Numba", numba), ("NumPy", numpy)]
    if shutil.which("Rscript"):
        others.append(("R's aov, the ANOVA half alone", baseline("Rscript", "power_aov.R", 30)))
    for name, cost in others:
        print(f"  {name}: {1e6 * cost.seconds:.1f} µs, {cost.seconds / each:.1f} times as long")
    print(f"  two threads: {one.seconds / two.seconds:.2f} times as fast as one")
    print(f"  two processes: {one.seconds / pair.seconds:.2f} times as fast as one")
    print(f"  10,000,000 runs: {measure(study(10_000_000)).megabytes:.0f} MB")


def simulated(folder: Path, sources: int, frames: int) -> Path:
    """A long table, written by another process so that this one's memory stays small."""
    path = folder / f"{sources}-by-{frames}.csv"
    subprocess.run([sys.executable, HERE / "simulate.py", str(sources), str(frames), path], check=True)
    return path


def growth(name: str, small: Cost, large: Cost) -> None:
    print(f"{name}: {small.seconds:.2f} s and {small.megabytes:.0f} MB")
    print(f"  ten times as many: {large.seconds:.2f} s and {large.megabytes:.0f} MB", end="")
    print(f", {large.seconds / small.seconds:.1f} times as long")


def discoveries(microvar: str, field: Path) -> tuple[int, int]:
    """How many of the sources that the scan calls variable really vary, and how many do not."""
    done = subprocess.run(
        [microvar, "scan", field, "--format", "csv"], capture_output=True, text=True, check=True
    )
    found = [
        row["source"] for row in csv.DictReader(done.stdout.splitlines()) if row["verdict"] == "variable"
    ]
    real = sum(int(source) % 100 == 0 for source in found)
    return real, len(found) - real


def scan(microvar: str, folder: Path) -> None:
    few, many = simulated(folder, 10_000, 100), simulated(folder, 100_000, 100)
    small, large, pandas, polars = best(
        [
            lambda: measure([microvar, "scan", few, "--format", "csv"]),
            lambda: measure([microvar, "scan", many, "--format", "csv"]),
            lambda: measure([sys.executable, HERE / "scan_pandas.py", many]),
            lambda: measure([sys.executable, HERE / "baselines" / "scan_polars.py", many]),
        ],
    )
    growth("scan of 10,000 sources by 100 frames", small, large)
    for name, cost in [("pandas and light-curve", pandas), ("polars", polars)]:
        print(f"  {name} on those: {cost.seconds:.2f} s and {cost.megabytes:.0f} MB", end="")
        print(f", {cost.seconds / large.seconds:.1f} times as long")
    real, false = discoveries(microvar, many)
    print(f"  the scan finds {real} of the 1000 variables, and {false} of the constant sources")
    if real < 950 or false > 0.05 * (real + false):
        sys.exit("the scan's verdicts are wrong")


def release(microvar: str, folder: Path) -> None:
    """Times the scan against that of the last release, which is built from the repository's history."""
    source = HERE.parent / "target" / LAST_RELEASE
    last = source / "target" / "release" / "microvar"
    if not last.exists():
        archive = folder / "source.tar"
        subprocess.run(["git", "archive", "--output", archive, LAST_RELEASE], cwd=HERE.parent, check=True)
        shutil.unpack_archive(archive, source)
        subprocess.run(["cargo", "build", "--quiet", "--release", "--locked"], cwd=source, check=True)
    scanning: Command = ["scan", simulated(folder, 100_000, 100), "--format", "csv"]
    rounds = [(measure([microvar, *scanning]), measure([last, *scanning])) for _ in range(25)]
    own, old = ([cost.seconds for cost in costs] for costs in zip(*rounds, strict=True))
    print("scan of 100,000 sources, over the last release's time:")
    print(f"  {median(own) / median(old):.2f} in the median rounds, {min(own) / min(old):.2f} in the best")


def analyze(microvar: str, folder: Path) -> None:
    short, long = (
        [microvar, "analyze", str(simulated(folder, 21, frames)), "--target", "0"]
        for frames in (10_000, 100_000)
    )
    growth(
        "analyze of 20 stars in 10,000 frames",
        *best([lambda: measure([*short]), lambda: measure([*long])], 3),
    )


def call(microvar: str, folder: Path) -> None:
    print("analyze of 20 stars in 100 frames, from Python:", flush=True)
    subprocess.run([sys.executable, HERE / "call.py", microvar, simulated(folder, 21, 100)], check=True)


def build(microvar: str, folder: Path) -> None:
    for name in ("experiments", "paper"):
        shutil.copytree(
            HERE.parent / name, folder / name, ignore=shutil.ignore_patterns(".*", "generated", "build")
        )
    command: Command = [microvar, "build", folder / "paper" / "paper.mv"]
    cold, warm = measure(command), best([lambda: measure(command)])[0]
    print(f"the report: {cold.seconds:.1f} s cold, and {warm.seconds / cold.seconds:.1%} of that unchanged")


def main() -> None:
    comparisons = {each.__name__: each for each in (power, scan, release, analyze, call, build)}
    for name in sys.argv[2:] or comparisons:
        with tempfile.TemporaryDirectory() as folder:
            comparisons[name](sys.argv[1], Path(folder))


if __name__ == "__main__":
    main()

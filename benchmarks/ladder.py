"""A scan of 1,000 rungs beside pyrung's, and 10,000 rungs beside 1,000."""

import json
import multiprocessing
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.back_ends import using
from benchmarks.stations import Inputs, drive, program_text
from rungwork import Simulator

ROUNDS, LOADS = 12, 3


def load(stations: int) -> Simulator:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "program.yaml")).write_text(program_text(stations))
        return Simulator(path)


def scan_time(simulator: Simulator, stations: int, is_busy: bool) -> float:
    engine = simulator._bench.program
    cells = {name: engine.index[tag.inbox] for name, tag in engine.program.tags.items()}

    def give(inputs: Inputs) -> None:
        """As a driver does. Checking each name and value would empty the processor's cache."""
        for name, value in inputs.items():
            engine.image[cells[name]] = value

    return drive(stations, is_busy, give, simulator.step)


def beside_pyrung(python: str, mode: str) -> None:
    ours, theirs = [], []
    for _ in range(ROUNDS):
        command = [python, "-m", "benchmarks.pyrung_stations", "250", mode]
        seconds, valves = json.loads(subprocess.check_output(command))
        theirs.append(seconds)
        ours.append(scan_time(simulator := load(250), 250, mode == "busy"))
        assert [simulator[f"valve{n}"] for n in range(250)] == valves, "the two programs differ"
        assert any(valves) == (mode == "busy")
    us, them = min(ours), min(theirs)
    print(f"1,000 rungs, {mode}: {us * 1e6:.0f} µs, pyrung {them * 1e6:.0f} µs: {them / us:.0f}x")


def costs(stations: int) -> tuple[float, float, float]:
    """In a new process, so that its peak memory is this program's."""
    load(1)
    peak, started = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    simulator = load(stations)
    seconds = time.process_time() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - peak
    scan = min(scan_time(simulator, stations, True) for _ in range(ROUNDS))
    return seconds, scan * 1e6, peak / 1024


def growth() -> None:
    """Ten small ones around each large one take as long as it, so a slow spell favours neither."""
    sizes = ([250] * 5 + [2500] + [250] * 5) * LOADS
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        runs = list(zip(sizes, pool.map(costs, sizes, chunksize=1), strict=True))
    small, large = (
        map(statistics.mean, zip(*(cost for size, cost in runs if size == wanted), strict=True))
        for wanted in (250, 2500)
    )
    for name, a, b in zip(("load, s", "busy scan, µs", "memory, MB"), small, large, strict=True):
        print(f"{name}: {a:.2f} for 1,000 rungs, {b:.2f} for 10,000: {b / a:.1f}x")


if __name__ == "__main__":
    growth()  # first, while this process is small: a child starts with its parent's peak
    with using("python"):  # pyrung generates Python too
        for mode in ("idle", "busy"):
            beside_pyrung(sys.argv[1], mode)

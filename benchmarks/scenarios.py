"""`rungwork test`: a new project beside the first release, and a shift. Processor time."""

import compileall
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.back_ends import using
from rungwork.compiler.back_end import SWITCH
from rungwork.reading.diagnostics import Report
from rungwork.reading.yaml_reader import read_yaml
from rungwork.simulation.coverage import Coverage
from rungwork.simulation.runner import play
from rungwork.simulation.scenario_file import load_scenarios

SHIFT = Path(__file__).with_name("shear_shift.yaml")
CHECKOUT, FIRST_RELEASE = Path(__file__).parents[1], "ffd9606"
PACKAGES = ("runtime", "io_drivers")
RUNS, NATIVE_SHIFTS = 41, 3


def command(*args: object, **environment: str) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    words = [sys.executable, "-m", "rungwork", *map(str, args)]
    subprocess.run(words, check=True, stdout=subprocess.DEVNULL, env=os.environ | environment)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def compiled(checkout: Path) -> str:
    """As an installation is. Gives the path by which Python finds it."""
    folders = [str(checkout / name) for name in PACKAGES]
    assert all(compileall.compile_dir(folder, quiet=1) for folder in folders)
    return os.pathsep.join(folders)


def new_project() -> None:
    with tempfile.TemporaryDirectory() as folder:
        release = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=CHECKOUT)
        subprocess.run(["tar", "-x"], input=release, cwd=folder, check=True)
        ours = compiled(CHECKOUT)
        rivals = {
            "first release": {"PYTHONPATH": compiled(Path(folder))},
            "native": {"PYTHONPATH": ours, SWITCH: "native"},
            "python": {"PYTHONPATH": ours, SWITCH: "python"},
        }
        command("new", project := Path(folder, "drill"))
        rounds = [[command("test", project, **its) for its in rivals.values()] for _ in range(RUNS)]
    for column, name in enumerate(rivals):
        seconds = statistics.median(times[column] for times in rounds)
        ratio = statistics.median(times[column] / times[0] for times in rounds)
        print(f"A new project, {name}: {seconds:.3f} s, {ratio:.2f}x")


def shift(back_end: str) -> tuple[float, str]:
    """With coverage, as the command plays it. Gives the seconds, and the images at the end."""
    with using(back_end):
        file = load_scenarios(read_yaml(SHIFT, report := Report()), report)
    coverage, benches = Coverage(file.rig.program.program), []

    def observe(bench):
        benches.append(bench)
        return coverage.observe(bench)

    started = time.process_time()
    outcome = play(file, file.scenarios[0], [observe])
    seconds = time.process_time() - started
    assert outcome.failure is None and outcome.simulated > 8 * 3600e6, outcome.failure
    return seconds, repr([benches[0].program.image, benches[0].plant.image, benches[0].rows])


def shifts() -> None:
    before = [shift("native") for _ in range(NATIVE_SHIFTS)]
    python, end = shift("python")
    runs = before + [shift("native") for _ in range(NATIVE_SHIFTS)]
    assert all(each == end for _, each in runs), "the back ends differ"
    native = statistics.median(seconds for seconds, _ in runs)
    print(f"A shift: {native:.2f} s native, {python:.1f} s python: {python / native:.0f}x faster")


if __name__ == "__main__":
    new_project()
    shifts()

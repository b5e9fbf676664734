"""One run of `rungwork test`: what it loads, prints and writes.

What only a flag needs is imported on use. A small project's run is mostly imports.
"""

import itertools
import re
import textwrap
from collections.abc import Sequence
from pathlib import Path

import click

from rungwork.cli.files import find_files, show
from rungwork.language.file_kinds import FileKind, kind_of
from rungwork.reading.diagnostics import Report
from rungwork.reading.literals import show_time
from rungwork.reading.source import Place, Source, fold
from rungwork.simulation.coverage import Coverage
from rungwork.simulation.runner import Observer, Outcome, play
from rungwork.simulation.scenario_file import Scenario, ScenarioFile, load_scenarios


class TestRun:
    def __init__(self, junit: Path | None, traces: Path | None) -> None:
        self._junit = junit
        self._traces = traces
        self._trace_names: set[str] = set()
        self._coverage: dict[Path, Coverage] = {}

    def run(self, paths: Sequence[Path], only: str, min_coverage: float) -> bool:
        outcomes = []
        for file in self._load(paths):
            if chosen := [s for s in file.scenarios if fold(only) in fold(s.name)]:
                click.secho(str(file.at.source), bold=True)
                outcomes += [self._play_and_trace(file, scenario) for scenario in chosen]
        if not outcomes:
            raise click.UsageError(f"no scenario's name has '{only}' in it")
        wants_coverage = min_coverage or not only
        enough = [_report(each, min_coverage) for each in self._coverage.values() if wants_coverage]
        failed = sum(outcome.failure is not None for outcome in outcomes)
        click.echo(f"{len(outcomes) - failed} passed, {failed} failed")
        self._write_junit(outcomes)
        return all(enough) and not failed

    def _load(self, paths: Sequence[Path]) -> list[ScenarioFile]:
        report, files = Report(), []
        for top, own_report, is_named in find_files(paths, report):
            if (kind := kind_of(top)) in (FileKind.SCENARIOS, None):
                if file := load_scenarios(top, own_report):
                    files.append(file)
            elif is_named:
                mend = "Give the file that has 'scenarios:', or its folder."
                own_report.error(top.at, f"this is {kind}, not a scenario file", mend)
        if not files and not report.error_count:
            report.error(Place(Source(paths[0])), "there is no scenario file here")
        if report.error_count:
            self._write_junit([], report.errors_text())
        show(report)
        return files

    def _play(self, file: ScenarioFile, scenario: Scenario, *observers: Observer) -> Outcome:
        program = file.rig.program.program
        coverage = self._coverage.setdefault(program.at.source.path.resolve(), Coverage(program))
        outcome = play(file, scenario, [coverage.observe, *observers])
        verdict = click.style("FAIL", "red") if outcome.failure else click.style("ok  ", "green")
        click.echo(f"  {verdict}  {scenario.name} ({show_time(outcome.simulated)})")
        if outcome.failure:
            click.echo(textwrap.indent(outcome.failure, "    "))
        return outcome

    def _play_and_trace(self, file: ScenarioFile, scenario: Scenario) -> Outcome:
        if not self._traces:
            return self._play(file, scenario)
        from rungwork.drawing.timing import timing_svg
        from rungwork.simulation.trace import Trace

        trace = Trace()
        outcome = self._play(file, scenario, trace.observe)
        title = f"{file.rig.program.program.name}: {scenario.name}"
        picture = timing_svg(trace, title, (outcome.failure or "").partition("\n")[0])
        name = self._free_name(title)
        self._traces.mkdir(parents=True, exist_ok=True)
        (self._traces / f"{name}.svg").write_text(picture, "utf-8")
        (self._traces / f"{name}.vcd").write_text(trace.vcd(), "utf-8")
        click.echo(f"        {self._traces / name}.svg")
        return outcome

    def _write_junit(self, outcomes: Sequence[Outcome], load_errors: str = "") -> None:
        if self._junit:
            from rungwork.simulation.junit import write_junit

            write_junit(self._junit, outcomes, load_errors)

    def _free_name(self, title: str) -> str:
        stem = re.sub(r"\W+", "-", fold(title))[:80].strip("-")
        names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
        self._trace_names.add(name := next(n for n in names if n not in self._trace_names))
        return name


def _report(coverage: Coverage, minimum: float) -> bool:
    scores = coverage.scores()
    counts = ", ".join(f"{covered}/{total} {kind}" for kind, (covered, total) in scores.items())
    if counts:
        click.echo(f"{coverage.program.at.source}: covered {counts}")
    gaps = (
        ("" if at.source is coverage.program.at.source else f"{at.source}, ", at.line, gap)
        for _, at, gap in coverage.items()
        if gap
    )
    for file, line, gap in sorted(gaps, key=lambda each: each[:2]):
        click.echo(f"  {file}line {line}: {gap}")
    short = [kind for kind, (covered, total) in scores.items() if 100 * covered < minimum * total]
    if short:
        click.secho(f"  FAIL  under {minimum:g} % of its {' and '.join(short)}", fg="red")
    return not short

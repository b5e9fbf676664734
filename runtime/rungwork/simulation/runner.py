"""Plays a scenario from power-up, and explains a failure."""

import textwrap
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rungwork.compiler.engine import Fault
from rungwork.reading.diagnostics import Diagnostic
from rungwork.reading.literals import show_time
from rungwork.simulation.bench import Bench
from rungwork.simulation.careless import Caught, Move, as_steps, perform
from rungwork.simulation.scenario_file import Scenario, ScenarioFile
from rungwork.simulation.shrinking import shrink
from rungwork.simulation.steps import Player, StepFailed, Watcher

Observer = Callable[[Bench], Watcher]


@dataclass(frozen=True)
class Outcome:
    scenario: Scenario
    failure: str | None
    simulated: int
    seconds: float


def play(file: ScenarioFile, scenario: Scenario, observers: Sequence[Observer] = ()) -> Outcome:
    """Each observer is shown the new bench, and gives what watches it."""
    started = time.perf_counter()
    bench = Bench(file.rig)
    player, failure = Player(bench, [observe(bench) for observe in observers]), None
    try:
        player.play(scenario.steps)
    except StepFailed as failed:
        failure = _explain(player, str(failed), failed.detail)
    except Fault as fault:
        failure = _explain(player, "the machine faulted during this step", str(fault))
    except Caught as caught:
        steps = as_steps(_shortest(file, scenario, player.careless_steps, caught), bench.period)
        advice = "these steps, in place of this one, give the same fault:"
        detail = "\n".join([str(caught.fault), advice, *(f"  {step}" for step in steps)])
        failure = _explain(player, "the careless operator made the machine fault", detail)
    return Outcome(scenario, failure, bench.time, time.perf_counter() - started)


def _shortest(file: ScenarioFile, scenario: Scenario, number: int, first: Caught) -> list[Move]:
    def attempt(moves: list[Move]) -> tuple[list[Move] | None, int]:
        def stand_in(player: Player) -> None:
            perform(player, moves)
            raise StepFailed("no fault")  # the steps after it do not count

        player = Player(Bench(file.rig), [])
        player.stand_ins[number] = stand_in
        try:
            player.play(scenario.steps)
        except Caught as again:
            if _cause(again) == _cause(first):
                return again.moves, player.bench.scans
        except StepFailed:
            pass
        return None, player.bench.scans

    return shrink(first.moves, attempt)


def _cause(caught: Caught) -> str:
    return str(caught.fault).partition("\n")[0]


def _explain(player: Player, message: str, detail: str) -> str:
    bench, (*outer, step) = player.bench, player.trail
    notes = [detail] if detail else []
    notes += [f"within line {at.line}: {at.text.strip()}" for at in reversed(outer)]
    if (wall := bench.program.program.wall) in bench.program.program.read and not bench.read(wall):
        notes.append("the clock is not set. To set it, add a step like: clock: 2027-03-01 06:00")
    if bench.changes:
        notes.append("last state changes:")
        notes += [f"{show_time(change.time):>10}  {change.text}" for change in bench.changes]
    headline = Diagnostic(step, f"at {show_time(bench.time)}, {message}")
    return "\n".join([str(headline), *(textwrap.indent(note, "  ") for note in notes)])

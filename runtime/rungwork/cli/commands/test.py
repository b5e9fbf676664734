import gc
import sys
from pathlib import Path

import click

from rungwork.cli.numbers import NumberRange
from rungwork.reading.collector import collector_paused

_FILE, _FOLDER = (
    click.Path(dir_okay=is_dir, file_okay=not is_dir, path_type=Path) for is_dir in (False, True)
)


@click.command()
@click.argument("paths", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--only", default="", metavar="TEXT", help="Only scenarios whose name has this text.")
@click.option("--junit", type=_FILE, help="Write a JUnit XML report.")
@click.option("--trace", type=_FOLDER, help="Write each scenario's timing diagram, as SVG and VCD.")
@click.option(
    "--min-coverage",
    type=NumberRange(0, 100),
    default=0,
    metavar="PERCENT",
    help="Fail if less of a program's states, transitions or rungs is covered.",
)
def test(
    paths: tuple[Path, ...], only: str, junit: Path | None, trace: Path | None, min_coverage: float
) -> None:
    """Run scenario files, or all those in a folder, in virtual time.

    Exits with 1 if a scenario fails or the coverage is too low, and with 2 for a bad file.
    """
    with collector_paused():
        from rungwork.cli.reports.scenarios import TestRun

        gc.freeze()  # searching the modules for garbage would outlast a small project's tests

    try:
        is_good = TestRun(junit, trace).run(paths, only, min_coverage)
    except OSError as error:
        if error.filename is None:
            raise
        raise click.UsageError(f"cannot write {error.filename}: {error.strerror}") from None
    sys.exit(0 if is_good else 1)

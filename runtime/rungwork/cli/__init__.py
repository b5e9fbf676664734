"""The `rungwork` command. It finds its subcommands in `commands`."""

import io
import os
import pkgutil
import sys
from collections.abc import Iterator, Mapping
from importlib import import_module

import click

from rungwork.cli import commands


class _Commands(Mapping[str, click.Command]):
    """Each is imported on first use, so that one does not wait for all the others."""

    _names = tuple(module.name for module in pkgutil.iter_modules(commands.__path__))

    def __getitem__(self, name: str) -> click.Command:
        if name in self._names:
            for found in vars(import_module(f"{commands.__name__}.{name}")).values():
                if isinstance(found, click.Command) and found.name == name:
                    return found
        raise KeyError(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


@click.group(commands=_Commands(), context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="rungwork")
def main() -> None:
    """Describe a machine in YAML, test it in simulation, and run it on real IO."""
    for stream in (sys.stdout, sys.stderr):
        # Names may hold any letters, and the terminal may not.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if "RUNGWORK_BACK_END" in os.environ:
        _check_back_end()


def _check_back_end() -> None:
    from rungwork.compiler.back_end import chosen_back_end

    try:
        chosen_back_end()
    except ValueError as mistake:
        raise click.UsageError(str(mistake)) from None

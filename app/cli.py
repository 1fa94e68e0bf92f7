"""The myofit command."""

import argparse
import importlib
import pkgutil
import sys
from collections.abc import Sequence
from typing import NoReturn

from app import commands
from core.errors import MyoFitError
from core.version import VERSION


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}; see {self.prog} --help.\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="myofit",
        description="Fit myoelectric control. With no command, opens the app.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"MyoFit {VERSION}")
    parser.set_defaults(run=_open_app)
    choices = parser.add_subparsers(title="commands", metavar="COMMAND")
    for found in pkgutil.iter_modules(commands.__path__):
        if not found.name.startswith("_"):
            command = importlib.import_module(f"{commands.__name__}.{found.name}")
            own = choices.add_parser(
                found.name, help=command.HELP, description=command.HELP, allow_abbrev=False
            )
            command.add_arguments(own)
            own.set_defaults(run=command.run)
    return parser


def _open_app(_: argparse.Namespace) -> None:
    from app.launch import launch

    launch()


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    try:
        options.run(options)
    except (MyoFitError, OSError) as error:
        print(f"myofit: {' '.join(str(error).splitlines())}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0

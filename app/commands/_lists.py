"""Options whose value is a list with commas."""

import argparse


def names(text: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, text.split(","))))


def add_selection_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--movements", type=names, default=(), metavar="A,B", help="keep only these, and rest")
    add("--exclude", type=names, default=(), metavar="A,B", help="channels to leave out")


def chosen_movements(options: argparse.Namespace) -> tuple[str, ...]:
    from core.movements import REST, normalise

    return tuple(name for name in map(normalise, options.movements) if name != REST)

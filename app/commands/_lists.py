"""Options whose value is a word, or a list of them with commas."""

import argparse

from core.errors import MyoFitError


def word(text: str) -> str:
    """In an ASCII locale, other letters arrive as undecoded bytes, which no file can store."""
    return text.encode(errors="surrogateescape").decode(errors="replace")


def names(text: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, word(text).split(","))))


def add_selection_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--movements", type=names, default=(), metavar="A,B", help="keep only these, and rest")
    add("--exclude", type=names, default=(), metavar="A,B", help="channels to leave out")


def chosen_movements(options: argparse.Namespace) -> tuple[str, ...]:
    from core.movements import REST, normalise

    chosen = tuple(name for name in map(normalise, options.movements) if name != REST)
    if options.movements and not chosen:
        raise MyoFitError("--movements names no movement but rest; name at least one more.")
    return chosen

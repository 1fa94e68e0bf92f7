import argparse
from pathlib import Path

from app.commands._reading import add_reading_arguments, read

HELP = "fit a decoder to calibration recordings"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE")
    parser.add_argument("--decoder", required=True, metavar="NAME")
    parser.add_argument("--out", type=Path, required=True, metavar="MODEL")
    parser.add_argument("--movements", default="", metavar="A,B", help="keep only these, and rest")
    add_reading_arguments(parser)


def run(options: argparse.Namespace) -> None:
    from core.decoders.fitting import FitSettings, fit_decoder
    from core.movements import normalise
    from core.storage.decoder_file import save_decoder

    movements = tuple(filter(None, map(normalise, options.movements.split(","))))
    recordings = [read(path, options) for path in options.files]
    save_decoder(options.out, fit_decoder(recordings, FitSettings(options.decoder, movements)))

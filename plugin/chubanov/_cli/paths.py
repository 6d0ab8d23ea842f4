"""The files that the arguments name. `-` is standard input or standard output."""

import os
from argparse import Namespace
from itertools import combinations

from chubanov._formats.destination import STANDARD_OUTPUT, check_writable
from chubanov._formats.source import STANDARD_INPUT
from chubanov._records.errors import FormatError, OptionError


def source(path: str) -> str:
    return STANDARD_INPUT if path == "-" else path


def destination(path: str) -> str:
    return STANDARD_OUTPUT if path == "-" else path


def check_destinations(chosen: Namespace) -> None:
    """Refuse before the solve what would otherwise fail, or do harm, after it."""
    flags = {"--output": chosen.output, "--proof": chosen.proof, "--plot": chosen.plot}
    if chosen.plot == "-":
        raise OptionError("--plot needs a file, whose name gives the format: .png, .svg or .pdf")
    if chosen.proof == "-" and (chosen.json or chosen.output == "-"):
        raise OptionError("standard output cannot take both the proof and the JSON")
    paths = {flag: path for flag, path in flags.items() if path not in (None, "-")}
    for path in paths.values():
        check_writable(path)
        if _is_model(path, chosen.model):
            raise FormatError(f"cannot write {path}: it is the model itself")
    for first, second in combinations(paths, 2):
        path = os.path.realpath(paths[second])
        if path == os.path.realpath(paths[first]) and path != os.devnull:
            raise FormatError(f"cannot write {paths[second]}: {first} and {second} name the same file")


def _is_model(path: str, model: str) -> bool:
    try:
        return os.path.isfile(path) and os.path.samestat(os.stat(path), os.stat(0 if model == "-" else model))
    except (OSError, ValueError):
        return False

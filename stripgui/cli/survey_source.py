"""The input of `network` and of `equations`: a file, or a sample."""

import argparse

from stripgui.errors import InputError
from stripgui.files.survey.samples import SampleKind, sample_names, sample_path


def add_source(parser: argparse.ArgumentParser, kind: SampleKind, about: str) -> None:
    """Add the file, and the options that choose a sample or an encoding."""
    parser.add_argument("file", metavar="FILE", nargs="?", help=about)
    parser.add_argument("--sample", metavar="NAME", help=", ".join(sample_names(kind)))
    parser.add_argument("--encoding", metavar="NAME", help="the file's encoding, if not detected")


def source(arguments: argparse.Namespace, kind: SampleKind) -> str:
    """The path of the file or the sample that was given."""
    if (arguments.file is None) == (arguments.sample is None):
        raise InputError(
            f"Give either a file, or --sample with one of: {', '.join(sample_names(kind))}."
        )
    return str(arguments.file if arguments.sample is None else sample_path(arguments.sample, kind))

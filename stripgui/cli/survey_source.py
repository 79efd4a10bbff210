"""The input of `network` and of `equations`: a file, a project, or a sample."""

import argparse
from typing import TYPE_CHECKING

from stripgui.errors import InputError
from stripgui.files.kinds import kind_of
from stripgui.files.survey.samples import SampleKind, sample_names, sample_path

if TYPE_CHECKING:
    from stripgui.project.model import Project


def add_source(parser: argparse.ArgumentParser, kind: SampleKind, about: str) -> None:
    """Add the file, and the options that choose a sample or an encoding."""
    parser.add_argument("file", metavar="FILE", nargs="?", help=f"{about}; or a project file")
    parser.add_argument("--sample", metavar="NAME", help=", ".join(sample_names(kind)))
    parser.add_argument("--encoding", metavar="NAME", help="the file's encoding, if not detected")


def source(arguments: argparse.Namespace, kind: SampleKind) -> str:
    """The path of the file or the sample that was given."""
    if (arguments.file is None) == (arguments.sample is None):
        raise InputError(
            f"Give either a file, or --sample with one of: {', '.join(sample_names(kind))}."
        )
    return str(arguments.file if arguments.sample is None else sample_path(arguments.sample, kind))


def saved_project(path: str, kind: SampleKind) -> "Project | None":
    """The project at `path`, which must hold that `kind` of survey; None for any other file."""
    if kind_of(path) != "project":
        return None
    from stripgui.files.project_file.document import load_project

    project = load_project(path)
    held = {
        "adjust": bool(project.strips),
        "network": project.network is not None,
        "equations": bool(project.equations.strip()),
    }
    if not held[kind]:
        others = " or ".join(f"'stripgui {command}'" for command in held if held[command])
        raise InputError(
            f"{path} is a project that holds no {kind}. Choose another file"
            + (f", or give this one to {others}." if others else ".")
        )
    return project

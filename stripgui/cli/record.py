"""The options that go into a job's record: who did it for whom, and why values were rejected."""

import argparse

from stripgui.errors import InputError

_DETAILS = {
    "title": ("TEXT", "the job's name"),
    "operator": ("NAME", "who did the work"),
    "client": ("NAME", "whom it is for"),
    "date": ("YYYY-MM-DD", "the job's date"),
}


def add_record_options(parser: argparse.ArgumentParser) -> None:
    """`--reason`, and the job's details."""
    add = parser.add_argument_group("the record").add_argument
    about = "why the values in --reject were rejected; once for all, or once for each --reject"
    add("--reason", metavar="TEXT", action="append", help=about)
    for name, (form, about) in _DETAILS.items():
        add(f"--{name}", metavar=form, help=about)


def details(arguments: argparse.Namespace) -> dict[str, str]:
    """Those that were given, for `Project.with_details`."""
    return {name: text for name in _DETAILS if (text := getattr(arguments, name)) is not None}


def rejections(arguments: argparse.Namespace) -> list[tuple[str, str | None]]:
    """The text of each `--reject`, with its reason."""
    lists, reasons = arguments.reject or [], arguments.reason or [None]
    measured = any(
        getattr(arguments, f"{verb}_measurement", None) for verb in ("reject", "restore")
    )
    if arguments.reason and not (lists or measured):
        raise InputError("--reason says why values were rejected. Name them with --reject.")
    if len(reasons) not in (1, len(lists)):
        raise InputError(
            f"There are {len(reasons)} of --reason, and {len(lists)} of --reject. Give one reason "
            "for all, or one for each."
        )
    return list(zip(lists, reasons * len(lists), strict=False))

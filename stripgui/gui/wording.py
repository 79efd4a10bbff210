"""A message's advice on command-line options, turned into advice on the window."""

import re

_REWORDINGS = [
    (re.compile(pattern), text)
    for pattern, text in (
        (r" \((?:on the command line, )?--[a-z][^()]*\)", ""),
        (r"such as --crs ", "such as "),
        (r"with --crs\b", "in Settings"),
        (r"\b([Gg]ive) --crs ", r"\1 Settings "),
        (r" --crs\b", " the coordinate system in Settings"),
        (r", and give it with --control\b(?!-)", ""),
        (
            r" --((?:\w+-)?columns|(?:height-)?unit|file-crs|separator|encoding|decimal|sheet)\b",
            r" “\1” in File > Import with options",
        ),
    )
]


def reworded(message: str) -> str:
    for pattern, text in _REWORDINGS if "--" in message else ():
        message = pattern.sub(text, message)
    return message

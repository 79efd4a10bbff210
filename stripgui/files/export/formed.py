"""Formed strips as ordinary strip files."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from stripgui.errors import OutputError
from stripgui.files.atomic import head, protect_others, replacing
from stripgui.files.export.cells import text_cell
from stripgui.files.export.destination import check_destination
from stripgui.points import Strip

_HEADER = "id,x,y,z,kind\n"
# With a base of 100, seven decimals are far finer than any photograph, and no hand types them.
_OURS = re.compile(re.escape(_HEADER.encode()) + rb"[^\n]*(?:,-?\d+\.\d{7}){3},\n")


def write_strips(
    strips: Sequence[Strip], path: str | Path, inputs: Iterable[str | Path], overwrite: bool
) -> list[Path]:
    """One strip goes to `path`. Each of several goes beside it, with its name added."""
    path, inputs = Path(path), tuple(inputs)
    check_destination(path, (".csv", ".txt"), inputs)
    targets = [path]
    if len(strips) > 1:
        names = (re.sub(r"[^\w.-]", "_", strip.name) for strip in strips)
        targets = [path.with_stem(f"{path.stem}_{name}") for name in names]
        if len({target.name.casefold() for target in targets}) < len(targets):
            raise OutputError("Two strips have names too alike for their files. Rename one.")
    for target in targets:
        check_destination(target, (".csv", ".txt"), inputs)
        if not overwrite:
            protect_others(target, "a formed strip", lambda one: bool(_OURS.match(head(one))))
    for strip, target in zip(strips, targets, strict=True):
        ends = {*strip.principal[:1], *strip.principal[-1:]}
        lines = (
            f"{text_cell(name)},{x:z.7f},{y:z.7f},{z:z.7f},{'principal' * (name in ends)}\n"
            for name, (x, y, z) in zip(strip.ids, strip.xyz.tolist(), strict=True)
        )
        with replacing(target, inputs) as stream:
            stream.write((_HEADER + "".join(lines)).encode("utf-8", "replace"))
    return targets

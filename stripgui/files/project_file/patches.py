"""A run is saved as what differs from its project, so that no point is written twice.

A patch is an object with the keys that differ. In it a strip is patched likewise, from the
project's strip whose place is `like`; and `{"rows": [start, stop]}` stands for those of its rows.
"""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from stripgui.errors import InputError
from stripgui.files.project_file.point_rows import Verbatim, encode

_BREAK = ",\n"
_Chunks = tuple[Verbatim, ...]
_Sharer = Callable[[_Chunks, _Chunks], list[Verbatim]]


def patches(runs: Iterable[dict[str, Any]], base: dict[str, Any]) -> list[dict[str, Any]]:
    """What turns `base` into each of the `runs`. All are as they would be written."""
    # Many runs have the same readings, which are slow to go through.
    shared = cache(_shared_rows)
    return [_patch_of(run, base, shared) for run in runs]


def _patch_of(own: dict[str, Any], base: dict[str, Any], shared: _Sharer) -> dict[str, Any]:
    return {
        key: _patch(key, value, base.get(key), shared)
        for key, value in own.items()
        if key not in base or value != base[key]
    }


def _patch(key: str, value: Any, base: Any, shared: _Sharer) -> Any:
    if key == "strips":
        places = {strip["name"]: place for place, strip in enumerate(base)}
        return [
            strip
            if (place := places.get(strip["name"])) is None or base[place].keys() - strip.keys()
            else {"like": place, **_patch_of(strip, base[place], shared)}
            for strip in value
        ]
    if key == "control" and value and base:
        return _patch_of(value, base, shared)
    return shared(tuple(value), tuple(base)) if _is_rows(value) and _is_rows(base) else value


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], Verbatim)


def _shared_rows(chunks: _Chunks, base: _Chunks) -> list[Verbatim]:
    """Edits move a row little, so it is looked for only in the nearest chunks of `base`."""
    starts = [0]
    for chunk in base:
        starts.append(starts[-1] + chunk.count(_BREAK) + 1)
    parts: list[str | list[int]] = []

    def share(start: int, stop: int) -> None:
        if parts and isinstance(last := parts[-1], list) and last[1] == start:
            last[1] = stop
        else:
            parts.append([start, stop])

    for place, chunk in enumerate(chunks):
        if place < len(base) and chunk == base[place]:
            share(starts[place], starts[place + 1])
            continue
        first = min(max(place - 1, 0), len(base))
        near = (line for other in base[first : place + 2] for line in other.split(_BREAK))
        rows = {line: row for row, line in enumerate(near, starts[first])}
        for line in chunk.split(_BREAK):
            parts.append(line) if (row := rows.get(line)) is None else share(row, row + 1)
    return [Verbatim(part if isinstance(part, str) else encode({"rows": part})) for part in parts]


def patched(base: dict[str, Any], patch: Any) -> dict[str, Any]:
    """The reverse, on parsed JSON. What the patch leaves alone is the very same object."""
    if not isinstance(patch, dict):
        raise InputError(f"In a run, {repr(patch)[:40]} should be an object.")
    changed = {key: _value(key, value, base.get(key)) for key, value in patch.items()}
    return base | changed if changed else base


def _value(key: str, value: Any, base: Any) -> Any:
    if key == "control" and value is not None and base:
        return patched(base, value)
    if not (isinstance(value, list) and isinstance(base, list)):
        return value
    items = []
    for item in value:
        match item:
            case {"like": int(place), **rest} if key == "strips" and 0 <= place < len(base):
                items.append(patched(base[place], rest))
            case {"rows": [int(start), int(stop)]} if 0 <= start < stop <= len(base):
                items += base[start:stop]
            case _:
                # The check of the whole refuses anything that is no row.
                items.append(item)
    return items

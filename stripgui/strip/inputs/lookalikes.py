"""Ids that fail to match between the strips and the control."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from stripgui.errors import InputError
from stripgui.findings import Finding
from stripgui.ids import normalised_id
from stripgui.phrases import listing
from stripgui.points import Control, Strip
from stripgui.remedies import RenameControl

# Beyond this, only ids that end in the right character are worth normalising.
_MANY = 20_000


def lookalikes(strips: Sequence[Strip], control: Control, unseen: Sequence[str]) -> Finding | None:
    """Control ids that would match but for case, spacing or leading zeros."""
    wanted = defaultdict(list)
    for name in unseen:
        wanted[normalised_id(name)].append(name)
    endings = {key[-2:].lstrip("0") for key in wanted} | {
        key[-1:] for key in wanted if len(key) < 3
    }
    tails = tuple({*endings, *(ending.upper() for ending in endings)})
    taken = set(control.ids)
    found = {
        (ours, name)
        for strip in strips
        for name in strip.ids
        if (len(strip.ids) < _MANY or name.endswith(tails))
        and (key := normalised_id(name)) in wanted
        and name not in taken
        for ours in wanted[key]
    }
    if not found:
        return None
    pairs = sorted(found)
    shown = listing((f"“{ours}” and “{theirs}”" for ours, theirs in pairs), 4, last="and also")
    counts = Counter(name for pair in pairs for name in pair)
    clear = tuple(pair for pair in pairs if counts[pair[0]] == counts[pair[1]] == 1)
    return Finding(
        "warning",
        "Some ids of the control and the strip differ only in case, spacing or leading zeros, "
        f"so they do not match: {shown}. If they are the same points, spell them alike.",
        tuple(theirs for _, theirs in pairs),
        (RenameControl("Match these ids", pairs=clear),) if clear else (),
    )


def no_common_ids(strips: Sequence[Strip], control: Control) -> InputError:
    sources = listing(strip.source or strip.name for strip in strips)
    text = (
        f"{sources} and {control.source or 'the control'} have no ids in common. "
        f"The strip has {listing(strips[0].ids, 5) or 'none'}; "
        f"the control has {listing(control.ids, 5) or 'none'}. "
    )
    if alike := lookalikes(strips, control, control.ids):
        return InputError(text + alike.text, alike.remedies)
    return InputError(text + "Check that the files belong together, and which column is the id.")

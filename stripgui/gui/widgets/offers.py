"""Remedies as buttons."""

from collections.abc import Callable, Sequence

from stripgui.remedies import Remedy

# The text of a button, and what it does.
Offer = tuple[str, Callable[[], object]]
# The button for a remedy, or None where nothing could carry it out.
OfferFor = Callable[[Remedy], Offer | None]


def remedy_offers(remedies: Sequence[Remedy], offer_for: OfferFor | None) -> list[Offer]:
    """A button for each remedy that can be carried out; of those with one text, the first."""
    offers: dict[str, Offer] = {}
    for remedy in remedies:
        if offer_for and (offer := offer_for(remedy)):
            offers.setdefault(offer[0], offer)
    return list(offers.values())

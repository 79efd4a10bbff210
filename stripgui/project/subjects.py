"""The decisions that a reason can be given for."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple, get_args

from stripgui.phrases import listing

Kind = Literal["value", "reading", "strip", "observation", "change", "method"]
KINDS: tuple[Kind, ...] = get_args(Kind)
_NOUNS = {"plan": "position", "height": "height"}


class Subject(NamedTuple):
    """By `kind`, `name` is that of: a point whose surveyed value, or whose reading in `strip`, is
    rejected; a strip that is off; a rejected observation; or the method. Of a change to the data,
    it is the sentence that records it."""

    kind: Kind
    name: str
    component: str = ""
    strip: str = ""

    @property
    def words(self) -> str:
        """Such as "M's height"."""
        if self.component:
            where = f" in strip {self.strip}" * bool(self.strip)
            return f"{self.name}'s {_NOUNS[self.component]}{where}"
        forms = {"strip": "Strip {}", "observation": "Observation {}", "method": "The method"}
        return forms.get(self.kind, "{}").format(self.name)


def in_strips(names: Sequence[str]) -> str:
    """Such as " in strips B and C"; empty for none."""
    return f" in strip{'s' * (len(names) > 1)} {listing(names, 3)}" * bool(names)


def together(subjects: Iterable[Subject]) -> list[str]:
    """Their words, with a point that is rejected whole, or in several strips, named once."""
    wholes: dict[Subject, list[Subject]] = defaultdict(list)
    for subject in subjects:
        wholes[subject._replace(component="")].append(subject)
    strips: dict[tuple[Kind, str], list[str]] = defaultdict(list)
    for one, parts in wholes.items():
        words = parts[0]._replace(strip="").words if len(parts) == 1 else one.name
        strips[one.kind, words] += [one.strip] * bool(one.strip)
    return [words + in_strips(names) for (_, words), names in strips.items()]


def renamed_reasons(
    reasons: Mapping[Subject, str], names: Mapping[str, str], strip: str | None = None
) -> dict[Subject, str]:
    """After points of that strip, or else of the control, were given these new `names`."""
    return {
        one._replace(name=names.get(one.name, one.name))
        if one.component and one.strip == (strip or "")
        else one: text
        for one, text in reasons.items()
    }

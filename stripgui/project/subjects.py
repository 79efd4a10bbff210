"""The decisions that a reason can be given for."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple, get_args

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


def together(subjects: Iterable[Subject]) -> list[str]:
    """Their words, with a point that is rejected whole named once."""
    wholes: dict[Subject, list[Subject]] = defaultdict(list)
    for subject in subjects:
        wholes[subject._replace(component="")].append(subject)
    return [
        parts[0].words if len(parts) == 1 else one.name + f" in strip {one.strip}" * bool(one.strip)
        for one, parts in wholes.items()
    ]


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

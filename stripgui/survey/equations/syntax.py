"""Linear equations as they are written. The text is parsed, and never run."""

import re
from dataclasses import dataclass, field
from typing import NoReturn

from stripgui.errors import InputError

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-][0-9]+)?"
_NAME = r"[^\W\d][\w']*"
# In 2e1 the e1 could be an exponent or a name, so that is refused; 2e+1 and 2 e1 are plain.
_DOUBTFUL = re.compile(r"(?<![\w.])[0-9.]+[eE][0-9]+")
_TERM = re.compile(
    rf"\s*([+-]?)\s*([+-]?)\s*(?:({_NUMBER})(?:\s*\*(?=\s*[^\W\d]))?)?\s*({_NAME})?\s*"
)
_FUNCTION = re.compile(rf"function\s+({_NAME})\s*=(.*)", re.IGNORECASE)
_WEIGHT_ROW = re.compile(rf"weight\s+({_NAME})(?:\s*=\s*|\s+)(\S+)", re.IGNORECASE)
_WEIGHT = re.compile(r"(?<=\s)weight\b\s*=?\s*", re.IGNORECASE)
# What programs print for a number that is missing or has overflowed.
_NO_NUMBER = re.compile(r"(?<![\w'])[0-9.]*(nanq?|inf|infinity|null|none)(?![\w'])", re.IGNORECASE)
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*"})
LARGEST, SMALLEST = 1e15, 1e-15
MOST_NAMES = 2000


class EquationError(InputError):
    """`line` counts from 1, so that an editor can go to it."""

    def __init__(self, source: str, line: int, fault: str) -> None:
        super().__init__(f"{source}, line {line}: {fault}.")
        self.line = line


@dataclass(frozen=True)
class Sum:
    """`terms` has the coefficient of each name, in the order written."""

    terms: dict[str, float]
    constant: float

    @property
    def lone_name(self) -> str | None:
        return next(iter(self.terms)) if [*self.terms.values(), self.constant] == [1, 0] else None


@dataclass(frozen=True)
class Equation:
    """`left = right`, as written on `line`, which counts from 1."""

    line: int
    left: Sum
    right: Sum
    weight: float | None = None


@dataclass
class Sheet:
    """`weights` are those given in rows of their own, each with its line."""

    source: str
    equations: list[Equation] = field(default_factory=list)
    functions: list[Equation] = field(default_factory=list)
    weights: dict[str, tuple[int, float]] = field(default_factory=dict)

    def refuse(self, line: int, fault: str) -> NoReturn:
        raise EquationError(self.source, line, fault)


def parse_equations(text: str, source: str) -> Sheet:
    """Raises `EquationError`, which names `source` and the line."""
    sheet = Sheet(source)
    rows = re.split(r"\r\n|\r|\n", text.lstrip("\ufeff").translate(_TYPOGRAPHY))
    for line, written in enumerate(rows, 1):
        if not (row := " ".join(written.partition("#")[0].split())):
            continue
        if missing := _NO_NUMBER.search(row):
            sheet.refuse(
                line,
                f"'{missing[1]}' stands for a missing or endless number, and cannot be a name. "
                "Write the value, or choose another name",
            )
        if doubtful := _DOUBTFUL.search(row):
            sheet.refuse(
                line,
                f"'{doubtful[0]}' may be a power of ten or a product. Write the exponent with its "
                "sign, or put a space before the name",
            )
        if match := _FUNCTION.fullmatch(row):
            name = Sum({match[1]: 1.0}, 0.0)
            sheet.functions.append(Equation(line, name, _sum(match[2], sheet, line)))
        elif match := _WEIGHT_ROW.fullmatch(row):
            if match[1] in sheet.weights:
                sheet.refuse(line, f"{match[1]} already has a weight. Keep one")
            sheet.weights[match[1]] = line, _weight(match[2], sheet, line)
        else:
            equation, *weights = _WEIGHT.split(row, maxsplit=1)
            if equation.count("=") != 1:
                sheet.refuse(
                    line,
                    f"'{row[:60]}' is not an equation with one equals sign. Write each on one "
                    "line, as in 'V1 + V2 - 0.61 = 0', and begin a remark with #",
                )
            left, right = (_sum(side, sheet, line) for side in equation.split("="))
            weight = _weight(weights[0], sheet, line) if weights else None
            sheet.equations.append(Equation(line=line, left=left, right=right, weight=weight))
    if not sheet.equations:
        raise InputError(f"{source} holds no equation. Write one a line, as in 'V1 + V2 = 0.61'.")
    names = {name for each in sheet.equations for name in each.right.terms | each.left.terms}
    if max(len(names), len(sheet.equations)) > MOST_NAMES:
        raise InputError(
            f"{source} has more than {MOST_NAMES:,} names or equations. "
            "Adjust a survey of that size as a network."
        )
    return sheet


def _number(text: str, sheet: Sheet, line: int) -> float:
    if (value := float(text)) and not SMALLEST <= value <= LARGEST:
        sheet.refuse(line, f"the number {text[:30]} is out of range. Choose other units")
    return value


def _weight(text: str, sheet: Sheet, line: int) -> float:
    if not re.fullmatch(_NUMBER, text) or not float(text):
        sheet.refuse(line, f"the weight '{text[:30]}' is not a positive number. Correct it")
    return _number(text, sheet, line)


def _sum(text: str, sheet: Sheet, line: int) -> Sum:
    terms: dict[str, float] = {}
    constant, place, text = 0.0, 0, text.strip()
    while not place or place < len(text):
        match = _TERM.match(text, place)
        if not match or not (match[3] or match[4]) or (place and not match[1]):
            sheet.refuse(
                line,
                (f"'{text[place:][:30]}' cannot be read" if text else "one side is empty")
                + ". Write a linear sum such as '0.51 V2 - V3 + 4', with decimal points and "
                "no brackets",
            )
        value = _number(match[3] or "1", sheet, line) * (-1) ** (match[1] + match[2]).count("-")
        if match[4]:
            terms[match[4]] = terms.get(match[4], 0.0) + value
        else:
            constant += value
        place = match.end()
    return Sum(terms, constant)

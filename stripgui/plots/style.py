"""Colours and marks shared by every plot. The hues are Okabe and Ito's colour-blind-safe set."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Theme:
    """The colour of each thing that is drawn."""

    background: str
    ink: str
    muted: str
    grid: str
    fill: str
    control: str
    check: str
    rejected: str
    tie: str
    suspect: str
    plan: str
    height: str
    selection: str
    crowd: str
    reference: str


LIGHT = Theme(
    background="#ffffff",
    ink="#1c2228",
    muted="#66707a",
    grid="#dde2e7",
    fill="#f1f4f7",
    control="#1c2228",
    check="#00805d",
    rejected="#7c848c",
    tie="#a8558a",
    suspect="#c84b00",
    plan="#0072b2",
    height="#c98600",
    selection="#2f81f7",
    crowd="#c0c7ce",
    reference="#4b2991",
)
DARK = Theme(
    background="#1b1f24",
    ink="#e6eaee",
    muted="#9aa4ae",
    grid="#343b43",
    fill="#252b32",
    control="#e6eaee",
    check="#2fc79b",
    rejected="#929ba4",
    tie="#dc94bd",
    suspect="#ff8347",
    plan="#56b4e9",
    height="#f0c24b",
    selection="#6cb0ff",
    crowd="#4c545d",
    reference="#d3bfff",
)

# A role is told by its shape as well as its colour.
MARKERS = {"control": "^", "check": "s", "rejected": "X", "tie": "D", "pass": "o", "camera": "v"}
TEXT_SIZE = 8.5
PICK_PIXELS = 12.0

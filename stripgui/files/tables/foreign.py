"""Text that is no table of points, and would be misread as one."""

import re

from stripgui.errors import InputError

_KINDS = {
    "XML, HTML or JSON": r'\A\s*(?:<\?xml|<!doctype|<html|<kml|<gpx|<landxml|\{\s*"|\[\s*[\[{])',
    "a DXF drawing": r"^ *0\nSECTION\n *2\n",
    "a Leica GSI file": r"^\*?\d\d[\d.]{4}[+-]\S{8,16} \d\d[\d.]{4}[+-]\S{8,16}\s",
    "a Sokkia SDR file": r"^00(?:NM|ED)SDR",
    "an RW5 raw file": r"^JB,NM",
    "an NMEA log": r"^\$G[A-Z](?:GGA|RMC),",
    "a RINEX file": r"RINEX VERSION / TYPE",
}


def refuse_foreign(text: str, name: str) -> None:
    """Raise an `InputError` that names the format, if the text begins as a foreign one."""
    for kind, pattern in _KINDS.items():
        if re.search(pattern, text[:2000], re.IGNORECASE | re.MULTILINE):
            raise InputError(f"{name} is {kind}, not a table. Export the points as CSV or .xlsx.")

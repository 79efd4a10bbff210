"""How often a clean traverse has a suspect: `python -m benchmarks.alarms [TRAVERSES]`."""

import sys

from benchmarks.simulate_survey import traverse
from stripgui.files.survey.field_book import network_from_grid
from stripgui.files.tables.grid import text_grid
from stripgui.files.tables.text import Decoded
from stripgui.survey.adjust import adjust_network

# Taken in turn.
LEGS = (3, 6, 12)


def alarm(seed, booked):
    text = traverse(seed, LEGS[seed % len(LEGS)], booked).text
    return bool(adjust_network(network_from_grid(text_grid(Decoded(text, ""), "book"))).suspects)


def main(count):
    print(f"Of {count:,} traverses\ndistances  with a suspect")
    for booked in ("once", "copied", "measured", "echoed"):
        share = sum(alarm(seed, booked) for seed in range(count)) / count
        print(f"{booked:9}  {share:14.1%}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1500)

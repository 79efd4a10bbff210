"""Strips from photo coordinates: `python -m benchmarks.forming`."""

import time
import tracemalloc
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np

import stripgui
from benchmarks.simulate_photos import flight
from stripgui.files.points.reading import read_points
from stripgui.project.photos import formed_strip
from stripgui.strip.forming import chain
from stripgui.strip.forming.formation import form

STRIPS, TRIALS = 20, 200
IGN = Path(__file__).resolve().parents[2] / "shared" / "data" / "photos"


def errors(made, method="auto"):
    """Adjusted minus true, by id."""
    project = stripgui.Project((formed_strip("A", made.photos(), ""),), made.control(), method)
    adjusted = stripgui.adjust(project)
    return {
        id: xyz - made.truth[id] for id, xyz in zip(adjusted.ids, adjusted.coordinates, strict=True)
    }


def spoilt_at_random(made, seed, size=0.4):
    """With a point on three photographs moved on one of them, in any direction; and which."""
    rng = np.random.default_rng(seed)
    point = str(rng.choice(made.seen_on(3)))
    photo = str(rng.choice([row[0] for row in made.rows if row[1] == point]))
    angle = rng.uniform(0, 2 * np.pi)
    return made.spoilt(point, photo, size * np.cos(angle), size * np.sin(angle)), (point, photo)


def accuracy():
    exact = np.abs(list(errors(flight(0, noise=0), "harris").values())).max()
    print(f"Exact measurements: the largest error is {1000 * exact:.4f} mm")
    squares = {"points": [], "projection centres": []}
    for seed in range(STRIPS):
        for id, error in errors(flight(seed)).items():
            squares["projection centres" if id.startswith("PC_") else "points"].append(
                error @ error
            )
    for name, values in squares.items():
        print(f"{STRIPS} strips, auto: {np.sqrt(np.mean(values)):.3f} m spatial RMS at the {name}")


def blunders():
    alone = first = among = alarms = 0
    for seed in range(TRIALS):
        made = flight(seed)
        alarms += bool(form(made.photos()).suspects)
        made, wrong = spoilt_at_random(made, seed)
        named = [one.candidates for one in form(made.photos()).suspects]
        alone += (wrong,) in named
        first += any(one[0] == wrong for one in named)
        among += any(wrong in one for one in named)
    print(
        f"0.4 mm, in {TRIALS} strips: named alone in {alone / TRIALS:.1%}, first in "
        f"{first / TRIALS:.1%}, and at all in "
        f"{among / TRIALS:.1%}; an alarm in {alarms / TRIALS:.1%} of clean strips"
    )


def growth():
    for count in (50, 150, 500):
        made = flight(0, count)
        photos, start = made.photos(), time.process_time()
        form(photos)
        first = time.process_time() - start
        point = made.seen_on(3)[0]
        photo = [row[0] for row in made.rows if row[1] == point][1]
        with patch.object(chain, "orient_pair", wraps=chain.orient_pair) as oriented:
            start = time.process_time()
            form(replace(photos, rejected=frozenset({(point, photo)})))
            again = time.process_time() - start
        photos = made.photos()
        tracemalloc.start()
        form(photos)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(
            f"{count} photographs, {len(made.rows):,} measurements: {first:.2f} s of CPU, "
            f"{peak:.1f} MB; after a rejection {again:.2f} s, for {oriented.call_count} models"
        )


def agreement(folder):
    """The RMS in plan and in height against the publisher's coordinates, and of how many points."""
    camera = stripgui.Camera(30975, (13210, 8502), rows_down=True)
    files = folder / "ign_photos.csv", folder / "ign_control.csv"
    adjusted = stripgui.adjust(stripgui.read_project(*files, camera=camera))
    published = read_points(folder / "ign_truth.csv", "control").control
    truth = dict(zip(published.ids, published.coordinates, strict=True))
    pairs = zip(adjusted.ids, adjusted.coordinates, strict=True)
    misses = np.array([xyz - truth[id] for id, xyz in pairs if id in truth])
    squares = (misses**2).mean(axis=0)
    return np.sqrt(squares[:2].sum()), np.sqrt(squares[2]), len(misses)


if __name__ == "__main__":
    if IGN.is_dir():
        print("IGN, harris: {:.3f} m in plan, {:.3f} m in height, at {:,}".format(*agreement(IGN)))
    accuracy()
    blunders()
    growth()

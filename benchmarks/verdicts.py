"""How far the suspects, the advice and the standard deviations can be trusted under drift.

`python -m benchmarks.accuracy` prints these figures. Each function takes a number of seeded jobs.
"""

from functools import partial

import numpy as np

from benchmarks import simulate
from stripgui.project.adjusting import adjust, auto_reject
from stripgui.project.edits import correct
from stripgui.strip.blunders.causes import GROUND_COLUMNS


def _mixed(seed):
    return simulate.surveyed(simulate.strip(seed, 30, 1), seed, (0.02, 0.02, 2.0))


def _block(seed):
    return simulate.block(seed, 4, 20, ties=40, passes=40, chains=6)


KINDS = {
    "8 models, no drift": partial(simulate.strip, drift=0),
    "8 models": partial(simulate.strip, models=8),
    "14 models": partial(simulate.strip, models=14, every=2),
    "30 models": partial(simulate.strip, models=30, every=3),
    "60 models": partial(simulate.strip, models=60, every=2),
    "noisy heights": partial(simulate.strip, models=30, every=3, noise=(0.05, 0.05, 0.12)),
    "mixed precision": _mixed,
    "block": _block,
    **{shape: partial(simulate.corridor, shape=shape) for shape in simulate.SHAPES},
    "route": simulate.route,
    "dome": simulate.dome,
}


def _jobs(kind, count, method, first=0):
    for seed in range(first, first + count):
        simulation = KINDS[kind](seed)
        yield seed, simulation, simulation.project.with_settings(method=method)


def _error(simulation, result):
    return float(np.sqrt((simulation.errors(result)[0] ** 2).sum(axis=1).mean()))


def clean_jobs(kind, count, method, first=0):
    """With no wrong value: the shares that have a suspect and that get advice, the spatial RMS
    error, the share of errors within 1.96 sigma, and the worst growth through auto-reject."""
    alarms, advised, errors, within, growth = 0, 0, [], [], 1.0
    for _, simulation, project in _jobs(kind, count, method, first):
        result = adjust(project)
        missed, stated = simulation.errors(result)
        errors.append(_error(simulation, result))
        within.append(np.mean(np.abs(missed) < 1.96 * stated, axis=0))
        advised += result.advice is not None
        if result.suspects:
            alarms += 1
            after = adjust(auto_reject(project)[0])
            growth = max(growth, _error(simulation, after) / errors[-1])
    return {
        "alarms": alarms / count,
        "advised": advised / count,
        "error": float(np.sqrt(np.mean(np.square(errors)))),
        "within": np.mean(within, axis=0),
        "growth": growth,
    }


def _spoiled(project, row, column, error):
    value = project.control.coordinates[row, column] + error
    wrong = project.control.ids[row], "height" if column == 2 else "plan"
    return correct(project, wrong[0], GROUND_COLUMNS[column], value), wrong


def _named(project):
    return {(suspect.id, suspect.component) for suspect in adjust(project).suspects}


def blunder_named(kind, count, method, sigmas=20):
    """The share in which one wrong coordinate of the control is the only suspect."""
    right = 0
    for seed, _, project in _jobs(kind, count, method):
        rng = np.random.default_rng([seed, 1])
        row, error = rng.integers(len(project.control.ids)), sigmas * simulate.NOISE
        project, wrong = _spoiled(project, row, rng.integers(3), error * rng.choice([-1, 1]))
        right += _named(project) == {wrong}
    return right / count


def tie_named(count, method, sigmas=10):
    """The share of drifting blocks in which one misread tie is a suspect."""
    right = 0
    for seed, _, project in _jobs("block", count, method):
        rng = np.random.default_rng([seed, 2])
        strip, column = project.strips[rng.integers(len(project.strips))], rng.integers(3)
        name = rng.choice([name for name in strip.ids if name.startswith("T")])
        # x and y are in millimetres at 1:4,000.
        error = sigmas * simulate.NOISE * rng.choice([-1, 1]) / (4, 4, 1)[column]
        value = strip.xyz[strip.ids.index(name), column] + error
        project = correct(project, name, "xyz"[column], value, strip.name)
        right += (name, "height" if column == 2 else "plan") in _named(project)
    return right / count


def detectable_found(kind, count, method):
    """The share in which an error of the stated smallest detectable size is a suspect."""
    right = 0
    for seed, _, project in _jobs(kind, count, method):
        rng, observed = np.random.default_rng([seed, 3]), adjust(project).observed
        row, column = rng.integers(len(project.control.ids)), rng.integers(3)
        size = observed.statistics.detectable[observed.index[project.control.ids[row]], column // 2]
        project, wrong = _spoiled(project, row, column, size * rng.choice([-1, 1]))
        right += wrong in _named(project)
    return right / count

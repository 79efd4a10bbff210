"""How far the suspects, the advice and the standard deviations can be trusted under drift.

`python -m benchmarks.accuracy` prints these too. Each function takes a number of seeded jobs.
"""

from functools import partial
from itertools import product

import numpy as np

from benchmarks import simulate
from stripgui.files.loading import read_project
from stripgui.files.points.reading import read_points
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
    "thin control": partial(simulate.strip, models=30, every=6),
    "uneven drift": partial(simulate.strip, models=30, every=3, drift=(5e-5, 3e-4, 3e-4, 5e-5)),
    "twisting": partial(simulate.strip, models=30, every=3, drift=(1e-4, 4e-4, 1e-4, 1e-4)),
    "hills": partial(simulate.strip, models=30, every=3, relief=250.0, tilt=3),
    "mixed precision": _mixed,
    "strewn control": simulate.strewn,
    "block": _block,
    **{shape: partial(simulate.corridor, shape=shape) for shape in simulate.SHAPES},
    "route": simulate.route,
    "dome": simulate.dome,
    "curved Earth": simulate.curved,
}
# The rows, among so many control points in pairs.
PLACES = {
    "anywhere": range,
    "between": lambda count: range(2, count - 2),
    "at an end": lambda count: [0, 1, count - 2, count - 1],
}


def _jobs(kind, count, method):
    for seed in range(count):
        simulation = KINDS[kind](seed)
        yield seed, simulation, simulation.project.with_settings(method=method)


def _error(simulation, result):
    return float(np.sqrt((simulation.errors(result)[0] ** 2).sum(axis=1).mean()))


def clean_jobs(kind, count, method):
    """With no wrong value: the shares that have a suspect and that get advice, the spatial RMS
    error, the share of errors within 1.96 sigma, and the worst growth through auto-reject."""
    alarms, advised, errors, within, growth = 0, 0, [], [], 1.0
    for _, simulation, project in _jobs(kind, count, method):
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


def advice_by_gain(kinds, count):
    """For jobs in which collocation truly cuts harris's error by these factors: how many there
    are, and the share of them that get advice."""
    gains, advised = [], []
    for kind in kinds:
        for _, simulation, project in _jobs(kind, count, "harris"):
            result, better = adjust(project), adjust(project.with_settings(method="collocation"))
            gains.append(_error(simulation, result) / _error(simulation, better))
            advised.append(result.advice is not None)
    classes = np.digitize(gains, [1.2, 2])
    return {
        name: (int((classes == index).sum()), float(np.mean(advised, where=classes == index)))
        for index, name in enumerate(("under 1.2", "1.2 to 2", "over 2"))
    }


def _spoiled(project, row, column, error):
    value = project.control.coordinates[row, column] + error
    wrong = project.control.ids[row], "height" if column == 2 else "plan"
    return correct(project, wrong[0], GROUND_COLUMNS[column], value), wrong


def _named(project):
    return {(suspect.id, suspect.component) for suspect in adjust(project).suspects}


def blunder_named(kind, count, method, sigmas=20, place="anywhere"):
    """The share in which one wrong coordinate of the control is the only suspect, and the share
    in which it is a suspect at all. Its `place` is one of the PLACES."""
    right = among = 0
    for seed, _, project in _jobs(kind, count, method):
        rng = np.random.default_rng([seed, 1])
        row = rng.choice(PLACES[place](len(project.control.ids)))
        error = sigmas * simulate.NOISE
        project, wrong = _spoiled(project, row, rng.integers(3), error * rng.choice([-1, 1]))
        named = _named(project)
        right, among = right + (named == {wrong}), among + (wrong in named)
    return right / count, among / count


def several_named(kind, count, wrong):
    """The share in which so many heights, `wrong` by 3 to 4.5 m, are the only suspects."""
    right = 0
    for seed, _, project in _jobs(kind, count, "harris"):
        rng, values = np.random.default_rng([seed, 4]), set()
        for row in rng.choice(len(project.control.ids), wrong, replace=False):
            project, value = _spoiled(project, row, 2, rng.uniform(3, 4.5) * rng.choice([-1, 1]))
            values.add(value)
        right += _named(project) == values
    return right / count


def _second_source(simulation, layout, rng):
    """Rows of the control: a quarter in a "run", the sixth at a block's "end", or "half" of it."""
    ids = simulation.project.control.ids
    if layout == "run":
        return np.arange(len(ids) // 4) + rng.integers(len(ids) - len(ids) // 4 + 1)
    if layout == "half":
        return rng.choice(len(ids), (len(ids) - 1) // 2, replace=False)
    places = np.array([simulation.truth[name] for name in ids])
    return np.argsort(places @ (places[1] - places[0]))[: len(ids) // 6]


def offset_named(kind, count, size=3.0, layout="run"):
    """The share in which heights that are all too high by `size` are named as one group, or else
    are the only suspects. And the share in which a sound value would be rejected unseen."""
    right = unsafe = 0
    for seed, simulation, project in _jobs(kind, count, "harris"):
        rows = _second_source(simulation, layout, np.random.default_rng([seed, 5]))
        wrong = {project.control.ids[row] for row in rows}
        for row in rows:
            project = _spoiled(project, row, 2, size)[0]
        result = adjust(project)
        groups = [set(one.ids) for one in result.findings if "another datum" in one.text]
        right += wrong in (groups or [{suspect.id for suspect in result.suspects}])
        unsafe += any(one.is_certain and one.id not in wrong for one in result.suspects)
    return right / count, unsafe / count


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


def beyond_the_control(count, method):
    """The share of errors within 1.96 sigma in the last 5 of 15 models, which lack control."""
    within = []
    for seed in range(count):
        simulation = simulate.strip(seed, 15, 1.5)
        project = simulation.project.use_only(f"C{number}" for number in range(1, 15))
        errors, sigmas = simulation.errors(adjust(project.with_settings(method=method)))
        within.append(np.mean((np.abs(errors) < 1.96 * sigmas)[-50:]))
    return float(np.mean(within))


def route_errors(folder, method="auto"):
    """The spatial RMS error of a real route over its six choices of control, and the share of
    errors within 1.96 sigma."""
    truth = read_points(folder / "truth.csv", "control").control
    squares, within = [], []
    for path in sorted(folder.glob("control_*.csv")):
        project = read_project([folder / "strip.csv"], path).with_settings(method=method)
        simulation = simulate.Simulation(
            project, dict(zip(truth.ids, truth.coordinates, strict=True))
        )
        errors, sigmas = simulation.errors(adjust(project))
        squares.append((errors**2).sum(axis=1).mean())
        within.append(np.mean(np.abs(errors) < 1.96 * sigmas))
    return float(np.sqrt(np.mean(squares))), float(np.mean(within))


def main(count, routes):
    print(f"Clean jobs, {count} of each kind:")
    for kind in KINDS:
        for method in ("harris", "collocation", "auto"):
            found = clean_jobs(kind, count, method)
            print(
                f"  {kind}, {method}: suspects in {found['alarms']:.0%}, advice in "
                f"{found['advised']:.0%}, error {found['error']:.3f} m, within 1.96 sigma "
                f"{found['within'].mean():.1%}, auto-reject {found['growth']:.2f} times",
                flush=True,
            )
    strips = [kind for kind, make in KINDS.items() if getattr(make, "func", None) is simulate.strip]
    for gain, (jobs, share) in advice_by_gain(strips, count).items():
        print(f"Advice in {jobs} straight strips with a true gain of {gain}: {share:.0%}")
    print("A blunder of 20 sigma in 30 models is the only suspect (is among the suspects):")
    trials = [(method, "anywhere") for method in ("harris", "collocation", "auto")]
    for method, place in [*trials, ("harris", "between"), ("harris", "at an end")]:
        alone, among = blunder_named("30 models", 5 * count, method, place=place)
        print(f"  {method}, {place}: {alone:.0%} ({among:.0%})")
    alone, among = blunder_named("hills", count, "harris", sigmas=50)
    print(f"One of 50 sigma among hills: {alone:.0%} ({among:.0%})")
    for kind, wrong in (("8 models", 4), ("30 models", 4), ("60 models", 8), ("thin control", 3)):
        right = several_named(kind, count, wrong)
        print(f"{wrong} wrong heights in {kind} are the only suspects: {right:.0%}")
    sources = product(("8 models", "30 models", "60 models"), ("run", "half"))
    for kind, layout in (*sources, ("block", "end"), ("block", "half")):
        right, unsafe = offset_named(kind, count, layout=layout)
        print(f"Heights 3 m off, {kind}, {layout}: {right:.0%} (a sound one blamed {unsafe:.0%})")
    print(
        f"A tie that is 10 sigma off in a drifting block is named: {tie_named(count, 'harris'):.0%}"
    )
    found = detectable_found("30 models", count, "collocation")
    print(f"The smallest detectable error is found in 30 models: {found:.0%}")
    print(
        f"Beyond the control, harris within 1.96 sigma: {beyond_the_control(count, 'harris'):.0%}"
    )
    for name in ("hook", "loop") if routes.is_dir() else ():
        error, within = route_errors(routes / name)
        print(f"The real route {name}: {error:.2f} m ({within:.0%})")

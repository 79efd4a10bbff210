"""The accuracy figures of docs/benchmarks.md: `python -m benchmarks.accuracy [STRIPS]`."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks import simulate, verdicts
from stripgui.errors import StripguiError
from stripgui.files.loading import open_sample, read_project
from stripgui.project.adjusting import adjust, auto_reject

CHOICES = ("K M H J C A", "K N H J C A", "L O H F C B", "K O H J A B")
DRONE = Path(__file__).parents[2] / "shared" / "data" / "strips"


def spatial_rms(errors):
    return float(np.sqrt((np.vstack(errors) ** 2).sum(axis=1).mean()))


def with_blunders(seed, count, size=20 * simulate.NOISE):
    """An 8-model strip with 18 control points, and the set of its wrong values."""
    project = simulate.strip(seed, drift=0).project
    rng = np.random.default_rng([seed, count])
    values, wrong = project.control.coordinates.copy(), set()
    for row in rng.choice(len(values), count, replace=False):
        column = rng.integers(3)
        values[row, column] += size * rng.choice([-1, 1])
        wrong.add((project.control.ids[row], "height" if column == 2 else "plan"))
    return replace(project, control=replace(project.control, coordinates=values)), wrong


def share_exactly_right(count, strips, **settings):
    right = 0
    for seed in range(strips):
        project, wrong = with_blunders(seed, count)
        suspects = adjust(project.with_settings(**settings)).suspects
        right += {(suspect.id, suspect.component) for suspect in suspects} == wrong
    return right / strips


def thesis_check_heights(method):
    """The height RMS at the check points of the thesis's choices 2 to 4, without M."""
    errors = []
    for choice in CHOICES[1:]:
        project = open_sample("el-salvador").use_only(choice.split()).reject("M")
        observed = adjust(project.with_settings(method=method)).observed
        errors += [
            v[2]
            for v, use in zip(observed.residuals, observed.uses, strict=True)
            if use[1] == "check"
        ]
    return float(np.sqrt(np.mean(np.square(errors))))


def pass_point_errors(simulations, method):
    """The spatial RMS error, and the share of errors within 1.96 stated sigmas."""
    found = [one.errors(adjust(one.project.with_settings(method=method))) for one in simulations]
    errors, sigmas = (np.vstack(part) for part in zip(*found, strict=True))
    return spatial_rms([errors]), float((np.abs(errors) < 1.96 * sigmas).mean())


def mixed_control(strips, method):
    """Each strip's share of height errors within 1.96 sigma, of the warned and the rest."""
    within = {True: [], False: []}
    for seed in range(strips):
        simulation = simulate.surveyed(simulate.strip(seed, drift=0), seed, (0.01, 0.05, 0.5))
        result = adjust(simulation.project.with_settings(method=method, heights="ground"))
        errors, stated = simulation.errors(result)
        warned = any("heights may be too small" in text for text in result.warnings)
        within[warned].append(np.mean(np.abs(errors[:, 2]) < 1.96 * stated[:, 2]))
    return within[True], within[False]


def drone_check_errors(folder, method, clean=False):
    """At the withheld half of the control: in the block, and in each strip adjusted alone."""
    strips = sorted(folder.glob("drone_strip*.csv"))
    project = read_project(strips, folder / "drone_control.csv").with_settings(method=method)
    project = project.use_only(project.control.ids[::2])

    def at_checks(project):
        observed = adjust(auto_reject(project)[0] if clean else project).observed
        return observed.residuals[[use[0] == "check" for use in observed.uses]]

    alone = []
    for one in project.strips:
        try:
            alone.append(at_checks(replace(project, strips=(one,))))
        except StripguiError:
            alone.append(None)
    return at_checks(project), alone


def main(strips):
    print(f"Suspects exactly right, of {5 * strips} strips:")
    for name, settings in (("from the data", {}), ("sigma given", {"sigma": (0.05, 0.05)})):
        shares = [share_exactly_right(count, 5 * strips, **settings) for count in range(3)]
        print(f"  {name}: " + ", ".join(f"{n} blunders {s:.1%}" for n, s in enumerate(shares)))
    print("Height RMS at the thesis's check points:")
    for method in ("schut", "schut-joint", "harris"):
        print(f"  {method}: {thesis_check_heights(method):.2f} m")
    print(f"Height errors within 1.96 sigma, with control of mixed precision, of {strips} strips:")
    for method in ("harris", "collocation"):
        for name, shares in zip(
            ("warned", "not warned"), mixed_control(strips, method), strict=True
        ):
            if shares:
                print(f"  {method}: {np.mean(shares):.1%} in {len(shares)} {name}")
    print(f"Blocks of four strips, of {strips}:")
    simulations = [simulate.block(seed, drift=0) for seed in range(strips)]
    for method in ("harris", "schut-joint", "auto"):
        error, within = pass_point_errors(simulations, method)
        print(f"  {method}: {error:.3f} m ({within:.1%})")
    verdicts.main(strips, DRONE.parent / "routes")
    if DRONE.is_dir():
        print("Drone strips, spatial RMS at the check points (their number):")
        for method in ("similarity", "harris", "schut-joint", "auto"):
            for clean in (False, True):
                together, alone = drone_check_errors(DRONE, method, clean)
                each = [
                    "fails" if e is None else f"{spatial_rms([e]):.3f} ({len(e)})" for e in alone
                ]
                print(
                    f"  {method}{', suspects rejected' * clean}: block "
                    f"{spatial_rms([together]):.3f} ({len(together)}); alone {', '.join(each)}; "
                    f"pooled {spatial_rms([e for e in alone if e is not None]):.3f}"
                )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)

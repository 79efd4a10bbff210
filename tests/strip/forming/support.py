import numpy as np

from stripgui.strip.forming.findings import formation_findings


def misfit(formed, made):
    """The worst distance from the truth in metres, after a similarity that does not mirror."""
    truth = np.array([made.truth[id] for id in formed.ids])
    strip, truth = formed.xyz - formed.xyz.mean(axis=0), truth - truth.mean(axis=0)
    left, sizes, right = np.linalg.svd(truth.T @ strip)
    signs = np.array([1, 1, np.linalg.det(left @ right)])
    placed = (sizes @ signs) / (strip**2).sum() * strip @ (left * signs @ right).T
    return np.linalg.norm(placed - truth, axis=1).max()


def said(formed, surveyed=()):
    return " ".join(finding.text for finding in formation_findings(formed, "A", surveyed))


def shown_on(made, photo):
    return [id for name, id, *_ in made.rows if name == photo]


def thinned(made, photo, ids):
    """With only these points left on one photograph."""
    return made.only(lambda name, id: name != photo or id in ids)

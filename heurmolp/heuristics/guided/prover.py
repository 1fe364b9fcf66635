"""The gap of a search's best points, and the places where the front is least certain."""

import numpy as np

from exact.outcomes.certificate import certify
from exact.run import Run
from exact.tolerances import NEW_VERTEX
from heurmolp.heuristics.guided.archive import Archive

_WORK_SHARE = 0.15  # of the search's work may go to certificates
_MOST_TARGETS = 200


class Prover:
    def __init__(self, archive: Archive, run: Run) -> None:
        self.archive, self.run = archive, run
        self.gap: float | None = None  # of the elite when last certified
        self.targets = np.empty((0, len(archive.unit)))  # weights, the least certain first
        self.credit = 0.0  # work earned towards the next certificate
        self.is_current = False

    def archive_changed(self, work: float) -> None:
        """Certify again if ``work`` more seconds of searching have paid for it."""
        self.is_current = False
        self.credit += _WORK_SHARE * work
        if self.credit >= 0:
            self.prove()

    def prove(self) -> float | None:
        """The gap of the elite as it is now, in the archive's units."""
        archive = self.archive
        if archive.points and not self.is_current:
            origin, bounds = archive.F.min(axis=0), archive.bounds
            Z = (archive.F - origin) / archive.unit
            normalised = np.c_[bounds[:, :-1] * archive.unit, bounds[:, -1] - bounds[:, :-1] @ origin]
            certificate = certify(Z[archive.elite], normalised)
            archive.essential = bounds[certificate.used]
            self.gap = certificate.gap if np.isfinite(certificate.gap) else None
            doubt = (certificate.normals @ Z.T).min(axis=1) - certificate.floors
            order = np.argsort(-doubt, kind="stable")[:_MOST_TARGETS]
            self.targets = certificate.normals[order[doubt[order] > NEW_VERTEX]]
            self.credit, self.is_current = min(self.credit, 0) - certificate.work, True
        return self.gap

    def take_targets(self, count: int) -> np.ndarray:
        taken, self.targets = self.targets[:count], self.targets[count:]
        return taken

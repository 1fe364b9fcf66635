"""The affine-scaling iteration."""

import numpy as np

from exact.errors import SolverFailure
from exact.methods.preferred.interior.affine_region import SlackForm, size_of
from exact.methods.preferred.interior.directions import STEP_FACTOR, Steering, Steps
from exact.run import Run
from exact.tolerances import WALK_FEASIBILITY, WALK_PROGRESS

_STEERED = 50  # iterations over which the boundary point takes over from the preferences
_MOST_ITERATIONS = 150  # each covers two thirds of what is left, so a walk that needs more is jammed
_HORIZON = 100  # growth of the point that shows it to be running off along an unbounded front
_NEAR_END = 1e-3  # of the first step; a walk that can take no longer one has done its work
_PATH_NUMBERS = 2_000_000  # a longer path is thinned, to bound the memory


class AffineWalk:
    """A point that stays feasible and strictly inside the region, and the path it has taken."""

    def __init__(self, region: SlackForm, start: np.ndarray, run: Run, may_run_off: bool) -> None:
        """``may_run_off`` says that some objective has no best value, so that steering might never end."""
        self.region, self.run, self.may_run_off = region, run, may_run_off
        self.ran_off = False  # whether steering was cut short on an unbounded front
        self.restart(start)

    def restart(self, start: np.ndarray) -> None:
        self.start, self.z = start, start
        self.iterations, self._stride = 0, 1
        self._kept = [self.x]

    @property
    def x(self) -> np.ndarray:
        return self.region.variables(self.z)

    @property
    def path(self) -> list[np.ndarray]:
        """The iterates; on a large model every second, fourth, ... one, and the last."""
        return self._kept + [self.x] * (self.iterations % self._stride > 0)

    def steps(self) -> Steps:
        self.run.check()
        return Steps(self.region, self.z, self.run)

    def advance(self, steps: Steps, dx: np.ndarray) -> bool:
        """Move to ``z + rho dx``, unless rounding would take that out of the interior."""
        z = steps.z + STEP_FACTOR * dx
        if not ((self.region.room(z) > 0).all() and self.region.violation(z) <= WALK_FEASIBILITY):
            return False
        self.z, self.iterations = z, self.iterations + 1
        if self.iterations % self._stride == 0:
            self._kept.append(self.x)
            if len(self._kept) > max(_PATH_NUMBERS // len(self._kept[0]), 4):
                self._kept, self._stride = self._kept[::2], 2 * self._stride
        self.run.report(1, note=f"step {self.iterations}")
        return True

    def converge(self, steer: Steering | None) -> None:
        """Step along ``(1 - p_end) steer + p_end dx_end`` until the objectives stop changing.

        Steering alone nears the front only like ``1 / k``, and ``dx_end`` alone ignores the preferences. So ``p_end``
        grows from 0 to 1. Raises ``SolverFailure`` if rounding stops the walk while it is still being steered.
        """
        horizon, first_reach = _HORIZON * size_of(self.z), None
        for k in range(_MOST_ITERATIONS):
            if size_of(self.z) > horizon and self.may_run_off:
                if steer is None:
                    return
                steer, horizon, self.ran_off = None, _HORIZON * size_of(self.z), True
            steps = self.steps()
            if first_reach is None:
                first_reach = abs(steps.single @ self.region.C.T).max(axis=0)
            dx = dx_end = steps.common
            if steer is not None and k < _STEERED:
                p_end = (k / _STEERED) ** 3
                dx = (1 - p_end) * steer(steps) + p_end * dx_end
            changes = abs(np.array([dx, dx_end]) @ self.region.C.T)[:, steps.live]
            if (changes <= WALK_PROGRESS * first_reach[steps.live]).all():
                return
            if not self.advance(steps, dx):
                if steer is not None and k < _STEERED and not (changes <= _NEAR_END * first_reach[steps.live]).all():
                    raise SolverFailure("Rounding stalled the walk.")
                return
